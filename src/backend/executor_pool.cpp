#include "backend/executor_pool.hpp"

#include <algorithm>

#include "backend/timed.hpp"

namespace subbottom {

Lease::Lease(std::shared_ptr<ExecutorPool> pool, const Workload& workload, int chunk,
             const std::shared_ptr<StageTimes>& times)
    : pool_(std::move(pool)) {
  const std::scoped_lock lock(pool_->mutex_);
  partition_ = pool_->platform_->partition(workload, chunk);
  pool_->idle_.resize(std::max<std::size_t>(pool_->idle_.size(), size()));
  for (int place = 0; place < size(); ++place) {
    auto& idle = pool_->idle_[place];
    if (idle.empty()) {
      idle.push_back(pool_->platform_->make_executor(place));
    }
    Executor& executor = *executors_.emplace_back(std::move(idle.back()));
    idle.pop_back();
    executor.begin_batch(size());
    if (times) {
      timed_.push_back(timed(executor, times, 1.0 / size()));
    }
  }
}

Lease::~Lease() {
  const std::scoped_lock lock(pool_->mutex_);
  if (std::uncaught_exceptions() > exceptions_at_start_) {
    std::ranges::for_each(pool_->idle_, [](auto& idle) { idle.clear(); });
    return;
  }
  for (int place = 0; place < size(); ++place) {
    executors_[place]->end_batch();
    pool_->idle_[place].push_back(std::move(executors_[place]));
  }
}

}  // namespace subbottom
