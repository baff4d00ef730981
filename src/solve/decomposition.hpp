// The singular value decomposition of one matrix on the host.
#pragma once

#include <Eigen/Core>

#include <vector>

namespace subbottom {

/// Of a matrix U S Vᵀ, with as many values as it has columns.
struct Decomposition {
  std::vector<double> values;  ///< Largest first; missing if the matrix is not finite.
  Eigen::MatrixXd v;
};

[[nodiscard]] Decomposition decompose(Eigen::MatrixXd matrix);

}  // namespace subbottom
