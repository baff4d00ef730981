#include "core/terminal.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <mutex>
#include <utility>

namespace subbottom {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

std::mutex terminal_mutex;
bool status_shown = false;

void replace_status(std::string_view text, bool is_status) {
  const std::scoped_lock lock(terminal_mutex);
  const bool was_shown = std::exchange(status_shown, is_status);
  std::fputs(fmt::format("{}{}", was_shown || is_status ? erase_line : "", text).c_str(), stderr);
}

}  // namespace

void write_line(std::string_view text) { replace_status(fmt::format("{}\n", text), false); }

void show_status(std::string_view text) { replace_status(text, !text.empty()); }

}  // namespace subbottom
