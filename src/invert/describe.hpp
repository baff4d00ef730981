// A model of the unknowns and its errors, as results give them.
#pragma once

#include "model/parameter_map.hpp"
#include "solve/estimator.hpp"
#include "subbottom/invert.hpp"

namespace subbottom {

[[nodiscard]] std::vector<Estimate> describe(const ParameterMap& model, const JointPrior& priors,
                                             const std::vector<double>& values,
                                             const Eigen::MatrixXd& covariance);

/// What a row of whitened biases of the data does to the estimates (Poole et al. 2008, eq. 25).
void add_bias(const solve::Estimator& estimator, const Eigen::MatrixXd& kernel,
              const Eigen::MatrixXd& bias, std::vector<Estimate>& estimates);

/// The profiles whose unknowns are not their own values.
[[nodiscard]] std::vector<ProfileNode> describe_nodes(const Study& study, const ParameterMap& model,
                                                      const std::vector<double>& values,
                                                      const Eigen::MatrixXd& covariance);

}  // namespace subbottom
