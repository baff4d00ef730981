// `invert` on several ranks.
#pragma once

#include <atomic>
#include <memory>

#include "backend/runtime.hpp"
#include "cluster/long_run.hpp"
#include "subbottom/invert.hpp"

namespace subbottom {

/// A study that names no kind of loss resumes under the one that its checkpoint began with, which
/// was first-order by default in release 0.1. Returns the study to run if that changes it.
[[nodiscard]] std::optional<Study> as_begun(const Study& study,
                                            const CheckpointOptions& checkpoint);

/// What the message of a stopped or failed run gains if its checkpoint holds work.
[[nodiscard]] std::string saved_in(const std::filesystem::path& checkpoint);

/// Where a run shows its checkpoint while that is open, so that another thread can abandon it.
using OpenCheckpoint = std::atomic<std::weak_ptr<Checkpoint>>;

/// On rank 0. The team is null, or each of its other ranks has a Worker of the same study.
[[nodiscard]] Inversion invert(const Study& study, const RunOptions& options,
                               const MemberSink& sink, cluster::Team* team,
                               OpenCheckpoint* shown = nullptr);

class Worker {
 public:
  Worker(Study study, const RunOptions& run);

  [[nodiscard]] Bytes answer(cluster::Service service, const Bytes& request);

 private:
  [[nodiscard]] cluster::Server server_for(cluster::Service service);

  Study study_;
  LongRun run_;
  std::unique_ptr<Runtime> runtime_;
  std::map<cluster::Service, cluster::Server> servers_;
};

/// The sizes of a forecast (bytes), which take no trial. Neither is an overestimate.
struct Footprint {
  double result = 0;
  double kept_members = 0;  ///< Their part of the result.
  double checkpoint = 0;    ///< Without those.
};

/// The study must be valid.
[[nodiscard]] Footprint footprint(const Study& study);

}  // namespace subbottom
