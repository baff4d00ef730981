// Finds the lossless mode of a given number, inside a bracket that its phase always keeps.
// Secant steps on the phase, which is cheap, close in; a Newton step on the traced shape, which
// is needed in any case, confirms the root or finds a better depth at which to join it.
#pragma once

#include "kernels/modes/trace.hpp"

namespace subbottom::kernels {

/// The state of one search, in the variable x. The phase falls as x rises.
template <class Real>
struct Search {
  Real low;
  Real high;
  Real x;
  Real slope;  ///< Of the phase against x, as last estimated.

  /// The guard against endless searches is the halving of this bracket.
  SUBBOTTOM_INLINE void narrow(const Mask<Real>& lanes, const Real& mismatch) {
    low = select(lanes && mismatch > 0.0, x, low);
    high = select(lanes && mismatch <= 0.0, x, high);
  }
  /// Takes the step if it is wanted and stays in the bracket, or else bisects. True if taken.
  SUBBOTTOM_INLINE Mask<Real> move(const Mask<Real>& lanes, const Real& step,
                                   const Mask<Real>& wanted) {
    const Real next = x + step;
    const Mask<Real> taken = wanted && next >= low && next <= high && next > 0.0;
    x = select(lanes, select(taken, next, 0.5 * (low + high)), x);
    return taken;
  }
};

/// The mismatch (half turns) at which a shape is good enough. The caps hold group speeds to about
/// 1e-6 however loose the tolerance (rad/m) on wavenumbers is; near cutoff they hinge on x itself.
template <class Real>
SUBBOTTOM_INLINE Real mismatch_goal(const Search<Real>& search, const Real& wavenumber,
                                    double tolerance) {
  return min(abs(search.slope) * min(tolerance * wavenumber / search.x, 1e-5 * search.x),
             Real(1e-6));
}

template <class Real>
SUBBOTTOM_KERNEL void close_in(const Mesh<Real>& mesh, const Variable<Real>& variable,
                               const Real& mode, const Join<Real>& join, const Real& goal,
                               Mask<Real> searching, Search<Real>& search) {
  // More steps than this mean that the mode lives away from the join.
  constexpr int patience = 8;
  Real last_x = search.x;
  Real last_mismatch = 1.0;
  for (int i = 0; i < patience && any(searching); ++i) {
    const Real mismatch = shoot(mesh, variable.trial(mesh, search.x), join, mode);
    search.narrow(searching, mismatch);
    const Real secant = (mismatch - last_mismatch) / (search.x - last_x);
    const Mask<Real> falling = search.x != last_x && secant < 0.0;
    search.slope = select(searching && falling, secant, search.slope);
    last_x = search.x;
    const Mask<Real> gaining = Real(i) < 3.0 || abs(mismatch) < 0.5 * abs(last_mismatch);
    const Mask<Real> taken = search.move(searching, -mismatch / search.slope, gaining);
    // A secant step leaves an error of about the product of the last two.
    const Real left = abs(mismatch) * min(4.0 * abs(last_mismatch), Real(1.0));
    searching = searching && !(taken && left < goal);
    last_mismatch = mismatch;
  }
}

/// `search` holds a bracket and first guesses. Lanes outside `wanted` are not searched.
template <class Real>
SUBBOTTOM_APART Root<Real> find_root(const Mesh<Real>& mesh, const Variable<Real>& variable,
                                     const Real& mode, const Mask<Real>& wanted, double tolerance,
                                     Search<Real>& search, const Trace<Real>& trace) {
  constexpr int most_rounds = 40;
  const Real resolution = 2e-15 * mesh.highest;  // Of λ, in double precision.
  const Real wavenumber = sqrt(max(mesh.cutoff, 1e-2 * mesh.highest));
  const Lossless<Real> lossless;

  Root<Real> root;
  root.join = mesh.axis;
  Mask<Real> searching = wanted;
  for (int round = 0; round < most_rounds && any(searching); ++round) {
    close_in(mesh, variable, mode, root.join, mismatch_goal(search, wavenumber, tolerance),
             searching, search);

    // Lanes that are done keep their x, and so trace the same shape again.
    root.trial = variable.trial(mesh, search.x);
    root.join = sweep_both_ways(mesh, lossless, root.trial, trace);
    const Front<Real> down = trace.down.gather(root.join.node);
    const Real scale = vertical_scale(mesh, root.join, root.trial.lambda);
    const Real phase = mismatch(down, trace.up.gather(root.join.node), scale, mode);
    const Real kink = splice(mesh, lossless, trace, root.join.node);
    root.integrals = integrate(mesh, lossless, root.trial, trace);
    root.sign = select(down.state.w < 0.0, Real(-1.0), Real(1.0));

    const Real change = -kink / root.integrals.norm;
    const Real step = change / (2.0 * search.x);
    root.lambda = fma(search.x + step, search.x + step, variable.base);
    const Real amplitude2 = square(scale) + square(down.state.slope / down.state.w);
    const Real slope = (-2 / pi) * search.x * scale * root.integrals.norm / amplitude2;
    search.slope = select(searching, slope, search.slope);

    const Mask<Real> this_mode = abs(phase) < 0.25;
    const Mask<Real> settled = abs(slope * step) <= mismatch_goal(search, wavenumber, tolerance) ||
                               abs(step) * (search.x + abs(step)) <= resolution;
    // Twin ducts can hold two modes closer than rounding can part, and then the phase leaps.
    const Mask<Real> pinched = search.high - search.low <= 1e-15 * search.high;
    searching = searching && !((this_mode || pinched) && settled);
    search.narrow(searching, phase);
    search.move(searching, step, this_mode);
  }
  root.found = wanted && !searching;
  return root;
}

}  // namespace subbottom::kernels
