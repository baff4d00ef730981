// The mode kernel: solves the tasks of one tile. A CPU loop and a CUDA launch both call this.
// Lanes never influence each other's arithmetic, so a result does not depend on its tile.
#pragma once

#include "kernels/modes/exact_loss.hpp"
#include "kernels/modes/guess.hpp"
#include "kernels/modes/tangent.hpp"
#include "kernels/modes/workspace.hpp"

namespace subbottom::kernels {

/// Works out and stores all that is wanted of a mode once its lossless root is found.
/// Returns the lanes in which that went well.
template <class T, class Real>
SUBBOTTOM_INLINE Mask<Real> finish_mode(const ModeBatch& batch, const Tile<Real>& tile,
                                        const typename Tile<Real>::Items& items,
                                        const Workspace<T>& work, const Tangent<Real>& tangent,
                                        const Variable<Real>& variable, const Root<Real>& root,
                                        const Real& spacing) {
  const Mesh<Real>& mesh = work.mesh;
  const Mask<Real>& trapped = variable.open;
  const auto differentiate = [&](const auto& medium, const Root<T>& solved) {
    if (batch.derivative_count > 0) {
      fill_kernel_row(work.kernel_row, batch.layout, tile.values, mesh, medium, solved, work.trace);
    }
  };
  if constexpr (is_complex<T>) {
    const Lossy<Real> loss{select(trapped, Real(1.0), Real(0.0))};
    const Root<T> lossy = add_loss(mesh, variable, root, spacing, work.trace);
    differentiate(loss, lossy);
    store_mode(batch, tile, items, mesh, loss, lossy, trapped, work.trace, work.kernel_row);
    return lossy.found;
  } else if constexpr (is_dual<T>) {
    store_mode(batch, tile, items, mesh, Lossless<Real>{}, root, trapped, work.lossless,
               KernelRow<Real>{{}, 0});
    Probed<Real> probed;
    if (batch.direction == Direction::probe) {
      probed = read_probe(mesh, root, work.lossless);
      items.store(batch.probed, probed.u);
    }
    if (batch.traces_tangent()) {
      const Root<T> moved = trace_tangent(mesh, tangent, root, probed.u, work.trace);
      differentiate(tangent, moved);
      store_tangent(batch, tile, items, mesh, moved, probed, trapped, work.kernel_row);
    }
    return root.found;
  } else {
    differentiate(Lossless<Real>{}, root);
    store_mode(batch, tile, items, mesh, Lossless<Real>{}, root, trapped, work.trace,
               work.kernel_row);
    return root.found;
  }
}

/// Carries the solution from the surface through the whole mesh, for a table of it.
template <class Real>
SUBBOTTOM_APART void sample_column(const ModeBatch& batch, const Tile<Real>& tile,
                                   const Mesh<Real>& mesh, const Mask<Real>& sound,
                                   const Trace<Real>& trace) {
  for (int n = 0; n < ColumnPatch::terms; ++n) {
    const Trial<Real> trial{
        lanewise<Real>([&](int i) { return batch.guess(n, tile.values.member[i]); }), 0.0, 0.0};
    Front<Real> front = first_front(mesh, trial);
    trace.shape.set(0, front.state);
    for (int row = 0; row < mesh.rows; ++row) {
      front = front.moved_to(transfer(mesh.steps[row], trial.lambda).down(front.state));
      trace.shape.set(row + 1, front.state);
    }
    const Integrals<Real> sum = integrate(mesh, Lossless<Real>{}, trial, trace);
    const Real parts[] = {front.state.w, front.state.slope,
                          sum.norm,      sum.potential,
                          sum.loss,      select(sound, front.zeros, Real(not_a_number))};
    for (int part = 0; part <= ColumnPatch::parts; ++part) {
      tile.items(batch, n).store(batch.column_samples, parts[part], ColumnPatch::parts + 1, part);
    }
  }
}

/// Returns 0, or the capacity that it needs if that is more, in which case it has stored nothing.
template <class T>
SUBBOTTOM_KERNEL int solve_tile(const ModeBatch& batch, std::int64_t first_task,
                                Scratch<RealOf<T>> scratch, int capacity) {
  using Real = RealOf<T>;
  const Tile<Real> tile(batch, first_task);
  Workspace<T> work(batch, scratch, capacity);
  Mesh<Real>& mesh = work.mesh;

  const auto run = [&](int i) -> const ModeRun& { return batch.runs[tile.run[i]]; };
  const Real last_mode = lanewise<Real>(
      [&](int i) { return batch.mode_numbers[run(i).first_item + run(i).items - 1]; });
  const Real frequency = lanewise<Real>([&](int i) {
    return batch.frequency.data == nullptr ? run(i).frequency
                                           : batch.frequency(tile.run[i], tile.values.member[i]);
  });
  const Real probe = lanewise<Real>([&](int i) {
    return run(i).probe.slot < 0 ? run(i).probe.fixed
                                 : batch.values(run(i).probe.slot, tile.values.member[i]);
  });
  mesh.columns = {batch.columns, lanewise<Real>([&](int i) { return tile.run[i]; })};
  lay_slabs(mesh, batch.layout, tile.values, 2 * pi * frequency, probe);
  const Spectrum<Real> spectrum = build_mesh(batch, last_mode, capacity, mesh);
  if (mesh.rows > capacity) {
    return mesh.rows;
  }
  if constexpr (!is_complex<T> && !is_dual<T>) {
    if (batch.column_samples.data != nullptr) {
      sample_column(batch, tile, mesh, spectrum.sound, work.lossless);
      return 0;
    }
  }
  const Real count = select(spectrum.sound, max(ceil(spectrum.floor_phase) - 1.0, Real(0.0)),
                            Real(too_many_steps));
  for (int i = 0; batch.mode_count.data != nullptr && i < tile.busy_lanes; ++i) {
    batch.mode_count(tile.run[i], tile.values.member[i]) = static_cast<int>(lane(count, i));
  }

  place_sites(batch, tile, mesh, 0,
              batch.depth_count < kept_sites ? batch.depth_count : kept_sites);

  Tangent<Real> tangent{};
  if constexpr (is_dual<T>) {
    if (batch.traces_tangent()) {
      tangent = make_tangent(batch.direction, mesh, work.tangent_steps);
    }
  }

  Ladder<Real> ladder{.spacing = sqrt(mesh.highest - spectrum.lowest) / spectrum.lowest_phase};
  const double longest = largest_lane(lanewise<Real>([&](int i) { return run(i).items; }));
  for (int n = 0; n < longest; ++n) {
    const auto items = tile.items(batch, n);
    const Real mode = lanewise<Real>(
        [&](int i) { return items.item[i] < 0 ? 0 : batch.mode_numbers[items.item[i]]; });
    const Mask<Real> trapped = mode <= count;
    const Mask<Real> wanted =
        mode > 0.0 && spectrum.sound && (batch.continue_past_cutoff ? spectrum.sound : trapped);
    if (batch.stop_at_cutoff && !any(wanted)) {
      break;
    }
    Mask<Real> failed = !spectrum.sound;
    if (any(wanted)) {
      const Real guess = lanewise<Real>([&](int i) {
        const bool given = batch.guess.data != nullptr && items.item[i] >= 0;
        return given ? batch.guess(items.item[i], items.member[i]) : not_a_number;
      });
      const Variable<Real> variable = make_variable(mesh, spectrum.lowest, trapped);
      Search<Real> search = first_search(mesh, spectrum, variable, ladder, mode, guess);
      const Root<Real> root =
          find_root(mesh, variable, mode, wanted, batch.tolerance, search, work.lossless);
      ladder.climb(root.found, mode, sqrt(mesh.highest - root.lambda));
      const Real spacing = is_complex<T> ? mode_spacing(mesh, spectrum, search) : Real(0.0);
      const Mask<Real> solved =
          finish_mode(batch, tile, items, work, tangent, variable, root, spacing);
      failed = failed || (wanted && !solved);
    }
    const auto code = [](ModeState state) { return Real(static_cast<int>(state)); };
    items.store(batch.state,
                select(failed, code(ModeState::failed),
                       select(trapped, code(ModeState::trapped), code(ModeState::cut_off))));
  }
  return 0;
}

}  // namespace subbottom::kernels
