#include "forward/depth_kernels.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/algebra.hpp"
#include "model/validate.hpp"
#include "solve/decomposition.hpp"

namespace subbottom {
namespace {

Shapes spectral_shapes(const Study& study, const Prior& prior, const Location& where) {
  // On the CPU, so that the basis is the same whatever solves with it.
  const std::unique_ptr<Runtime> cpu = open_runtime({.backend = BackendChoice::cpu, .threads = 1});
  DepthKernels kernels = depth_kernels(*cpu, study, prior.name, 41);
  const double thickness = kernels.depths.back();
  Eigen::MatrixXd& g = kernels.g;
  g = g.unaryExpr([](double x) { return std::isnan(x) ? 0 : x; });
  std::vector<DataErrors> errors = errors_of(study.data, study.provenance);
  for (DataErrors& set : errors) {
    std::ranges::replace_if(
        set.sigmas, [](double sigma) { return std::isnan(sigma); }, kernels::infinity);
  }
  const Decomposition svd = decompose(whitened(kernels.weighted(), errors));

  Shapes shapes{.depths = kernels.depths};
  for (int i = 0; i < coefficient_count(prior, {}); ++i) {
    if (i >= g.cols() || !(svd.values[i] > 1e-9 * svd.values[0])) {
      throw InputError(
          where, fmt::format("the data and their sigmas span only {} shapes of {}", i, prior.name),
          "lower the count, or add data");
    }
    // The sign is the decomposition's whim, so each shape's largest value is made positive.
    std::vector<double>& shape = shapes.values.emplace_back();
    for (int j = 0; j < g.cols(); ++j) {
      shape.push_back(svd.v(j, i) * std::sqrt(thickness / kernels.weights[j]));
    }
    const double sign = std::ranges::max(shape) >= -std::ranges::min(shape) ? 1 : -1;
    std::ranges::transform(shape, shape.begin(), [sign](double x) { return sign * x; });
  }
  return shapes;
}

}  // namespace

Eigen::MatrixXd DepthKernels::weighted() const {
  Eigen::MatrixXd scaled = g;
  for (int j = 0; j < g.cols(); ++j) {
    scaled.col(j) *= std::sqrt(weights[j]);
  }
  return scaled;
}

DepthKernels depth_kernels(Runtime& runtime, Study study, const std::string& profile, int count) {
  const Parameters given(study.environment);
  const Parameter& parameter = given[given.find(profile, {}).front()];
  Layer& layer = study.environment.layers[parameter.layer];
  Profile& nodes = property(layer, parameter.quantity);
  nodes = with_nodes(nodes, layer.thickness, even_depths(layer.thickness, count));
  const auto inside =
      std::ranges::upper_bound(nodes.depths, layer.thickness * (1 + 1e-9)) - nodes.depths.begin();
  nodes.depths.resize(inside);
  nodes.values.resize(inside);

  const std::vector<int> indices = Parameters(study.environment).find(profile, {});
  const ParameterMap fine(study, indices, static_cast<int>(indices.size()));
  DepthKernels kernels{
      nodes.depths,
      {},
      predict(runtime, ForwardModel(study, study.data, fine, true, 1e-11)).derivatives};
  for (int j = 0; j < inside; ++j) {
    kernels.weights.push_back(
        (nodes.depths[std::min<int>(j + 1, inside - 1)] - nodes.depths[std::max(j - 1, 0)]) / 2);
    kernels.g.col(j) /= kernels.weights[j];
  }
  return kernels;
}

Study with_spectral_shapes(Study study) {
  for (const auto& [table, priors] :
       {std::pair("unknown", &study.unknowns), std::pair("uncertain", &study.uncertain)}) {
    for (std::size_t i = 0; i < priors->size(); ++i) {
      if (Prior& prior = (*priors)[i];
          prior.basis == Basis::spectral && prior.shapes.values.empty() && !study.data.empty()) {
        prior.shapes = spectral_shapes(
            study, prior, locate(study.provenance, fmt::format("{}[{}].count", table, i)));
      }
    }
  }
  return study;
}

}  // namespace subbottom
