// The mode kernel: solves the tasks of one tile. A CPU loop and a CUDA launch both call this.
// Lanes never influence each other's arithmetic, so a result does not depend on its tile.
#pragma once

#include "kernels/modes/exact_loss.hpp"
#include "kernels/modes/guess.hpp"
#include "kernels/modes/tangent.hpp"
#include "kernels/modes/workspace.hpp"

namespace subbottom::kernels {

SUBBOTTOM_INLINE bool blocks_vary(const Layout& layout) {
  for (int i = 0; i < layout.merged_segments; ++i) {
    if (layout.segments[i].layer_varies) {
      return true;
    }
  }
  return false;
}

/// Works out and stores all that is wanted of a mode with exact loss, from its lossless root.
template <class T, class Real>
SUBBOTTOM_INLINE Root<T> finish_lossy_mode(const ModeBatch& batch, const Tile<Real>& tile,
                                           const typename Tile<Real>::Items& items,
                                           Workspace<T>& work, const Variable<Real>& variable,
                                           const Root<Real>& start, const Real& spacing) {
  const Mesh<Real>& mesh = work.mesh;
  Lossy<Real>& loss = work.medium;
  LossPath<Real> path(mesh, loss.blocks, variable, start, work.lossless, spacing, batch.tolerance);
  const Root<T> root = path.follow(loss, work.trace, work.repeats.longest_stride);
  if (batch.depth_count > 0 || batch.derivative_count > 0) {
    open_blocks(mesh, loss.blocks, root.trial.lambda, work.trace,
                batch.derivative_count > 0 && blocks_vary(batch.layout));
  }
  if (batch.derivative_count > 0) {
    fill_kernel_row(work.kernel_row, batch.layout, tile.values, mesh, loss, root, work.trace);
  }
  store_mode(batch, tile, items, mesh, loss, root, variable.open, work.trace, work.sites,
             work.kernel_row);
  return root;
}

/// The same without loss, or with it to first order.
template <class T, class Real>
SUBBOTTOM_INLINE void finish_mode(const ModeBatch& batch, const Tile<Real>& tile,
                                  const typename Tile<Real>::Items& items, const Workspace<T>& work,
                                  const Tangent<Real>& tangent, const Mask<Real>& trapped,
                                  const Root<Real>& root) {
  const Mesh<Real>& mesh = work.mesh;
  const auto differentiate = [&](const auto& medium, const Root<T>& solved) {
    if (batch.derivative_count > 0) {
      fill_kernel_row(work.kernel_row, batch.layout, tile.values, mesh, medium, solved, work.trace);
    }
  };
  if constexpr (is_dual<T>) {
    store_mode(batch, tile, items, mesh, Lossless<Real>{}, root, trapped, work.lossless, work.sites,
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
  } else {
    differentiate(Lossless<Real>{}, root);
    store_mode(batch, tile, items, mesh, Lossless<Real>{}, root, trapped, work.trace, work.sites,
               work.kernel_row);
  }
}

/// The modes of each lane's run in turn. `count` modes are trapped.
template <class T, class Real>
SUBBOTTOM_INLINE void solve_run(const ModeBatch& batch, const Tile<Real>& tile,
                                const Spectrum<Real>& spectrum, const Real& count,
                                const Tangent<Real>& tangent, Workspace<T>& work) {
  const Mesh<Real>& mesh = work.mesh;
  Ladder<Real> ladder{.spacing = sqrt(mesh.highest - spectrum.lowest) / spectrum.lowest_phase};
  const double longest =
      largest_lane(lanewise<Real>([&](int i) { return batch.runs[tile.run[i]].items; }));
  SUBBOTTOM_EXPECT(longest <= longest_run);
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
    if constexpr (is_complex<T>) {
      work.repeats.ends.set(n, {Real(not_a_number), T(Real(not_a_number))});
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
      if constexpr (is_complex<T>) {
        const Real spacing = mode_spacing(mesh, spectrum, search, root, work.lossless);
        const Root<T> lossy = finish_lossy_mode(batch, tile, items, work, variable, root, spacing);
        const Real start = select(lossy.found && trapped, root.lambda, Real(not_a_number));
        work.repeats.add(n, {start, lossy.lambda}, spacing, mesh.demand.lossy);
        failed = failed || (wanted && !lossy.found);
      } else {
        finish_mode(batch, tile, items, work, tangent, trapped, root);
        failed = failed || (wanted && !root.found);
      }
    }
    const auto code = [](ModeState state) { return Real(static_cast<int>(state)); };
    items.store(batch.state,
                select(failed, code(ModeState::failed),
                       select(trapped, code(ModeState::trapped), code(ModeState::cut_off))));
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
  SUBBOTTOM_EXPECT(first_task >= 0 && first_task < batch.tasks() && batch.tolerance > 0);
  SUBBOTTOM_EXPECT(batch.exact_loss == is_complex<T>);
  SUBBOTTOM_EXPECT(batch.columns == nullptr ||
                   (!batch.exact_loss && batch.depth_count == 0 && batch.derivative_count == 0));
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

  if constexpr (is_complex<T>) {
    if (const int merged = batch.layout.merged_segments; merged > 0) {
      const Rows<Real>& last = mesh.slab_rows[merged - 1];
      work.medium.blocks.lay(mesh, static_cast<int>(lane(last.first + last.count, 0)),
                             batch.group_speed.data != nullptr);
    }
    work.medium.lay(mesh);
  }
  place_sites(batch, tile, mesh, work.medium, work.sites, 0,
              batch.depth_count < kept_sites ? batch.depth_count : kept_sites);

  Tangent<Real> tangent{};
  if constexpr (is_dual<T>) {
    if (batch.traces_tangent()) {
      tangent = make_tangent(batch.direction, mesh, work.tangent_steps);
    }
  }

  do {
    solve_run(batch, tile, spectrum, count, tangent, work);
  } while (is_complex<T> && work.repeats.shorten_strides());
  return 0;
}

}  // namespace subbottom::kernels
