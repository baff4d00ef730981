// What a table's titles and comments say about the units of its columns.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/table/layout.hpp"

namespace subbottom::table {

/// A column of numbers that the table has.
struct ColumnUnit {
  int column;
  int cell;
  std::string unit;  ///< As it was written; empty if none was.
  Scale scale;
};

/// Gives a unit to each column that has none, where a title or comment plainly states it. Warns of
/// that, and of any other unit that is named there and might be a column's.
void heed_stated_units(std::string_view text, const std::string& file, const Layout& layout,
                       const Columns& columns, std::vector<ColumnUnit>& units,
                       std::vector<std::string>& warnings);

}  // namespace subbottom::table
