#include "model/fill_values.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace subbottom {

bool is_fill(double value) {
  // Sea-Bird's, runs of nines, the limits of 16 bits, and the defaults of models and NetCDF.
  static constexpr std::array usual{
      9.99e-29, 9.99,    9.999,    99.0,    99.9,    99.99,   99.999,  999.0,     999.9,
      999.99,   999.999, 9999.0,   9999.9,  9999.99, 32767.0, 32768.0, 65535.0,   99999.0,
      99999.9,  999999., 9999999., 1.0e+20, 1.0e+30, 1.0e+34, 1.0e+35, 9.96921e36};
  constexpr double rounding = 1e-7;  // Of a number that was kept in single precision.
  const double size = std::abs(value);
  const auto* next = std::ranges::lower_bound(usual, size * (1 - rounding));
  return next != usual.end() && *next <= size * (1 + rounding);
}

std::optional<std::size_t> first_fill(std::size_t count,
                                      const std::function<double(std::size_t)>& value) {
  double lowest = HUGE_VAL, highest = -HUGE_VAL;
  bool any = false;
  for (std::size_t i = 0; i < count; ++i) {
    if (const double own = value(i); is_fill(own)) {
      any = true;
    } else if (!std::isnan(own)) {
      lowest = std::min(lowest, own);
      highest = std::max(highest, own);
    }
  }
  if (!any || lowest > highest) {
    return std::nullopt;
  }
  // The others' span, or a quarter of their size if they are much alike.
  const double margin = std::max({highest - lowest, std::abs(lowest) / 4, std::abs(highest) / 4});
  for (std::size_t i = 0; i < count; ++i) {
    if (const double own = value(i);
        is_fill(own) && (own < lowest - margin || own > highest + margin)) {
      return i;
    }
  }
  return std::nullopt;
}

}  // namespace subbottom
