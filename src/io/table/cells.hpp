// The records of a text table and their cells, as views into the text.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/spelling.hpp"

namespace subbottom::table {

inline constexpr std::size_t npos = std::string_view::npos;

/// The most records that may stand above a table.
inline constexpr int longest_preamble = 2000;

/// In order of preference. A space stands for any run of blanks.
inline constexpr std::array<char, 5> delimiters{'\t', ';', ',', '|', ' '};

/// A line, or several where a quoted cell holds line breaks.
struct Record {
  std::string_view text{};
  int line = 0;  ///< From 1.
};

/// Steps through the records that are not empty. Copy it to look ahead.
class Records {
 public:
  /// The text and the file's name must outlive this object.
  Records(std::string_view text, std::string_view file) : rest_(text), file_(file) {}

  /// Skips records of nothing but blanks and delimiters, and rules such as "-----" or "```".
  [[nodiscard]] std::optional<Record> next();

  /// Whether the last record ran up to the end of the text, with no line end.
  [[nodiscard]] bool ended_abruptly() const { return ended_abruptly_; }

 private:
  std::string_view rest_;
  std::string_view file_;
  int lines_read_ = 0;
  bool ended_abruptly_ = false;
};

/// Without blanks at either end, non-breaking and zero-width ones included.
[[nodiscard]] std::string_view trim(std::string_view text);

/// Replaces the cells with those of a record, trimmed and without their quotes.
void split(std::string_view record, char delimiter, std::vector<std::string_view>& cells);

/// Drops the empty cells that trailing delimiters leave, keeping at least `width` cells.
void drop_trailing(std::vector<std::string_view>& cells, std::size_t width = 0);

/// What follows the marker (#, %, ! or //) if the record is a comment.
[[nodiscard]] std::optional<std::string_view> comment_text(std::string_view record);

/// The record up to a # or ! that follows a blank.
[[nodiscard]] std::string_view before_comment(std::string_view record);

using subbottom::quote;

}  // namespace subbottom::table
