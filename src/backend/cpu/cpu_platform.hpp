// The CPU back end: SIMD across work items, and threads across tiles and chunks.
#pragma once

#include "backend/cpu/cpu_executor.hpp"
#include "backend/platform.hpp"

namespace subbottom::cpu {

/// OMP_NUM_THREADS, as schedulers set it, or else every core that the process may use.
[[nodiscard]] int default_threads();

class CpuPlatform final : public Platform {
 public:
  explicit CpuPlatform(Resources resources) : resources_(std::move(resources)) {}

  [[nodiscard]] std::string name() const override;
  [[nodiscard]] Partition partition(const Workload& workload, int chunk) override;
  [[nodiscard]] std::unique_ptr<Executor> make_executor(int place) override;

 private:
  Resources resources_;
};

}  // namespace subbottom::cpu
