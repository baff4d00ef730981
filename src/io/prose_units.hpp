// Units that titles and comments name, such as "depth in feet" or "units: km, m/s".
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/table/units.hpp"

namespace subbottom {

struct ProseUnit {
  std::string unit{};  ///< As it was written.
  /// The words of its clause that lead up to it, less such links as "in" and "are given in".
  std::vector<std::string> subject{};
  /// Its place in a list that follows "units", and that list's length; else -1 and 0.
  int place = -1;
  int listed = 0;
  /// Nothing in its line hedges it, as "originally", "converted" or a number after it would.
  bool plain = true;
  bool has_value = false;  ///< A number follows it, as in "Wind in knots: 12".
  bool in_brackets = false;

  /// Its scale as a unit of that dimension, if it is one.
  [[nodiscard]] std::optional<table::Scale> scale(table::Dimension dimension) const;
  /// Whether it is a unit of that dimension that we do not convert, such as dbar or dB/m.
  [[nodiscard]] bool is_foreign(table::Dimension dimension) const;
  [[nodiscard]] bool is_decibel() const;
  [[nodiscard]] bool is_knots() const;
};

/// In any case. `list` has each of its words between spaces, in lower case.
[[nodiscard]] bool is_among(std::string_view word, std::string_view list);

/// Leaves out the unit of a single quantity ("5 km north") and a former one ("from feet").
[[nodiscard]] std::vector<ProseUnit> units_in(std::string_view line);

/// For files whose numbers have fixed units: warns of the first title or comment that names
/// another unit of one of those dimensions. `marker` starts a comment. `unheeded` is a unit that
/// such files rightly name, or empty.
struct FixedUnits {
  char marker;
  std::vector<table::Dimension> dimensions;
  std::string_view unheeded{};
};
void warn_of_other_units(std::string_view text, std::string_view title, const std::string& file,
                         const FixedUnits& format, std::vector<std::string>& warnings);

}  // namespace subbottom
