#include "invert/describe.hpp"

#include <cmath>

#include "model/sample.hpp"

namespace subbottom {

std::vector<Estimate> describe(const ParameterMap& model, const JointPrior& priors,
                               const std::vector<double>& values,
                               const Eigen::MatrixXd& covariance) {
  Environment estimated = model.environment;
  model.assign(estimated, values);
  const std::vector<double> faces = interfaces(estimated);
  std::vector<Estimate> estimates;
  for (int i = 0; i < priors.unknowns; ++i) {
    const Coefficient& coefficient = model.coefficients[i];
    const kernels::Variate& variate = priors.variates[i];
    Estimate estimate{coefficient.name, coefficient.unit,
                      values[i],        std::sqrt(covariance(i, i)),
                      variate.mean,     variate.sigma * priors.root.row(i).norm(),
                      variate.lower,    variate.upper};
    if (const int layer = coefficient.layer; !std::isnan(coefficient.depth)) {
      const double before = model.environment.layers[layer].thickness;
      const double stretch =
          coefficient.stretches && before > 0 ? estimated.layers[layer].thickness / before : 1;
      estimate.depth = faces[layer] + coefficient.depth * stretch;
    }
    estimates.push_back(estimate);
  }
  return estimates;
}

void add_bias(const solve::Estimator& estimator, const Eigen::MatrixXd& kernel,
              const Eigen::MatrixXd& bias, std::vector<Estimate>& estimates) {
  if (bias.size() == 0) {
    return;
  }
  const Eigen::MatrixXd shifts = times_transpose(estimator.gain(kernel), bias);
  for (int i = 0; i < shifts.rows(); ++i) {
    estimates[i].bias = shifts(i, 0);
  }
}

std::vector<ProfileNode> describe_nodes(const Study& study, const ParameterMap& model,
                                        const std::vector<double>& values,
                                        const Eigen::MatrixXd& covariance) {
  std::vector<ProfileNode> nodes;
  const auto environment_of = [&model](const std::vector<double>& coefficients) {
    Environment environment = model.environment;
    model.assign(environment, coefficients);
    return environment;
  };
  const Environment estimated = environment_of(values);
  for (int entry = 0; entry < std::ssize(study.unknowns); ++entry) {
    const Prior& prior = study.unknowns[entry];
    if (prior.basis == Basis::nodes || prior.basis == Basis::slabs) {
      continue;
    }
    const auto group = std::ranges::equal_range(model.coefficients, entry, {}, &Coefficient::entry);
    const auto first = group.begin() - model.coefficients.begin();
    const Coefficient& any = group.front();
    const Layer& layer = estimated.layers[any.layer];
    const Profile& profile = property(layer, any.quantity);
    std::vector<double> depths =
        with_nodes(profile, layer.thickness, even_depths(layer.thickness, 5)).depths;
    std::erase_if(depths, [&](double depth) { return depth > layer.thickness * (1 + 1e-9); });

    // The profile is linear in its coefficients, so unit steps give their weights exactly.
    Eigen::MatrixXd weights(depths.size(), group.size());
    for (int j = 0; j < weights.cols(); ++j) {
      std::vector<double> stepped = values;
      stepped[first + j] += 1;
      const Profile moved = property(environment_of(stepped).layers[any.layer], any.quantity);
      for (int d = 0; d < weights.rows(); ++d) {
        weights(d, j) = value_at(moved, depths[d], layer.thickness) -
                        value_at(profile, depths[d], layer.thickness);
      }
    }
    const Eigen::MatrixXd spread =
        times_transpose(weights, covariance.block(first, first, weights.cols(), weights.cols()));
    for (int d = 0; d < weights.rows(); ++d) {
      nodes.push_back({prior.name, std::string(info(any.quantity).unit),
                       interfaces(estimated)[any.layer] + depths[d],
                       value_at(profile, depths[d], layer.thickness),
                       std::sqrt(spread.row(d).dot(weights.row(d)))});
    }
  }
  return nodes;
}

}  // namespace subbottom
