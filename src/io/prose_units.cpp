#include "io/prose_units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <span>

#include "io/table/cells.hpp"
#include "io/table/columns.hpp"
#include "io/table/numbers.hpp"
#include "io/table/subjects.hpp"
#include "io/warning.hpp"

namespace subbottom {
namespace {

using table::Dimension;
using Words = std::vector<std::string>;

bool is_link(std::string_view word) {
  return is_among(word, " in ( : is are given measured expressed stated unit units of to ");
}

bool ends_clause(std::string_view word) { return is_among(word, " , ; ) . and with "); }

bool is_quantity(std::string_view word) {
  return is_among(word,
                  " depth depths z range ranges r distance thickness height speed speeds velocity "
                  "c cp density rho attenuation alpha frequency freq f time t k wavenumber value "
                  "sigma angle ");
}

// Brackets become "(" and ")", and "=" becomes ":". They, commas and full stops are words too.
Words words_of(std::string_view line) {
  constexpr std::size_t longest_line = 1000;
  line = line.substr(0, longest_line);
  Words words(1);
  int within = 0;  // Brackets inside a unit: "dB/(m kHz)".
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    const bool at_end = i + 1 == line.size() || line[i + 1] == ' ';
    within += c == '(' && words.back().ends_with('/') ? 1 : 0;
    if (within > 0) {
      words.back() += c;
      within -= c == ')' ? 1 : 0;
    } else if (const std::size_t mark = std::string_view("([)]:=,;|.").find(c);
               mark != table::npos && (c != '.' || at_end)) {
      words.emplace_back(1, "(())::,;,."[mark]);
      words.emplace_back();
    } else if (std::string_view(" \t\n\"'#").find(c) != table::npos ||
               line.substr(i).starts_with("_unit")) {
      words.emplace_back();
    } else {
      words.back() += c;
    }
  }
  std::erase(words, "");
  return words;
}

// Where a unit is joined to its quantity, as in "depth/ft" or "sound_speed_ft_s"; or else npos.
std::size_t joint_in(std::string_view word) {
  if (table::is_unit(word)) {  // "t/m3"
    return table::npos;
  }
  std::size_t joint = table::npos;
  for (std::size_t start = 0, end = 0; (end = word.find_first_of("/_-.", start)) != table::npos;
       start = end + 1) {
    joint = is_quantity(word.substr(start, end - start)) ? end : joint;
  }
  return joint;
}

bool has_power(std::string_view word) {
  return word.size() > 1 && std::isalpha(static_cast<unsigned char>(word[0])) != 0 &&
         (word.ends_with("-1") || word.ends_with("-3") || word.find("⁻") != table::npos);
}

// One past the last word of a unit that starts at `first`: "feet per second", "kg m-3".
std::size_t unit_end(const Words& words, std::size_t first) {
  std::size_t end = first + 1;
  while (end < words.size()) {
    if (is_among(words[end], " per / ") && end + 1 < words.size()) {
      end += 2;
    } else if (has_power(words[end]) || is_among(words[end - 1], " cubic nautical ")) {
      ++end;
    } else {
      break;
    }
  }
  return end;
}

std::string joined_words(std::span<const std::string> words) {
  std::string text;
  for (const std::string& word : words) {
    text += (text.empty() ? "" : " ") + word;
  }
  return text;
}

bool starts_with_digit(std::string_view word) {
  return std::isdigit(static_cast<unsigned char>(word[0])) != 0;
}

// "5", "3.5" or "10-20", but not "1/km".
bool is_amount(std::string_view word) {
  return table::is_number(word) || (starts_with_digit(word) && word.find('/') == table::npos);
}

bool names_a_unit(const ProseUnit& found) {
  // Punctuation alone would pass for the absence of a unit.
  return std::ranges::any_of(found.unit, [](unsigned char c) { return std::isalpha(c) != 0; }) &&
         !is_amount(found.unit) && found.unit != "US" &&
         (table::is_unit(found.unit) || found.is_decibel() || found.is_foreign(Dimension::length) ||
          found.is_foreign(Dimension::time) || found.is_foreign(Dimension::frequency) ||
          found.is_foreign(Dimension::attenuation));
}

// Makes "depth : ft" of "depth/ft", "depth / ft", "depth/(ft)" and "depth_ft".
Words with_units_parted(const Words& words) {
  Words parted;
  for (const std::string& word : words) {
    const std::size_t joint = joint_in(word);
    std::string unit = joint == table::npos ? "" : word.substr(joint + 1);
    if (unit.starts_with('(') && unit.ends_with(')')) {
      unit = unit.substr(1, unit.size() - 2);
    }
    if (word == "/" && !parted.empty() && is_quantity(parted.back())) {
      parted.emplace_back(":");
    } else if (joint != table::npos && (unit.empty() ? word[joint] == '/' : names_a_unit({unit}))) {
      parted.insert(parted.end(), {word.substr(0, joint), ":", unit});
    } else {
      parted.push_back(word);
    }
  }
  std::erase(parted, "");
  return parted;
}

// The clause that the word at `end` closes, as far back as the word at `first`.
Words clause_before(const Words& words, std::size_t first, std::size_t end) {
  std::size_t start = end;
  while (start > first && !ends_clause(words[start - 1])) {
    --start;
  }
  return {words.begin() + start, words.begin() + end};
}

// Gives places to the units of a list such as "units: Hz, -, rad/km".
void number_list(const Words& words, const std::vector<std::size_t>& starts,
                 std::vector<ProseUnit>& found) {
  const auto head = std::ranges::find_if(
      words, [](const std::string& word) { return is_among(word, " unit units "); });
  if (head == words.end() || (head != words.begin() && !ends_clause(head[-1]) &&
                              !is_among(head[-1], " all the column ( "))) {
    return;
  }
  std::vector<std::size_t> items;
  for (std::size_t i = head - words.begin(); i < words.size() && words[i] != ".";) {
    if (is_link(words[i]) || ends_clause(words[i])) {
      ++i;
    } else if (std::ranges::count(starts, i) > 0 || is_among(words[i], " - 1 none ")) {
      items.push_back(i);
      i = unit_end(words, i);
    } else {
      return;  // "units: depth in ft" has subjects.
    }
  }
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (const auto item = std::ranges::find(items, starts[i]); item != items.end()) {
      found[i].place = static_cast<int>(item - items.begin());
      found[i].listed = static_cast<int>(items.size());
    }
  }
}

// The comment of a line, if the marker is not between quotes.
std::string_view comment_of(std::string_view line, char marker) {
  char open = 0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (open == 0 && line[i] == marker) {
      return line.substr(i + 1);
    }
    if (line[i] == '"' || line[i] == '\'') {
      open = open == 0 ? line[i] : open == line[i] ? '\0' : open;
    }
  }
  return {};
}

}  // namespace

bool is_among(std::string_view word, std::string_view list) {
  return list.find(' ' + table::lower_case(word) + ' ') != std::string_view::npos;
}

std::optional<table::Scale> ProseUnit::scale(Dimension dimension) const {
  // Spelling is free in a header, but here m/s must not pass for milliseconds, nor they for it.
  const bool is_ratio = unit.find_first_of("/ -") != std::string::npos;
  if (dimension == Dimension::time ? is_ratio : table::lower_case(unit) == "ms") {
    return std::nullopt;
  }
  return table::find_unit(unit, dimension);
}

bool ProseUnit::is_foreign(Dimension dimension) const {
  switch (dimension) {
    case Dimension::length:
      return is_among(
                 unit,
                 " dbar dbars decibar decibars yd yds yard yards kyd kyds inch inches kft kilofeet "
                 "dm decimetres decimeters pieds brasses fuß fuss ") ||
             table::lower_case(unit).ends_with("miles");
    case Dimension::time:
      return is_among(unit, " minutes hours ");
    case Dimension::frequency:
      return is_among(unit, " mhz ");
    case Dimension::attenuation:
      return (table::lower_case(unit).starts_with("db/") ||
              table::lower_case(unit).starts_with("db per ") ||
              scale(Dimension::modal_loss).has_value()) &&
             !scale(Dimension::attenuation) && !scale(Dimension::wavenumber);
    default:
      return false;
  }
}

bool ProseUnit::is_decibel() const { return is_among(unit, " db decibel decibels dbv "); }

bool ProseUnit::is_knots() const {
  return scale(Dimension::speed) == table::find_unit("knots", Dimension::speed);
}

std::vector<ProseUnit> units_in(std::string_view line) {
  const Words words = with_units_parted(words_of(line));
  const bool hedged = std::ranges::any_of(words, [](const std::string& word) {
    return is_among(word,
                    " convert converted conversion original originally formerly was were not if "
                    "or except here now logged recorded raw ") ||
           word.ends_with('?');
  });
  std::vector<ProseUnit> found;
  std::vector<std::size_t> starts;
  std::size_t last_end = 0;  // Of the last unit.
  for (std::size_t i = 0, clause = 0; i < words.size();) {
    const std::size_t end = unit_end(words, i);
    ProseUnit one{joined_words(std::span(words).subspan(i, end - i))};
    if (!names_a_unit(one)) {
      clause = ends_clause(words[i]) ? i + 1 : clause;
      ++i;
      continue;
    }
    std::size_t links = i;
    while (links > clause && is_link(words[links - 1])) {
      --links;
    }
    // A symbol within a sentence may be anything: "Ft Pierce", "dd mm yyyy".
    constexpr std::size_t longest_symbol = 3;
    const bool closes =
        end == words.size() || ends_clause(words[end]) || table::is_unit(words[end]);
    const bool stated = links < i || closes || one.is_decibel() ||
                        one.unit.size() > longest_symbol || one.unit.find('/') != table::npos ||
                        (!starts.empty() && clause == i);
    const bool is_clock = i > 0 && is_among(one.unit, " mm ") &&
                          is_among(words[std::max<std::size_t>(i, 2) - 2], " hh dd yyyy ");
    const bool excluded =
        i > 0 && (is_amount(words[i - 1]) || is_among(words[i - 1], " from not per "));
    // FM is also a kind of sweep, and Fm a formation of rock.
    const bool is_other_fm = is_among(one.unit, " fm fms ") &&
                             !(links > 0 && is_quantity(words[links - 1])) &&
                             !(one.unit.starts_with('f') && closes);
    if (stated && !excluded && !is_clock && !is_other_fm) {
      one.subject.assign(words.begin() + clause, words.begin() + links);
      // "Depth (ft): 240" gives one value, and says nothing certain of a column.
      const auto next = std::find_if_not(words.begin() + end, words.end(), [](const auto& word) {
        return word == ")" || word == ":";
      });
      one.has_value = next != words.end() && is_amount(*next);
      one.in_brackets = i > 0 && words[i - 1] == "(";
      one.plain = !hedged && !one.has_value;
      const Words before = clause > last_end ? clause_before(words, last_end, clause - 1) : Words{};
      if (!before.empty() && is_quantity(before.back()) && !one.subject.empty() &&
          is_among(words[clause - 1], " and with ")) {  // "range and depth in km"
        found.push_back(one);
        found.back().subject = before;
        found.back().plain = one.plain && words[clause - 1] != "with";
        starts.push_back(i);
      } else if (clause == i && !before.empty() && words[i - 1] == "," &&
                 !is_among(before.back(), " - 1 none unit units ")) {  // "wave height, ft"
        one.subject = before;
        one.plain = false;
      }
      found.push_back(std::move(one));
      starts.push_back(i);
    }
    last_end = clause = i = end;
  }
  number_list(words, starts, found);
  return found;
}

void warn_of_other_units(std::string_view text, std::string_view title, const std::string& file,
                         const FixedUnits& format, std::vector<std::string>& warnings) {
  const auto warns = [&](std::string_view prose, const Location& where) {
    for (const ProseUnit& found : units_in(prose)) {
      for (const Dimension dimension : format.dimensions) {
        const bool other = found.scale(dimension).value_or(table::Scale{}) != table::Scale{} ||
                           found.is_foreign(dimension);
        if (other && table::lower_case(found.unit) != format.unheeded &&
            !table::is_of_surroundings(found)) {
          warnings.push_back(warning(
              where, fmt::format("it names {}, but this file's numbers are read in {}; convert "
                                 "any that are not",
                                 quote(found.unit), table::own_unit(dimension))));
          return true;
        }
      }
    }
    return false;
  };
  int number = 1;
  bool titled = title.empty();
  for (std::size_t start = 0; start < text.size(); ++number) {
    const std::string_view line = text.substr(start, text.find('\n', start) - start);
    start += line.size() + 1;
    const bool is_title = !titled && line.find(title) != table::npos;
    titled = titled || is_title;
    const std::string_view comment = comment_of(line, format.marker);
    if ((is_title && warns(title, {file, number, "title"})) ||
        (!comment.empty() && warns(comment, {file, number, "comment"}))) {
      return;
    }
  }
}

}  // namespace subbottom
