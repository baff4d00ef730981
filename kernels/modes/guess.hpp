// Where the search for a mode starts.
#pragma once

#include "kernels/modes/root.hpp"
#include "kernels/modes/spectrum.hpp"

namespace subbottom::kernels {

/// Guesses each mode from those before it, in vertical wavenumber, where modes lie most evenly.
template <class Real>
struct Ladder {
  Real mode = 0.0;
  Real vertical = 0.0;
  Real spacing;
  Real widening = 0.0;  ///< Of the spacing, from one mode to the next.
  Real rungs = 0.0;

  [[nodiscard]] SUBBOTTOM_INLINE Real guess(const Real& next) const {
    return fma(spacing + widening, next - mode, vertical);
  }
  SUBBOTTOM_INLINE void climb(const Mask<Real>& lanes, const Real& next, const Real& found) {
    const Real gap = (found - vertical) / (next - mode);
    const Real change = gap - spacing;
    // Only a gentle trend is worth following.
    widening = select(lanes && rungs >= 2.0 && abs(change) < 0.03 * gap, change, Real(0.0));
    spacing = select(lanes && gap > 0.0, gap, spacing);
    vertical = select(lanes, found, vertical);
    mode = select(lanes, next, mode);
    rungs = rungs + 1.0;
  }
};

/// `guess` is a wavenumber, or NaN to take the ladder's.
template <class Real>
SUBBOTTOM_APART Search<Real> first_search(const Mesh<Real>& mesh, const Spectrum<Real>& spectrum,
                                          const Variable<Real>& variable,
                                          const Ladder<Real>& ladder, const Real& mode,
                                          const Real& guess) {
  const Real low = variable.of(select(variable.open, spectrum.floor, spectrum.lowest));
  const Real high = variable.of(select(variable.open, mesh.highest, spectrum.floor));
  const Real vertical = ladder.guess(mode);
  const Real given = variable.of(square(guess));
  Real x = select(guess > 0.0 && given > low && given < high, given,
                  variable.of(mesh.highest - square(vertical)));
  x = select(x > low && x < high, x, fma(high - low, Real(0.05), low));
  return {low, high, x, -x / (vertical * ladder.spacing)};
}

/// How far apart in λ the modes lie near one that was found. The phase's slope tells, less the
/// half-spaces' part in it, which grows without bound at cutoff. Taken in a steep density gradient
/// it is all but flat, so the mean spacing caps it.
template <class Real>
SUBBOTTOM_INLINE Real mode_spacing(const Mesh<Real>& mesh, const Spectrum<Real>& spectrum,
                                   const Search<Real>& search, const Root<Real>& root,
                                   const Trace<Real>& trace) {
  const Real beyond = tail(mesh.surface, trace.shape[0].w, root.trial.surface_decay) +
                      tail(mesh.bottom, trace.shape[mesh.rows].w, root.trial.bottom_decay);
  const Real norm = root.integrals.norm;
  const Real own = abs(2.0 * search.x * norm / (search.slope * (norm - beyond)));
  return min(own, 2.0 * (mesh.highest - spectrum.lowest) / max(spectrum.lowest_phase, Real(2.0)));
}

}  // namespace subbottom::kernels
