// Reads a table with a header, row by row, in subbottom's units. docs/tables.md lists its forms.
#pragma once

#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "io/table/columns.hpp"
#include "io/table/layout.hpp"
#include "io/table/numbers.hpp"
#include "subbottom/error.hpp"

namespace subbottom::table {

/// Columns are addressed by their index in the Columns given. No cell is copied.
class Reader {
 public:
  /// Is shown each heading that names no column. It may throw; it returns whether to warn.
  using OnUnknown = std::function<bool(const Heading&, const Location&)>;

  /// Reads the header. The text, the columns and the warnings must outlive the reader.
  Reader(std::string_view text, std::string file, const Columns& columns,
         std::vector<std::string>& warnings, const OnUnknown& on_unknown = {});
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;

  /// The columns that the table has, from left to right.
  [[nodiscard]] std::vector<int> present() const;
  [[nodiscard]] bool has(int column) const { return slots_[column].cell >= 0; }
  /// The name by which the header gives a column that it has.
  [[nodiscard]] const std::string& heading(int column) const {
    return layout_.headings[slots_[column].cell].name;
  }
  /// The unit that the header or a title gives, as it was written; empty if none does.
  [[nodiscard]] const std::string& unit(int column) const { return slots_[column].unit; }
  [[nodiscard]] bool converts(int column) const { return slots_[column].scale != Scale{}; }

  /// Refuses a table of more rows: at once if it plainly has them, or else on reaching them.
  void limit_rows(std::int64_t most, std::string things);

  /// Moves to the next row. Some faults show only in the table as a whole, so numbers may be
  /// trusted only once this has returned false. A table without rows is refused.
  [[nodiscard]] bool next();

  /// The current row's line, or the header's before the first row.
  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] Location at(int column) const { return {file_, line_, columns_[column].name}; }

  /// Empty if the table lacks the column.
  [[nodiscard]] std::string_view text(int column) const;
  /// Refuses an empty cell.
  [[nodiscard]] double number(int column);
  /// NaN for an empty cell, or if the table lacks the column.
  [[nodiscard]] double number_or_missing(int column);
  [[nodiscard]] int integer(int column);

 private:
  struct Slot {
    int cell = -1;
    std::string unit{};
    Scale scale{};
  };

  void assign_headings();
  void report_unassigned(const OnUnknown& on_unknown);
  void read_units();
  void read_stated_units();
  void check_row() const;
  void finish();

  std::string_view text_;
  std::string file_;
  const Columns& columns_;
  std::vector<std::string>& warnings_;
  Layout layout_;
  std::vector<Slot> slots_;
  std::vector<int> unnamed_;  // Cells under gaps in the header.
  std::vector<std::string_view> cells_;
  NumberReader numbers_;
  CutDetector cut_;
  bool may_be_cut_;  // Whether the text ends, with no line end, in a cell that is used.
  int line_;
  std::int64_t rows_ = 0;
  std::int64_t most_rows_ = std::numeric_limits<std::int64_t>::max();
  std::string things_;
};

}  // namespace subbottom::table
