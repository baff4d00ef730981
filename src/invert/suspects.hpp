// Picks that would fit a neighbouring mode far better than their own.
#pragma once

#include "invert/estimate.hpp"

namespace subbottom {

/// A warning that names them, or none. It costs a robust inversion, and only if the fit is bad.
[[nodiscard]] std::vector<std::string> warn_of_mode_numbers(const StudyProblem& problem,
                                                            const Inversion& result,
                                                            Runtime& runtime);

}  // namespace subbottom
