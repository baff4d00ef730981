// A traced mode's pressure u at any depth, by a part of a step from the node above it.
#pragma once

#include "kernels/modes/trace.hpp"

namespace subbottom::kernels {

/// Where a depth lies in a mesh, which is the same for every mode. With exact loss T is complex.
template <class T>
struct Site {
  RealOf<T> node;    ///< The one above it.
  RealOf<T> beyond;  ///< m below the layers, or negative above them; 0 within.
  RealOf<T> root_density;
  Step<T> part;  ///< Of the step from the node.
};

template <class T>
using Sites = Records<RealOf<T>, Site<T>>;

/// Scratch holds this many sites. Any others are found anew for each mode.
inline constexpr int kept_sites = 512;

/// The last of `count` entries whose depth is not below the given one, in each lane.
template <class Real, class DepthOf>
SUBBOTTOM_INLINE Real last_above(int count, const Real& depth, DepthOf depth_of) {
  Real index = 0.0;
  while (count > 1) {
    const int half = count / 2;
    const Real middle = index + static_cast<double>(half);
    index = select(depth_of(middle) <= depth, middle, index);
    count -= half;
  }
  return index;
}

/// The first `h` metres of a step.
template <class T>
SUBBOTTOM_KERNEL Step<T> part_of(const Step<T>& step, const RealOf<T>& h) {
  using Real = RealOf<T>;
  Four<T> potential;
  for (int g = 0; g < 4; ++g) {
    const Real t = 2 * gauss::point(g) * h * step.inverse_h - 1.0;
    const T rest =
        step.v1 * t + step.v2 * (1.5 * square(t) - 0.5) + step.v3 * (t * (2.5 * square(t) - 1.5));
    potential.at[g] = step.potential - rest * square(step.inverse_h);
  }
  // Only w is wanted of it, which does not involve 1/h.
  return make_step(h, Real(0.0), gauss::legendre(potential));
}

/// exp(-γ · distance)
template <class T>
SUBBOTTOM_KERNEL T decayed(const T& decay, const RealOf<T>& distance) {
  using Real = RealOf<T>;
  const T power = -(decay * distance);
  const Real size = lanewise<Real>([&](int i) { return std::exp(lane(real(power), i)); });
  if constexpr (is_complex<T>) {
    return {size * lanewise<Real>([&](int i) { return std::cos(lane(power.im, i)); }),
            size * lanewise<Real>([&](int i) { return std::sin(lane(power.im, i)); })};
  } else {
    return size;
  }
}

template <class Loss, class Real, class T = typename Loss::Number>
SUBBOTTOM_KERNEL Site<T> site_of(const Real& depth, const Layout& layout, const Mesh<Real>& mesh,
                                 const Loss& loss) {
  const Real inside = min(max(depth, mesh.depths[0]), mesh.depths[mesh.rows]);
  // Idle rows and interfaces share their depth with the next node, so they are never found.
  const Real node =
      last_above(mesh.rows + 1, inside, [&](const Real& i) { return mesh.depths.gather(i); });
  const Real slab_index = last_above(layout.segment_count, inside,
                                     [&](const Real& i) { return mesh.slabs.gather(i).top; });
  const Slab<Real> slab = mesh.slabs.gather(slab_index);
  Step<T> step;
  if constexpr (is_complex<T>) {
    step = changed_step(loss, mesh, mesh.steps.gather(node), mesh.samples.gather(node));
  } else {
    step = mesh.steps.gather(node);
  }
  // Rounding in the sum of thicknesses must not put a depth at a wall beyond it.
  const Real slack = 1e-9 + 1e-12 * mesh.thickness;
  return {node, select(abs(depth - inside) > slack, depth - inside, Real(0.0)),
          sqrt(fma(slab.density_gradient, inside - slab.top, slab.top_density)),
          part_of(step, inside - mesh.depths.gather(node))};
}

/// u = w √ρ, not yet normalised. Beyond a vacuum or a rigid wall it is zero.
template <class T>
SUBBOTTOM_INLINE T pressure_at(const Site<T>& site, const Root<T>& root, const Trace<T>& trace) {
  using Real = RealOf<T>;
  const Transfer<T> down = transfer(site.part, root.trial.lambda);
  T u = down.down(trace.shape.gather(site.node)).w * site.root_density;
  const Mask<Real> outside = abs(site.beyond) > 0.0;
  if (!any(outside)) {
    return u;
  }
  const T decay = select(site.beyond < 0.0, root.trial.surface_decay, root.trial.bottom_decay);
  return select(outside,
                select(magnitude(decay) > 0.0, u * decayed(decay, abs(site.beyond)), T(0.0)), u);
}

}  // namespace subbottom::kernels
