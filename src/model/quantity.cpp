#include "model/quantity.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "model/fill_values.hpp"
#include "model/limits.hpp"

namespace subbottom {
namespace {

// Wide enough for air above and rock below, yet narrow enough to catch km/s and kg/m³.
constexpr std::array<QuantityInfo, 8> quantity_table{{
    {"m", 0, 1e5},
    {"m/s", 10, 2e4},
    {"g/cm3", 1e-4, 25},
    {"dB/wavelength", 0, 25},
    {"m", -1e8, 1e8},
    {"s", -1e10, 1e10},
    {"m/s", -500, 500},
    {"degree", -90, 90},
}};

void check_range(double value, const QuantityInfo& range, const Location& where) {
  if (value >= range.lowest && value <= range.highest) {
    return;
  }
  const std::string cause = !std::isfinite(value) ? fmt::format("{} is not a finite number", value)
                            : value < 0 && range.lowest >= 0
                                ? fmt::format("{} is negative", value)
                                : fmt::format("{} is out of range", value);
  throw InputError(
      where, is_fill(value) ? cause + ", and looks like a fill value" : cause,
      fmt::format("give a value from {:g} to {:g} {}", range.lowest, range.highest, range.unit));
}

}  // namespace

const QuantityInfo& info(Quantity quantity) {
  return quantity_table.at(static_cast<int>(quantity));
}

void check_value(Quantity quantity, double value, const Location& where) {
  const QuantityInfo& range = info(quantity);
  if (is_fill(value)) {
    check_range(value, range, where);
  }
  if (quantity == Quantity::density && value > range.highest && value <= 1000 * range.highest) {
    throw InputError(where, fmt::format("{} looks like a density in kg/m³", value),
                     fmt::format("give it in g/cm³: {:g}", value / 1000));
  }
  if (quantity == Quantity::speed && value < range.lowest && value >= 0.1) {
    throw InputError(where, fmt::format("{} looks like a speed in km/s", value),
                     fmt::format("give it in m/s: {:g}", value * 1000));
  }
  check_range(value, range, where);
}

void check_frequency(double frequency, const Location& where) {
  check_range(frequency, {"Hz", 1e-3, 1e7}, where);
}

void check_tolerance(double tolerance, const Location& where) {
  check_range(tolerance, {"rad/m", limits::min_tolerance, limits::max_tolerance}, where);
}

}  // namespace subbottom
