// What the program says on standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <string_view>

namespace subbottom::cli {

/// "kind: text" on a line of its own.
void say(std::string_view kind, std::string_view text);

/// Shown only on a terminal, once a run has lasted a moment. It clears its line when it ends.
class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void update(std::int64_t done, std::int64_t total);

 private:
  using Clock = std::chrono::steady_clock;

  bool wanted_;
  bool shown_ = false;
  std::int64_t first_ = 0;  // Done at the start, since a run may be resumed.
  std::int64_t total_ = 0;
  Clock::time_point start_ = Clock::now();
  Clock::time_point drawn_ = start_;
};

}  // namespace subbottom::cli
