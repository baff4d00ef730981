#include "io/table/cells.hpp"

#include <algorithm>

#include "subbottom/error.hpp"

namespace subbottom::table {
namespace {

// Non-breaking, figure, thin, zero-width, narrow and ideographic spaces, and the byte-order mark
// that is left inside files that were joined.
constexpr std::array<std::string_view, 7> wide_blanks{"\u00A0", "\u2007", "\u2009", "\u200B",
                                                      "\u202F", "\u3000", "\uFEFF"};

bool is_narrow_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }
bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
bool is_visible_ascii(char c) { return c > ' ' && is_ascii(c); }

// In bytes; 0 if the text does not start with a blank.
std::size_t leading_blank(std::string_view text) {
  if (text.empty() || is_ascii(text.front())) {
    return !text.empty() && is_narrow_blank(text.front()) ? 1 : 0;
  }
  const auto* found =
      std::ranges::find_if(wide_blanks, [text](auto blank) { return text.starts_with(blank); });
  return found == wide_blanks.end() ? 0 : found->size();
}

std::size_t trailing_blank(std::string_view text) {
  if (text.empty() || is_ascii(text.back())) {
    return !text.empty() && is_narrow_blank(text.back()) ? 1 : 0;
  }
  const auto* found =
      std::ranges::find_if(wide_blanks, [text](auto blank) { return text.ends_with(blank); });
  return found == wide_blanks.end() ? 0 : found->size();
}

bool is_empty_record(std::string_view text) {
  constexpr std::string_view filler = ",;|\"-=+:`";
  while (!text.empty()) {
    const std::size_t length = filler.find(text.front()) != npos ? 1 : leading_blank(text);
    if (length == 0) {
      return false;
    }
    text.remove_prefix(length);
  }
  return true;
}

// The quote that closes the one at `open`. Two in a row stand for one inside the cell.
std::size_t closing_quote(std::string_view text, std::size_t open) {
  std::size_t close = text.find('"', open + 1);
  while (close != npos && text.substr(close + 1).starts_with('"')) {
    close = text.find('"', close + 2);
  }
  return close;
}

// A stray quote, such as an inch or ditto mark, must not swallow the rows below it. So a cell runs
// on only for a few lines, and never into a line that starts as a row of numbers does.
bool may_run_on(std::string_view cell) {
  constexpr int most_breaks = 8;
  for (std::size_t end = cell.find('\n'); end != npos; end = cell.find('\n', end + 1)) {
    const std::string_view line = cell.substr(end + 1, cell.find('\n', end + 1) - end - 1);
    const std::size_t cut = line.find_first_of(",;\t");
    if (cut != npos && line.find_first_of("0123456789") <= cut + 1) {
      return false;
    }
  }
  return std::ranges::count(cell, '\n') <= most_breaks;
}

// Where the record that starts the text ends: at a line end, or at the end of the text.
std::size_t record_end(std::string_view text) {
  constexpr std::size_t longest_run_on = 2000;
  constexpr std::string_view cell_ends = ",;\t\n";
  std::size_t end = std::min(text.find('\n'), text.size());
  for (std::size_t open = text.substr(0, end).find('"'); open != npos;) {
    std::size_t resume = open + 1;
    if (open == 0 || cell_ends.find(text[open - 1]) != npos) {
      const std::size_t close = closing_quote(text.substr(0, end + longest_run_on), open);
      if (close != npos && (close + 1 == text.size() || cell_ends.find(text[close + 1]) != npos) &&
          may_run_on(text.substr(open, close - open))) {
        resume = close + 1;
        end = close < end ? end : std::min(text.find('\n', close), text.size());
      }
    }
    open = text.substr(0, end).find('"', resume);
  }
  return end;
}

// Where the cell that starts the text ends, quotes aside.
std::size_t cell_end(std::string_view text, char delimiter) {
  if (delimiter != ' ') {
    return std::min(text.find(delimiter), text.size());
  }
  std::size_t end = 0;
  while (end < text.size() &&
         (is_visible_ascii(text[end]) || leading_blank(text.substr(end)) == 0)) {
    ++end;
  }
  return end;
}

// Whether the text starts with a cell such as #N/A, #DIV/0!, #NV, #VALEUR! or ####. These differ
// by language, and a row that starts with one must not pass for a comment.
bool is_spreadsheet_error(std::string_view text) {
  const std::string_view cell = text.substr(0, text.find_first_of(",;\t "));
  const std::string_view rest = text.substr(cell.size());
  if (cell.find_first_not_of('#') == npos) {  // A number too wide for its column.
    return cell.size() > 2 && !rest.starts_with(' ') && rest.find_first_of("0123456789") <= 2;
  }
  const auto is_lower = [](char c) { return c >= 'a' && c <= 'z'; };
  return cell.starts_with('#') && std::ranges::none_of(cell, is_lower) &&
         (cell.ends_with('!') || cell.ends_with('?') || cell.starts_with("#N/") || cell == "#NV");
}

}  // namespace

std::optional<Record> Records::next() {
  constexpr std::size_t longest_record = std::size_t{16} << 20;
  while (!rest_.empty()) {
    const Record record{rest_.substr(0, record_end(rest_)), lines_read_ + 1};
    if (record.text.size() > longest_record) {
      throw InputError({std::string(file_), record.line}, "the line is over the limit of 16 MiB",
                       "check that the file is a table, with a line for each row");
    }
    for (std::size_t at = 0; at != npos; at = record.text.find('\n', at + 1)) {
      ++lines_read_;
    }
    ended_abruptly_ = record.text.size() == rest_.size();
    rest_.remove_prefix(std::min(record.text.size() + 1, rest_.size()));
    const bool starts_with_digit =
        !record.text.empty() && record.text.front() >= '0' && record.text.front() <= '9';
    if (starts_with_digit || !is_empty_record(record.text)) {
      return record;
    }
  }
  return std::nullopt;
}

std::string_view trim(std::string_view text) {
  while (const std::size_t length = leading_blank(text)) {
    text.remove_prefix(length);
  }
  while (const std::size_t length = trailing_blank(text)) {
    text.remove_suffix(length);
  }
  return text;
}

void split(std::string_view record, char delimiter, std::vector<std::string_view>& cells) {
  cells.clear();
  const bool by_blanks = delimiter == ' ';
  std::string_view rest = by_blanks ? trim(record) : record;
  while (true) {
    std::size_t end = cell_end(rest, delimiter);
    std::string_view cell = rest.substr(0, end);
    if (!cell.empty() && !(is_visible_ascii(cell.front()) && is_visible_ascii(cell.back()))) {
      cell = trim(cell);
    }
    if (cell.starts_with('"')) {
      const std::size_t open = cell.data() - rest.data();
      if (const std::size_t close = closing_quote(rest, open); close != npos) {
        const std::size_t tail = cell_end(rest.substr(close + 1), delimiter);
        if (trim(rest.substr(close + 1, tail)).empty()) {
          cell = trim(rest.substr(open + 1, close - open - 1));
          end = close + 1 + tail;
        }
      }
    }
    cells.push_back(cell);
    if (end == rest.size()) {
      return;
    }
    rest = by_blanks ? trim(rest.substr(end)) : rest.substr(end + 1);
  }
}

void drop_trailing(std::vector<std::string_view>& cells, std::size_t width) {
  while (cells.size() > width && cells.back().empty()) {
    cells.pop_back();
  }
}

std::optional<std::string_view> comment_text(std::string_view record) {
  std::string_view text = record;
  while (const std::size_t length = leading_blank(text)) {
    text.remove_prefix(length);
  }
  if (text.starts_with("\"# ")) {  // A spreadsheet quotes a comment that holds a delimiter.
    text.remove_prefix(1);
  }
  const bool marked = text.starts_with('#') || text.starts_with('%') || text.starts_with('!') ||
                      text.starts_with("//");
  if (!marked || is_spreadsheet_error(text)) {
    return std::nullopt;
  }
  return text.substr(std::min(text.find_first_not_of(text.front()), text.size()));
}

std::string_view before_comment(std::string_view record) {
  for (const char marker : {'#', '!'}) {
    const std::size_t at = record.find(marker);
    if (at != npos && at > 0 && is_narrow_blank(record[at - 1]) &&
        !is_spreadsheet_error(record.substr(at))) {
      record = record.substr(0, at);
    }
  }
  return record;
}

}  // namespace subbottom::table
