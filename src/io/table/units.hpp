// The units that a table's header may name, and their conversion to subbottom's own.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace subbottom::table {

enum class Dimension {
  text,  ///< Not a number: a label or a name.
  count,
  frequency,
  wavenumber,
  length,
  speed,
  density,
  attenuation,
  time,
  modal_loss,
  pressure,
  angle,
  level,
};

/// A ratio and not a factor, so that 1600 kg/m³ becomes the very number that 1.6 g/cm³ is.
struct Scale {
  double times = 1;
  double over = 1;

  [[nodiscard]] double operator()(double value) const {
    return over == 1 ? value * times : value * times / over;
  }
  bool operator==(const Scale&) const = default;
};

/// Case, spaces and punctuation are free: "m/s", "m s^-1" and "M_per_S" are one unit.
[[nodiscard]] std::optional<Scale> find_unit(std::string_view unit, Dimension dimension);

/// Whether this is a unit of any dimension but a count.
[[nodiscard]] bool is_unit(std::string_view unit);

/// The one that subbottom works in.
[[nodiscard]] std::string_view own_unit(Dimension dimension);

/// For messages: "Hz, kHz, rad/s".
[[nodiscard]] std::string list_units(Dimension dimension);

}  // namespace subbottom::table
