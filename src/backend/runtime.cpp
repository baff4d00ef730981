#include "backend/runtime.hpp"

#include <fmt/core.h>

#include <utility>

#include "backend/cpu/cpu_platform.hpp"
#include "backend/cuda/module.hpp"
#include "backend/thread_pool.hpp"
#include "backend/timed.hpp"
#include "core/log.hpp"
#include "model/limits.hpp"
#include "subbottom/error.hpp"

namespace subbottom {

Runtime::Runtime(const RunOptions& options, SelfCheck check, Worthwhile least)
    : threads_(std::make_shared<ThreadPool>()),
      times_(options.time_stages ? std::make_shared<StageTimes>() : nullptr),
      least_(least),
      check_(options.backend == BackendChoice::cpu ? nullptr : check) {
  if (options.threads < 0 || options.threads > limits::threads) {
    throw InputError({.field = "threads"}, fmt::format("{} is out of range", options.threads),
                     fmt::format("give 1 to {}, or 0 for every core", limits::threads));
  }
  if (options.chunk < 0 || options.chunk > limits::chunk) {
    throw InputError({.field = "chunk"}, fmt::format("{} is out of range", options.chunk),
                     fmt::format("give 1 to {}, or 0 to let the back end choose", limits::chunk));
  }
  if (options.backend == BackendChoice::cuda) {
    try {
      device_ = std::make_shared<ExecutorPool>(cuda::load_platform());
    } catch (const RunError& error) {
      throw NoDevice(error.what());
    }
    device_name_ = device_->name();
    return;
  }
  const int threads = options.threads > 0 ? options.threads : cpu::default_threads();
  least_.core_seconds *= threads;
  cpu_ = std::make_shared<ExecutorPool>(std::make_unique<cpu::CpuPlatform>(
      cpu::Resources{threads_, threads, cpu::chosen_instruction_set(), options.stop}));
}

Lease Runtime::acquire(const Workload& workload, int chunk) {
  return {pool_for(workload), workload, chunk, times_};
}

std::shared_ptr<ExecutorPool> Runtime::pool_for(const Workload& workload) {
  const std::scoped_lock lock(mutex_);
  const auto members = static_cast<double>(workload.members);
  const bool large = members * workload.seconds_per_member >= least_.core_seconds &&
                     members * workload.tasks_per_member >= least_.tasks;
  if (cpu_ && large && check_ != nullptr) {
    seek_device();
  }
  if (!cpu_ || (large && device_)) {
    return device_;
  }
  if (!std::exchange(cpu_used_, true) && check_ != nullptr) {
    log_info("back end: the cpu, since about {:.2g} core-seconds would not repay a GPU",
             members * workload.seconds_per_member);
  }
  return cpu_;
}

// To have no GPU is usual, but to have a bad one is worth a warning.
void Runtime::seek_device() {
  const SelfCheck check = std::exchange(check_, nullptr);
  std::unique_ptr<Platform> device;
  try {
    device = cuda::load_platform();
    for (const Difference& difference : check()) {
      if (!difference.passes()) {
        throw RunError(fmt::format("it differs from the CPU by {:.2g} in {}", difference.largest,
                                   difference.quantity));
      }
    }
    device_name_ = device->name();
    device_ = std::make_shared<ExecutorPool>(std::move(device));
    log_info("back end: {}, since the work is large and it passed its self-check", device_name_);
  } catch (const RunError& error) {
    log_info("back end: the cpu, since no GPU can be used: {}", error.what());
    if (device) {
      warnings_.push_back(fmt::format(
          "the GPU failed its self-check ({}), so the CPU was used; see `subbottom doctor`",
          error.what()));
    }
  }
}

bool Runtime::fall_back(const DeviceError& failure) {
  const std::scoped_lock lock(mutex_);
  if (!cpu_ || device_name_.empty()) {
    return false;
  }
  if (device_) {  // Otherwise another batch has met the failure already.
    device_.reset();
    log_info("back end: the cpu from here on, since {}", failure.what());
    warnings_.push_back(
        fmt::format("{}; the CPU did the rest, and nothing was lost", failure.what()));
  }
  return true;
}

std::string Runtime::name() const {
  const std::scoped_lock lock(mutex_);
  return device_name_.empty() ? cpu_->name()
         : cpu_used_          ? device_name_ + " and " + cpu_->name()
                              : device_name_;
}

void Runtime::describe(RunRecord& record) const {
  record.backend = name();
  if (times_) {
    times_->describe(record);
  }
  const std::scoped_lock lock(mutex_);
  record.warnings.insert(record.warnings.end(), warnings_.begin(), warnings_.end());
}

}  // namespace subbottom
