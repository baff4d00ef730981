#include "invert/members.hpp"

#include <fmt/core.h>

#include "backend/stop.hpp"
#include "invert/statistics.hpp"

namespace subbottom {
namespace {

using cluster::Share;

std::int64_t end_of(const MemberBlock& block) { return block.first + std::ssize(block.status); }

// The block's members before `end`.
MemberBlock cut_at(MemberBlock block, std::int64_t end) {
  const std::size_t whole = block.status.size(), count = std::min(end, end_of(block)) - block.first;
  const auto cut = [&](auto&... lists) { (lists.resize(lists.size() / whole * count), ...); };
  cut(block.status, block.iterations, block.chi_square, block.values, block.uncertain, block.paths);
  return block;
}

void stream_members(const MemberSource& source, Share all, cluster::Team* team,
                    const Deliver& deliver) {
  if (all.count <= 0) {
    return;
  }
  if (team == nullptr) {
    source.solve(source.setup, all, deliver);
    return;
  }
  team->spread({source.service, all, source.least,
                [&](Share share) { return pack(share, source.setup); }, member_server(source.solve),
                [&](Share /*share*/, const Bytes& reply) {
                  for (std::string_view rest = reply; !rest.empty();) {
                    Solved solved;
                    unpack_from(rest, solved);
                    deliver(solved);
                  }
                }});
}

}  // namespace

cluster::Server member_server(MemberSolver solve) {
  return [own = std::move(solve)](const Bytes& request) {
    Share share;
    Bytes setup, reply;
    unpack(request, share, setup);
    own(setup, share, [&](const Solved& solved) { pack_onto(reply, solved); });
    return reply;
  };
}

void run_members(const MemberSource& source, std::int64_t members, std::int64_t kept,
                 const LongRun& run, const Gatherer& gatherer, const MemberSink& sink) {
  std::int64_t done = 0, stored = 0;
  if (Bytes state; run.saved != nullptr && run.saved->restore("ensemble", done, stored, state)) {
    if (done > members) {
      throw InputError({.file = run.checkpoint.file, .field = "ensemble.members"},
                       fmt::format("this checkpoint has {} members already", done),
                       "ask for at least as many, or run without resuming");
    }
    gatherer.restore(state);
    run.saved->replay("members", [&](const Bytes& bytes) {
      check_stop(run.stop);
      if (auto block = unpacked<MemberBlock>(bytes); block.first < kept) {
        sink(cut_at(std::move(block), kept));
      }
    });
  }
  const auto note_state = [&] {
    if (run.saved != nullptr && done > 0) {
      run.saved->keep("ensemble", done, stored, gatherer.state());
    }
  };
  const auto deliver = [&](const Solved& solved) {
    if (solved.members.first < kept) {
      const MemberBlock block = cut_at(solved.members, kept);
      sink(block);
      if (run.saved != nullptr) {
        run.saved->append("members", pack(block));
      }
      stored = end_of(block);
    }
    if (solved.members.first == done) {
      gatherer.add(solved);
      done = end_of(solved.members);
    }
    if (run.saved != nullptr) {
      run.saved->offer(note_state);
    }
    check_stop(run.stop);
    if (run.progress) {
      run.progress(done, members);
    }
  };
  try {
    // Those that the earlier run counted but did not keep are solved again.
    stream_members(source, {stored, std::min(kept, done) - stored}, run.team, deliver);
    stream_members(source, {done, members - done}, run.team, deliver);
  } catch (...) {
    note_state();
    throw;
  }
  note_state();
}

EnsembleSummary summarise_members(const MemberSource& source, const Ensemble& ensemble,
                                  std::vector<std::string> unknowns, const LongRun& run,
                                  const MemberSink& sink) {
  Statistics statistics(std::move(unknowns));
  std::int64_t restarted = 0;
  run_members(source, ensemble.members, sink ? ensemble.kept() : 0, run,
              {[&](const Solved& solved) {
                 statistics.add(solved.members);
                 restarted += solved.restarted;
               },
               [&] { return pack(statistics, restarted); },
               [&](const Bytes& state) { unpack(state, statistics, restarted); }},
              sink);
  EnsembleSummary summary = statistics.summary();
  summary.restarted = restarted;
  return summary;
}

}  // namespace subbottom
