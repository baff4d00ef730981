// Dense algebra on the host, for setting a problem up and describing its result.
#pragma once

#include <Eigen/Core>

#include <vector>

namespace subbottom {

/// The lower factor L of matrix = L Lᵀ. Empty if the matrix is singular to within rounding.
[[nodiscard]] Eigen::MatrixXd cholesky_root(const Eigen::MatrixXd& matrix);

/// That of a covariance's correlations, which are first loosened a little so that it always exists.
[[nodiscard]] Eigen::MatrixXd correlation_root(const Eigen::MatrixXd& covariance);

[[nodiscard]] Eigen::MatrixXd inverse_of_lower(const Eigen::MatrixXd& lower);

/// a bᵀ. Eigen's products are slow to compile, so the set-up code shares this one.
[[nodiscard]] Eigen::MatrixXd times_transpose(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b);

[[nodiscard]] inline std::vector<double> column_major(const Eigen::MatrixXd& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

}  // namespace subbottom
