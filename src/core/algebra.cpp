#include "core/algebra.hpp"

#include <Eigen/Cholesky>

namespace subbottom {

Eigen::MatrixXd cholesky_root(const Eigen::MatrixXd& matrix) {
  const Eigen::LLT<Eigen::MatrixXd> factor(matrix);
  Eigen::MatrixXd root = factor.matrixL();
  const bool definite =
      factor.info() == Eigen::Success &&
      (root.diagonal().array().square() > 1e-14 * matrix.diagonal().array()).all();
  return definite ? root : Eigen::MatrixXd();
}

Eigen::MatrixXd correlation_root(const Eigen::MatrixXd& covariance) {
  const Eigen::Index n = covariance.rows();
  Eigen::MatrixXd correlation(n, n);
  for (Eigen::Index i = 0; i < n * n; ++i) {
    correlation(i) =
        i / n == i % n
            ? 1 + 1e-8
            : covariance(i) / std::sqrt(covariance(i / n, i / n) * covariance(i % n, i % n));
  }
  return cholesky_root(correlation);
}

Eigen::MatrixXd inverse_of_lower(const Eigen::MatrixXd& lower) {
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Identity(lower.rows(), lower.cols());
  lower.triangularView<Eigen::Lower>().solveInPlace(inverse);
  return inverse;
}

Eigen::MatrixXd times_transpose(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  return a * b.transpose();
}

}  // namespace subbottom
