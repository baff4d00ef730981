// The parabolic equation's finite elements. Their shape functions are linear in ∫ρ dz, so an
// interface may cut one anywhere. Their mass gains h²/12 times their stiffness, which makes them of
// fourth order, as in Numerov's method.
#pragma once

#include "kernels/modes/piece.hpp"
#include "kernels/pe/batch.hpp"

namespace subbottom::kernels {

/// Entries of M and of L: at the upper node, at the lower node, and between them.
template <class T>
struct Element {
  Complex<T> mass[3];
  Complex<T> wave[3];
  T inverse = 0.0;        ///< Of ∫ρ dz over it.
  double same_until = 0;  ///< Elements that end above this depth are like it.
};

/// The segment that a walk down the layers has reached; past the last one is the half-space.
template <class T>
struct Cursor {
  int segment = 0;
  T layer_top = 0.0;
};

/// (k² - k₀²) / k₀², for the speed c (1 - iδ).
template <class T>
SUBBOTTOM_INLINE Complex<T> contrast(const MarchGrid& grid, const T& speed, const T& attenuation) {
  return squared_wavenumber(grid.omega / grid.wavenumber, speed, attenuation) - Complex<T>{1.0};
}

/// With the midpoint rule, which leaves no echo between one of them and the next.
template <class T, class Read>
SUBBOTTOM_INLINE Element<T> absorber(const Edge& bottom, const MarchGrid& grid, int index,
                                     const Read& read) {
  const double side = grid.first_absorber * std::pow(grid.absorber_growth, index) * 0.7071067811865;
  const T lightness = 1.0 / read(bottom.density);
  const Complex<T> mass = Complex<T>{side / 4, side / 4} * lightness;
  const Complex<T> stiffness =
      Complex<T>{1.0, -1.0} * (lightness * (0.5 / (side * square(grid.wavenumber))));
  const Complex<T> wave = mass * contrast<T>(grid, read(bottom.speed), read(bottom.attenuation));
  return {{mass, mass, mass}, {wave - stiffness, wave - stiffness, wave + stiffness}};
}

/// Integrals over a part of an element, of 1/ρ times the powers 0 to 2 of the column ∫ρ dz above;
/// and the column itself. For L each is weighted by the contrast.
template <class T>
struct Moments {
  T of[3];
  T column;
};

/// An element's three entries, without its stiffness. They are linear in the moments.
template <class Number, class T>
SUBBOTTOM_INLINE void blend(const MarchGrid& grid, const Moments<Number>& moments, const T& inverse,
                            Complex<T>* entries) {
  const Complex<T> lower = Complex<T>(moments.of[1]) * inverse;
  entries[2] =
      lower - Complex<T>(moments.of[2] + moments.column * T(square(grid.depth_step) / 12)) *
                  (inverse * inverse);
  entries[0] = Complex<T>(moments.of[0]) - lower - entries[2];
  entries[1] = lower - entries[2];
}

/// The part of an element that lies in one segment.
template <class T>
struct Portion {
  const Segment& segment;
  T middle;  ///< Below the top of its layer.
  T layer_thickness;
  T speed;
  T attenuation;
  Moments<T> moments;
};

struct IgnorePortions {
  template <class T>
  SUBBOTTOM_INLINE void operator()(const Portion<T>& /*portion*/) const {}
};

/// The one below node `index`. The cursor must not be below its top, and moves to its bottom.
template <class T, class Read, class Visit = IgnorePortions>
SUBBOTTOM_INLINE Element<T> element(const Layout& layout, const MarchGrid& grid, int index,
                                    Cursor<T>& at, const Read& read, const Visit& visit = {}) {
  if (index >= grid.nodes) {
    return absorber<T>(layout.bottom, grid, index - grid.nodes, read);
  }
  const double top = index * grid.depth_step, bottom = (index + 1) * grid.depth_step;
  Element<T> result;
  T depth = top;
  Moments<T> mass{{0.0, 0.0, 0.0}, 0.0};
  Moments<Complex<T>> wave{{T(0.0), T(0.0), T(0.0)}, T(0.0)};
  const auto add = [&](const T& end, const T& density, const Complex<T>& q) SUBBOTTOM_EAGER {
    const T step = (end - depth) * density, weight = (end - depth) / density;
    const T middle = mass.column + step * 0.5;
    const Moments<T> own{
        {weight, weight * middle, weight * (middle * middle + step * step * (1.0 / 12))}, step};
    for (int order = 0; order < 3; ++order) {
      mass.of[order] = mass.of[order] + own.of[order];
      wave.of[order] = wave.of[order] + q * own.of[order];
    }
    mass.column = mass.column + step;
    wave.column = wave.column + q * step;
    depth = end;
    return own;
  };
  for (bool whole = true;; whole = false, ++at.segment) {
    if (at.segment == layout.segment_count) {
      add(bottom, read(layout.bottom.density),
          contrast<T>(grid, read(layout.bottom.speed), read(layout.bottom.attenuation)));
      result.same_until = whole ? grid.nodes * grid.depth_step : 0;
      break;
    }
    const Segment& segment = layout.segments[at.segment];
    const T thickness = read(segment.layer_thickness), share = thickness * segment.fraction[1];
    const T last = at.layer_top + (share < segment.depth[1] ? share : T(segment.depth[1]));
    const bool ends = last < bottom;
    if (const T end = ends ? last : T(bottom); !(end < depth)) {
      const T middle = (depth + end) * 0.5 - at.layer_top;
      const T speed = piece_at(segment.speed, read, middle, thickness),
              attenuation = piece_at(segment.attenuation, read, middle, thickness);
      visit(Portion<T>{segment, middle, thickness, speed, attenuation,
                       add(end, piece_at(segment.density, read, middle, thickness),
                           contrast(grid, speed, attenuation))});
    }
    if (!ends) {
      const bool plain =
          whole && segment.speed.uniform && segment.density.uniform && segment.attenuation.uniform;
      result.same_until = plain ? min(real(last), grid.nodes * grid.depth_step) : 0;
      break;
    }
    at.layer_top = segment.ends_layer ? at.layer_top + thickness : at.layer_top;
  }
  result.inverse = 1.0 / mass.column;
  blend(grid, mass, result.inverse, result.mass);
  blend(grid, wave, result.inverse, result.wave);
  const T stiffness = result.inverse * (1 / square(grid.wavenumber));
  for (int entry = 0; entry < 3; ++entry) {
    result.wave[entry].re = result.wave[entry].re + (entry < 2 ? -stiffness : stiffness);
  }
  return result;
}

}  // namespace subbottom::kernels
