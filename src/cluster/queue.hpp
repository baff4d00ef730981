// Hands things from threads to a thread.
#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>

namespace subbottom::cluster {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

template <class T>
class Queue {
 public:
  void push(T item) {
    const std::scoped_lock lock(mutex_);
    items_.push_back(std::move(item));
    filled_.notify_one();
  }

  [[nodiscard]] std::optional<T> pop(Seconds patience = std::chrono::hours(1)) {
    std::unique_lock lock(mutex_);
    if (items_.empty() && (patience == Seconds(0) ||
                           !filled_.wait_for(lock, patience, [this] { return !items_.empty(); }))) {
      return std::nullopt;
    }
    std::optional<T> item = std::move(items_.front());
    items_.pop_front();
    return item;
  }

 private:
  std::mutex mutex_;
  std::condition_variable filled_;
  std::deque<T> items_;
};

}  // namespace subbottom::cluster
