// A kind of processor, the CPU or CUDA's devices, as the runtime sees it.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "backend/executor.hpp"

namespace subbottom {

/// The size of a batch, by which it is divided.
struct Workload {
  std::int64_t members = 1;
  double bytes_per_member = 0;         ///< In the executor's memory, without its scratch.
  double tasks_per_member = 1;         ///< That could run side by side in its costliest kernel.
  double seconds_per_member = 0;       ///< On one core, to a factor of a few.
  double most_thread_bytes = 1 << 26;  ///< What a CPU thread's chunk may take to fill its tiles.
};

/// So many executors work side by side, each on chunks of so many members.
struct Partition {
  int executors = 1;
  int chunk = 1;
};

class Platform {
 public:
  virtual ~Platform() = default;

  [[nodiscard]] virtual std::string name() const = 0;

  /// A `chunk` of 0 leaves its size to the platform.
  [[nodiscard]] virtual Partition partition(const Workload& workload, int chunk) = 0;

  /// An executor for that place in any partition.
  [[nodiscard]] virtual std::unique_ptr<Executor> make_executor(int place) = 0;
};

}  // namespace subbottom
