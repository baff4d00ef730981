#include "io/table/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "io/table/stated_units.hpp"
#include "io/warning.hpp"
#include "model/implausible.hpp"
#include "model/spelling.hpp"
#include "model/validate_parts.hpp"

namespace subbottom::table {
namespace {

std::string_view delimiter_name(char delimiter) {
  switch (delimiter) {
    case ',':
      return "commas";
    case ';':
      return "semicolons";
    case '\t':
      return "tabs";
    case ' ':
      return "spaces";
    default:
      return "the header's delimiter";
  }
}

// As a heading or a unit may: "TL", "level (dB re 1 µPa)", "transmission_loss".
bool names_decibels(std::string_view text) {
  const std::string lower = lower_case(text);
  return lower == "tl" || lower == "rl" ||
         std::ranges::any_of(std::array{"db", "decibel", "loss", "level", "spl"},
                             [&](const char* word) { return lower.find(word) != npos; });
}

Scale scale_of(std::string_view unit, const Column& column, const Location& where) {
  const std::optional<Scale> scale = find_unit(unit, column.dimension);
  if (!scale) {
    throw InputError(where, fmt::format("{} is not a unit that this column can have", quote(unit)),
                     column.is_amplitude && names_decibels(unit)
                         ? from_decibels
                         : "convert the column to one of: " + list_units(column.dimension));
  }
  return *scale;
}

// "did you mean ...?" if a name is close to the word, or else nothing.
std::string close_name(const std::string& word, const std::vector<std::string>& names) {
  std::string suggestion = suggest(word, names);
  return word.size() > 3 && suggestion.ends_with('?') ? suggestion : "";
}

bool is_notes(const Heading& heading) {
  constexpr std::array<std::string_view, 6> names{"note",     "notes",  "comment",
                                                  "comments", "remark", "remarks"};
  return std::ranges::count(names, lower_case(heading.text)) > 0;
}

// "n" beside "mode" may count the rows, but "sound_speed" beside "speed" is as good a claim.
bool is_rival(const Heading& heading, const Heading& holder) {
  constexpr std::size_t longest_symbol = 2;
  return heading.match != Match::prefix &&
         (heading.match == holder.match || heading.name.size() > longest_symbol);
}

// Those that start with a digit. Bytes are summed in blocks, so that the loop is vectorised.
std::int64_t lines_of_numbers(std::string_view text) {
  std::int64_t lines = 0;
  for (std::size_t first = 1; first < text.size(); first += 192) {
    unsigned char some = 0;
    for (std::size_t i = first; i < std::min(first + 192, text.size()); ++i) {
      some += static_cast<int>(text[i - 1] == '\n') &
              static_cast<int>(static_cast<unsigned char>(text[i] - '0') < 10);
    }
    lines += some;
  }
  return lines;
}

}  // namespace

Reader::Reader(std::string_view text, std::string file, const Columns& columns,
               std::vector<std::string>& warnings, const OnUnknown& on_unknown)
    : text_(text),
      file_(std::move(file)),
      columns_(columns),
      warnings_(warnings),
      layout_(find_layout(text, file_, columns)),
      slots_(columns.all().size()),
      numbers_(file_, layout_.delimiter),
      may_be_cut_(!text.ends_with('\n')),
      line_(layout_.header.line) {
  assign_headings();
  report_unassigned(on_unknown);
  read_units();
  read_stated_units();
  const int last = layout_.headings.back().column;
  may_be_cut_ = may_be_cut_ && last >= 0 && columns_[last].dimension != Dimension::text;
}

void Reader::assign_headings() {
  std::vector<Heading>& headings = layout_.headings;
  for (const Match match : {Match::name, Match::alias, Match::prefix}) {
    for (int cell = 0; cell < std::ssize(headings); ++cell) {
      Heading& heading = headings[cell];
      if (heading.match != match) {
        continue;
      }
      Slot& slot = slots_[heading.column];
      if (slot.cell < 0) {
        slot = {cell, heading.unit};
      } else if (is_rival(heading, headings[slot.cell])) {
        throw InputError(at(heading.column),
                         fmt::format("two columns give it, {} and {}",
                                     quote(headings[slot.cell].text), quote(heading.text)),
                         "remove or rename one of them");
      } else {
        heading.column = -1;
      }
    }
  }
}

void Reader::report_unassigned(const OnUnknown& on_unknown) {
  std::vector<std::string> absent;
  for (int column = 0; column < std::ssize(slots_); ++column) {
    if (!has(column)) {
      absent.push_back(columns_[column].name);
    }
  }
  std::string found;
  for (int cell = 0; cell < std::ssize(layout_.headings); ++cell) {
    const Heading& heading = layout_.headings[cell];
    if (heading.text.empty()) {
      if (!found.empty()) {  // Those that lead hold row numbers, as pandas writes them.
        unnamed_.push_back(cell);
      }
      continue;
    }
    found += found.size() < 200 ? (found.empty() ? "" : ", ") + quote(heading.text) : "";
    const Location where{file_, line_, "column " + quote(heading.text)};
    if (heading.column < 0 && !is_notes(heading) && (!on_unknown || on_unknown(heading, where))) {
      const std::string hint = close_name(heading.name, absent);
      warnings_.push_back(warning(where, "ignored" + (hint.empty() ? "" : "; " + hint)));
    }
  }
  for (int column = 0; column < std::ssize(slots_); ++column) {
    const std::string& name = columns_[column].name;
    if (columns_[column].required && !has(column)) {
      const bool in_decibels =
          columns_[column].is_amplitude &&
          std::ranges::any_of(layout_.headings, names_decibels, &Heading::text);
      throw InputError(
          at(column), fmt::format("the header has no such column, only {}", found),
          in_decibels ? fmt::format("in a column \"{}\", {}", name, from_decibels)
                      : fmt::format("add a column \"{}\", or rename the one that holds it", name));
    }
  }
}

void Reader::read_units() {
  const Record& units = layout_.units;
  if (units.line > 0) {
    split_row(units.text, layout_.delimiter, layout_.headings.size(), cells_);
    if (cells_.size() != layout_.headings.size()) {
      throw InputError(
          {file_, units.line, "units"},
          fmt::format("{} units for {} columns", cells_.size(), layout_.headings.size()),
          "give one for each column, with - for none");
    }
  }
  for (const int index : present()) {
    const Column& column = columns_[index];
    Slot& slot = slots_[index];
    if (column.dimension == Dimension::text) {
      continue;
    }
    slot.scale = scale_of(slot.unit, column, at(index));
    const std::string_view below = units.line > 0 ? cells_[slot.cell] : "";
    if (find_unit(below, Dimension::text)) {  // Empty, or a dash.
      continue;
    }
    const Location where{file_, units.line, column.name};
    const Scale scale = scale_of(below, column, where);
    if (!slot.unit.empty() && scale != slot.scale) {
      throw InputError(
          where, fmt::format("{} contradicts the header's {}", quote(below), quote(slot.unit)),
          "keep only the right unit");
    }
    slot.unit = below;
    slot.scale = scale;
  }
}

void Reader::read_stated_units() {
  std::vector<ColumnUnit> units;
  for (const int index : present()) {
    if (const Slot& slot = slots_[index]; columns_[index].dimension != Dimension::text) {
      units.push_back({index, slot.cell, slot.unit, slot.scale});
    }
  }
  heed_stated_units(text_, file_, layout_, columns_, units, warnings_);
  for (ColumnUnit& stated : units) {
    slots_[stated.column] = {stated.cell, std::move(stated.unit), stated.scale};
  }
}

std::vector<int> Reader::present() const {
  std::vector<int> columns;
  for (const Heading& heading : layout_.headings) {
    if (heading.column >= 0) {
      columns.push_back(heading.column);
    }
  }
  return columns;
}

void Reader::limit_rows(std::int64_t most, std::string things) {
  most_rows_ = most;
  things_ = std::move(things);
  const std::string_view body = text_.substr(layout_.header.text.end() - text_.begin());
  if (std::ssize(body) > 2 * most) {
    check_count(lines_of_numbers(body), most, things_, {.file = file_});
  }
}

bool Reader::next() {
  while (const std::optional<Record> record = layout_.body.next()) {
    // Files that were joined repeat their header.
    if (comment_text(record->text) || trim(record->text) == trim(layout_.header.text) ||
        record->text == layout_.units.text) {
      continue;
    }
    line_ = record->line;
    split_row(record->text, layout_.delimiter, layout_.headings.size(), cells_);
    if (cells_.size() + 1 == layout_.headings.size() && is_notes(layout_.headings.back()) &&
        !layout_.body.ended_abruptly()) {
      cells_.emplace_back();
    }
    check_row();
    if (++rows_ > most_rows_) {
      check_count(rows_, most_rows_, things_, {file_, line_});
    }
    if (may_be_cut_) {
      const std::string_view last = cells_.back();
      cut_.add(last);
      if (layout_.body.ended_abruptly() && last.end() == record->text.end()) {
        cut_.check(at(layout_.headings.back().column), warnings_);
      }
    }
    return true;
  }
  finish();
  return false;
}

void Reader::check_row() const {
  const std::size_t width = layout_.headings.size();
  const char delimiter = layout_.delimiter;
  if (cells_.size() != width) {
    const std::string count = fmt::format("the row has {} cell{} but the header has {}",
                                          cells_.size(), cells_.size() == 1 ? "" : "s", width);
    if (cells_.size() > width) {
      throw InputError({file_, line_, fmt::format("column {}", width + 1)}, count,
                       delimiter == ',' ? "remove any thousands separators, and use semicolons "
                                          "between numbers with decimal commas"
                                        : "name every column, and remove any thousands separators");
    }
    const Location where{file_, line_, layout_.headings[cells_.size()].name};
    if (layout_.body.ended_abruptly()) {
      throw InputError(where, count + ", and the file ends there as if truncated",
                       "copy it again, or complete the row");
    }
    throw InputError(where, count,
                     fmt::format("give every cell, separated by {}, and start a comment with #{}",
                                 delimiter_name(delimiter),
                                 delimiter == ' ' ? "; an empty cell needs commas or tabs" : ""));
  }
  for (const int cell : unnamed_) {
    if (!cells_[cell].empty()) {
      throw InputError({file_, line_, fmt::format("column {}", cell + 1)},
                       quote(cells_[cell]) + " is in a column with no name",
                       "name the column, or line the row up with the header");
    }
  }
}

void Reader::finish() {
  if (line_ == layout_.header.line) {
    throw InputError({file_, line_}, "the table has a header but no rows",
                     "check that the file was saved or copied in full");
  }
  numbers_.finish();
}

std::string_view Reader::text(int column) const {
  return has(column) ? cells_[slots_[column].cell] : std::string_view{};
}

double Reader::number(int column) {
  return slots_[column].scale(numbers_.read(text(column), line_, columns_[column].name));
}

double Reader::number_or_missing(int column) {
  return text(column).empty() ? std::numeric_limits<double>::quiet_NaN() : number(column);
}

int Reader::integer(int column) {
  const double value = number(column);
  if (value != std::floor(value)) {
    throw InputError(at(column), quote(text(column)) + " is not a whole number",
                     "give one, and check that the columns match the header");
  }
  if (std::abs(value) > std::numeric_limits<int>::max()) {
    throw InputError(at(column), quote(text(column)) + " is out of range", "give a smaller number");
  }
  return static_cast<int>(value);
}

}  // namespace subbottom::table
