#include "io/table/stated_units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "io/prose_units.hpp"
#include "io/table/subjects.hpp"
#include "io/warning.hpp"
#include "model/implausible.hpp"

namespace subbottom::table {
namespace {

struct Statement {
  ProseUnit said;
  int line;
  std::vector<std::size_t> about{};  // Among the table's columns, if that is certain.
};

// A comment among the rows may hold for some of them only, so it is not plain.
std::vector<Statement> statements_in(std::string_view text, std::string_view file,
                                     const Layout& layout) {
  std::vector<Statement> found;
  int lines = 0;
  const auto add = [&](std::string_view prose, int line, bool plain) {
    for (ProseUnit& said : units_in(prose)) {
      said.plain = said.plain && plain;
      found.push_back({std::move(said), line});
    }
    ++lines;
  };
  const std::string_view body = text.substr(layout.header.text.end() - text.begin());
  const bool has_comments = std::ranges::any_of(
      std::array{"#", "%", "!", "//"}, [&](const char* mark) { return body.find(mark) != npos; });
  Records records(text, file);
  std::optional<std::size_t> settled;  // How many stand above the last row that was seen.
  while (const std::optional<Record> record = records.next()) {
    const bool above = record->line < layout.header.line;
    if ((record->line > layout.header.line && !has_comments) || lines > 2 * longest_preamble) {
      break;
    }
    if (record->line == layout.units.line) {
      continue;
    }
    const std::optional<std::string_view> comment = comment_text(record->text);
    if (above || (comment && record->line != layout.header.line)) {
      add(comment.value_or(record->text), record->line, true);
      continue;
    }
    const bool is_row = record->line != layout.header.line;
    for (std::size_t i = settled.value_or(found.size()); i < found.size(); ++i) {
      found[i].said.plain = false;
    }
    const std::string_view whole = comment.value_or(record->text);
    if (const std::size_t end = before_comment(whole).size(); end < whole.size()) {
      add(whole.substr(end + 1), record->line, !is_row);
    }
    settled = is_row ? std::optional(found.size()) : std::nullopt;
  }
  return found;
}

class Statements {
 public:
  Statements(const std::string& file, const Layout& layout, const Columns& columns,
             std::vector<ColumnUnit>& units, std::vector<std::string>& warnings)
      : file_(file), layout_(layout), columns_(columns), units_(units), warnings_(warnings) {}

  void heed(std::vector<Statement> all) {
    std::erase_if(all, [this](const Statement& one) { return is_of_unread_column(one.said); });
    for (Statement& statement : all) {
      statement.about = columns_meant(statement.said);
    }
    for (std::size_t i = 0; i < units_.size(); ++i) {
      settle(i, all);
    }
    for (const Statement& statement : all) {
      warn_if_unheeded(statement);
    }
  }

 private:
  [[nodiscard]] const Column& column(std::size_t i) const { return columns_[units_[i].column]; }

  [[nodiscard]] bool fits(const ProseUnit& said, std::size_t i) const {
    return said.scale(column(i).dimension) || said.is_foreign(column(i).dimension) ||
           (column(i).is_amplitude && said.is_decibel());
  }

  // As "pressure in dbar" is, in a cast that has both pressure and depth.
  [[nodiscard]] bool is_of_unread_column(const ProseUnit& said) const {
    const std::string subject = lower_case(fmt::format("{}", fmt::join(said.subject, " ")));
    return !subject.empty() && std::ranges::any_of(layout_.headings, [&](const Heading& heading) {
      return heading.column < 0 && lower_case(heading.name) == subject;
    });
  }

  // "depth" and "cast 12 depths" name that column, but "water depth" may be another depth.
  [[nodiscard]] int column_named(std::span<const std::string> subject) const {
    while (!subject.empty()) {
      const Heading heading = columns_.read(fmt::format("{}", fmt::join(subject, " ")));
      if (heading.match >= Match::alias) {
        return heading.column;
      }
      const std::string first = lower_case(subject.front());
      const auto mark = std::ranges::find_if(subject, [](const std::string& word) {
        return word == ":" || word == "-" || word == "(" || word == "—" || is_number(word);
      });
      if (first != "all" && first != "the" && mark == subject.end()) {
        break;
      }
      subject = subject.subspan(mark == subject.end() ? 1 : mark - subject.begin() + 1);
    }
    return -1;
  }

  [[nodiscard]] std::vector<std::size_t> columns_meant(const ProseUnit& said) const {
    // "Wind: speed in knots" is not the speed of sound.
    const bool is_labelled_speed = said.is_knots() && std::ranges::count(said.subject, ":") > 0;
    const int named = said.listed > 0 || is_labelled_speed ? -1 : column_named(said.subject);
    const auto at_place = std::ranges::find(units_, said.place, &ColumnUnit::cell);
    const bool in_order = said.listed == std::ssize(layout_.headings) &&
                          (at_place == units_.end() || fits(said, at_place - units_.begin()));
    std::vector<std::size_t> meant;
    for (std::size_t i = 0; i < units_.size() && said.plain; ++i) {
      if (fits(said, i) && (in_order ? units_[i].cell == said.place
                                     : said.listed > 0 || units_[i].column == named)) {
        meant.push_back(i);
      }
    }
    // A value and its sigma share a unit, but a range and a depth need not.
    const bool lengths = meant.size() > 1 && column(meant[0]).dimension == Dimension::length;
    return lengths ? std::vector<std::size_t>{} : meant;
  }

  // Amplitudes keep their numbers, since a source's magnitude is given in the data's own unit.
  void settle(std::size_t i, const std::vector<Statement>& all) {
    const Statement* first = nullptr;
    const Dimension dimension = column(i).dimension;
    for (const Statement& statement : all) {
      if (std::ranges::count(statement.about, i) > 0) {
        first = first == nullptr ? &statement : first;
        if (!statement.said.scale(dimension) ||
            statement.said.scale(dimension) != first->said.scale(dimension)) {
          return;
        }
      }
    }
    if (first == nullptr || !units_[i].unit.empty() || column(i).is_amplitude) {
      return;
    }
    units_[i].unit = first->said.unit;
    units_[i].scale = first->said.scale(dimension).value();
    if (units_[i].scale != Scale{}) {
      warnings_.push_back(warning(
          {file_, first->line, column(i).name},
          fmt::format("it is converted from {}, as this line says; to confirm that, head the "
                      "column \"{} ({})\"",
                      first->said.unit, column(i).name, first->said.unit)));
    }
  }

  // One that is not certain is no matter for a column whose unit is known.
  void warn_if_unheeded(const Statement& statement) {
    const ProseUnit& said = statement.said;
    for (std::size_t i = 0; i < units_.size(); ++i) {
      const bool concerned = statement.about.empty() ? units_[i].unit.empty() && fits(said, i) &&
                                                           !is_of_other_thing(said, column(i))
                                                     : std::ranges::count(statement.about, i) > 0;
      const Column& own = column(i);
      const bool differs =
          own.is_amplitude ? said.is_decibel() : said.scale(own.dimension) != units_[i].scale;
      if (!concerned || !differs) {
        continue;
      }
      const std::string text =
          own.is_amplitude
              ? fmt::format("this line names decibels, but the column is read as amplitudes; {}",
                            from_decibels)
              : fmt::format(
                    "this line names {}, but the column is read in {}; give its right "
                    "unit in the header",
                    quote(said.unit),
                    units_[i].unit.empty() ? own_unit(own.dimension) : units_[i].unit);
      if (std::ranges::count(told_, text) == 0) {
        told_.push_back(text);
        warnings_.push_back(warning({file_, statement.line, own.name}, text));
      }
      return;
    }
  }

  const std::string& file_;
  const Layout& layout_;
  const Columns& columns_;
  std::vector<ColumnUnit>& units_;
  std::vector<std::string>& warnings_;
  std::vector<std::string> told_;
};

}  // namespace

void heed_stated_units(std::string_view text, const std::string& file, const Layout& layout,
                       const Columns& columns, std::vector<ColumnUnit>& units,
                       std::vector<std::string>& warnings) {
  Statements(file, layout, columns, units, warnings).heed(statements_in(text, file, layout));
}

}  // namespace subbottom::table
