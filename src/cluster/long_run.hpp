// A run's options, with what lets it outgrow and outlive its process.
#pragma once

#include "cluster/team.hpp"
#include "store/checkpoint.hpp"

namespace subbottom {

struct LongRun : RunOptions {
  cluster::Team* team = nullptr;  ///< Null for one process.
  Checkpoint* saved = nullptr;    ///< Null if there is none.

  /// For a part of the work that is neither spread, saved nor shown as progress.
  [[nodiscard]] LongRun alone() const {
    return {{.backend = backend, .threads = threads, .chunk = chunk, .stop = stop}};
  }
};

}  // namespace subbottom
