// How sources and listeners are tied to the parabolic equation's nodes and steps.
#pragma once

#include "kernels/pe/batch.hpp"

namespace subbottom::kernels {

/// Lagrange's weights for a value at some depth, and their first two derivatives by that.
struct Stencil {
  static constexpr int points = 6;

  /// The field has kinks at `top` and `bottom`, so it stays between them if there is room.
  SUBBOTTOM_INLINE Stencil(const MarchGrid& grid, double depth, double top, double bottom) {
    const double x = depth / grid.depth_step, highest = std::ceil(top / grid.depth_step),
                 lowest = std::floor(min(bottom / grid.depth_step, grid.nodes)) - (points - 1);
    const double centred = std::floor(x) + 1 - points / 2.0;
    first =
        static_cast<int>(max(min(lowest < highest ? centred : min(max(centred, highest), lowest),
                                 grid.nodes - (points - 1)),
                             0.0));
    for (int k = 0; k < points; ++k) {
      double value = x <= grid.nodes ? 1 : not_a_number, slope = 0, bend = 0;
      for (int other = 0; other < points; ++other) {
        if (other != k) {
          const double rate = 1.0 / (k - other), factor = (x - first - other) * rate;
          bend = bend * factor + 2 * slope * rate;
          slope = slope * factor + value * rate;
          value *= factor;
        }
      }
      weights[0][k] = value;
      weights[1][k] = slope / grid.depth_step;
      weights[2][k] = bend / square(grid.depth_step);
    }
  }

  int first;  ///< A node.
  double weights[3][points];
};

/// The weight of each term in the pressure at some range, and its first two derivatives by that.
struct Bearing {
  SUBBOTTOM_INLINE void aim(const MarchGrid& grid, int terms, double at) {
    range = at;
    const double scale = 2 / ((1 + listening_lag) * grid.range_step);
    const double x = (range - grid.step_of(range) * grid.range_step) * scale - 1;
    const double size = 1 / std::sqrt(range), phase = grid.wavenumber * range;
    const Complex<double> carrier{size * std::cos(phase), size * std::sin(phase)};
    const Complex<double> rate{-0.5 / range, grid.wavenumber};
    for (int j = 0; j <= terms; ++j) {
      Complex<double> sums[3] = {0.0, 0.0, 0.0};
      double before[3] = {x, 1, 0}, now[3] = {1, 0, 0};  // Chebyshev's, and their derivatives.
      for (const Complex<double>& coefficient : grid.series[j]) {
        for (int order = 2; order >= 0; --order) {
          sums[order] = sums[order] + coefficient * now[order];
          const double next = 2 * (x * now[order] + (order > 0 ? order * now[order - 1] : 0));
          const double last = before[order];
          before[order] = now[order];
          now[order] = next - last;
        }
      }
      const Complex<double> slope = sums[1] * scale + rate * sums[0];
      weights[0][j] = carrier * sums[0];
      weights[1][j] = carrier * slope;
      weights[2][j] = carrier * (sums[2] * square(scale) + rate * (slope + sums[1] * scale) +
                                 sums[0] * (0.5 / square(range)));
    }
  }

  double range = -1;
  Complex<double> weights[3][most_terms + 1];
};

/// From the pressure, or its derivative, to a listener's component: v = ∇p / iωρ, in SI units.
SUBBOTTOM_INLINE Complex<double> gain_of(const MarchGrid& grid, const Listener& listener) {
  if (listener.component == Component::pressure) {
    return 1.0;
  }
  return {0.0, -1 / (1000 * grid.omega * listener.density)};
}

struct Excitation {
  double value;
  double by_source_depth;
};

/// A delta function and its image, without the vertical wavenumbers beyond 0.8 k₀. Claerbout's
/// steps would never damp those, and they would swamp the vertical velocity.
SUBBOTTOM_INLINE Excitation starter(double wavenumber, double depth, double source_depth) {
  constexpr double band = 0.8, width = 9;
  Excitation sum{0, 0};
  for (int sign = -1; sign <= 1; sign += 2) {
    const double x = wavenumber * (depth - sign * source_depth), y = band * x;
    const bool small = std::abs(y) < 1e-3;
    const double sinc = small ? 1 - y * y / 6 : std::sin(y) / y;
    const double slope = band * (small ? -y / 3 : (std::cos(y) - sinc) / y);
    const double envelope = wavenumber * band / pi * std::exp(-min(square(x / width), 200.0));
    sum.value += sign * sinc * envelope;
    sum.by_source_depth += wavenumber * (2 * x / square(width) * sinc - slope) * envelope;
  }
  return sum;
}

}  // namespace subbottom::kernels
