// The command `invert`, on rank 0 and on the others.
#pragma once

#include "cluster/communicator.hpp"
#include "job/job.hpp"

namespace subbottom::job {

[[nodiscard]] std::unique_ptr<Job> prepare_inversion(const Request& request);

/// Works for rank 0 until it leaves. The study comes from there, so no file is read.
void assist(cluster::Communicator& communicator, const RunOptions& run);

}  // namespace subbottom::job
