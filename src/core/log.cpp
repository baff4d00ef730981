#include "core/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <exception>
#include <mutex>

#include "core/terminal.hpp"

namespace subbottom {
namespace {

constexpr std::int64_t no_iteration = -1;

std::array<std::atomic<int>, 3> listeners{};  // The living Verbosity objects, by level.
std::atomic<const char*> innermost_stage = "";
std::atomic<std::int64_t> last_iteration = no_iteration;

std::atomic<int>& listeners_at(LogLevel level) { return listeners.at(static_cast<int>(level)); }

class TerminalSink final : public spdlog::sinks::base_sink<std::mutex> {
  void sink_it_(const spdlog::details::log_msg& message) override {
    spdlog::memory_buf_t buffer;
    formatter_->format(message, buffer);
    std::string line(buffer.data(), buffer.size() - 1);  // Without its newline.
    // A file's name may hold characters that would steer a terminal.
    std::ranges::replace_if(
        line, [](unsigned char c) { return c < ' ' || c == '\x7f'; }, '?');
    write_line(line);
  }
  void flush_() override {}
};

// It is not in spdlog's registry, which belongs to any program that links this library. It is
// never freed, since an abandoned run may log during exit.
spdlog::logger& logger() {
  static spdlog::logger* const made = [] {
    auto* fresh = new spdlog::logger("subbottom", std::make_shared<TerminalSink>());
    fresh->set_pattern("%l: %T.%e %v");
    fresh->set_level(spdlog::level::debug);
    return fresh;
  }();
  return *made;
}

}  // namespace

Verbosity::Verbosity(int count)
    : level_(static_cast<LogLevel>(std::clamp(count, 0, static_cast<int>(LogLevel::debug)))) {
  ++listeners_at(level_);
}

Verbosity::~Verbosity() { --listeners_at(level_); }

bool is_logged(LogLevel level) {
  return listeners_at(level) > 0 || listeners_at(LogLevel::debug) > 0;
}

void write_log(LogLevel level, fmt::string_view format, fmt::format_args values) {
  if (is_logged(level)) {
    const std::string text = fmt::vformat(format, values);
    logger().log(level == LogLevel::info ? spdlog::level::info : spdlog::level::debug,
                 spdlog::string_view_t(text));
  }
}

void log_iteration(std::int64_t iteration, const char* measure, double value) {
  last_iteration = iteration;
  log_info("iteration {}: {} {:.6g}", iteration, measure, value);
}

LoggedStage::LoggedStage(const char* name)
    : name_(name), outer_(innermost_stage.exchange(name)), exceptions_(std::uncaught_exceptions()) {
  last_iteration = no_iteration;
  log_debug("stage {}: begins", name_);
}

LoggedStage::~LoggedStage() {
  innermost_stage = outer_;
  last_iteration = no_iteration;
  log_info("stage {}: {}{:.3f} s", name_,
           std::uncaught_exceptions() > exceptions_ ? "cut short after " : "",
           std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count());
}

std::string current_activity() {
  const std::int64_t iteration = last_iteration;
  const char* stage = innermost_stage;
  return iteration == no_iteration ? stage : fmt::format("{}, iteration {}", stage, iteration);
}

}  // namespace subbottom
