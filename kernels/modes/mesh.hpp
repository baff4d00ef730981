// One member's waveguide at one frequency, cut into steps. All its modes share the mesh.
#pragma once

#include "kernels/modes/column.hpp"
#include "kernels/modes/step_count.hpp"
#include "kernels/number/scratch.hpp"

namespace subbottom::kernels {

/// The medium at a step's Gauss points.
template <class Real>
struct Samples {
  Four<Real> slowness;  ///< 1/c
  Four<Real> loss;      ///< δ
};

/// Legendre coefficients over a step, of what a mode's integrals are weighted by.
template <class T>
struct Integrands {
  Four<T> potential;  ///< ω²/c²
  Four<T> loss;       ///< δ ∂(ω²/c²)/∂(iδ), which without loss is 2δ ω²/c²
};

/// The rows of the mesh that a slab fills. The tile's lanes share them; a lane that needs fewer
/// steps leaves the last ones idle.
template <class Real>
struct Rows {
  Real first;
  Real count;
  Real steps;  ///< The lane's own.
};

/// The top or bottom of the layers.
template <class Real>
struct Face {
  Wall wall;
  Density<Real> inside;
  Real potential;  ///< ω²/c² in the half-space beyond; -∞ if there is none.
  Real loss;
  Real density;
};

/// A node of the mesh at which the two halves of a mode meet. Node i is the top of row i.
template <class Real>
struct Join {
  Real node;
  Real potential;  ///< W there, which sets the scale of w' against w.
};

template <class Real>
struct Mesh {
  Records<Real, Slab<Real>> slabs;
  Records<Real, Rows<Real>> slab_rows;
  Records<Real, Step<Real>> steps;
  Records<Real, Samples<Real>> samples;
  Records<Real, Integrands<Real>> integrands;
  Records<Real, Real> depths;  ///< Of each node (m).
  int rows = 0;
  Columns<Real> columns;  ///< What lies above the mesh.

  Real omega2;
  Real thickness;     ///< Of all layers (m).
  Real highest;       ///< Every λ lies below this.
  Real cutoff;        ///< A trapped mode's λ lies above this.
  Real largest_loss;  ///< δ
  MeshDemand<Real> demand;
  Face<Real> surface;
  Face<Real> bottom;
  Join<Real> axis;
  Real probe_slab;  ///< The slab at whose top the probe lies; -1 if there is none.
};

template <class Real>
SUBBOTTOM_KERNEL Face<Real> make_face(const Edge& edge, const MemberValues<Real>& values,
                                      const Density<Real>& inside, const Real& omega2) {
  if (edge.wall != Wall::halfspace) {
    return {edge.wall, inside, -infinity, 0.0, 1.0};
  }
  return {edge.wall, inside, omega2 / square(values(edge.speed)),
          values(edge.attenuation) * (1 / decibels_per_loss), values(edge.density)};
}

/// Fills in all that does not depend on the steps.
template <class Real>
SUBBOTTOM_APART void lay_slabs(Mesh<Real>& mesh, const Layout& layout,
                               const MemberValues<Real>& values, const Real& omega,
                               const Real& probe) {
  Real depth = layout.surface_depth + layout.column_depth;
  Real slowest = layout.slowest;
  Real loss = 0.0;
  Real above = 0.0;  // Of a split segment, the thickness above the probe.
  mesh.probe_slab = -1.0;
  for (int i = 0; i < layout.segment_count; ++i) {
    const Segment& segment = layout.segments[i];
    Extent<Real> place = extent(segment, values);
    if (segment.part == Part::above_probe) {
      const Mask<Real> sought = mesh.probe_slab < 0.0;
      above = select(sought, min(max(probe - depth, Real(0.0)), place.thickness), Real(0.0));
      // A probe below the layers stays at their bottom.
      const Mask<Real> here = above < place.thickness || Real(i + 2) == Real(layout.segment_count);
      mesh.probe_slab = select(sought && here, Real(i + 1), mesh.probe_slab);
      place.thickness = above;
    } else if (segment.part == Part::below_probe) {
      place = {place.layer_thickness, place.top + above, place.thickness - above};
    }
    const Slab<Real> slab = make_slab(segment, values, place, depth);
    mesh.slabs.set(i, slab);
    depth = depth + slab.thickness;
    const Mask<Real> there = slab.thickness > thinnest_layer;
    slowest = select(there, min(slowest, slab.speed.lower_bound()), slowest);
    loss = select(there, max(loss, slab.loss.upper_bound()), loss);
  }
  mesh.omega2 = square(omega);
  mesh.thickness = depth - layout.surface_depth;
  // The margin holds the plane wave between rigid walls, whose λ equals the potential.
  mesh.highest = mesh.omega2 / square(slowest) + 1e-3 / square(mesh.thickness);
  mesh.surface = make_face(layout.surface, values, mesh.slabs[0].density(0.0), mesh.omega2);
  mesh.bottom = make_face(layout.bottom, values, mesh.slabs[layout.segment_count - 1].density(1.0),
                          mesh.omega2);
  mesh.cutoff = max(max(mesh.surface.potential, mesh.bottom.potential), Real(0.0));
  mesh.largest_loss = max(loss, max(mesh.surface.loss, mesh.bottom.loss));
}

/// Sets the number of rows. Returns the lanes that could be meshed; the others get no steps.
template <class Real>
SUBBOTTOM_KERNEL Mask<Real> plan_rows(Mesh<Real>& mesh, const Layout& layout,
                                      const MeshDemand<Real>& demand, double step_limit) {
  Real total = 0.0;
  for (int i = 0; i < layout.segment_count; ++i) {
    const Real steps = step_count(mesh.slabs[i], demand, step_limit);
    mesh.slab_rows.set(i, {0.0, 0.0, steps});
    total = total + steps;
  }
  // A NaN anywhere in the model fails one of these.
  const Mask<Real> sound = total <= step_limit && demand.highest - demand.lowest >= 0.0;

  mesh.rows = 0;
  for (int i = 0; i < layout.segment_count; ++i) {
    const Real steps = select(sound, mesh.slab_rows[i].steps, Real(0.0));
    const double count = largest_lane(steps);
    mesh.rows += layout.segments[i].below_interface || any(mesh.probe_slab == Real(i)) ? 1 : 0;
    mesh.slab_rows.set(i, {static_cast<double>(mesh.rows), count, steps});
    mesh.rows += static_cast<int>(count);
  }
  return sound;
}

/// Keeps u and u'/ρ continuous across a jump in density or its gradient, as a step of no thickness.
template <class Real>
SUBBOTTOM_KERNEL Step<Real> interface_step(const Density<Real>& above, const Density<Real>& below,
                                           const Real& potential) {
  const Real gain = sqrt(above.rho / below.rho);
  const Real inverse = 1.0 / gain;
  Step<Real> step = make_step<Real>(0.0, 1.0, {{potential, 0.0, 0.0, 0.0}});
  step.even2 = 0.5 * (gain + inverse) - 1.0;
  step.odd1 = 0.5 * (gain - inverse);
  step.lower1 = above.beta * inverse - below.beta * gain;
  return step;
}

/// For a step that was made anew from its potential, which says nothing of a jump in density.
template <class Real, class Number>
SUBBOTTOM_INLINE void keep_interface(const Mask<Real>& lanes, const Step<Real>& original,
                                     Step<Number>& step) {
  step.even2 = select(lanes, original.even2, step.even2);
  step.odd1 = select(lanes, original.odd1, step.odd1);
  step.lower1 = select(lanes, original.lower1, step.lower1);
}

template <class Real>
SUBBOTTOM_KERNEL void fill_slab(const Mesh<Real>& mesh, const Segment& segment,
                                const Slab<Real>& slab, const Rows<Real>& rows) {
  const Real fraction = 1.0 / max(rows.steps, Real(1.0));
  const Real h = slab.thickness * fraction;
  const Real inverse_h = 1.0 / h;
  const int first = static_cast<int>(lane(rows.first, 0));
  const int count = static_cast<int>(lane(rows.count, 0));
  for (int j = 0; j < count; ++j) {
    const Mask<Real> busy = Real(j) < rows.steps;
    const Real start = select(busy, j * fraction, Real(0.0));
    Samples<Real> samples;
    Four<Real> potential, loss;
    for (int g = 0; g < 4; ++g) {
      const Real s = fma(Real(gauss::point(g)), fraction, start);
      samples.slowness.at[g] = 1.0 / slab.speed(s);
      samples.loss.at[g] = slab.loss(s);
      potential.at[g] = mesh.omega2 * square(samples.slowness.at[g]);
      loss.at[g] = (potential.at[g] + potential.at[g]) * samples.loss.at[g];
    }
    Four<Real> whole = gauss::legendre(potential);
    mesh.samples.set(first + j, samples);
    mesh.integrands.set(first + j, {whole, gauss::legendre(loss)});
    if (!segment.density.uniform) {
      for (int g = 0; g < 4; ++g) {
        const Real s = fma(Real(gauss::point(g)), fraction, start);
        potential.at[g] = potential.at[g] - 3.0 * square(slab.density(s).beta);
      }
      whole = gauss::legendre(potential);
    }
    mesh.steps.set(first + j, make_step(select(busy, h, Real(0.0)),
                                        select(busy, inverse_h, Real(0.0)), whole));
    mesh.depths.set(first + j, slab.top + select(busy, j * h, slab.thickness));
  }
}

template <class Real>
SUBBOTTOM_KERNEL void fill_rows(Mesh<Real>& mesh, const Layout& layout) {
  const Samples<Real> lossless{{{0.0, 0.0, 0.0, 0.0}}, {{0.0, 0.0, 0.0, 0.0}}};
  for (int i = 0; i < layout.segment_count; ++i) {
    const Slab<Real>& slab = mesh.slabs[i];
    const Rows<Real>& rows = mesh.slab_rows[i];
    const bool jumps = layout.segments[i].below_interface;
    if (jumps || any(mesh.probe_slab == Real(i))) {
      // A probe's row is an interface between equals, which is exactly the identity.
      const Density<Real> none{1.0, 0.0};
      const int row = static_cast<int>(lane(rows.first, 0)) - 1;
      mesh.steps.set(row, interface_step(jumps ? mesh.slabs[i - 1].density(1.0) : none,
                                         jumps ? slab.density(0.0) : none,
                                         mesh.omega2 / square(slab.speed.c0)));
      mesh.samples.set(row, lossless);
      mesh.integrands.set(row, {lossless.loss, lossless.loss});
      mesh.depths.set(row, slab.top);
    }
    fill_slab(mesh, layout.segments[i], slab, rows);
  }
  // A last idle row gives the bottom node a depth and a potential like any other.
  const Slab<Real>& last = mesh.slabs[layout.segment_count - 1];
  const Real potential = mesh.omega2 / square(last.speed.end());
  mesh.steps.set(mesh.rows, make_step<Real>(0.0, 0.0, {{potential, 0.0, 0.0, 0.0}}));
  mesh.samples.set(mesh.rows, lossless);
  mesh.depths.set(mesh.rows, last.top + last.thickness);
  mesh.axis = {mesh.slab_rows[layout.axis].first,
               mesh.omega2 / square(mesh.slabs[layout.axis].speed.c0)};
}

}  // namespace subbottom::kernels
