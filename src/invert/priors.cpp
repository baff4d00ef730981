#include "invert/priors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "forward/cholesky.hpp"
#include "model/validate.hpp"

namespace subbottom {
namespace {

using Eigen::MatrixXd;

kernels::Variate make_variate(const Coefficient& coefficient) {
  const auto [lower, upper] = coefficient.bounds;
  const Quantity quantity = coefficient.quantity;
  kernels::Variate variate{.mean = coefficient.mean,
                           .sigma = coefficient.sigma.value_or((upper - lower) / std::sqrt(12.0)),
                           .lower = lower,
                           .upper = upper,
                           .uniform = !coefficient.sigma};
  if (coefficient.absolute && (quantity == Quantity::speed || quantity == Quantity::density)) {
    variate.reach = quantity == Quantity::speed ? 0.25 : 0.5;
  }
  return variate;
}

MatrixXd inverse(const MatrixXd& matrix) {
  const MatrixXd half = inverse_of_lower(cholesky_root(matrix)).transpose();
  return times_transpose(half, half);
}

// Of nodes at the given depths (m). Empty if it is singular.
MatrixXd node_covariance(const Prior& prior, const std::vector<double>& depths) {
  const int n = static_cast<int>(depths.size());
  MatrixXd covariance = MatrixXd::Identity(n, n);
  for (int i = 0; i < n && prior.correlation_length > 0; ++i) {
    for (int j = 0; j < n; ++j) {
      covariance(i, j) = std::exp(-std::abs(depths[i] - depths[j]) / prior.correlation_length);
    }
  }
  if (prior.smoothness == 0 || n < 3) {
    return covariance;
  }
  MatrixXd precision = inverse(covariance);
  for (int i = 1; i + 1 < n && precision.size() > 0; ++i) {
    const double above = depths[i] - depths[i - 1];
    const double below = depths[i + 1] - depths[i];
    const Eigen::Vector3d curvature =
        Eigen::Vector3d(1 / above, -1 / above - 1 / below, 1 / below) *
        (2 * prior.smoothness * prior.smoothness / (above + below));
    precision.block<3, 3>(i - 1, i - 1) += curvature * curvature.transpose();
  }
  return inverse(precision);
}

MatrixXd group_root(const Study& study, const Prior& prior, const std::vector<double>& depths,
                    const std::string& key) {
  MatrixXd root = cholesky_root(node_covariance(prior, depths));
  if (root.size() == 0) {
    throw InputError(locate(study.provenance, key),
                     "the prior ties the nodes so closely that they cannot be told apart",
                     "shorten correlation_length or smoothness, or use fewer nodes");
  }
  return root;
}

}  // namespace

Priors::Priors(const Study& study, const Parameterisation& model) : unknowns(model.unknowns) {
  std::vector<std::pair<int, MatrixXd>> blocks;
  const int solved = static_cast<int>(study.unknowns.size());
  for (int entry = 0; variates.size() < model.coefficients.size(); ++entry) {
    const Prior& prior = entry < solved ? study.unknowns[entry] : study.uncertain[entry - solved];
    const auto group = std::ranges::equal_range(model.coefficients, entry, {}, &Coefficient::entry);
    const bool tied = group.size() > 1 && (prior.correlation_length > 0 || prior.smoothness > 0);
    const int first = static_cast<int>(variates.size());
    std::vector<double> depths;
    for (const Coefficient& coefficient : group) {
      kernels::Variate variate = make_variate(coefficient);
      variate.group_first = tied ? first : static_cast<int>(variates.size());
      variate.group_size = tied ? static_cast<int>(group.size()) : 1;
      variates.push_back(variate);
      depths.push_back(coefficient.depth);
    }
    if (tied) {
      blocks.emplace_back(
          first, group_root(study, prior, depths,
                            entry < solved ? fmt::format("unknown[{}]", entry)
                                           : fmt::format("uncertain[{}]", entry - solved)));
    }
  }

  root = MatrixXd::Identity(std::ssize(variates), std::ssize(variates));
  for (const auto& [first, block] : blocks) {
    root.block(first, first, block.rows(), block.cols()) = block;
  }
  inverse_root = inverse_of_lower(root.topLeftCorner(unknowns, unknowns));
  precision = times_transpose(inverse_root.transpose(), inverse_root.transpose());
}

MatrixXd Priors::penalty(const Solver& solver, bool drawn) const {
  if (solver.method == Method::svd || solver.method == Method::tikhonov || solver.recentre) {
    return precision * (solver.method == Method::svd || solver.recentre
                            ? 0
                            : std::pow(solver.regularization, 2));
  }
  MatrixXd weights = precision;
  for (int i = 0; i < unknowns && !drawn; ++i) {
    // A trace is left, so that an unknown of which the data say nothing stays where it is.
    weights(i, i) *= variates[i].uniform ? 1e-6 : 1;
  }
  return weights;
}

}  // namespace subbottom
