// Derivatives of a mode's λ = k² by every parameter at once, in one pass over its traced shape.
// Speed and loss act through δλ = ∫ δW w² dz (Souza 2005, eq. 4.34). Density and thickness add
// terms at the ends of each slab; docs/method.md derives them.
#pragma once

#include "kernels/modes/trace.hpp"

namespace subbottom::kernels {

/// Derivatives by the members' first `count` parameters, each still times the mode's norm.
template <class T>
struct KernelRow {
  Records<RealOf<T>, T> entries;
  int count;

  [[nodiscard]] SUBBOTTOM_INLINE bool has(const Value& parameter) const {
    return parameter.slot >= 0 && parameter.slot < count;
  }
  /// Whether any of those parameters changes a segment's piece of a profile.
  [[nodiscard]] SUBBOTTOM_INLINE bool moves(const Segment& segment, const Piece& piece) const {
    return has(piece.first) ||
           (!piece.uniform &&
            (has(piece.last) || (piece.stretches && has(segment.layer_thickness))));
  }
  SUBBOTTOM_INLINE void add(const Value& parameter, const T& derivative) const {
    if (has(parameter)) {
      entries.set(parameter.slot, entries[parameter.slot] + derivative);
    }
  }
};

/// Derivatives by a linear change across a slab: by its size at the top, and by its rise.
template <class T>
struct Linear {
  T level = T(0.0);
  T rise = T(0.0);

  SUBBOTTOM_INLINE void add(const T& derivative, const RealOf<T>& s) {
    level = level + derivative;
    rise = fma(derivative, T(s), rise);
  }
};

template <class T>
struct SlabDerivatives {
  Linear<T> speed;
  Linear<T> attenuation;
  Linear<T> density;
  T density_gradient = T(0.0);
};

/// The derivative of a potential by dB per wavelength. To first order, loss leaves k as it is.
template <class Loss, class Real, class T>
SUBBOTTOM_INLINE T by_attenuation(const Loss& loss, const T& potential, const Real& delta) {
  if constexpr (is_complex<T>) {
    return loss.by_loss(potential, delta) * T(0.0, loss.share * (1 / decibels_per_loss));
  } else if constexpr (is_dual<T>) {
    return T(0.0, potential.value * (loss.with_loss / decibels_per_loss));
  } else {
    return T(0.0);
  }
}

template <class Loss, class Real, class T>
SUBBOTTOM_KERNEL SlabDerivatives<T> slab_derivatives(const Mesh<Real>& mesh, const Loss& loss,
                                                     const Trace<T>& trace, const Segment& segment,
                                                     const Slab<Real>& slab, const Rows<Real>& rows,
                                                     bool by_density, bool by_loss) {
  const int first = static_cast<int>(lane(rows.first, 0));
  const int count = static_cast<int>(lane(rows.count, 0));
  const Real fraction = 1.0 / max(rows.steps, Real(1.0));
  SlabDerivatives<T> by;
  for (int j = 0; j < count; ++j) {
    const Samples<Real>& samples = mesh.samples[first + j];
    const Four<T> weights = gauss::weights(trace.moments[first + j]);
    for (int g = 0; g < 4; ++g) {
      const Real s = min((j + gauss::point(g)) * fraction, Real(1.0));
      const Real slowness = samples.slowness.at[g];
      const T potential =
          weights.at[g] * loss.potential(mesh.omega2 * square(slowness), samples.loss.at[g]);
      by.speed.add(potential * (-2.0 * slowness), s);
      if (by_loss) {
        by.attenuation.add(by_attenuation(loss, potential, samples.loss.at[g]), s);
      }
      if (by_density && !segment.density.uniform) {
        const Density<Real> density = slab.density(s);
        const T share = weights.at[g] * (3.0 * density.beta / density.rho);
        by.density.add(share * (2.0 * density.beta), s);
        by.density_gradient = by.density_gradient - share;
      }
    }
  }
  for (int end = 0; end < 2 && by_density; ++end) {
    const State<T>& y = trace.shape[first + end * count];
    const Density<Real> density = slab.density(Real(end));
    const T w = y.w * ((2.0 * end - 1) / density.rho);
    by.density.add(w * (y.slope + y.w * (2.0 * density.beta)), Real(end));
    by.density_gradient = by.density_gradient - w * y.w * 0.5;
  }
  return by;
}

/// Hands a slab's derivatives on to a profile's two nodes, and to the layer's thickness if the
/// nodes stretch with it. `by_gradient` is by the property's change per metre.
template <class Real, class T>
SUBBOTTOM_KERNEL void add_piece(const KernelRow<T>& row, const Segment& segment, const Piece& piece,
                                const MemberValues<Real>& values, const Extent<Real>& place,
                                const Linear<T>& by, const T& by_gradient,
                                const Mask<Real>& graded) {
  if (piece.uniform) {
    row.add(piece.first, by.level);
    return;
  }
  const Cover<Real> part = cover(piece, place);
  const T by_slope = by.rise * place.thickness + by_gradient;  // With the top value held.
  const T by_last = select(graded, by.level * part.start + by_slope * part.per_metre,
                           by.level * (part.start + 0.5 * part.length));
  row.add(piece.first, by.level - by_last);
  row.add(piece.last, by_last);
  if (piece.stretches) {
    // Stretching changes the property at depth z by -z/H times its slope.
    const Real slope = (values(piece.last) - values(piece.first)) * part.per_metre;
    const T by_stretch = (by.level * place.top + by_slope) * (-slope / place.layer_thickness);
    row.add(segment.layer_thickness, select(graded, by_stretch, T(0.0)));
  }
}

/// Derivative by the thickness of a new sliver, with the given properties, at a slab's bottom.
template <class Loss, class Real, class T>
SUBBOTTOM_KERNEL T by_sliver(const Mesh<Real>& mesh, const Loss& loss, const Slab<Real>& slab,
                             const State<T>& y, const T& lambda) {
  const T potential = loss.potential(mesh.omega2 / square(slab.speed.end()), slab.loss.end());
  return square(y.slope + y.w * slab.density(1.0).beta) + (potential - lambda) * square(y.w);
}

template <class Loss, class Real, class T>
SUBBOTTOM_KERNEL void add_halfspace(const KernelRow<T>& row, const Edge& edge,
                                    const Face<Real>& face, const Loss& loss,
                                    const MemberValues<Real>& values, const T& w, const T& decay) {
  if (edge.wall != Wall::halfspace) {
    return;
  }
  const T potential = tail(face, w, decay) * loss.potential(face.potential, face.loss);
  row.add(edge.speed, potential * (-2.0 / values(edge.speed)));
  row.add(edge.attenuation, by_attenuation(loss, potential, face.loss));
  row.add(edge.density, decay * square(w) * (face.inside.rho / square(face.density)));
}

template <class Loss, class Real, class T>
SUBBOTTOM_APART void fill_kernel_row(const KernelRow<T>& row, const Layout& layout,
                                     const MemberValues<Real>& values, const Mesh<Real>& mesh,
                                     const Loss& loss, const Root<T>& root, const Trace<T>& trace) {
  for (int slot = 0; slot < row.count; ++slot) {
    row.entries.set(slot, T(0.0));
  }
  const Mask<Real> always = Real(0.0) < 1.0;
  T by_layer_bottom = T(0.0);
  for (int i = 0; i < layout.segment_count; ++i) {
    const Segment& segment = layout.segments[i];
    if (!segment.layer_varies) {
      continue;
    }
    const Slab<Real>& slab = mesh.slabs[i];
    const Rows<Real>& rows = mesh.slab_rows[i];
    const bool by_density = row.moves(segment, segment.density);
    const bool by_loss = (is_complex<T> || is_dual<T>)&&row.moves(segment, segment.attenuation);
    const SlabDerivatives<T> by =
        slab_derivatives(mesh, loss, trace, segment, slab, rows, by_density, by_loss);
    const Extent<Real> place{extent(segment, values).layer_thickness, slab.offset, slab.thickness};
    add_piece(row, segment, segment.speed, values, place, by.speed, T(0.0), always);
    if (by_density) {
      add_piece(row, segment, segment.density, values, place, by.density, by.density_gradient,
                place.layer_thickness >= thinnest_gradient);
    }
    if (by_loss) {
      add_piece(row, segment, segment.attenuation, values, place, by.attenuation, T(0.0), always);
    }
    if (segment.layer_thickness.slot >= 0) {
      const State<T>& y = trace.shape[static_cast<int>(lane(rows.first + rows.count, 0))];
      by_layer_bottom = select(slab.thickness > 0.0,
                               by_sliver(mesh, loss, slab, y, root.trial.lambda), by_layer_bottom);
      if (segment.ends_layer) {
        row.add(segment.layer_thickness, by_layer_bottom);
      }
    }
  }
  add_halfspace(row, layout.surface, mesh.surface, loss, values, trace.shape[0].w,
                root.trial.surface_decay);
  add_halfspace(row, layout.bottom, mesh.bottom, loss, values, trace.shape[mesh.rows].w,
                root.trial.bottom_decay);
}

}  // namespace subbottom::kernels
