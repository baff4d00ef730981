#include "solve/estimator.hpp"

#include <cmath>

#include "kernels/invert/truncate.hpp"

namespace subbottom::solve {

using Eigen::MatrixXd;

Estimator::Estimator(const Regularisation& rule, const JointPrior& priors, const Decomposition& svd)
    : priors_(priors), svd_(svd) {
  const double mu2 = kernels::square(rule.weight);
  for (int i = 0; i < priors.unknowns; ++i) {
    const double s2 = kernels::square(svd.values[i]);
    if (rule.kind == Regularisation::Kind::truncated) {
      const bool kept = kernels::is_kept(i, svd.values[i], svd.values[0], rule.rank);
      gains_.push_back(kept ? 1 / s2 : 0);
      filter.push_back(kept ? 1 : 0);
    } else {
      gains_.push_back(1 / (s2 + mu2));
      filter.push_back(s2 / (s2 + mu2));
    }
  }
}

MatrixXd Estimator::directions(const std::vector<double>& factors) const {
  const int n = priors_.unknowns;
  MatrixXd all = times_transpose(priors_.root.topLeftCorner(n, n), svd_.v.transpose());
  for (int i = 0; i < n; ++i) {
    all.col(i) *= factors[i];
    all.row(i) *= priors_.variates[i].sigma;
  }
  return all;
}

// Each singular direction's error has a part from the data, and a part from the prior that the
// estimator leaves in. For the stochastic inverse they add up to the posterior, 1/(1 + s²).
MatrixXd Estimator::covariance() const {
  std::vector<double> sigmas;
  for (std::size_t i = 0; i < filter.size(); ++i) {
    sigmas.push_back(std::sqrt(filter[i] * gains_[i] + kernels::square(1 - filter[i])));
  }
  const MatrixXd half = directions(sigmas);
  return times_transpose(half, half);
}

MatrixXd Estimator::gain(const MatrixXd& kernel) const {
  const int n = priors_.unknowns;
  const MatrixXd us = times_transpose(
      kernel, times_transpose(svd_.v.transpose(), priors_.root.topLeftCorner(n, n)));
  return times_transpose(directions(gains_), us);
}

MatrixXd Estimator::resolution() const {
  MatrixXd back = times_transpose(priors_.inverse_root.transpose(), svd_.v.transpose());
  for (int i = 0; i < priors_.unknowns; ++i) {
    back.row(i) /= priors_.variates[i].sigma;
  }
  return times_transpose(directions(filter), back);
}

std::vector<double> Estimator::cramer_rao() const {
  const MatrixXd all = directions(std::vector<double>(filter.size(), 1));
  std::vector<double> sigmas;
  for (int i = 0; i < all.rows(); ++i) {
    double variance = 0;
    for (int k = 0; k < all.cols(); ++k) {
      if (svd_.values[k] > 1e-13 * svd_.values[0]) {
        variance += kernels::square(all(i, k) / svd_.values[k]);
      } else if (std::abs(all(i, k)) > 1e-7 * priors_.variates[i].sigma) {
        variance = kernels::infinity;
      }
    }
    sigmas.push_back(std::sqrt(variance));
  }
  return sigmas;
}

}  // namespace subbottom::solve
