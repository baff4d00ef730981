// Takes a member's step within its bounds, or ends the member.
#pragma once

#include "kernels/invert/bounded_step.hpp"
#include "kernels/invert/state.hpp"

namespace subbottom::kernels {

struct Advance {
  GaussNewtonState descent;
  Matrices scratch;  ///< unknowns × 4, by position
  int max_iterations = 0;
  /// Converged when an undamped step would lower the objective by less than this. Its root is the
  /// length of that step in posterior sigmas.
  double threshold = 0;
  double step_share = 1;
  double good_enough = -1;  ///< A chi-square that also counts as converged.

  SUBBOTTOM_KERNEL void operator()(int position) const {
    const int member = descent.members[position];
    Progress& now = descent.progress[member];
    if (now.move == Move::start) {
      return;  // Its start could not be solved.
    }
    const bool correcting = now.move == Move::correction;
    const Table<double>& model = correcting ? descent.trial : descent.best;
    if (descent.solver_failed[position] != 0 || !keep_within_bounds(position, member, model)) {
      // With no step, the next trial gains nothing and the damping rises.
      for (int i = 0; i < descent.unknowns; ++i) {
        descent.step(position, i, 0) = 0;
      }
      now.damping = max(4 * now.damping, 1.0);
    } else if (!correcting && now.chi_square <= good_enough && !now.mode_missing) {
      descent.finish(member, Outcome::converged);
      return;
    } else if (!correcting && has_converged(position, member)) {
      take_last_step(position, member);
      descent.finish(member, Outcome::converged);
      return;
    }
    if (now.damping > 1e12 * (1 + now.objective)) {
      descent.finish(member, Outcome::stalled);
    } else if (now.iterations == max_iterations) {
      descent.finish(member, Outcome::max_iterations);
    } else {
      ++now.iterations;
      move_trial(position, member, model);
    }
  }

  [[nodiscard]] SUBBOTTOM_KERNEL bool keep_within_bounds(int position, int member,
                                                         const Table<double>& model) const {
    const int n = descent.unknowns;
    double* lower = &scratch(position, 0, 0);
    double* upper = &scratch(position, 0, 1);
    double* step = descent.step.of(position);
    bool inside = true;
    for (int i = 0; i < n; ++i) {
      const Variate& variate = descent.variates[i];
      const double value = model(i, member);
      const double reach = variate.reach < infinity ? variate.reach * value : infinity;
      lower[i] = max(variate.lower - value, -reach) / variate.sigma;
      upper[i] = min(variate.upper - value, reach) / variate.sigma;
      inside = inside && step[i] >= lower[i] && step[i] <= upper[i];
    }
    return inside || BoundedStep{n,
                                 descent.system.of(position),
                                 &descent.system(position, 0, n),
                                 lower,
                                 upper,
                                 step,
                                 descent.factor.of(position),
                                 &scratch(position, 0, 2),
                                 &scratch(position, 0, 3)}
                         .solve();
  }

  /// xᵀ M x for a member's step x.
  [[nodiscard]] SUBBOTTOM_KERNEL double form(const Matrices& matrix, int index,
                                             const double* step) const {
    double sum = 0;
    for (int j = 0; j < descent.unknowns; ++j) {
      double column = 0;
      for (int i = 0; i < descent.unknowns; ++i) {
        column += matrix(index, i, j) * step[i];
      }
      sum += column * step[j];
    }
    return sum;
  }

  /// Also shortens the step to its share, and records the decrease that it promises.
  [[nodiscard]] SUBBOTTOM_KERNEL bool has_converged(int position, int member) const {
    const int n = descent.unknowns;
    Progress& now = descent.progress[member];
    double* step = descent.step.of(position);
    double slope = 0;
    for (int i = 0; i < n; ++i) {
      step[i] *= step_share;
      slope += descent.system(position, i, n) * step[i];
    }
    now.expected_decrease = 2 * slope - form(descent.system, position, step) +
                            now.damping * form(descent.metric, 0, step);
    // Damping shortens a step by 1 + damping at most. A poor fit widens the true errors, and the
    // threshold with them.
    return (1 + now.damping) * slope <= threshold * max(1.0, now.chi_square / descent.data);
  }

  /// The step is too small to need checking, and the linear model gives its misfit.
  SUBBOTTOM_KERNEL void take_last_step(int position, int member) const {
    const int n = descent.unknowns;
    const double* step = descent.step.of(position);
    double chi_square =
        descent.progress[member].chi_square + form(descent.best_normal, member, step);
    for (int i = 0; i < n; ++i) {
      chi_square -= 2 * descent.best_normal(member, n, i) * step[i];
      descent.best(i, member) = stepped(i, descent.best(i, member), step[i]);
    }
    descent.progress[member].chi_square = max(chi_square, 0.0);
  }

  /// A step that ends at a bound ends exactly there, in spite of rounding.
  [[nodiscard]] SUBBOTTOM_KERNEL double stepped(int i, double value, double step) const {
    const Variate& variate = descent.variates[i];
    if (step <= (variate.lower - value) / variate.sigma) {
      return variate.lower;
    }
    if (step >= (variate.upper - value) / variate.sigma) {
      return variate.upper;
    }
    return min(max(value + step * variate.sigma, variate.lower), variate.upper);
  }

  SUBBOTTOM_KERNEL void move_trial(int position, int member, const Table<double>& model) const {
    for (int i = 0; i < descent.unknowns; ++i) {
      descent.trial(i, member) = stepped(i, model(i, member), descent.step(position, i, 0));
    }
  }
};

}  // namespace subbottom::kernels
