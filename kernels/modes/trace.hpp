// A mode's shape on the mesh, and the integrals over it.
// Either solution is swamped by rounding once it has passed the depths where the mode lives, so
// both are carried all the way, and each mode's halves are joined where that mode is largest.
#pragma once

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
  const int top = top_row(loss);
  for (int row = top; row < mesh.rows; ++row) {
    trace.transfers.set(row, transfer(loss, mesh, row, trial.lambda));
  }
  Front<T> front = first_front(mesh, trial);
  trace.down.set(top, front);
  for (int row = top; row < mesh.rows; ++row) {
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
  for (int row = mesh.rows - 1; row >= top; --row) {
    front = front.moved_to(trace.transfers[row].up(front.state)).scaled(trace.scales[row]);
    trace.up.set(row, front);
    const Real product = magnitude(front.state.w * trace.down[row].state.w);
    const Mask<Real> higher = product > peak;
    peak = select(higher, product, peak);
    node = select(higher, Real(row), node);
  }
  return {node, mesh.steps.gather(node).potential};
}

/// Measures a solution at a join by its w, which is largest there. See also Projection.
struct Amplitude {
  template <class T>
  SUBBOTTOM_INLINE T operator()(const State<T>& y, double /*direction*/) const {
    return y.w;
  }
};

/// The Wronskian of the solutions from the two ends, once both measure 1. It is zero at a mode, and
/// its derivative by λ is the shape's norm. By their amplitudes, it is the jump in w'.
template <class T, class Measure>
SUBBOTTOM_INLINE T kink_of(const State<T>& down, const State<T>& up, const Measure& measure) {
  return fma(down.slope, up.w, down.w * up.slope) / (measure(down, 1) * measure(up, -1));
}

/// Fills in the shape, which measures 1 at the join. Returns the kink that is left there.
template <class Loss, class Real, class T, class Measure = Amplitude>
SUBBOTTOM_KERNEL T splice(const Mesh<Real>& mesh, const Loss& loss, const Trace<T>& trace,
                          const Real& join, const Measure& measure = {}) {
  const State<T> down = trace.down.gather(join).state;
  const State<T> up = trace.up.gather(join).state;
  const T down_gain = T(1.0) / measure(down, 1);
  const T up_gain = T(1.0) / measure(up, -1);
  const int shallowest = static_cast<int>(smallest_lane(join));
  const int deepest = static_cast<int>(largest_lane(join));

  T gain = down_gain;
  for (int node = deepest; node >= top_row(loss); --node) {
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
      shape = select(below, shape, trace.shape[node]);
    }
    trace.shape.set(node, shape);
  }
  return kink_of(down, up, measure);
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

/// ∫ f w² dz over a step, from the Legendre coefficients of f.
template <class Coefficient, class T>
SUBBOTTOM_INLINE T weighted(const Four<Coefficient>& f, const Four<T>& moments) {
  return fma(f.at[0], moments.at[0],
             fma(f.at[1], moments.at[1], fma(f.at[2], moments.at[2], f.at[3] * moments.at[3])));
}

template <class Coefficient, class T>
SUBBOTTOM_INLINE void add_row(Integrals<T>& sum, const Integrands<Coefficient>& by,
                              const Four<T>& moments) {
  sum = {sum.norm + moments.at[0], sum.potential + weighted(by.potential, moments),
         sum.loss + weighted(by.loss, moments)};
}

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
    add_row(sum, mesh.integrands[row], trace.moments[row]);
  }
  return sum;
}

/// Without their rates, the blocks leave the potential's integral unknown.
template <class Real, class T>
SUBBOTTOM_APART Integrals<T> integrate_blocks(const Blocks<Real>& blocks, const T& lambda,
                                              const Trace<T>& trace) {
  Integrals<T> sum{T(0.0), T(0.0), T(0.0)};
  for (int row = blocks.first_row; row < blocks.end_row; ++row) {
    sum.norm = sum.norm + blocks.norm(row, lambda, trace.shape[row], trace.shape[row + 1]);
  }
  for (int row = blocks.first_row; blocks.has_rates && row < blocks.end_row; ++row) {
    sum.potential =
        sum.potential + blocks.potential(row, lambda, trace.shape[row], trace.shape[row + 1]);
  }
  return sum;
}

/// Takes a shape from the ends of the blocks to the nodes of the mesh within them.
template <class Real, class T>
SUBBOTTOM_APART void open_blocks(const Mesh<Real>& mesh, const Blocks<Real>& blocks,
                                 const T& lambda, const Trace<T>& trace, bool with_moments) {
  for (int block = 0; block < blocks.count(); ++block) {  // That solution is no longer needed.
    trace.up.set(block, {trace.shape[blocks.first_row + block], 0.0});
  }
  for (int block = 0; block < blocks.count(); ++block) {
    State<T> y = trace.up[block].state;
    blocks.for_rows(block, [&](int row, const Mask<Real>& lanes) SUBBOTTOM_EAGER {
      trace.shape.set(row, select(lanes, y, trace.shape[row]));
      y = select(lanes, transfer(mesh.steps[row], lambda).down(y), y);
    });
  }
  for (int row = 0; with_moments && row < blocks.end_row; ++row) {
    trace.moments.set(
        row, mode_moments(mesh.steps[row], lambda, trace.shape[row], trace.shape[row + 1]));
  }
}

/// Also fills in the moments, but for those within blocks.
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
  int first_step = 0;
  if constexpr (is_complex<T>) {
    first_step = loss.blocks.end_row;
    sum = integrate_blocks(loss.blocks, trial.lambda, trace);
  }
  // As one loop with the sums, this would spill a device's registers.
  for (int row = first_step; row < mesh.rows; ++row) {
    with_step(loss, mesh, row, [&](const auto& step) SUBBOTTOM_EAGER {
      trace.moments.set(row,
                        mode_moments(step, trial.lambda, trace.shape[row], trace.shape[row + 1]));
    });
  }
  if constexpr (is_complex<T>) {
    for (int row = first_step; row < loss.first_lossy_row; ++row) {
      const Four<T>& moments = trace.moments[row];
      sum.norm = sum.norm + moments.at[0];
      sum.potential = sum.potential + weighted(mesh.integrands[row].potential, moments);
    }
    for (int row = loss.first_lossy_row; row < mesh.rows; ++row) {
      add_row(sum, loss.integrands[row], trace.moments[row]);
    }
  } else if constexpr (is_dual<T>) {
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
    add(tail(mesh.surface, trace.shape[top_row(loss)].w, trial.surface_decay),
        mesh.surface.potential, mesh.surface.loss);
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
