// The single inversion of the data as measured, and its linearised errors.
#pragma once

#include "invert/study_problem.hpp"
#include "solve/gauss_newton.hpp"

namespace subbottom {

struct Solution {
  Inversion inversion{};  ///< Without an ensemble.
  solve::Linearised linearised;
  int rank = 0;  ///< Singular values that the truncated SVD keeps there.

  [[nodiscard]] std::vector<double> model() const;
};

[[nodiscard]] Solution estimate(const StudyProblem& problem, Runtime& runtime, int chunk,
                                std::vector<double> start = {});

/// The same by one descent from the given start, with no other to fall back on.
[[nodiscard]] Solution descend_and_describe(const StudyProblem& problem, Runtime& runtime,
                                            const std::vector<double>& start);

/// For an estimate that was found otherwise. It has no history.
[[nodiscard]] Solution solution_at(const StudyProblem& problem, Runtime& runtime,
                                   const std::vector<double>& model, Status status);

/// The unknowns of the estimate alone.
[[nodiscard]] std::vector<double> best_model(const StudyProblem& problem, Runtime& runtime);

/// The chi-square that data with correct errors pass once in about a thousand times.
[[nodiscard]] double improbable_chi_square(int degrees_of_freedom);

}  // namespace subbottom
