// What a reader of an inversion's numbers should know before trusting them.
#pragma once

#include "invert/estimate.hpp"

namespace subbottom {

[[nodiscard]] std::vector<std::string> warnings_about(const StudyProblem& problem,
                                                      const Solution& solution);

// The parts of that which tracks and searches share. The kernel matrix may be empty.
void warn_of_unknowns(const std::vector<Estimate>& estimates, const Eigen::MatrixXd& kernel,
                      std::vector<std::string>& warnings);
void warn_of_fit(const Study& study, const Inversion& result, std::vector<std::string>& warnings);
void warn_of_recentring(std::vector<std::string>& warnings);
void warn_of_ensemble(const EnsembleSummary& ensemble, std::vector<std::string>& warnings);

}  // namespace subbottom
