// Finding out whether a launcher started this process as one of several, and joining the others.
#pragma once

#include "cluster/communicator.hpp"

namespace subbottom::cluster {

/// By the variables that mpirun, mpiexec and srun set. Negative if it is alone.
[[nodiscard]] int launched_rank();

struct Membership {
  std::unique_ptr<Communicator> communicator;  ///< Null if it is to run alone.
  int threads = 0;  ///< Its part of the cores, if other ranks may use the same ones.
};

/// Ranks work together only if their `job` is the same. Each machine's GPUs are shared out.
[[nodiscard]] Membership join(const std::string& job, std::atomic<bool>& stop);

}  // namespace subbottom::cluster
