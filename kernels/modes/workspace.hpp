// How the mode kernel lays out its scratch.
#pragma once

#include "kernels/modes/batch.hpp"
#include "kernels/modes/kernel_row.hpp"

namespace subbottom::kernels {

/// A tile's arrays, for meshes of up to `capacity` rows. T is complex for exact loss, and dual
/// for a direction.
template <class T>
struct Workspace {
  using Real = RealOf<T>;

  Mesh<Real> mesh;
  Trace<Real> lossless;
  Trace<T> trace;
  KernelRow<T> kernel_row;
  Records<Real, Step<T>> tangent_steps;

  SUBBOTTOM_INLINE Workspace(const ModeBatch& batch, Scratch<Real>& scratch, int capacity) {
    const int nodes = capacity + 1;
    mesh.slabs = scratch.template take<Slab<Real>>(batch.layout.segment_count);
    mesh.slab_rows = scratch.template take<Rows<Real>>(batch.layout.segment_count);
    mesh.steps = scratch.template take<Step<Real>>(nodes);
    mesh.samples = scratch.template take<Samples<Real>>(nodes);
    mesh.integrands = scratch.template take<Integrands<Real>>(nodes);
    mesh.depths = scratch.template take<Real>(nodes);
    mesh.sites = scratch.template take<Site<Real>>(
        batch.depth_count > kept_sites ? kept_sites + 1 : batch.depth_count);
    lossless = Trace<Real>(scratch, nodes);
    if constexpr (is_dual<T>) {
      tangent_steps = scratch.template take<Step<T>>(nodes);
    }
    if constexpr (is_complex<T> || is_dual<T>) {
      trace = Trace<T>(scratch, nodes);
    } else {
      trace = lossless;
    }
    kernel_row = {scratch.template take<T>(batch.derivative_count), batch.derivative_count};
  }
};

/// Doubles of scratch that each lane needs.
SUBBOTTOM_KERNEL std::ptrdiff_t scratch_per_lane(const ModeBatch& batch, int capacity) {
  Scratch<double> scratch;
  if (batch.exact_loss) {
    [[maybe_unused]] const Workspace<Complex<double>> work(batch, scratch, capacity);
  } else if (batch.direction != Direction::none) {
    [[maybe_unused]] const Workspace<Dual<double>> work(batch, scratch, capacity);
  } else {
    [[maybe_unused]] const Workspace<double> work(batch, scratch, capacity);
  }
  return scratch.used();
}

}  // namespace subbottom::kernels
