// Work that goes on beside a run, however long the run's own steps are.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace subbottom::cli {

/// Calls `tick` at each period, until the thread that it returns is destroyed.
[[nodiscard]] inline std::jthread start_ticker(std::chrono::milliseconds period,
                                               std::function<void()> tick) {
  return std::jthread([period, own = std::move(tick)](const std::stop_token& ended) {
    std::mutex mutex;
    std::condition_variable_any woken;
    std::unique_lock lock(mutex);
    while (!woken.wait_for(lock, ended, period, [&] { return ended.stop_requested(); })) {
      own();
    }
  });
}

}  // namespace subbottom::cli
