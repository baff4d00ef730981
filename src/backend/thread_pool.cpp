#include "backend/thread_pool.hpp"

#include <chrono>

namespace subbottom {
namespace {

// About what it costs to sleep and be woken. Polling for longer would take a busy machine's cores
// from the very threads that are awaited.
constexpr std::chrono::microseconds polling_time{50};

template <class Condition>
void poll_briefly(const Condition& holds) {
  const auto end = std::chrono::steady_clock::now() + polling_time;
  while (!holds() && std::chrono::steady_clock::now() < end) {
  }
}

}  // namespace

ThreadPool::Tasks::Tasks(ThreadPool& pool, int count, std::function<void(int)> task)
    : pool_(pool), count_(count), task_(std::move(task)) {
  if (count == 0) {
    return;
  }
  {
    const std::scoped_lock lock(pool.mutex_);
    while (std::ssize(pool.threads_) < pool.demand_ + count) {
      pool.threads_.emplace_back([&pool] { pool.work(); });
    }
    pool.queue_.push_back(this);
    pool.demand_ += count;
    pool.has_news_ = true;
  }
  for (int i = 0; i < count; ++i) {
    pool.wake_.notify_one();
  }
}

ThreadPool::Tasks::~Tasks() {
  std::unique_lock lock(pool_.mutex_);
  std::erase(pool_.queue_, this);
  pool_.has_news_ = !pool_.queue_.empty();
  const auto ended = [this] { return running_ == 0; };
  if (!ended()) {
    lock.unlock();
    poll_briefly(ended);
    lock.lock();
    ended_.wait(lock, ended);
  }
  pool_.demand_ -= count_;
}

ThreadPool::~ThreadPool() {
  const std::scoped_lock lock(mutex_);
  has_news_ = true;
  wake_.notify_all();
}

int ThreadPool::size() const {
  const std::scoped_lock lock(mutex_);
  return static_cast<int>(threads_.size());
}

void ThreadPool::work() {
  const auto has_news = [this] { return has_news_.load(); };
  for (;;) {
    poll_briefly(has_news);
    std::unique_lock lock(mutex_);
    wake_.wait(lock, has_news);
    if (queue_.empty()) {
      return;
    }
    Tasks& tasks = *queue_.front();
    const int index = tasks.begun_++;
    if (tasks.begun_ == tasks.count_) {
      queue_.pop_front();
      has_news_ = !queue_.empty();
    }
    ++tasks.running_;
    lock.unlock();
    tasks.task_(index);
    lock.lock();
    if (--tasks.running_ == 0) {
      tasks.ended_.notify_one();
    }
  }
}

}  // namespace subbottom
