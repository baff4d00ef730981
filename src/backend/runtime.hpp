// What lasts for a whole run: the choice of processors, their executors, and the worker threads.
#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "backend/device_error.hpp"
#include "backend/executor_pool.hpp"
#include "subbottom/backends.hpp"

namespace subbottom {

class ThreadPool;

/// Solves a small batch on the CPU and on the GPU, and compares them.
using SelfCheck = std::vector<Difference> (*)();

/// The least batch that repays a GPU.
struct Worthwhile {
  double core_seconds = 2;  ///< For each CPU thread. Loading the libraries takes about a second.
  double tasks = 4096;      ///< With fewer, most of a GPU idles.
};

/// Any thread may use it, and batches may nest. Nothing is started until a batch needs it.
class Runtime {
 public:
  /// Throws NoDevice if CUDA was asked for and is not there. Left to choose, it looks for a GPU at
  /// the first worthwhile batch, and uses one that passes the check. With no check it never looks.
  explicit Runtime(const RunOptions& options, SelfCheck check = nullptr, Worthwhile least = {});

  /// Executors for one batch. A `chunk` of 0 leaves its size to the runtime.
  [[nodiscard]] Lease acquire(const Workload& workload, int chunk);

  /// True if later batches will do without the device that has failed.
  [[nodiscard]] bool fall_back(const DeviceError& failure);

  [[nodiscard]] ThreadPool& threads() const { return *threads_; }

  /// Names the processors that it has used, and adds any warnings and times.
  void describe(RunRecord& record) const;
  [[nodiscard]] std::string name() const;

 private:
  [[nodiscard]] std::shared_ptr<ExecutorPool> pool_for(const Workload& workload);
  void seek_device();

  std::shared_ptr<ThreadPool> threads_;
  std::shared_ptr<StageTimes> times_;  // Null unless stages are timed.
  std::shared_ptr<ExecutorPool> cpu_;  // Null if CUDA was asked for.
  Worthwhile least_;

  mutable std::mutex mutex_;  // For the rest.
  SelfCheck check_;           // Null once there is no more reason to look for a device.
  std::shared_ptr<ExecutorPool> device_;
  std::string device_name_;  // Kept after it has failed.
  bool cpu_used_ = false;
  std::vector<std::string> warnings_;
};

[[nodiscard]] inline std::unique_ptr<Runtime> open_runtime(const RunOptions& options,
                                                           SelfCheck check = nullptr) {
  return std::make_unique<Runtime>(options, check);
}

}  // namespace subbottom
