// The least-squares system of each member at its trial model: all its terms, and the normal matrix.
#pragma once

#include "core/algebra.hpp"
#include "kernels/invert/truncate.hpp"
#include "solve/decomposition.hpp"
#include "solve/problem.hpp"

namespace subbottom::solve {

/// One model's whitened kernel matrix G and residual r, on the host.
struct Linearised {
  std::vector<double> predicted;  ///< Term after term, of those that give predictions.
  std::vector<kernels::ModeState> state;
  std::vector<std::vector<double>> hints;  ///< Of each term; see Evaluator.
  std::vector<double> residual;
  /// G by prior sigmas, with any robust weights.
  Eigen::MatrixXd kernel;
  Decomposition svd;  ///< Of G L, for the prior covariance L Lᵀ.
};

class Linearisation {
 public:
  /// `decomposes` makes room for the singular value decomposition.
  Linearisation(Executor& executor, const Problem& problem, int capacity, bool decomposes);

  /// The members that follow are new. `hints` is empty, or has each term's.
  void restart(const std::vector<std::vector<double>>& hints);

  /// Leaves [G r]ᵀ[G r] in `normal` for the given members, whose data `noise` perturbs.
  void update(const int* members, int count, const kernels::Table<double>& noise);

  /// Replaces the normal matrices by those of the truncated SVD. See kernels::is_kept for `rank`.
  void truncate(int count, int rank);

  /// Of one model of the unknowns, with the uncertain parameters at their means.
  /// Needs a capacity of 1, and room to decompose.
  [[nodiscard]] Linearised at(const std::vector<double>& model);

  Tables tables;
  kernels::Matrices normal;

 private:
  void weigh_robustly(int count);
  void decompose(int count);

  Executor& executor_;
  const Problem& problem_;
  Memory memory_;
  std::vector<std::unique_ptr<Evaluator>> evaluators_;

  kernels::Matrices root_, inverse_root_, scaled_, singular_values_, v_, scaled_gradient_;
  kernels::Truncate truncation_;
  int* svd_failed_ = nullptr;
};

/// The same as `at`, on an executor of its own.
[[nodiscard]] Linearised linearise(Runtime& runtime, const Problem& problem,
                                   const std::vector<double>& model);

}  // namespace subbottom::solve
