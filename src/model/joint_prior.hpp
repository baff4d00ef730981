// A study's priors as one distribution over its unknown and uncertain parameters.
// Matrices are in units of each parameter's sigma. A model is a row of the unknowns.
#pragma once

#include <Eigen/Core>

#include <array>
#include <span>
#include <vector>

#include "kernels/model/random.hpp"
#include "kernels/model/variate.hpp"

namespace subbottom {

class ParameterMap;
struct Study;

struct JointPrior {
  JointPrior(const Study& study, const ParameterMap& map);
  /// Of unknowns that are independent.
  explicit JointPrior(std::vector<kernels::Variate> independent);

  /// The negative logarithm of the density within the bounds, but for a constant.
  [[nodiscard]] double cost(std::span<const double> model) const;
  [[nodiscard]] std::vector<double> gradient(std::span<const double> model) const;
  /// Of that cost. A uniform prior leaves a trace, so that an unknown of which the data say nothing
  /// stays where it is.
  [[nodiscard]] Eigen::MatrixXd curvature() const;

  /// Where nearly all of an unknown's prior lies.
  [[nodiscard]] std::array<double, 2> span(int unknown) const;

  /// A model within the bounds.
  [[nodiscard]] std::vector<double> draw(const kernels::Random& random) const;
  /// How far one draw takes each variate from its mean, heedless of a Gaussian's bounds. Those
  /// before `first` are not drawn.
  [[nodiscard]] std::vector<double> draw_departures(const kernels::Random& random, int first) const;
  /// `start`, plus variate i's part of L `white` times `scale`, for the root L below.
  [[nodiscard]] double correlate(int i, std::span<const double> white, double scale,
                                 double start = 0) const;

  int unknowns = 0;
  std::vector<kernels::Variate> variates;  ///< The unknowns, and then the uncertain.
  Eigen::MatrixXd root;          ///< The lower Cholesky factor of the covariance of them all.
  Eigen::MatrixXd inverse_root;  ///< Of the unknowns' part of that.
  Eigen::MatrixXd precision;     ///< Of the unknowns.
};

}  // namespace subbottom
