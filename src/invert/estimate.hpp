// The single inversion of the data as measured, and its linearised errors.
#pragma once

#include "invert/gauss_newton.hpp"

namespace subbottom {

struct Solution {
  Inversion inversion;  ///< Without an ensemble.
  Linearised linearised;
  int rank = 0;  ///< Singular values that the truncated SVD keeps there.

  [[nodiscard]] std::vector<double> model() const;
};

[[nodiscard]] Solution estimate(const Problem& problem, Backend& backend, int chunk,
                                std::vector<double> start = {});

/// The unknowns of that estimate alone.
[[nodiscard]] std::vector<double> best_model(const Problem& problem, Backend& backend);

/// The chi-square that data with correct errors pass once in about a thousand times.
[[nodiscard]] double improbable_chi_square(int degrees_of_freedom);

}  // namespace subbottom
