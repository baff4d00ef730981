// The log, on standard error. It tells how a run goes, and is silent unless it is asked for.
// What a user must know is a warning in the result, and never only a line here.
#pragma once

#include <fmt/core.h>

#include <chrono>
#include <cstdint>
#include <string>

namespace subbottom {

enum class LogLevel { off, info, debug };  // As no flag, -v and -vv ask.

/// While it lives, the whole process logs at least at this level.
class Verbosity {
 public:
  /// `count` is the number of v's.
  explicit Verbosity(int count);
  Verbosity(const Verbosity&) = delete;
  Verbosity& operator=(const Verbosity&) = delete;
  ~Verbosity();

 private:
  LogLevel level_;
};

[[nodiscard]] bool is_logged(LogLevel level);
void write_log(LogLevel level, fmt::string_view format, fmt::format_args values);

template <class... T>
void log_info(fmt::format_string<T...> format, T&&... values) {
  write_log(LogLevel::info, format, fmt::make_format_args(values...));
}

template <class... T>
void log_debug(fmt::format_string<T...> format, T&&... values) {
  write_log(LogLevel::debug, format, fmt::make_format_args(values...));
}

/// For the outermost loop of a solver. `measure` names the value, as "chi-square" does.
void log_iteration(std::int64_t iteration, const char* measure, double value);

/// A part of a run, which lasts as long as this does. The log gets its start and its time.
class LoggedStage {
 public:
  /// The name must be a literal.
  explicit LoggedStage(const char* name);
  LoggedStage(const LoggedStage&) = delete;
  LoggedStage& operator=(const LoggedStage&) = delete;
  ~LoggedStage();

 private:
  const char* name_;
  const char* outer_;
  int exceptions_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// The innermost stage and its last iteration, logged or not: "estimate, iteration 3".
[[nodiscard]] std::string current_activity();

}  // namespace subbottom
