#include "solve/decomposition.hpp"

#include "backend/runtime.hpp"
#include "kernels/number/scalar.hpp"

namespace subbottom {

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
                     : Decomposition{std::vector(n, kernels::not_a_number),
                                     Eigen::MatrixXd::Identity(n, n)};
}

}  // namespace subbottom
