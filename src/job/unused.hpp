// Warnings of keys and flags that were given, and that a plan does not read.
#pragma once

#include "job/plan.hpp"

namespace subbottom::job {

/// Adds one for each to the provenance of the plan's study.
void warn_of_unused(const Plan& plan, const Request& request, const RunOptions& options,
                    Provenance& provenance);

}  // namespace subbottom::job
