#include "cli/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>

#include "output/table.hpp"

namespace subbottom::cli {

void say(std::string_view kind, std::string_view text) {
  std::fputs(fmt::format("{}: {}\n", kind, output::printable(text)).c_str(), stderr);
}

ProgressBar::ProgressBar(bool wanted) : wanted_(wanted && isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (shown_) {
    std::fputs("\r\x1b[K", stderr);
  }
}

void ProgressBar::update(std::int64_t done, std::int64_t total) {
  const Clock::time_point now = Clock::now();
  if (total != total_) {
    start_ = now;
    first_ = done;
    total_ = total;
  }
  if (!wanted_ || done <= first_ || now - drawn_ < std::chrono::milliseconds(100)) {
    return;
  }
  constexpr int width = 30;
  const double share = static_cast<double>(done) / static_cast<double>(total);
  const double left = std::chrono::duration<double>(now - start_).count() *
                      static_cast<double>(total - done) / static_cast<double>(done - first_);
  std::fputs(fmt::format("\r[{:<{}}] {:3.0f}%  {}/{}  {:.0f} s left\x1b[K",
                         std::string(static_cast<int>(share * width), '#'), width, 100 * share,
                         done, total, left)
                 .c_str(),
             stderr);
  shown_ = true;
  drawn_ = now;
}

}  // namespace subbottom::cli
