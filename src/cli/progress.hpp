// How far a command has come: a line that is redrawn on a terminal, or a line now and then in a
// file. Work that cannot be counted shows its stage and the time that has passed.
#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <thread>

namespace subbottom::cli {

/// It shows nothing of a short run, and clears a terminal's line when it ends.
class ProgressDisplay {
 public:
  explicit ProgressDisplay(bool wanted);
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() { end(); }

  void update(std::int64_t done, std::int64_t total);
  /// Call this before writing to standard output, which may be the same terminal.
  void end();

 private:
  using Clock = std::chrono::steady_clock;

  struct Count {
    std::int64_t first = 0;  // Done when the count began, since a run may be resumed.
    std::int64_t done = 0;
    std::int64_t total = 0;
    Clock::time_point began{};
    Clock::time_point updated{};
  };

  void draw();

  bool on_terminal_;
  Clock::time_point start_ = Clock::now();
  double next_line_;  // Seconds from the start.
  std::mutex mutex_;
  Count count_;
  std::jthread ticker_;
};

}  // namespace subbottom::cli
