#include "forward/cholesky.hpp"

#include <Eigen/Cholesky>

#include "backend/backend.hpp"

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

// Through the CPU back end, which has the one copy of Eigen's SVD.
Decomposition decompose(Eigen::MatrixXd matrix) {
  const int m = static_cast<int>(matrix.rows());
  const int n = static_cast<int>(matrix.cols());
  Decomposition svd{std::vector<double>(n), Eigen::MatrixXd(n, n)};
  int failed = 0;
  Runtime({.backend = BackendChoice::cpu, .threads = 1})
      .acquire({1}, 1)[0]
      .svd({matrix.data(), m, n, m, 0}, {svd.values.data(), n, 1, n, 0}, {svd.v.data(), n, n, n, 0},
           &failed, 1);
  return failed == 0 ? svd
                     : Decomposition{std::vector(n, missing), Eigen::MatrixXd::Identity(n, n)};
}

}  // namespace subbottom
