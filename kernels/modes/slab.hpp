// A segment of the layout as one member has it.
#pragma once

#include "kernels/modes/layout.hpp"
#include "kernels/number/table.hpp"

namespace subbottom::kernels {

/// A layer of no thickness keeps this much (m), so that it still has a derivative by thickness.
/// That moves no wavenumber by more than rounding.
inline constexpr double thinnest_layer = 1e-18;

/// In a layer thinner than this (m) a density gradient would swamp the arithmetic, and the mean
/// density stands in for it. That moves a wavenumber by about 1e-10 rad/m at most.
inline constexpr double thinnest_gradient = 1e-6;

/// Looks up each lane's parameters.
template <class Real>
struct MemberValues {
  Table<double> table;
  int member[lanes<Real>];

  SUBBOTTOM_INLINE Real operator()(const Value& value) const {
    if (value.slot < 0) {
      return value.fixed;
    }
    return lanewise<Real>([&](int i) { return table(value.slot, member[i]); });
  }
};

/// Where a segment lies in its layer (m).
template <class Real>
struct Extent {
  Real layer_thickness;
  Real top;
  Real thickness;
};

template <class Real>
SUBBOTTOM_INLINE Extent<Real> extent(const Segment& segment, const MemberValues<Real>& values) {
  const Real layer = max(values(segment.layer_thickness), Real(thinnest_layer));
  const Real top = max(segment.fraction[0] * layer, Real(segment.depth[0]));
  const Real bottom = min(segment.fraction[1] * layer, Real(segment.depth[1]));
  return {layer, min(top, layer), max(bottom - top, Real(0.0))};
}

/// The part of a profile's interval, from 0 to 1, that a segment covers.
template <class Real>
struct Cover {
  Real start;
  Real length;
  Real per_metre;
};

template <class Real>
SUBBOTTOM_INLINE Cover<Real> cover(const Piece& piece, const Extent<Real>& extent) {
  const Real unit = piece.stretches ? extent.layer_thickness : Real(1.0);
  const Real per_metre = 1.0 / (unit * (piece.end - piece.start));
  // An empty segment may lie outside the interval.
  const Real start = min(max((extent.top - unit * piece.start) * per_metre, Real(0.0)), Real(1.0));
  return {start, extent.thickness * per_metre, per_metre};
}

/// A property against the fraction of the way down a slab.
template <class Real>
struct Cubic {
  Real c0, c1, c2, c3;

  SUBBOTTOM_INLINE Real operator()(const Real& s) const {
    return fma(fma(fma(c3, s, c2), s, c1), s, c0);
  }
  [[nodiscard]] SUBBOTTOM_INLINE Real end() const { return c0 + c1 + c2 + c3; }
  /// No less than its distance from the straight line between its ends.
  [[nodiscard]] SUBBOTTOM_INLINE Real sag() const {
    return 0.25 * max(abs(c2 + c3), abs(c2 + 2.0 * c3));
  }
  [[nodiscard]] SUBBOTTOM_INLINE Real lower_bound() const { return min(c0, end()) - sag(); }
  [[nodiscard]] SUBBOTTOM_INLINE Real upper_bound() const { return max(c0, end()) + sag(); }
};

template <class Real>
SUBBOTTOM_INLINE Cubic<Real> cubic(const Piece& piece, const Extent<Real>& extent,
                                   const MemberValues<Real>& values, double unit = 1) {
  const Real first = unit * values(piece.first);
  if (piece.uniform) {
    return {first, 0.0, 0.0, 0.0};
  }
  const double a = unit * piece.bend[0];
  const double b = unit * piece.bend[1];
  const Cubic<Real> whole{first, unit * values(piece.last) - first + a, b - 2 * a, a - b};
  const Cover<Real> part = cover(piece, extent);
  const Real half_curvature = fma(3.0 * whole.c3, part.start, whole.c2);
  const Real slope = fma(half_curvature + whole.c2, part.start, whole.c1);
  return {whole(part.start), slope * part.length, half_curvature * square(part.length),
          whole.c3 * square(part.length) * part.length};
}

/// Density at one depth. The solver carries w = u/√ρ, which obeys w'' = (k² - ω²/c² + 3β²) w where
/// density is linear in depth.
template <class Real>
struct Density {
  Real rho;   ///< g/cm³
  Real beta;  ///< ρ'/2ρ (1/m)
};

template <class Real>
struct Slab {
  Real top;        ///< m, as depths are given
  Real offset;     ///< The same, below its layer's top.
  Real thickness;  ///< m
  Cubic<Real> speed;
  Cubic<Real> loss;  ///< δ
  Real top_density;
  Real density_gradient;  ///< g/cm³ per metre

  [[nodiscard]] SUBBOTTOM_INLINE Density<Real> density(const Real& s) const {
    const Real rho = fma(density_gradient * thickness, s, top_density);
    return {rho, 0.5 * density_gradient / rho};
  }
};

template <class Real>
SUBBOTTOM_KERNEL Slab<Real> make_slab(const Segment& segment, const MemberValues<Real>& values,
                                      const Extent<Real>& place, const Real& top) {
  Slab<Real> slab{top,
                  place.top,
                  place.thickness,
                  cubic(segment.speed, place, values),
                  cubic(segment.attenuation, place, values, 1 / decibels_per_loss),
                  values(segment.density.first),
                  0.0};
  if (!segment.density.uniform) {
    const Cover<Real> part = cover(segment.density, place);
    const Real rise = values(segment.density.last) - slab.top_density;
    const Mask<Real> thin = place.layer_thickness < thinnest_gradient;
    slab.top_density =
        fma(rise, select(thin, part.start + 0.5 * part.length, part.start), slab.top_density);
    slab.density_gradient = select(thin, Real(0.0), rise * part.per_metre);
  }
  return slab;
}

}  // namespace subbottom::kernels
