// Stands in for Thrust's CUDA execution policy. Algorithms run in Thrust's own serial system, and
// kernels' items in a shuffled order. Include it before the back end's launch.cuh.
#pragma once

#include <thrust/execution_policy.h>
#include <thrust/system/cpp/execution_policy.h>
#include <thrust/system_error.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <numeric>
#include <random>

#include "emulation/device.hpp"

namespace subbottom::emulation {

struct Policy : thrust::cpp::execution_policy<Policy> {
  cudaStream_t stream = nullptr;
  std::shared_ptr<OnDevice> on_device;
};

template <class Iterator, class Size, class Kernel>
Iterator for_each_n(Policy& policy, Iterator first, Size count, Kernel kernel) {
  static_assert(std::is_trivially_copyable_v<Kernel> && sizeof kernel <= 4096,
                "a kernel's arguments are copied to the device, and are limited in size");
  std::array<std::uintptr_t, sizeof kernel / sizeof(void*)> words{};
  // Padding may hold stale pointers, so only a compiler that can clear it looks for the host's.
#if __has_builtin(__builtin_clear_padding)
  __builtin_clear_padding(&kernel);
  std::memcpy(words.data(), &kernel, words.size() * sizeof(void*));
#endif
  if (launches(policy.stream, words)) {
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), std::minstd_rand(count));
    for (const int item : order) {
      kernel(first[item]);
    }
  }
  return first + count;
}

template <class Allocator>
struct Unbound {
  Allocator& allocator;

  [[nodiscard]] Policy on(cudaStream_t stream) const {
    if (!is_current(stream) || is_lost(stream)) {
      throw thrust::system_error(EIO, thrust::generic_category(), "unspecified launch failure");
    }
    allocator.deallocate(allocator.allocate(1), 1);  // As a real algorithm may, and may fail to.
    Policy policy;
    policy.stream = stream;
    policy.on_device = std::make_shared<OnDevice>(stream);
    return policy;
  }
};

}  // namespace subbottom::emulation

namespace thrust::cuda {

template <class Allocator>
subbottom::emulation::Unbound<Allocator> par_nosync(Allocator& allocator) {
  return {allocator};
}

}  // namespace thrust::cuda
