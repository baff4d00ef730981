// Gelfand and Levitan's inversion of a valid study's reflection coefficient, and its checks.
#pragma once

#include "invert/members.hpp"
#include "invert/study_problem.hpp"

namespace subbottom {

[[nodiscard]] ExactProfile invert_exactly(const Study& study, Runtime& runtime, const LongRun& run,
                                          std::vector<std::string>& warnings);

/// The study and the back end must outlive it.
[[nodiscard]] MemberSolver exact_solver(const Study& study, Runtime& runtime, int chunk);

/// The model within the priors that comes nearest to the profile.
[[nodiscard]] std::vector<double> nearest_model(const StudyProblem& problem,
                                                const ExactProfile& profile);

/// Sets the frequency above which this seabed traps a mode, and warns if the data are above it.
void warn_of_trapping(const Environment& environment, ExactProfile& profile,
                      std::vector<std::string>& warnings);

}  // namespace subbottom
