// Compares a member's trial model with its best, and sets up the system for its next step.
#pragma once

#include "kernels/invert/state.hpp"

namespace subbottom::kernels {

struct StepAcceptance {
  GaussNewtonState descent;
  double model_error = 0;  ///< The forward model's, in sigmas of the finest datum.
  /// A prior that is centred anew at each step adds nothing to the objective, but damps the step.
  double least_damping = 0;

  SUBBOTTOM_KERNEL void operator()(int position) const {
    const int member = descent.members[position];
    const int n = descent.unknowns;
    Progress& now = descent.progress[member];
    bool mode_missing = false;
    double chi_square = descent.normal(position, n, n);
    for (int i = 0; i < descent.data; ++i) {
      mode_missing = mode_missing || descent.state(i, position) == ModeState::cut_off;
      chi_square = descent.state(i, position) == ModeState::failed ? not_a_number : chi_square;
    }
    const double objective = chi_square + descent.prior_term(descent.trial, member, member);

    if (objective < now.objective + rounding(now)) {
      adapt_damping(now, objective);
      now.objective = objective;
      now.chi_square = chi_square;
      now.mode_missing = mode_missing;
      now.move = Move::step;
      keep_as_best(position, member);
    } else if (now.move == Move::start) {
      descent.finish(member, Outcome::failed);
      set_idle_system(position);
      return;
    } else if (worth_correcting(now, objective)) {
      now.move = Move::correction;
    } else {
      now.damping = max(4 * now.damping, 1.0);
      now.move = Move::step;
    }
    now.corrections = now.move == Move::correction ? now.corrections + 1 : 0;
    now.last_objective = objective;
    now.damping = max(now.damping, least_damping);
    set_system(position, member);
  }

  /// A change of mesh moves the objective by up to this much, so a small step cannot be judged.
  [[nodiscard]] SUBBOTTOM_KERNEL double rounding(const Progress& now) const {
    const double noise = 0.1 * model_error * sqrt(now.chi_square) + 1e-12 * now.objective;
    return now.expected_decrease < 4 * noise ? noise : 0;
  }

  SUBBOTTOM_KERNEL void adapt_damping(Progress& now, double objective) const {
    if (now.move == Move::start) {
      // Holds the first step within a few prior sigmas, however poor the fit.
      now.damping = 0.01 * objective / descent.unknowns;
      return;
    }
    const double gain = (now.objective - objective) / now.expected_decrease;
    if (gain > 0.75) {
      now.damping *= min(1.0 / 3, objective / now.objective);
    } else if (!(gain > 0.25)) {
      now.damping = max(2 * now.damping, 0.5);
    }
  }

  /// Precise data make a narrow curved valley, whose wall any useful step climbs. It is much
  /// quicker to come back down from there than to take only steps that stay on the floor.
  [[nodiscard]] SUBBOTTOM_KERNEL static bool worth_correcting(const Progress& now,
                                                              double objective) {
    if (now.corrections == 0) {
      return objective < infinity;
    }
    return now.corrections < 3 &&
           objective - now.objective < 0.1 * (now.last_objective - now.objective);
  }

  SUBBOTTOM_KERNEL void keep_as_best(int position, int member) const {
    const int n = descent.unknowns;
    for (int j = 0; j < n; ++j) {
      descent.best(j, member) = descent.trial(j, member);
      for (int i = 0; i <= n; ++i) {
        descent.best_normal(member, i, j) = descent.normal(position, i, j);
      }
    }
  }

  SUBBOTTOM_KERNEL void set_system(int position, int member) const {
    const int n = descent.unknowns;
    const Progress& now = descent.progress[member];
    const bool correcting = now.move == Move::correction;
    const Matrices& normal = correcting ? descent.normal : descent.best_normal;
    const Table<double>& model = correcting ? descent.trial : descent.best;
    const int index = correcting ? position : member;
    // A correction is damped enough to move only across the valley.
    const double damping = correcting ? 10 * (1 + now.damping) : now.damping;
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) {
        descent.factor(position, i, j) = descent.system(position, i, j) =
            normal(index, i, j) + descent.penalty(0, i, j) + damping * descent.metric(0, i, j);
      }
      descent.step(position, j, 0) = descent.system(position, j, n) =
          normal(index, n, j) - descent.prior_pull(model, member, member, j);
    }
  }

  /// The batched solver runs over finished members too, and must find numbers there.
  SUBBOTTOM_KERNEL void set_idle_system(int position) const {
    for (int j = 0; j < descent.unknowns; ++j) {
      for (int i = 0; i < descent.unknowns; ++i) {
        descent.factor(position, i, j) = i == j ? 1 : 0;
      }
      descent.step(position, j, 0) = 0;
    }
  }
};

}  // namespace subbottom::kernels
