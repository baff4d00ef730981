// The tasks of a batch that one tile holds, a task in each lane, and the way to their results.
#pragma once

#include "kernels/modes/batch.hpp"
#include "kernels/modes/kernel_row.hpp"
#include "kernels/modes/shape.hpp"

namespace subbottom::kernels {

template <class Real>
struct Tile {
  MemberValues<Real> values;
  int run[lanes<Real>];
  int busy_lanes;  ///< The lanes beyond these repeat the last task, and store nothing.

  SUBBOTTOM_KERNEL Tile(const ModeBatch& batch, std::int64_t first_task) {
    const std::int64_t left = batch.tasks() - first_task;
    busy_lanes = left < lanes<Real> ? static_cast<int>(left) : lanes<Real>;
    values.table = batch.values;
    int next_run = static_cast<int>(first_task / batch.member_count);
    int position = static_cast<int>(first_task % batch.member_count);
    for (int i = 0; i < lanes<Real>; ++i) {
      run[i] = next_run;
      values.member[i] = batch.member_at(position);
      if (i + 1 < busy_lanes && ++position == batch.member_count) {
        position = 0;
        ++next_run;
      }
    }
  }

  /// Where the results of each lane's n-th mode go.
  struct Items {
    int item[lanes<Real>];  ///< -1 in lanes that have no such mode.
    const int* member;

    /// Stores row `offset` of each item's `rows` rows.
    template <class Stored>
    SUBBOTTOM_INLINE void store(const Table<Stored>& table, const Real& x, int rows = 1,
                                int offset = 0) const {
      for (int i = 0; table.data != nullptr && i < lanes<Real>; ++i) {
        if (item[i] >= 0) {
          table(std::ptrdiff_t{item[i]} * rows + offset, member[i]) =
              static_cast<Stored>(lane(x, i));
        }
      }
    }
  };

  [[nodiscard]] SUBBOTTOM_INLINE Items items(const ModeBatch& batch, int n) const {
    Items items{{}, values.member};
    for (int i = 0; i < lanes<Real>; ++i) {
      const ModeRun& modes = batch.runs[run[i]];
      items.item[i] = i < busy_lanes && n < modes.items ? modes.first_item + n : -1;
    }
    return items;
  }
};

template <class Real>
SUBBOTTOM_INLINE Real continued_wavenumber(const Mesh<Real>& mesh, const Real& lambda) {
  return sqrt(mesh.cutoff) +
         (lambda - mesh.cutoff) * (0.5 * continuation_speed) / sqrt(mesh.omega2);
}

template <class Real, class T>
SUBBOTTOM_KERNEL void store_derivatives(const ModeBatch& batch, const Tile<Real>& tile,
                                        const typename Tile<Real>::Items& items,
                                        const Mesh<Real>& mesh, const Root<T>& root,
                                        const Mask<Real>& trapped, const KernelRow<T>& row) {
  const Real reference = sqrt(mesh.omega2) * (1 / continuation_speed);
  const T twice_k = select(trapped, sqrt(root.lambda), T(reference)) * 2.0;
  const T unit = T(1.0) / (twice_k * root.integrals.norm);
  for (int slot = 0; slot < row.count; ++slot) {
    const T whole = row.entries[slot] * unit;
    items.store(batch.tangents, imag(whole), row.count, slot);
    if (is_dual<T> && !any(!trapped)) {
      continue;  // Such a batch needs the wavenumber's own derivatives only past cutoff.
    }
    Real derivative = real(whole);
    if (batch.layout.bottom.wall == Wall::halfspace && slot == batch.layout.bottom.speed.slot) {
      const Real cutoff = sqrt(mesh.cutoff);
      const Real moved =
          (cutoff / reference - 1.0) * cutoff / tile.values(batch.layout.bottom.speed);
      derivative = select(trapped, derivative, moved);
    }
    items.store(batch.derivatives, derivative, row.count, slot);
  }
}

/// For the depths from `first` to `end`. Those that are not kept share one spare record.
template <class Loss, class Real>
SUBBOTTOM_APART void place_sites(const ModeBatch& batch, const Tile<Real>& tile,
                                 const Mesh<Real>& mesh, const Loss& loss,
                                 const Sites<typename Loss::Number>& sites, int first, int end) {
  for (int i = first; i < end; ++i) {
    const Real depth = lanewise<Real>([&](int k) {
      return batch.own_depths.data == nullptr ? batch.depths[i]
                                              : batch.own_depths(i, tile.values.member[k]);
    });
    sites.set(i < kept_sites ? i : kept_sites, site_of(depth, batch.layout, mesh, loss));
  }
}

template <class Loss, class Real, class T>
SUBBOTTOM_APART void store_mode(const ModeBatch& batch, const Tile<Real>& tile,
                                const typename Tile<Real>::Items& items, const Mesh<Real>& mesh,
                                const Loss& loss, const Root<T>& root, const Mask<Real>& trapped,
                                const Trace<T>& trace, const Sites<T>& sites,
                                const KernelRow<T>& row) {
  const T k = sqrt(root.lambda);
  const T unit = T(1.0) / (k * root.integrals.norm);
  const Real past_cutoff = continued_wavenumber(mesh, real(root.lambda));
  items.store(batch.wavenumber,
              select(root.found, select(trapped, real(k), past_cutoff), Real(not_a_number)));
  items.store(batch.group_speed, sqrt(mesh.omega2) / real(root.integrals.potential * unit));
  items.store(batch.attenuation, is_complex<T> ? imag(k) : 0.5 * real(root.integrals.loss * unit));
  if (row.count > 0) {
    store_derivatives(batch, tile, items, mesh, root, trapped, row);
  }
  if (batch.depth_count > 0) {
    const T normalising = T(root.sign) / sqrt(root.integrals.norm);
    for (int i = 0; i < batch.depth_count; ++i) {
      if (i >= kept_sites) {
        place_sites(batch, tile, mesh, loss, sites, i, i + 1);
      }
      const T u = normalising * pressure_at(sites[i < kept_sites ? i : kept_sites], root, trace);
      items.store(batch.shapes, real(u), batch.depth_count, i);
      items.store(batch.shapes_imag, imag(u), batch.depth_count, i);
    }
  }
}

}  // namespace subbottom::kernels
