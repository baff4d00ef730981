#include "model/joint_prior.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/algebra.hpp"
#include "kernels/number/expect.hpp"
#include "model/parameter_map.hpp"
#include "model/validate.hpp"

namespace subbottom {
namespace {

using Eigen::MatrixXd;

kernels::Variate make_variate(const Coefficient& coefficient) {
  const auto [lower, upper] = coefficient.bounds;
  kernels::Variate variate{.mean = coefficient.mean,
                           .sigma = coefficient.sigma.value_or((upper - lower) / std::sqrt(12.0)),
                           .lower = lower,
                           .upper = upper,
                           .uniform = !coefficient.sigma};
  if (const Property* property = find_property(coefficient.quantity);
      coefficient.absolute && property != nullptr && property->largest_step > 0) {
    variate.reach = property->largest_step;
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

JointPrior::JointPrior(const Study& study, const ParameterMap& map) : unknowns(map.unknowns) {
  std::vector<std::pair<int, MatrixXd>> blocks;
  const int solved = static_cast<int>(study.unknowns.size());
  for (int entry = 0; std::ssize(variates) < map.variates; ++entry) {
    const Prior& prior = entry < solved ? study.unknowns[entry] : study.uncertain[entry - solved];
    const auto group = std::ranges::equal_range(map.coefficients, entry, {}, &Coefficient::entry);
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

JointPrior::JointPrior(std::vector<kernels::Variate> independent)
    : unknowns(static_cast<int>(independent.size())),
      variates(std::move(independent)),
      root(MatrixXd::Identity(unknowns, unknowns)),
      inverse_root(root),
      precision(root) {
  for (int i = 0; i < unknowns; ++i) {
    variates[i].group_first = i;
    variates[i].group_size = 1;
  }
}

double JointPrior::cost(std::span<const double> model) const {
  SUBBOTTOM_EXPECT(std::ssize(model) >= unknowns);
  const auto departure = [&](int j) { return (model[j] - variates[j].mean) / variates[j].sigma; };
  double sum = 0;
  for (int i = 0; i < unknowns; ++i) {
    const kernels::Variate& own = variates[i];
    for (int j = own.group_first; !own.uniform && j < own.group_first + own.group_size; ++j) {
      sum += departure(i) * precision(i, j) * departure(j) / 2;
    }
  }
  return sum;
}

std::vector<double> JointPrior::gradient(std::span<const double> model) const {
  std::vector<double> slopes(unknowns);
  for (int i = 0; i < unknowns; ++i) {
    const kernels::Variate& own = variates[i];
    for (int j = own.group_first; !own.uniform && j < own.group_first + own.group_size; ++j) {
      slopes[i] +=
          precision(i, j) * (model[j] - variates[j].mean) / (variates[j].sigma * own.sigma);
    }
  }
  return slopes;
}

MatrixXd JointPrior::curvature() const {
  constexpr double trace = 1e-6;
  MatrixXd weights = precision;
  for (int i = 0; i < unknowns; ++i) {
    weights(i, i) *= variates[i].uniform ? trace : 1;
  }
  return weights;
}

std::array<double, 2> JointPrior::span(int unknown) const {
  constexpr double sigmas = 3.5;
  const kernels::Variate& variate = variates[unknown];
  const double reach = variate.uniform ? HUGE_VAL : sigmas * variate.sigma;
  return {std::max(variate.lower, variate.mean - reach),
          std::min(variate.upper, variate.mean + reach)};
}

double JointPrior::correlate(int i, std::span<const double> white, double scale,
                             double start) const {
  SUBBOTTOM_EXPECT(i < std::ssize(white));
  for (int j = variates[i].group_first; j <= i; ++j) {
    start += scale * root(i, j) * white[j];
  }
  return start;
}

std::vector<double> JointPrior::draw(const kernels::Random& random) const {
  std::vector<double> drawn(unknowns), white(unknowns);
  for (int i = 0; i < unknowns; ++i) {
    const kernels::Variate& variate = variates[i];
    white[i] = random.normal(kernels::Stream::search, i);
    drawn[i] = correlate(i, white, variate.sigma, variate.mean);
    if (variate.uniform || drawn[i] < variate.lower || drawn[i] > variate.upper) {
      const auto [low, high] = span(i);
      drawn[i] = std::lerp(low, high, random.uniform(kernels::Stream::search, i, 1).first);
    }
  }
  return drawn;
}

std::vector<double> JointPrior::draw_departures(const kernels::Random& random, int first) const {
  std::vector<double> departures(variates.size()), white(variates.size());
  for (int i = first; i < std::ssize(variates); ++i) {
    const kernels::Variate& variate = variates[i];
    white[i] = random.normal(kernels::Stream::uncertain, i);
    const double share = random.uniform(kernels::Stream::uncertain, i).first;
    departures[i] = variate.uniform ? std::lerp(variate.lower, variate.upper, share) - variate.mean
                                    : correlate(i, white, variate.sigma);
  }
  return departures;
}

}  // namespace subbottom
