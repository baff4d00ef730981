// A complex root on its way from the lossless one, and where more loss should take it.
#pragma once

#include "kernels/modes/trace.hpp"

namespace subbottom::kernels {

/// The search variable with loss: its base moves with the half-space that sets the cutoff.
template <class Real>
struct LossyVariable {
  using T = Complex<Real>;

  Variable<Real> lossless;
  Mask<Real> at_bottom;  ///< The bottom sets the cutoff.
  Real base_loss;        ///< δ of the half-space that does, or 0.
  Real contrast;         ///< The density inside that half-space's face over its own, or 0.

  SUBBOTTOM_INLINE LossyVariable(const Mesh<Real>& mesh, const Variable<Real>& variable)
      : lossless(variable), at_bottom(variable.base == mesh.bottom.potential) {
    const auto of_base = [&](const Real& bottom, const Real& surface) {
      return select(at_bottom, bottom,
                    select(variable.base == mesh.surface.potential, surface, Real(0.0)));
    };
    base_loss = of_base(mesh.bottom.loss, mesh.surface.loss);
    contrast = of_base(mesh.bottom.inside.rho / mesh.bottom.density,
                       mesh.surface.inside.rho / mesh.surface.density);
  }

  [[nodiscard]] SUBBOTTOM_INLINE T base(const Lossy<Real>& loss) const {
    return loss.potential(lossless.base, base_loss);
  }

  [[nodiscard]] SUBBOTTOM_KERNEL T decay(const Face<Real>& face, const Lossy<Real>& loss,
                                         const T& x) const {
    if (face.wall != Wall::halfspace) {
      return T(0.0);
    }
    const T gap = base(loss) - loss.potential(face.potential, face.loss);
    const Mask<Real> own = magnitude(gap) == 0.0;
    return select(lossless.open, any(!own) ? select(own, x, sqrt(fma(x, x, gap))) : x, T(0.0));
  }

  [[nodiscard]] SUBBOTTOM_KERNEL Trial<T> trial(const Mesh<Real>& mesh, const Lossy<Real>& loss,
                                                const T& x) const {
    return {fma(x, x, base(loss)), decay(mesh.surface, loss, x), decay(mesh.bottom, loss, x)};
  }
};

/// Measures a solution at a join against the last shape there. Unlike w alone, which may have a
/// zero at the only nodes that blocks leave, this stays far from zero for any like solution.
template <class Real>
struct Projection {
  using T = Complex<Real>;

  T of_w;
  T of_slope;

  /// It makes 1 of the shape `y`. `wavenumber2` puts the square of w' on the scale of w² (1/m²).
  SUBBOTTOM_INLINE static Projection onto(const State<T>& y, const Real& wavenumber2) {
    const Real gain = 1.0 / fma(norm(y.w), wavenumber2, norm(y.slope));
    return {conj(y.w) * (gain * wavenumber2), conj(y.slope) * gain};
  }
  /// `direction` is 1 for the solution from the surface, and -1 for that from the bottom.
  SUBBOTTOM_INLINE T operator()(const State<T>& y, double direction) const {
    return fma(of_w, y.w, of_slope * y.slope * Real(direction));
  }
};

/// A root at some share of the loss, and how the kink at its join changes from there:
///   kink = norm δλ - i loss δshare + face δx.
/// That is exact for the half-space that sets the cutoff, and first-order for all else, so it holds
/// right up to cutoff, where first-order loss does not.
template <class Real>
struct LossyRoot {
  using T = Complex<Real>;

  Real share;
  Real join;
  Projection<Real> projection;
  T x;
  T base;  ///< λ - x²
  T norm;  ///< Without that half-space, like the next.
  T loss;
  T face;

  /// Of the kink, by x.
  [[nodiscard]] SUBBOTTOM_INLINE T slope(const T& at) const { return fma(at + at, norm, face); }

  /// The x at which the kink vanishes. It is a quadratic, and this is the root that starts here.
  [[nodiscard]] SUBBOTTOM_KERNEL T predict(const Real& next_share, const T& next_base) const {
    const T inverse = T(1.0) / slope(x);
    const T step = (norm * (next_base - base) - loss * T(0.0, next_share - share)) * inverse;
    return x - step * 2.0 / (sqrt(T(1.0) - step * norm * inverse * 4.0) + Real(1.0));
  }

  SUBBOTTOM_INLINE void take(const Mask<Real>& lanes, const LossyRoot& other) {
    share = select(lanes, other.share, share);
    join = select(lanes, other.join, join);
    projection = {select(lanes, other.projection.of_w, projection.of_w),
                  select(lanes, other.projection.of_slope, projection.of_slope)};
    x = select(lanes, other.x, x);
    base = select(lanes, other.base, base);
    norm = select(lanes, other.norm, norm);
    loss = select(lanes, other.loss, loss);
    face = select(lanes, other.face, face);
  }
};

/// From the shape in a trace and its integrals. They are in `medium`, whose base is `base`. The
/// join is at the trace's `node`. The caller sets the share, and the join's number among the
/// blocks.
template <class Medium, class Real, class Number>
SUBBOTTOM_APART LossyRoot<Real> lossy_root(const Mesh<Real>& mesh, const Medium& medium,
                                           const LossyVariable<Real>& variable, const Number& x,
                                           const Root<Number>& root, const Trace<Number>& trace,
                                           const Real& node) {
  using T = Complex<Real>;
  const Number base = medium.potential(variable.lossless.base, variable.base_loss);
  const Number w =
      select(variable.at_bottom, trace.shape[mesh.rows].w, trace.shape[top_row(medium)].w);
  const Number face = square(w) * variable.contrast;
  const Number beyond = face / (x + x);
  const Number its_loss = beyond * medium.by_loss(base, variable.base_loss) * variable.base_loss;

  const State<Number> y = trace.shape.gather(node);
  const Real unit = normalising_scale(magnitude(y.w) + magnitude(y.slope));
  const Real wavenumber2 = abs(mesh.highest - real(root.lambda)) + 1.0 / square(mesh.thickness);
  return {.share = 0.0,
          .join = node,
          .projection = Projection<Real>::onto({T(y.w * unit), T(y.slope * unit)}, wavenumber2),
          .x = T(x + (root.lambda - root.trial.lambda) / (x + x)),
          .base = T(base),
          .norm = T((root.integrals.norm - beyond) * square(unit)),
          .loss = T((root.integrals.loss - its_loss) * square(unit)),
          .face = T(face * square(unit))};
}

}  // namespace subbottom::kernels
