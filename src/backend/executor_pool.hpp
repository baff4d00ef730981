// A platform's executors, lent to one batch at a time and kept in between.
#pragma once

#include <exception>
#include <memory>
#include <mutex>
#include <vector>

#include "backend/platform.hpp"

namespace subbottom {

class StageTimes;

/// Any thread may use it. A batch that begins within another gets executors of its own.
class ExecutorPool {
 public:
  explicit ExecutorPool(std::unique_ptr<Platform> platform) : platform_(std::move(platform)) {}

  [[nodiscard]] std::string name() const { return platform_->name(); }

 private:
  friend class Lease;

  std::mutex mutex_;
  std::unique_ptr<Platform> platform_;
  std::vector<std::vector<std::unique_ptr<Executor>>> idle_;  // For each place in a partition.
};

/// The executors of one batch, which go back to their pool when it ends. If an exception ends it,
/// they and the idle ones are destroyed instead: a stream may be spoilt, or memory may be short.
class Lease {
 public:
  /// With `times`, which may be null, the executors' work is added to them.
  Lease(std::shared_ptr<ExecutorPool> pool, const Workload& workload, int chunk,
        const std::shared_ptr<StageTimes>& times);
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease();

  [[nodiscard]] int size() const { return partition_.executors; }
  [[nodiscard]] int chunk() const { return partition_.chunk; }
  [[nodiscard]] Executor& operator[](int place) const {
    return *(timed_.empty() ? executors_ : timed_)[place];
  }

 private:
  std::shared_ptr<ExecutorPool> pool_;
  Partition partition_;
  std::vector<std::unique_ptr<Executor>> executors_;
  std::vector<std::unique_ptr<Executor>> timed_;  // Wrappers of those, or none.
  int exceptions_at_start_ = std::uncaught_exceptions();
};

}  // namespace subbottom
