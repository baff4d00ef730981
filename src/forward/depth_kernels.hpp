// The data's sensitivity to a profile at every depth, and the spectral basis that it spans.
#pragma once

#include "forward/data_errors.hpp"
#include "forward/predictor.hpp"

namespace subbottom {

/// Row i's datum changes by Σ g(i, j) weight[j] δ(depth[j]), which is Souza's (2005) eq. 4.16.
struct DepthKernels {
  std::vector<double> depths;   ///< Below the layer's top (m).
  std::vector<double> weights;  ///< Of the trapezoidal rule (m).
  Eigen::MatrixXd g;            ///< A row for each datum; missing where the model lacks it.

  /// With each column times the root of its weight, so that products of rows are integrals.
  [[nodiscard]] Eigen::MatrixXd weighted() const;
};

/// At about `count` depths, in the study's own environment.
[[nodiscard]] DepthKernels depth_kernels(Runtime& runtime, Study study, const std::string& profile,
                                         int count);

/// The study, with the shapes of any spectral basis filled in (Souza 2005, eq. 4.45). They are the
/// leading singular functions of the whitened kernels of its own model, with a mean square of 1.
[[nodiscard]] Study with_spectral_shapes(Study study);

}  // namespace subbottom
