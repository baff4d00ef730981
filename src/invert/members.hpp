// Streams an ensemble's members from whichever ranks solve them, and keeps them in a checkpoint.
#pragma once

#include "cluster/long_run.hpp"
#include "subbottom/invert.hpp"

namespace subbottom {

inline auto fields(MemberBlock& block) {
  return std::tie(block.first, block.status, block.iterations, block.chi_square, block.values,
                  block.uncertain, block.paths);
}

struct Solved {
  MemberBlock members{};
  std::int64_t restarted = 0;

  friend auto fields(Solved& solved) { return std::tie(solved.members, solved.restarted); }
};
using Deliver = std::function<void(const Solved&)>;

/// Delivers the given members in order. `setup` holds what they need beyond the study.
using MemberSolver = std::function<void(const Bytes& setup, cluster::Share, const Deliver&)>;

struct MemberSource {
  cluster::Service service;
  int least = 1;  ///< See cluster::Batch.
  Bytes setup;
  MemberSolver solve;
};

/// What another rank answers with.
[[nodiscard]] cluster::Server member_server(MemberSolver solve);

/// What is gathered from every member, and how that is put in a checkpoint and taken from one.
struct Gatherer {
  Deliver add = [](const Solved& /*solved*/) {};
  std::function<Bytes()> state = [] { return Bytes(); };
  std::function<void(const Bytes&)> restore = [](const Bytes& /*state*/) {};
};

/// Takes all of an ensemble's members to the gatherer, and the first `kept` to the sink.
void run_members(const MemberSource& source, std::int64_t members, std::int64_t kept,
                 const LongRun& run, const Gatherer& gatherer, const MemberSink& sink);

/// The same, with the usual statistics of the named unknowns.
[[nodiscard]] EnsembleSummary summarise_members(const MemberSource& source,
                                                const Ensemble& ensemble,
                                                std::vector<std::string> unknowns,
                                                const LongRun& run, const MemberSink& sink);

}  // namespace subbottom
