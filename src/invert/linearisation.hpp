// The least-squares system of each member at its trial model: modes, kernel matrix, normal matrix.
#pragma once

#include "core/algebra.hpp"
#include "forward/decomposition.hpp"
#include "invert/problem.hpp"
#include "kernels/invert/truncate.hpp"
#include "kernels/invert/weigh.hpp"

namespace subbottom {

/// One model's whitened kernel matrix G and residual r, on the host.
struct Linearised {
  std::vector<double> predicted;
  std::vector<kernels::ModeState> state;
  std::vector<double> wavenumbers;  ///< Of the forward model's plain items.
  std::vector<double> residual;
  /// G by prior sigmas, with any robust weights.
  Eigen::MatrixXd kernel;
  Decomposition svd;  ///< Of G L, for the prior covariance L Lᵀ.
};

class Linearisation {
 public:
  /// `decomposes` makes room for the singular value decomposition.
  Linearisation(Executor& executor, const Problem& problem, int capacity, bool decomposes);

  /// Leaves [G r]ᵀ[G r] in `normal` for the given members, whose data `noise` perturbs.
  void update(const int* members, int count, const kernels::Table<double>& noise);

  /// Replaces the normal matrices by those of the truncated SVD. See kernels::is_kept for `rank`.
  void truncate(int count, int rank);

  /// Of one model of the unknowns, with the uncertain parameters at their means.
  /// Needs a capacity of 1, and room to decompose.
  [[nodiscard]] Linearised at(const std::vector<double>& model);

  Predictor predictor;
  const kernels::Variate* variates;
  kernels::Matrices normal;

 private:
  struct Whitener {
    kernels::Weigh weigh;
    kernels::Matrices decorrelate;  ///< No data if the set's errors are independent.
    kernels::Matrices whitened;
  };

  void whiten(int count);
  void weigh_robustly(int count);
  void decompose(int count);

  Executor& executor_;
  const Problem& problem_;
  Memory memory_;
  kernels::Matrices whitened_;
  std::vector<Whitener> whiteners_;

  kernels::Matrices root_, inverse_root_, scaled_, singular_values_, v_, scaled_gradient_;
  kernels::Truncate truncation_;
  int* svd_failed_ = nullptr;
};

}  // namespace subbottom
