// The emulated machine, as tests set it up and question it. It runs the CUDA back end's sources on
// the host. It is no evidence of a real device's speed, nor of races within a kernel.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace subbottom::emulation {

struct Setup {
  int devices = 1;
  int capability = 80;
  std::size_t memory = std::size_t{256} << 20U;  ///< Of each device.
  /// Free memory is reported as more by this much, as when another process takes some later.
  std::size_t phantom_memory = 0;
  std::int64_t failing_allocation = -1;  ///< Counted from 0, like the next.
  std::int64_t failing_launch = -1;      ///< Its device is then lost, as after a real fault.
  double product_error = 0;              ///< Relative, in every matrix product.
  int unconverged_svd = -1;              ///< This member of each batched SVD reports failure.
};

struct Tally {
  std::atomic<std::int64_t> allocations, refused_allocations, launches, streams, downloaded_bytes;
  std::atomic<std::int64_t> allocated_bytes;      ///< On the devices, released or not.
  std::atomic<std::uint64_t> release_thresholds;  ///< Summed over the memory pools.
  std::atomic<unsigned> devices_used;             ///< A bit for each.
};

/// Also clears the tally and mends lost devices. Nothing may be running.
void set_up(const Setup& setup);
[[nodiscard]] const Setup& setup();
[[nodiscard]] Tally& tally();

/// Misuses since the last call, and anything that is still held.
[[nodiscard]] std::vector<std::string> take_complaints();

}  // namespace subbottom::emulation
