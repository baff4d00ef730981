#include "io/table/columns.hpp"

#include <algorithm>
#include <cctype>
#include <utility>

#include "io/table/cells.hpp"

namespace subbottom::table {
namespace {

bool is_letter_or_digit(unsigned char c) { return std::isalnum(c) != 0 || c >= 0x80; }

// "[12]": a node of a profile, and not a unit.
bool starts_with_index(std::string_view text) {
  const std::size_t end = text.find_first_not_of("0123456789", 1);
  return text.starts_with('[') && end != npos && end > 1 && text[end] == ']';
}

// Where the brackets that end the cell open, or npos.
std::size_t unit_start(std::string_view cell) {
  if (!cell.ends_with(')') && !cell.ends_with(']')) {
    return npos;
  }
  int depth = 0;
  for (std::size_t i = cell.size(); i-- > 0;) {
    depth += cell[i] == ')' || cell[i] == ']' ? 1 : cell[i] == '(' || cell[i] == '[' ? -1 : 0;
    if (depth == 0) {
      return starts_with_index(cell.substr(i)) ? npos : i;
    }
  }
  return npos;
}

// What follows a name, without the words and marks that join it on: " in m" and "_m" give "m".
std::string_view suffix(std::string_view rest) {
  rest = trim(rest.substr(std::min(rest.find_first_not_of(" \n_-/,.:"), rest.size())));
  const std::string start = lower_case(rest.substr(0, 3));
  return start == "in " || start == "in_" ? rest.substr(3) : rest;
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  std::ranges::transform(lower, lower.begin(), [](unsigned char c) { return std::tolower(c); });
  return lower;
}

// Indices keep their brackets, since "speed1" does not say whether it counts from 0 or 1.
std::string letters(std::string_view name) {
  std::string kept;
  for (std::size_t i = 0; i < name.size(); ++i) {
    if (name.substr(i).starts_with("\u00A0")) {
      ++i;
    } else if (is_letter_or_digit(name[i]) || name[i] == '%' || starts_with_index(name.substr(i))) {
      kept += name[i];
    }
  }
  return lower_case(kept);
}

Columns::Columns(std::vector<Column> columns) : columns_(std::move(columns)) {
  for (int i = 0; i < std::ssize(columns_); ++i) {
    add(columns_[i].name, {i, Match::name});
    for (const std::string& alias : columns_[i].aliases) {
      add(alias, {i, Match::alias});
    }
  }
}

void Columns::add(const std::string& name, Entry entry) {
  by_spelling_.emplace(lower_case(name), entry);
  Entry& earlier = by_letters_.emplace(letters(name), entry).first->second;
  if (earlier.column != entry.column) {
    earlier.column = -1;
  }
}

std::optional<Columns::Entry> Columns::find(std::string_view name) const {
  if (const auto exact = by_spelling_.find(lower_case(name)); exact != by_spelling_.end()) {
    return exact->second;
  }
  const auto loose = by_letters_.find(letters(name));
  if (loose == by_letters_.end() || loose->second.column < 0) {
    return std::nullopt;
  }
  return loose->second;
}

Heading Columns::read(std::string_view cell) const {
  constexpr std::size_t longest_heading = 200;
  Heading heading{.text = std::string(cell), .name = std::string(cell)};
  if (cell.size() > longest_heading) {
    return heading;
  }
  if (const std::size_t open = unit_start(cell);
      open != npos && !by_spelling_.contains(lower_case(cell))) {  // "c(z)" is a name.
    heading.name = trim(cell.substr(0, open));
    heading.unit = suffix(cell.substr(open + 1, cell.size() - open - 2));
  }
  if (const std::optional<Entry> entry = find(heading.name)) {
    heading.column = entry->column;
    heading.match = entry->match;
  } else {
    match_start(heading);
  }
  return heading;
}

// Looks for the longest name that the heading starts with, and makes sense of the rest.
void Columns::match_start(Heading& heading) const {
  constexpr std::size_t shortest_word = 4;  // "FreqHz" is a frequency, but "cm" is not c in m.
  const std::string_view name = heading.name;
  for (std::size_t end = name.size(); end-- > 1;) {
    const bool at_break = !is_letter_or_digit(name[end]);
    if (!is_letter_or_digit(name[end - 1]) && name[end - 1] != ']') {
      continue;
    }
    const auto entry = at_break || end >= shortest_word ? find(name.substr(0, end)) : std::nullopt;
    if (!entry) {
      continue;
    }
    const std::string_view rest = suffix(name.substr(end));
    const std::optional<Entry> symbol = find(rest);  // As in "Frequency f (Hz)".
    const Dimension dimension = columns_[entry->column].dimension;
    if (at_break && symbol && symbol->column == entry->column) {
      heading.match = Match::alias;
    } else if (heading.unit.empty() && find_unit(rest, dimension)) {
      heading.match = entry->match;
      heading.unit = rest;
    } else if (at_break && end >= shortest_word && dimension != Dimension::text &&
               !starts_with_index(rest)) {
      heading.match = Match::prefix;
      heading.unit = suffix(std::string_view(heading.text).substr(end));
    } else {
      continue;
    }
    heading.column = entry->column;
    return;
  }
}

}  // namespace subbottom::table
