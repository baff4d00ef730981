// The adjoint method: quasi-Newton descents on the parabolic equation, many at once.
#pragma once

#include "invert/members.hpp"
#include "search/evolve.hpp"

namespace subbottom::search {

/// From the study's own values, and from a few draws of the prior.
[[nodiscard]] Search descend_by_adjoint(const Objective& objective);

// The objective must outlive these two.
[[nodiscard]] MemberSolver adjoint_solver(const Objective& objective);
[[nodiscard]] MemberSource adjoint_members(const Objective& objective, const Model& estimate,
                                           const FieldFit& fit);

}  // namespace subbottom::search
