// A back end: the processors that a run may use, as executors that work side by side.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "backend/device_error.hpp"
#include "backend/executor.hpp"
#include "subbottom/backends.hpp"

namespace subbottom {

/// The size of a job, by which a back end plans it.
struct Workload {
  std::int64_t members = 1;
  double bytes_per_member = 0;    ///< In the executor's memory, without the mode kernel's scratch.
  double tasks_per_member = 1;    ///< Of the mode kernel, in one solve.
  double seconds_per_member = 0;  ///< On one core, to a factor of a few.
  double most_thread_bytes = 1 << 26;  ///< What a CPU thread's chunk may take to fill its tiles.
};

/// A core's rough time for so many modes, numbered up to `highest`.
[[nodiscard]] double mode_seconds(double modes, double highest, int segments, bool exact_loss);

/// Each executor gets a thread of its own, and takes chunks of members as it is free.
struct Crew {
  std::vector<std::unique_ptr<Executor>> executors;
  int chunk = 1;
};

class Backend {
 public:
  virtual ~Backend() = default;

  /// A `chunk` of 0 leaves its size to the back end.
  [[nodiscard]] virtual Crew hire(const Workload& workload, int chunk) = 0;

  /// True if the next crew will do without the device that has failed.
  [[nodiscard]] virtual bool fall_back(const DeviceError& /*failure*/) { return false; }

  /// Names the processors that it has used, and adds any warnings and times.
  virtual void describe(RunRecord& record) const = 0;

  [[nodiscard]] std::string name() const {
    RunRecord record;
    describe(record);
    return record.backend;
  }
};

/// Solves a small batch on the CPU and on the GPU, and compares them.
using SelfCheck = std::vector<Difference> (*)();

/// Throws a RunError if the back end that was asked for is not there. The automatic one uses a GPU
/// only once it has passed the check, and never if there is none.
[[nodiscard]] std::unique_ptr<Backend> open_backend(const RunOptions& options,
                                                    SelfCheck check = nullptr);

}  // namespace subbottom
