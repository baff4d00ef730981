// Randomised maximum likelihood: each member inverts its own draw of the data and the prior.
#pragma once

#include "invert/estimate.hpp"
#include "invert/members.hpp"

namespace subbottom {

// The problem and the back end must outlive these two.
[[nodiscard]] MemberSource member_source(const StudyProblem& problem, const Solution& solution,
                                         Runtime& runtime, int chunk);
[[nodiscard]] MemberSolver member_solver(const StudyProblem& problem, Runtime& runtime, int chunk);

[[nodiscard]] EnsembleSummary run_ensemble(const StudyProblem& problem, const Solution& solution,
                                           Runtime& runtime, const LongRun& run,
                                           const MemberSink& sink);

}  // namespace subbottom
