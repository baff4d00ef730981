// Times one job on each back end.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <optional>

#include "api/self_check.hpp"
#include "backend/runtime.hpp"

namespace subbottom {
namespace {

// A short job is repeated, and its best time counts.
template <class Job>
auto time_job(const Job& job, RunOptions run, BackendReport& report) {
  run.time_stages = true;
  for (double spent = 0;;) {
    const auto start = std::chrono::steady_clock::now();
    auto result = job(run);
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (!(report.seconds <= seconds)) {
      report.name = result.run.backend;
      report.seconds = seconds;
      report.stages = result.run.stages;
      double other = seconds;
      for (const Stage& stage : report.stages) {
        other -= stage.seconds;
      }
      report.stages.push_back({"other", std::max(other, 0.0)});
    }
    spent += seconds;
    if (spent > 0.3) {
      return result;
    }
  }
}

// The options for one of several runs, whose progress is told as one.
RunOptions for_turn(const RunOptions& run, BackendChoice backend, int turn, int turns) {
  RunOptions options = run;
  options.backend = backend;
  if (run.progress) {
    options.progress = [&run, turn, turns](std::int64_t done, std::int64_t total) {
      run.progress(turn * total + done, turns * total);
    };
  }
  return options;
}

// `warm_up` loads the GPU's libraries and kernels, which is no part of the job.
template <class Job>
Comparison compare(const Job& job, const RunOptions& run, SelfCheck warm_up) {
  BackendReport cpu{.backend = "cpu"};
  BackendReport gpu{.backend = "cuda"};
  try {
    if (run.backend != BackendChoice::cpu) {
      gpu.name = open_runtime({.backend = BackendChoice::cuda})->name();
    }
  } catch (const NoDevice& absence) {
    if (run.backend == BackendChoice::cuda) {
      throw;
    }
    gpu.problem = absence.reason;
  }

  const auto reference =
      time_job(job, for_turn(run, BackendChoice::cpu, 0, gpu.available() ? 2 : 1), cpu);
  Comparison result{.backends = {cpu}, .run = reference.run};
  if (gpu.available()) {
    try {
      warm_up();
      gpu.differences =
          differences(reference, time_job(job, for_turn(run, BackendChoice::cuda, 1, 2), gpu));
      result.ratio = cpu.seconds / gpu.seconds;
      result.run.backend = gpu.name + " and " + cpu.name;
    } catch (const DeviceError& failure) {
      gpu.problem = failure.what();
    }
  }
  for (const Difference& difference : gpu.differences) {
    if (!difference.passes()) {
      result.run.warnings.push_back(
          fmt::format("the back ends differ in {} by {:.2g} {}, which is more than rounding",
                      difference.quantity, difference.largest, difference.unit));
    }
  }
  if (run.backend != BackendChoice::cpu) {
    result.backends.push_back(gpu);
  }
  return result;
}

}  // namespace

bool BackendReport::passes() const {
  return available() && problem.empty() && std::ranges::all_of(differences, &Difference::passes);
}

Comparison compare_backends(const Study& study, const RunOptions& run) {
  return compare([&](const RunOptions& on) { return Recorded(study, on); }, run, check_inversions);
}

Comparison compare_backends(std::span<const Waveguide> waveguides, const ModeOptions& options,
                            const RunOptions& run) {
  return compare([&](const RunOptions& on) { return modes(waveguides, options, on); }, run,
                 check_modes);
}

}  // namespace subbottom
