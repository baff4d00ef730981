#include "backend/backend.hpp"

#include <fmt/core.h>

#include "backend/automatic.hpp"
#include "backend/cpu/cpu_backend.hpp"
#include "backend/cuda/module.hpp"
#include "backend/timed.hpp"
#include "model/limits.hpp"
#include "subbottom/error.hpp"

namespace subbottom {

namespace {

std::unique_ptr<Backend> choose_backend(const RunOptions& options, SelfCheck check) {
  if (options.backend == BackendChoice::cuda) {
    try {
      return cuda::load_backend();
    } catch (const RunError& error) {
      throw NoDevice(error.what());
    }
  }
  auto cpu = std::make_unique<cpu::CpuBackend>(options.threads, cpu::chosen_instruction_set(),
                                               options.stop);
  if (options.backend == BackendChoice::cpu || check == nullptr) {
    return cpu;
  }
  const Worthwhile least{.core_seconds = Worthwhile{}.core_seconds * cpu->threads()};
  return automatic_backend(std::move(cpu), check, least);
}

}  // namespace

// A mesh has about a step for each segment and each half wavelength of its highest mode.
double mode_seconds(double modes, double highest, int segments, bool exact_loss) {
  return 50e-9 * modes * (segments + highest) * (exact_loss ? 3 : 1);
}

std::unique_ptr<Backend> open_backend(const RunOptions& options, SelfCheck check) {
  if (options.threads < 0 || options.threads > limits::threads) {
    throw InputError({.field = "threads"}, fmt::format("{} is out of range", options.threads),
                     fmt::format("give 1 to {}, or 0 for every core", limits::threads));
  }
  if (options.chunk < 0 || options.chunk > limits::chunk) {
    throw InputError({.field = "chunk"}, fmt::format("{} is out of range", options.chunk),
                     fmt::format("give 1 to {}, or 0 to let the back end choose", limits::chunk));
  }
  std::unique_ptr<Backend> backend = choose_backend(options, check);
  return options.time_stages ? timed(std::move(backend)) : std::move(backend);
}

}  // namespace subbottom
