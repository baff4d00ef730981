#include "cli/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>

#include "cli/console.hpp"
#include "cli/ticker.hpp"
#include "core/log.hpp"
#include "core/terminal.hpp"

namespace subbottom::cli {
namespace {

constexpr std::chrono::milliseconds redraw_period{100};
constexpr int bar_width = 20;
constexpr double first_uncounted_status = 0.5;  // s
// In a file the gaps between lines double from the first to the longest (s), so a log stays short.
constexpr double first_gap = 5;
constexpr double longest_gap = 600;

// A line that wrapped could not be overwritten.
std::string fit_to_terminal(const std::string& text) {
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1;
  return known ? text.substr(0, size.ws_col - 1) : text;
}

}  // namespace

ProgressDisplay::ProgressDisplay(bool wanted)
    : on_terminal_(isatty(STDERR_FILENO) != 0), next_line_(first_gap) {
  if (wanted) {
    ticker_ = start_ticker(redraw_period, [this] { draw(); });
  }
}

void ProgressDisplay::end() {
  ticker_ = {};
  show_status("");
}

void ProgressDisplay::update(std::int64_t done, std::int64_t total) {
  const std::scoped_lock lock(mutex_);
  count_.updated = Clock::now();
  if (total != count_.total || done < count_.done) {
    count_.began = count_.updated;
    count_.first = done;
  }
  count_.done = done;
  count_.total = total;
}

void ProgressDisplay::draw() {
  using Seconds = std::chrono::duration<double>;
  const auto [first, done, total, began, updated] = [this] {
    const std::scoped_lock lock(mutex_);
    return count_;
  }();
  const double passed = Seconds(Clock::now() - start_).count();
  const bool counted = done < total;
  const double share = counted ? static_cast<double>(done) / static_cast<double>(total) : 0;
  std::string text = current_activity();
  text += fmt::format("{}{:.0f} s", text.empty() ? "" : ", ", passed);
  if (counted) {
    text += fmt::format(", {:.0f}%, {}/{}", 100 * share, done, total);
  }
  if (counted && done > first) {
    text += fmt::format(", {:.0f} s left", Seconds(updated - began).count() *
                                               static_cast<double>(total - done) /
                                               static_cast<double>(done - first));
  }
  if (!on_terminal_) {
    if (passed >= next_line_) {
      say("progress", text);
      next_line_ = passed + std::min(passed, longest_gap);
    }
  } else if (counted) {
    const std::string bar(static_cast<int>(share * bar_width), '#');
    show_status(fit_to_terminal(fmt::format("[{:<{}}] {}", bar, bar_width, text)));
  } else if (passed >= first_uncounted_status || total > 0) {
    show_status(fit_to_terminal(text));
  }
}

}  // namespace subbottom::cli
