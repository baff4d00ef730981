// How the mode kernel lays out its scratch.
#pragma once

#include <type_traits>

#include "kernels/modes/batch.hpp"
#include "kernels/modes/exact_loss.hpp"
#include "kernels/modes/kernel_row.hpp"
#include "kernels/modes/shape.hpp"

namespace subbottom::kernels {

/// A tile's arrays, for meshes of up to `capacity` rows. T is complex for exact loss, and dual
/// for a direction.
template <class T>
struct Workspace {
  using Real = RealOf<T>;
  /// The mesh as its shapes see it.
  using Medium = std::conditional_t<is_complex<T>, Lossy<Real>, Lossless<Real>>;

  Mesh<Real> mesh;
  Medium medium;
  Sites<typename Medium::Number> sites;  ///< Of the batch's first depths.
  Trace<Real> lossless;
  Trace<T> trace;
  KernelRow<T> kernel_row;
  Records<Real, Step<T>> tangent_steps;
  RepeatedRoots<Real> repeats;

  SUBBOTTOM_INLINE Workspace(const ModeBatch& batch, Scratch<Real>& scratch, int capacity) {
    const int nodes = capacity + 1;
    mesh.slabs = scratch.template take<Slab<Real>>(batch.layout.segment_count);
    mesh.slab_rows = scratch.template take<Rows<Real>>(batch.layout.segment_count);
    mesh.steps = scratch.template take<Step<Real>>(nodes);
    mesh.samples = scratch.template take<Samples<Real>>(nodes);
    mesh.integrands = scratch.template take<Integrands<Real>>(nodes);
    mesh.depths = scratch.template take<Real>(nodes);
    sites = scratch.template take<Site<typename Medium::Number>>(
        batch.depth_count > kept_sites ? kept_sites + 1 : batch.depth_count);
    // Only a tangent needs the lossless trace beside its own. Otherwise they share their memory.
    Scratch<Real> shared = scratch;
    lossless = Trace<Real>(is_dual<T> ? scratch : shared, nodes);
    trace = Trace<T>(scratch, nodes);
    if constexpr (is_dual<T>) {
      tangent_steps = scratch.template take<Step<T>>(nodes);
    }
    if constexpr (is_complex<T>) {
      medium.blocks = Blocks<Real>(scratch, batch.layout.merged_segments > 0 ? nodes : 0);
      repeats.ends = scratch.template take<typename RepeatedRoots<Real>::Ends>(longest_run);
      medium.lossy_steps = scratch.template take<Step<T>>(nodes);
      medium.integrands = scratch.template take<Integrands<T>>(nodes);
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
