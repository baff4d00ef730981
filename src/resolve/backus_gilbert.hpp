// Averages of a profile that the data give, trading width against error (Souza 2005,
// section 4.1.4).
#pragma once

#include "core/algebra.hpp"
#include "forward/depth_kernels.hpp"
#include "solve/decomposition.hpp"
#include "subbottom/resolve.hpp"

namespace subbottom {

class BackusGilbert {
 public:
  /// The kernels must be whitened.
  explicit BackusGilbert(DepthKernels kernels);

  /// About a depth below the layer's top, from which its depths also count. Empty if the data do
  /// not depend on the profile. `wanted_sigma` chooses the usable average.
  [[nodiscard]] TradeOff trade_off(double depth, double wanted_sigma) const;

  /// The width about a depth of the average that a row of weights on the whitened data makes (m).
  /// A rectangle's is its own (Souza's deviation, eq. 4.69).
  [[nodiscard]] double deviation(const Eigen::MatrixXd& weights, double depth) const;

 private:
  DepthKernels kernels_;
  // Columns that span the kernels, times the roots of the quadrature weights. Each has unit
  // variance.
  Eigen::MatrixXd span_;
};

}  // namespace subbottom
