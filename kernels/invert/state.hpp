// A chunk of members on their way through damped Gauss-Newton iterations.
// Steps, gradients and matrices are in units of each unknown's prior sigma.
#pragma once

#include "kernels/model/mode_state.hpp"
#include "kernels/model/variate.hpp"
#include "kernels/number/table.hpp"

namespace subbottom::kernels {

/// The values are those of subbottom::Status.
enum class Outcome : std::int8_t {
  converged,
  max_iterations,
  stalled,
  missing_mode,
  local_minimum,
  failed
};

/// The trial model's relation to the best one so far.
enum class Move : std::int8_t {
  start,       ///< There is no other.
  step,        ///< A damped step from the best.
  correction,  ///< A short step back down from a step that ended higher.
};

struct Progress {
  double objective = infinity;  ///< Of the best model: data misfit plus prior term.
  double chi_square = infinity;
  double damping = 0;
  double expected_decrease = 0;  ///< By the last step from the best model.
  double last_objective = 0;     ///< Of the last trial.
  double ceiling = infinity;     ///< The member's global minimum cannot lie above this.
  int iterations = 0;
  int corrections = 0;  ///< Since the last step.
  Move move = Move::start;
  Outcome outcome = Outcome::failed;
  bool mode_missing = false;    ///< In the best model.
  bool may_restart = false;     ///< From the reference, if its own start leads nowhere.
  int earlier_iterations = -1;  ///< Before it did so; -1 if it has not.
};

struct GaussNewtonState {
  int unknowns = 0;
  int data = 0;
  const Variate* variates = nullptr;
  Matrices penalty;         ///< The prior's part of the objective, as a precision matrix.
  Matrices metric;          ///< The precision matrix by which steps are damped.
  Table<double> reference;  ///< One column, or no data: a model of the unknowns to start from.

  // By member.
  Table<double> trial;  ///< [variate]
  Table<double> best;   ///< [unknown]
  Table<double> prior_mean;
  Table<double> noise;   ///< [datum], whitened
  Matrices best_normal;  ///< As `normal`, at the best model.
  Progress* progress = nullptr;
  int* running = nullptr;

  // By position among the members that are still running.
  int* members = nullptr;
  Table<ModeState> state;  ///< [datum]
  Matrices normal;         ///< [G r]ᵀ[G r], for the whitened kernel matrix G and residual r.
  Matrices system;         ///< The damped matrix, and then the downhill gradient.
  Matrices factor;         ///< Its copy for the solver.
  Matrices step;
  int* solver_failed = nullptr;

  /// The prior's term for a member's model, which is a column of `model`.
  [[nodiscard]] SUBBOTTOM_KERNEL double prior_term(const Table<double>& model, int column,
                                                   int member) const {
    double sum = 0;
    for (int i = 0; i < unknowns; ++i) {
      sum += offset(model, column, member, i) * prior_pull(model, column, member, i);
    }
    return sum;
  }

  /// Half the derivative of the prior's term by unknown i.
  [[nodiscard]] SUBBOTTOM_KERNEL double prior_pull(const Table<double>& model, int column,
                                                   int member, int i) const {
    double sum = 0;
    for (int n = 0; n < variates[i].group_size; ++n) {
      const int j = variates[i].group_first + n;
      sum += penalty(0, j, i) * offset(model, column, member, j);
    }
    return sum;
  }

  [[nodiscard]] SUBBOTTOM_INLINE double offset(const Table<double>& model, int column, int member,
                                               int i) const {
    return (model(i, column) - prior_mean(i, member)) / variates[i].sigma;
  }

  /// Ends a member, or sends it back to start again.
  SUBBOTTOM_KERNEL void finish(int member, Outcome outcome) const {
    Progress& now = progress[member];
    if (outcome != Outcome::failed && now.mode_missing) {
      outcome = Outcome::missing_mode;
    } else if (outcome == Outcome::converged && now.objective > now.ceiling) {
      outcome = Outcome::local_minimum;
    }
    now.outcome = outcome;
    if (outcome == Outcome::converged || !now.may_restart) {
      running[member] = 0;
      return;
    }
    Progress again;
    again.ceiling = now.ceiling;
    again.earlier_iterations = now.iterations;
    now = again;
    for (int i = 0; i < unknowns; ++i) {
      trial(i, member) = reference(i, 0);
    }
  }
};

}  // namespace subbottom::kernels
