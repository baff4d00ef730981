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

/// The part of an element that lies in one segment, or in the half-space. Its medium is that at its
/// middle.
template <class T>
struct Portion {
  int segment;
  T length;
  T middle;  ///< Below the top of its layer.
  T above;   ///< The element's column above it.
  T speed;
  T attenuation;
  T density;
  Complex<T> contrast;

  [[nodiscard]] SUBBOTTOM_INLINE Moments<T> moments() const {
    const T step = length * density, weight = length / density, mean = above + step * 0.5;
    return {{weight, weight * mean, weight * (mean * mean + step * step * (1.0 / 12))}, step};
  }
};

/// The one below node `index`. The cursor must not be below its top, and moves to its bottom.
/// `visit` is called for each portion, from the top.
template <class T, class Read, class Visit>
SUBBOTTOM_INLINE Element<T> element(const Layout& layout, const MarchGrid& grid, int index,
                                    Cursor<T>& at, const Read& read, const Visit& visit) {
  if (index >= grid.nodes) {
    return absorber<T>(layout.bottom, grid, index - grid.nodes, read);
  }
  const double top = index * grid.depth_step, bottom = (index + 1) * grid.depth_step;
  Element<T> result;
  T depth = top;
  Moments<T> mass{{0.0, 0.0, 0.0}, 0.0};
  Moments<Complex<T>> wave{{T(0.0), T(0.0), T(0.0)}, T(0.0)};
  const auto add = [&](const T& end, const T& middle, const T& speed, const T& attenuation,
                       const T& density) SUBBOTTOM_EAGER {
    const Complex<T> q = contrast(grid, speed, attenuation);
    const Portion<T> portion{at.segment, end - depth, middle,  mass.column,
                             speed,      attenuation, density, q};
    const Moments<T> own = portion.moments();
    for (int order = 0; order < 3; ++order) {
      mass.of[order] = mass.of[order] + own.of[order];
      wave.of[order] = wave.of[order] + q * own.of[order];
    }
    mass.column = mass.column + own.column;
    wave.column = wave.column + q * own.column;
    depth = end;
    visit(portion);
  };
  for (bool whole = true;; whole = false, ++at.segment) {
    if (at.segment == layout.segment_count) {
      add(bottom, 0.0, read(layout.bottom.speed), read(layout.bottom.attenuation),
          read(layout.bottom.density));
      result.same_until = whole ? grid.nodes * grid.depth_step : 0;
      break;
    }
    const Segment& segment = layout.segments[at.segment];
    const T thickness = read(segment.layer_thickness), share = thickness * segment.fraction[1];
    const T last = at.layer_top + (share < segment.depth[1] ? share : T(segment.depth[1]));
    const bool ends = last < bottom;
    if (const T end = ends ? last : T(bottom); !(end < depth)) {
      const T middle = (depth + end) * 0.5 - at.layer_top;
      add(end, middle, piece_at(segment.speed, read, middle, thickness),
          piece_at(segment.attenuation, read, middle, thickness),
          piece_at(segment.density, read, middle, thickness));
    }
    if (!ends) {
      const bool plain =
          whole && segment.speed.uniform && segment.density.uniform && segment.attenuation.uniform;
      result.same_until = plain ? min(real(last), grid.nodes * grid.depth_step) : 0;
      break;
    }
    at.layer_top = segment.ends_layer ? at.layer_top + thickness : at.layer_top;
  }
  const T inverse = 1.0 / mass.column;
  blend(grid, mass, inverse, result.mass);
  blend(grid, wave, inverse, result.wave);
  const T stiffness = inverse * (1 / square(grid.wavenumber));
  for (int entry = 0; entry < 3; ++entry) {
    result.wave[entry].re = result.wave[entry].re + (entry < 2 ? -stiffness : stiffness);
  }
  return result;
}

}  // namespace subbottom::kernels
