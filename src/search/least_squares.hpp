// A searched study, or one with field data, under the least-squares solver: for the methods that
// regularise it, and for its ensemble.
#pragma once

#include "invert/members.hpp"
#include "search/evolve.hpp"

namespace subbottom::search {

/// The truncated SVD, Tikhonov's method or a re-centred prior, from the study's values.
[[nodiscard]] Search regularised(const Objective& objective);

/// Members that perturb the data by their errors at the estimate, and descend from there. The
/// objective must outlive them.
[[nodiscard]] MemberSource least_squares_members(const Objective& objective,
                                                 const Minimum& estimate);
[[nodiscard]] MemberSolver least_squares_solver(const Objective& objective);

}  // namespace subbottom::search
