// Derivatives of group speed, attenuation and shape by every parameter at once.
// Each of those is the rate at which λ changes in some direction: with frequency, with loss, or
// with a point mass at a probe. So its derivatives are the kernel row's rate in that direction,
// which one more trace in dual numbers gives exactly.
#pragma once

#include "kernels/modes/tile.hpp"

namespace subbottom::kernels {

/// A mesh as it changes in a batch's direction. It serves where a Lossless or a Lossy does.
template <class Real>
struct Tangent {
  using Number = Dual<Real>;

  Records<Real, Step<Number>> steps;
  double with_frequency;  ///< The rate of ln(ω²/c²): 2 along ln ω, and otherwise 0.
  double with_loss;       ///< The same for each unit of δ: 2 along the share of loss.

  [[nodiscard]] SUBBOTTOM_INLINE Number potential(const Real& lossless, const Real& loss) const {
    return {lossless, lossless * fma(loss, Real(with_loss), Real(with_frequency))};
  }
  [[nodiscard]] SUBBOTTOM_INLINE decltype(auto) step(const Mesh<Real>& /*mesh*/, int row) const {
    return steps[row];
  }
};

/// In each lane, the row of no thickness at its probe.
template <class Real>
SUBBOTTOM_INLINE Real probe_row(const Mesh<Real>& mesh) {
  return mesh.slab_rows.gather(mesh.probe_slab).first - 1.0;
}

/// All the modes of a task share it.
template <class Real>
SUBBOTTOM_APART Tangent<Real> make_tangent(Direction direction, const Mesh<Real>& mesh,
                                           const Records<Real, Step<Dual<Real>>>& steps) {
  const Tangent<Real> tangent{steps, direction == Direction::frequency ? 2.0 : 0.0,
                              direction == Direction::loss ? 2.0 : 0.0};
  Real probed = -1.0;
  Real density = 0.0;
  if (direction == Direction::probe) {
    probed = probe_row(mesh);
    density = mesh.slabs.gather(mesh.probe_slab).top_density;
  }
  for (int row = 0; row <= mesh.rows; ++row) {
    Step<Dual<Real>> step = changed_step(tangent, mesh, mesh.steps[row], mesh.samples[row]);
    // A jump of -ε u in u'/ρ adds ε u² to λ.
    step.lower1.rate = select(Real(row) == probed, -density, step.lower1.rate);
    steps.set(row, step);
  }
  return tangent;
}

/// A mode at the probe, normalised.
template <class Real>
struct Probed {
  Real u = 0.0;
  Real slope = 0.0;  ///< du/dz
};

template <class Real>
SUBBOTTOM_APART Probed<Real> read_probe(const Mesh<Real>& mesh, const Root<Real>& root,
                                        const Trace<Real>& trace) {
  const State<Real> y = trace.shape.gather(probe_row(mesh));
  const Density<Real> density = mesh.slabs.gather(mesh.probe_slab).density(0.0);
  const Real scale = root.sign * sqrt(density.rho / root.integrals.norm);
  return {scale * y.w, scale * fma(density.beta, y.w, y.slope)};
}

/// Traces a solved mode again, as it changes. Its λ is known to first order, so nothing iterates.
template <class Real>
SUBBOTTOM_APART Root<Dual<Real>> trace_tangent(const Mesh<Real>& mesh, const Tangent<Real>& tangent,
                                               const Root<Real>& root, const Real& probed,
                                               const Trace<Dual<Real>>& trace) {
  using T = Dual<Real>;
  const Integrals<Real>& sums = root.integrals;
  const Real rate =
      (tangent.with_frequency * sums.potential + 0.5 * tangent.with_loss * sums.loss) / sums.norm +
      square(probed);
  const auto decay = [&](const Face<Real>& face, const Real& gamma) {
    const Real change = rate - tangent.potential(face.potential, face.loss).rate;
    return T(gamma, select(gamma > 0.0, 0.5 * change / gamma, Real(0.0)));
  };
  Root<T> moved;
  moved.trial = {T(root.trial.lambda, rate), decay(mesh.surface, root.trial.surface_decay),
                 decay(mesh.bottom, root.trial.bottom_decay)};
  moved.lambda = T(root.lambda, rate);
  sweep_both_ways(mesh, tangent, moved.trial, trace);
  splice(mesh, tangent, trace, root.join.node);
  moved.integrals = integrate(mesh, tangent, moved.trial, trace);
  return moved;
}

/// The row gives derivatives of u², with the probe carried along by any layer above that thickens.
template <class Real>
SUBBOTTOM_KERNEL void store_probe_derivatives(const ModeBatch& batch, const Tile<Real>& tile,
                                              const typename Tile<Real>::Items& items,
                                              const Mesh<Real>& mesh, const Root<Dual<Real>>& root,
                                              const Probed<Real>& probed,
                                              const KernelRow<Dual<Real>>& row) {
  using T = Dual<Real>;
  const T unit = T(select(probed.u == 0.0, Real(0.0), 0.5 / probed.u)) / root.integrals.norm;
  for (int slot = 0; slot < row.count; ++slot) {
    const Real moves =
        lanewise<Real>([&](int i) { return batch.runs[tile.run[i]].probe.slot == slot ? 1 : 0; });
    row.entries.set(slot, T(fma(moves, probed.slope, (row.entries[slot] * unit).rate)));
  }
  for (int i = 0; i < batch.layout.segment_count; ++i) {
    if (const Segment& segment = batch.layout.segments[i]; segment.ends_layer) {
      row.add(segment.layer_thickness,
              T(select(Real(i) < mesh.probe_slab, -probed.slope, Real(0.0))));
    }
  }
  for (int slot = 0; slot < row.count; ++slot) {
    items.store(batch.tangents, row.entries[slot].value, row.count, slot);
  }
}

template <class Real>
SUBBOTTOM_APART void store_tangent(const ModeBatch& batch, const Tile<Real>& tile,
                                   const typename Tile<Real>::Items& items, const Mesh<Real>& mesh,
                                   const Root<Dual<Real>>& root, const Probed<Real>& probed,
                                   const Mask<Real>& trapped, const KernelRow<Dual<Real>>& row) {
  // This is ω dk/dω, and its rate is by ln ω.
  const Dual<Real> stretched = root.integrals.potential / (sqrt(root.lambda) * root.integrals.norm);
  items.store(batch.dispersion, (stretched.rate - stretched.value) / mesh.omega2);
  store_derivatives(batch, tile, items, mesh, root, trapped, row);
  if (batch.direction == Direction::probe) {
    store_probe_derivatives(batch, tile, items, mesh, root, probed, row);
  }
}

}  // namespace subbottom::kernels
