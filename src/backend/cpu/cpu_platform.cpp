#include "backend/cpu/cpu_platform.hpp"

#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>
#include <thread>

#include "model/limits.hpp"

namespace subbottom::cpu {

int default_threads() {
  // OpenMP allows a list, whose first number is for the outermost level.
  const char* setting = std::getenv("OMP_NUM_THREADS");
  std::istringstream list(setting == nullptr ? "" : setting);
  int threads = 0;
  char next = ',';
  if (!(list >> threads) || threads < 1 || (list >> next && next != ',')) {
    cpu_set_t cores;
    threads = sched_getaffinity(0, sizeof cores, &cores) == 0
                  ? CPU_COUNT(&cores)
                  : static_cast<int>(std::thread::hardware_concurrency());
  }
  return std::clamp(threads, 1, limits::threads);
}

std::string CpuPlatform::name() const {
  return std::string("cpu (") + resources_.instructions.name + ")";
}

Partition CpuPlatform::partition(const Workload& workload, int chunk) {
  if (chunk == 0) {
    // Small enough to stay in cache and to share out evenly; large enough to keep tiles full
    // while members finish.
    constexpr double cache_bytes = 1 << 20;
    const int lanes = resources_.instructions.lanes;
    const double even = static_cast<double>(workload.members) / (4.0 * resources_.threads);
    const double cached = cache_bytes / std::max(workload.bytes_per_member, 1.0);
    const int tiles = static_cast<int>(std::min({even, cached, 512.0})) / lanes;
    chunk = std::max(tiles, 1) * lanes;
    while (chunk > 1 && chunk * workload.bytes_per_member > workload.most_thread_bytes) {
      chunk /= 2;
    }
  }
  // With fewer chunks than threads, the threads share the tiles of a chunk instead.
  const std::int64_t chunks = (workload.members + chunk - 1) / chunk;
  return {static_cast<int>(std::clamp<std::int64_t>(chunks, 1, resources_.threads)), chunk};
}

std::unique_ptr<Executor> CpuPlatform::make_executor(int /*place*/) {
  return std::make_unique<CpuExecutor>(resources_);
}

}  // namespace subbottom::cpu
