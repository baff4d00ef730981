// Worker threads that last from batch to batch.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace subbottom {

/// It grows to the most tasks that were ever asked for at once. So no task waits for another's
/// thread, and tasks may block or start tasks of their own. Any thread may use it.
class ThreadPool {
 public:
  /// Calls `task(0)` to `task(count - 1)`, each on a worker, while its owner goes on. The
  /// destructor cancels the calls that have not begun, and waits for the rest. None may throw.
  class Tasks {
   public:
    Tasks(ThreadPool& pool, int count, std::function<void(int)> task);
    Tasks(const Tasks&) = delete;
    Tasks& operator=(const Tasks&) = delete;
    ~Tasks();

   private:
    friend ThreadPool;

    ThreadPool& pool_;
    const int count_;
    const std::function<void(int)> task_;
    int begun_ = 0;
    std::atomic<int> running_ = 0;
    std::condition_variable ended_;
  };

  ThreadPool() = default;
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  /// The threads that it has started.
  [[nodiscard]] int size() const;

 private:
  void work();

  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Tasks*> queue_;             // Those with calls that have not begun.
  std::atomic<bool> has_news_ = false;   // The queue is not empty, or the pool is closing.
  int demand_ = 0;                       // The calls of all living Tasks.
  std::vector<std::jthread> threads_{};  // Last, so that they are joined first.
};

}  // namespace subbottom
