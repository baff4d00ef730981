// Rational functions of X that take the parabolic equation a step in range.
#pragma once

#include "kernels/pe/batch.hpp"

namespace subbottom {

/// Of the largest errors over a band of angles.
struct StepErrors {
  double step = 0;       ///< Infinite if any sound could grow.
  double listening = 0;  ///< Of the field between steps.
};

/// Sets a grid's poles, residues and series, for its range step. The Padé approximant of
/// exp(ik₀ dr (√(1 + X) - 1)) is taken at points from 0 to `steepest` (rad), not at 0 alone, which
/// doubles the step. Its numerator is of lower degree, so that it damps all that lies beyond.
StepErrors fit_pade(kernels::MarchGrid& grid, int terms, double steepest, double water_speed);

/// The same for Claerbout's √(1 + X) ≈ 1 + 2X / (4 + X), with Crank and Nicolson's step.
void set_claerbout(kernels::MarchGrid& grid);

}  // namespace subbottom
