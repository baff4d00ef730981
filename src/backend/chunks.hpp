// Streams a job's members through the runtime's executors, chunk by chunk.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "backend/runtime.hpp"

namespace subbottom {

struct Chunk {
  std::int64_t first = 0;
  int count = 0;
};

/// Hands a chunk's results on. Deliveries happen on the calling thread, in the members' order.
using Delivery = std::function<void()>;

/// Solves a chunk on one executor's thread.
using ChunkSolver = std::function<Delivery(const Chunk&)>;

/// Sets an executor up for chunks of at most the given number of members.
using SolverFactory = std::function<ChunkSolver(Executor&, int capacity)>;

/// Only a few chunks wait for delivery at any time, so memory does not grow with the members.
/// An exception from any thread stops the others, and is thrown here. But if a device runs out of
/// memory, or fails and the runtime can do without it, new executors take the undelivered members.
/// A solver or a delivery may run a batch of its own.
void run_chunks(Runtime& runtime, const Workload& workload, int chunk,
                const SolverFactory& make_solver);

/// The result of `job(executor)`, for a single member. After a device's failure it is called again.
template <class Job>
[[nodiscard]] auto run_alone(Runtime& runtime, const Workload& workload, const Job& job) {
  std::optional<std::invoke_result_t<Job, Executor&>> result;
  run_chunks(runtime, workload, 1, [&](Executor& executor, int /*capacity*/) {
    return [&](const Chunk& /*only*/) -> Delivery {
      result.emplace(job(executor));
      return [] {};
    };
  });
  return std::move(result).value();
}

}  // namespace subbottom
