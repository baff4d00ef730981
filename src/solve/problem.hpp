// All that a least-squares solver sees: a prior, and terms that each turn models into whitened
// residuals and their derivatives, in an executor's memory. It knows no acoustics.
#pragma once

#include <memory>
#include <vector>

#include "backend/memory.hpp"
#include "backend/runtime.hpp"
#include "kernels/model/mode_state.hpp"
#include "model/joint_prior.hpp"

namespace subbottom::solve {

/// Where a term reads its models and leaves its rows. All is in one executor's memory.
struct Tables {
  int capacity = 0;  ///< Members.
  const kernels::Variate* variates = nullptr;
  kernels::Table<double> values;  ///< [variate], by member
  /// By position among the members that are solved: [G r] for the residual r, measured less
  /// predicted, and the predictions' derivatives G by prior sigmas. Errors in r are independent,
  /// and of unit variance.
  kernels::Matrices rows;
  kernels::Table<kernels::ModeState> state;  ///< [row], by position
};

/// A term on one executor. It keeps its buffers, and what makes the next evaluation quicker.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  /// Fills the rows for the given columns of the values, or for the first ones if null.
  virtual void linearise(const int* members, int count) = 0;

  /// The members that follow are new. `hint` is empty, or is that of a model near theirs.
  virtual void restart(const std::vector<double>& /*hint*/) {}
  /// With a capacity of 1, of the last model: that hint, and the predictions in their own units.
  /// Either may be empty.
  [[nodiscard]] virtual std::vector<double> hint() { return {}; }
  [[nodiscard]] virtual std::vector<double> predictions() { return {}; }
};

/// Some data, with the forward model that predicts them and their errors.
class Term {
 public:
  virtual ~Term() = default;

  [[nodiscard]] virtual int rows() const = 0;
  /// Of linearising each member once.
  [[nodiscard]] virtual Workload workload(std::int64_t members) const = 0;
  /// The forward model's numerical error, in sigmas of the finest datum.
  [[nodiscard]] virtual double model_error() const { return 0; }
  /// Sigmas beyond which a residual counts linearly, as in Huber's misfit.
  [[nodiscard]] virtual double robust_threshold() const { return kernels::infinity; }

  /// The term must outlive it.
  [[nodiscard]] virtual std::unique_ptr<Evaluator> bind(Executor& executor,
                                                        const Tables& tables) const = 0;
};

/// How the prior holds the unknowns.
struct Regularisation {
  enum class Kind {
    posterior,  ///< As it is stated.
    tikhonov,   ///< As a Gaussian, with the square of `weight` as its own.
    truncated,  ///< Not at all, but only the larger singular vectors move.
  };
  Kind kind = Kind::posterior;
  double weight = 1;      ///< 1 for the other kinds.
  int rank = -1;          ///< See kernels::is_kept.
  bool recentre = false;  ///< The prior only damps each step, of which `step_share` is taken.
  double step_share = 1;
};

struct Problem {
  const JointPrior& prior;
  std::vector<const Term*> terms{};  ///< Their rows follow one another.
  Regularisation regularisation{};
  int max_iterations = 200;

  [[nodiscard]] bool truncates() const {
    return regularisation.kind == Regularisation::Kind::truncated;
  }
  [[nodiscard]] int rows() const;
  [[nodiscard]] double model_error() const;
  /// Of a whole descent for each member.
  [[nodiscard]] Workload workload(std::int64_t members) const;
};

}  // namespace subbottom::solve
