// A method's estimate as a linear function of the data, near one model.
#pragma once

#include "core/algebra.hpp"
#include "solve/decomposition.hpp"
#include "solve/problem.hpp"

namespace subbottom::solve {

/// With the prior covariance L Lᵀ and the whitened kernel matrix G, it rests on G L = U S Vᵀ.
/// Its matrices are in the unknowns' own units.
class Estimator {
 public:
  Estimator(const Regularisation& rule, const JointPrior& priors, const Decomposition& svd);

  [[nodiscard]] Eigen::MatrixXd covariance() const;
  /// The estimate's change for a change in each whitened datum. `kernel` is G, by prior sigmas.
  [[nodiscard]] Eigen::MatrixXd gain(const Eigen::MatrixXd& kernel) const;
  /// The estimate's change (rows) for a change in each unknown's true value (columns).
  [[nodiscard]] Eigen::MatrixXd resolution() const;
  /// The least sigma of any unbiased estimate; infinite if the data allow none.
  [[nodiscard]] std::vector<double> cramer_rao() const;

  /// Of each singular direction, the share that comes from the data.
  std::vector<double> filter;

 private:
  /// L V, with each column scaled.
  [[nodiscard]] Eigen::MatrixXd directions(const std::vector<double>& factors) const;

  const JointPrior& priors_;
  const Decomposition& svd_;
  std::vector<double> gains_;  // The filter over s².
};

}  // namespace subbottom::solve
