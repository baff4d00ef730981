#include "backend/cpu/cpu_backend.hpp"

#include <omp.h>

#include <algorithm>

#include "backend/cpu/cpu_executor.hpp"

namespace subbottom::cpu {

CpuBackend::CpuBackend(int threads, InstructionSet instructions, const std::atomic<bool>* stop)
    : threads_(threads > 0 ? threads : omp_get_max_threads()),
      instructions_(instructions),
      stop_(stop) {}

void CpuBackend::describe(RunRecord& record) const {
  record.backend = std::string("cpu (") + instructions_.name + ")";
}

Crew CpuBackend::hire(const Workload& workload, int chunk) {
  if (chunk == 0) {
    // Small enough to stay in cache and to share out evenly; large enough to keep tiles full
    // while members finish.
    constexpr double cache_bytes = 1 << 20;
    const double even = static_cast<double>(workload.members) / (4.0 * threads_);
    const double cached = cache_bytes / std::max(workload.bytes_per_member, 1.0);
    const int tiles = static_cast<int>(std::min({even, cached, 512.0})) / instructions_.lanes;
    chunk = std::max(tiles, 1) * instructions_.lanes;
    while (chunk > 1 && chunk * workload.bytes_per_member > workload.most_thread_bytes) {
      chunk /= 2;
    }
  }
  // With fewer chunks than threads, the threads share the tiles of a chunk instead.
  const std::int64_t chunks = (workload.members + chunk - 1) / chunk;
  const int executors = static_cast<int>(std::clamp<std::int64_t>(chunks, 1, threads_));
  Crew crew{.executors = {}, .chunk = chunk};
  for (int i = 0; i < executors; ++i) {
    crew.executors.push_back(
        std::make_unique<CpuExecutor>(threads_ / executors, instructions_, stop_));
  }
  return crew;
}

}  // namespace subbottom::cpu
