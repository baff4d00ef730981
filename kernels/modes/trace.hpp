// A mode's shape on the mesh, and the integrals over it.
// Either solution is swamped by rounding once it has passed the depths where the mode lives, so
// both are carried all the way, and each mode's halves are joined where that mode is largest.
#pragma once

#include "kernels/modes/loss.hpp"
#include "kernels/modes/phase.hpp"

namespace subbottom::kernels {

/// Working arrays, with an entry for each node or row of the mesh.
template <class T>
struct Trace {
  using Real = RealOf<T>;

  Records<Real, Transfer<T>> transfers;
  Records<Real, Real> scales;
  Records<Real, Front<T>> down;
  Records<Real, Front<T>> up;
  Records<Real, State<T>> shape;   ///< Not normalised.
  Records<Real, Four<T>> moments;  ///< See `mode_moments`.

  Trace() = default;
  SUBBOTTOM_INLINE Trace(Scratch<Real>& scratch, int nodes)
      : transfers(scratch.template take<Transfer<T>>(nodes)),
        scales(scratch.template take<Real>(nodes)),
        down(scratch.template take<Front<T>>(nodes)),
        up(scratch.template take<Front<T>>(nodes)),
        shape(scratch.template take<State<T>>(nodes)),
        moments(scratch.template take<Four<T>>(nodes)) {}
};

/// Stores both solutions, and returns the node at which their product, the Green's function, peaks.
template <class Loss, class Real, class T>
SUBBOTTOM_KERNEL Join<Real> sweep_both_ways(const Mesh<Real>& mesh, const Loss& loss,
                                            const Trial<T>& trial, const Trace<T>& trace) {
  for (int row = 0; row < mesh.rows; ++row) {
    trace.transfers.set(row, transfer(loss.step(mesh, row), trial.lambda));
  }
  Front<T> front = first_front(mesh, trial);
  trace.down.set(0, front);
  for (int row = 0; row < mesh.rows; ++row) {
    // Scaling by the size before the step keeps the scale off the chain of dependent operations.
    const Real scale = front.scale();
    front = front.moved_to(trace.transfers[row].down(front.state)).scaled(scale);
    trace.scales.set(row, scale);
    trace.down.set(row + 1, front);
  }

  // The same scales on the way up keep the Wronskian constant, and products comparable.
  front = {start(mesh.bottom, trial.bottom_decay, -1), 0.0};
  trace.up.set(mesh.rows, front);
  Real peak = magnitude(front.state.w * trace.down[mesh.rows].state.w);
  Real node = mesh.rows;
  for (int row = mesh.rows - 1; row >= 0; --row) {
    front = front.moved_to(trace.transfers[row].up(front.state)).scaled(trace.scales[row]);
    trace.up.set(row, front);
    const Real product = magnitude(front.state.w * trace.down[row].state.w);
    const Mask<Real> higher = product > peak;
    peak = select(higher, product, peak);
    node = select(higher, Real(row), node);
  }
  return {node, mesh.steps.gather(node).potential};
}

/// Fills in the shape, with w = 1 at the join. Returns the jump in w' that is left there.
template <class Real, class T>
SUBBOTTOM_KERNEL T splice(const Mesh<Real>& mesh, const Trace<T>& trace, const Real& join) {
  const State<T> down = trace.down.gather(join).state;
  const State<T> up = trace.up.gather(join).state;
  const T down_gain = T(1.0) / down.w;
  const T up_gain = T(1.0) / up.w;
  const int shallowest = static_cast<int>(smallest_lane(join));
  const int deepest = static_cast<int>(largest_lane(join));

  T gain = down_gain;
  for (int node = deepest; node >= 0; --node) {
    if (node < deepest) {
      gain = select(Real(node) < join, gain * trace.scales[node], down_gain);
    }
    const State<T> y = trace.down[node].state;
    trace.shape.set(node, {gain * y.w, gain * y.slope});
  }
  gain = up_gain;
  for (int node = shallowest + 1; node <= mesh.rows; ++node) {
    const Mask<Real> below = Real(node) > join;
    gain = select(below, gain * trace.scales[node - 1], up_gain);
    const State<T> y = trace.up[node].state;
    State<T> shape{gain * y.w, -(gain * y.slope)};
    if (node <= deepest) {
      const State<T> above = trace.shape[node];
      shape = {select(below, shape.w, above.w), select(below, shape.slope, above.slope)};
    }
    trace.shape.set(node, shape);
  }
  return down_gain * down.slope + up_gain * up.slope;
}

/// ∫ w² dz over the half-space beyond a face, where w is the value just inside it.
template <class Real, class T>
SUBBOTTOM_INLINE T tail(const Face<Real>& face, const T& w, const T& decay) {
  return select(magnitude(decay) > 0.0, square(w) * (0.5 * face.inside.rho / face.density) / decay,
                T(0.0));
}

/// Integrals of the shape as it stands, over all depth.
template <class T>
struct Integrals {
  T norm;       ///< ∫ w²
  T potential;  ///< ∫ (ω²/c²) w², which is norm · (ω/2) dλ/dω
  T loss;       ///< ∫ δ ∂(ω²/c²)/∂(iδ) w², which is norm · 2kα to first order
};

/// Over the mesh and any column above it, without loss.
template <class Real>
SUBBOTTOM_INLINE Integrals<Real> integrate_layers(const Mesh<Real>& mesh, const Real& lambda,
                                                  const Trace<Real>& trace) {
  Integrals<Real> sum{0.0, 0.0, 0.0};
  if (mesh.columns.all != nullptr) {
    const auto column = mesh.columns.template read<ColumnPatch::norm, 3>(lambda);
    const State<Real> own = trace.shape[0], given = trace.down[0].state;
    const Real gain = square((abs(own.w) + abs(own.slope)) / (abs(given.w) + abs(given.slope)));
    sum = {gain * column.parts[0], gain * column.parts[1], gain * column.parts[2]};
  }
  for (int row = 0; row < mesh.rows; ++row) {
    const Four<Real>& moments = trace.moments[row];
    const Integrands<Real>& by = mesh.integrands[row];
    const auto dot = [&](const Four<Real>& f) SUBBOTTOM_EAGER {
      return fma(moments.at[0], f.at[0],
                 fma(moments.at[1], f.at[1], fma(moments.at[2], f.at[2], moments.at[3] * f.at[3])));
    };
    sum = {sum.norm + moments.at[0], sum.potential + dot(by.potential), sum.loss + dot(by.loss)};
  }
  return sum;
}

/// Also fills in the moments.
template <class Loss, class Real, class T>
SUBBOTTOM_APART Integrals<T> integrate(const Mesh<Real>& mesh, const Loss& loss,
                                       const Trial<T>& trial, const Trace<T>& trace) {
  Integrals<T> sum{T(0.0), T(0.0), T(0.0)};
  const auto add = [&](const T& weight, const Real& lossless, const Real& delta) {
    const T potential = weight * loss.potential(lossless, delta);
    sum.norm = sum.norm + weight;
    sum.potential = sum.potential + potential;
    if constexpr (!is_dual<T>) {
      sum.loss = fma(loss.by_loss(potential, delta), T(delta), sum.loss);
    }
  };
  // As one loop with the sums, this would spill a device's registers.
  for (int row = 0; row < mesh.rows; ++row) {
    trace.moments.set(row, mode_moments(loss.step(mesh, row), trial.lambda, trace.shape[row],
                                        trace.shape[row + 1]));
  }
  if constexpr (is_complex<T> || is_dual<T>) {
    for (int row = 0; row < mesh.rows; ++row) {
      const Four<T> weights = gauss::weights(trace.moments[row]);
      const Samples<Real>& samples = mesh.samples[row];
      for (int g = 0; g < 4; ++g) {
        add(weights.at[g], mesh.omega2 * square(samples.slowness.at[g]), samples.loss.at[g]);
      }
    }
  } else {
    sum = integrate_layers(mesh, trial.lambda, trace);
  }
  if (mesh.surface.wall == Wall::halfspace) {
    add(tail(mesh.surface, trace.shape[0].w, trial.surface_decay), mesh.surface.potential,
        mesh.surface.loss);
  }
  if (mesh.bottom.wall == Wall::halfspace) {
    add(tail(mesh.bottom, trace.shape[mesh.rows].w, trial.bottom_decay), mesh.bottom.potential,
        mesh.bottom.loss);
  }
  return sum;
}

/// A mode whose shape is in a trace.
template <class T>
struct Root {
  Trial<T> trial;  ///< At which the shape was traced.
  T lambda;        ///< After a last Newton step from there.
  Integrals<T> integrals;
  Join<RealOf<T>> join;
  RealOf<T> sign;  ///< Makes the shape start positive from the surface.
  Mask<RealOf<T>> found;
};

}  // namespace subbottom::kernels
