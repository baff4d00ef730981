// The Prüfer phase of a trial eigenvalue, in half turns. It rises as λ falls and equals m at mode
// m, so it counts modes, and a root found by it can be neither lost nor mislabelled.
#pragma once

#include "kernels/modes/loss.hpp"
#include "kernels/modes/trial.hpp"

namespace subbottom::kernels {

/// A solution on its way through the layers.
template <class T>
struct Front {
  State<T> state;
  RealOf<T> zeros;  ///< Of w, so far. A complex solution has none.

  [[nodiscard]] SUBBOTTOM_INLINE Front moved_to(const State<T>& next) const {
    using Real = RealOf<T>;
    if constexpr (is_complex<T>) {
      return {next, 0.0};
    } else {
      const Mask<Real> crossed = (real(state.w) < 0.0) != (real(next.w) < 0.0);
      return {next, zeros + select(crossed, Real(1.0), Real(0.0))};
    }
  }
  [[nodiscard]] SUBBOTTOM_INLINE RealOf<T> scale() const {
    return normalising_scale(magnitude(state.w) + magnitude(state.slope));
  }
  [[nodiscard]] SUBBOTTOM_INLINE Front scaled(const RealOf<T>& factor) const {
    return {{state.w * factor, state.slope * factor}, zeros};
  }
};

/// The solution from the surface, at the top of the mesh.
template <class Real, class T>
SUBBOTTOM_INLINE Front<T> first_front(const Mesh<Real>& mesh, const Trial<T>& trial) {
  if constexpr (!is_complex<T> && !is_dual<T>) {
    if (mesh.columns.all != nullptr) {
      const auto foot = mesh.columns.template read<ColumnPatch::w, 2>(trial.lambda);
      return {{foot.parts[0], foot.parts[1]}, foot.zeros};
    }
  }
  return {start(mesh.surface, trial.surface_decay, 1), 0.0};
}

/// A wavenumber that puts w' on the scale of w at a join (1/m).
template <class Real>
SUBBOTTOM_INLINE Real vertical_scale(const Mesh<Real>& mesh, const Join<Real>& join,
                                     const Real& lambda) {
  return sqrt(abs(join.potential - lambda) + 1.0 / square(mesh.thickness));
}

/// atan2(|y|, x)/π to 1e-4. Roots need only its zero, its slope there and its order to be exact.
template <class Real>
SUBBOTTOM_INLINE Real half_turns(const Real& y, const Real& x) {
  const Real t = min(abs(x), abs(y)) / max(abs(x), abs(y));
  const Real t2 = square(t);
  const Real bow = fma(fma(Real(0.0414 / pi), t2, Real(-0.1133 / pi)), t2, Real(1 / pi - 0.25));
  const Real octant = t * fma(1.0 - t2, bow, Real(0.25));
  const Real quadrant = select(abs(y) > abs(x), 0.5 - octant, octant);
  return select(x < 0.0, 1.0 - quadrant, quadrant);
}

/// The phase, less `mode`, of two solutions that meet.
template <class Real>
SUBBOTTOM_INLINE Real mismatch(const Front<Real>& down, const Front<Real>& up, const Real& scale,
                               const Real& mode) {
  // With w made positive, each solution's angle beyond its last zero lies in [0, π].
  const Real w_down = scale * abs(down.state.w);
  const Real w_up = scale * abs(up.state.w);
  const Real slope_down = select(down.state.w < 0.0, -down.state.slope, down.state.slope);
  const Real slope_up = select(up.state.w < 0.0, -up.state.slope, up.state.slope);
  const Real sine = fma(w_down, slope_up, slope_down * w_up);
  const Real angle = half_turns(sine, w_down * w_up - slope_down * slope_up);
  const Mask<Real> short_of_pi = sine > 0.0 || (slope_down > 0.0 && slope_up > 0.0);
  return (down.zeros + up.zeros + 1.0 - mode) + select(short_of_pi, -angle, angle);
}

template <class T>
struct Meeting {
  Front<T> down;
  Front<T> up;
};

/// Carries the solutions from both ends to a node.
template <class Medium, class Real, class T>
SUBBOTTOM_INLINE Meeting<T> meet(const Mesh<Real>& mesh, const Medium& medium,
                                 const Trial<T>& trial, const Real& node) {
  // Sixteen steps grow a solution by e⁵⁰ at most.
  constexpr int rescale_every = 16;
  const int shallowest = static_cast<int>(smallest_lane(node));
  const int deepest = static_cast<int>(largest_lane(node));

  Front<T> down = first_front(mesh, trial);
  for (int row = top_row(medium); row < deepest; ++row) {
    State<T> next = transfer(medium, mesh, row, trial.lambda).down(down.state);
    if (row >= shallowest) {
      next = select(Real(row) < node, next, down.state);
    }
    down = down.moved_to(next);
    if (row % rescale_every == rescale_every - 1) {
      down = down.scaled(down.scale());
    }
  }
  Front<T> up{start(mesh.bottom, trial.bottom_decay, -1), 0.0};
  for (int row = mesh.rows - 1; row >= shallowest; --row) {
    State<T> next = transfer(medium, mesh, row, trial.lambda).up(up.state);
    if (row < deepest) {
      next = select(Real(row) >= node, next, up.state);
    }
    up = up.moved_to(next);
    if (row % rescale_every == rescale_every - 1) {
      up = up.scaled(up.scale());
    }
  }
  return {down, up};
}

/// Shoots from both ends to the join, and returns the phase less `mode`.
template <class Real>
SUBBOTTOM_KERNEL Real shoot(const Mesh<Real>& mesh, const Trial<Real>& trial,
                            const Join<Real>& join, const Real& mode) {
  const Meeting<Real> met = meet(mesh, Lossless<Real>{}, trial, join.node);
  return mismatch(met.down, met.up, vertical_scale(mesh, join, trial.lambda), mode);
}

}  // namespace subbottom::kernels
