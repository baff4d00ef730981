// What a unit in a title or comment is given to: a column, or another thing such as the wind.
#pragma once

#include "io/prose_units.hpp"
#include "io/table/columns.hpp"

namespace subbottom::table {

/// Whether it is of the weather, the sea's state or the way to the shore, which no input holds.
[[nodiscard]] bool is_of_surroundings(const ProseUnit& said);

/// Whether it is of a named thing that this column does not hold. A title such as "XBT 14", or
/// another word for the column's quantity, is no such thing.
[[nodiscard]] bool is_of_other_thing(const ProseUnit& said, const Column& column);

}  // namespace subbottom::table
