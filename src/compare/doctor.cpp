// Checks the CPU against known answers, and the GPU against the CPU.
#include <cmath>
#include <numbers>

#include "api/self_check.hpp"
#include "backend/runtime.hpp"

namespace subbottom {
namespace {

// Pekeris's waveguide. In the water, mode m has the vertical wavenumber v for which
// v D + atan(ρ v / γ) = m π, with γ the decay rate in the bottom.
std::vector<Difference> check_pekeris(const RunOptions& run) {
  constexpr double pi = std::numbers::pi;
  constexpr double depth = 100;
  constexpr double frequency = 200;
  constexpr double density = 1.8;
  const double water = 2 * pi * frequency / 1500;
  const double steepest = std::sqrt(water * water - std::pow(2 * pi * frequency / 1800, 2));
  const Environment environment{
      .layers = {{.name = "water", .thickness = depth, .speed = {{1500}}}},
      .halfspace = {.speed = 1800, .density = density}};
  const std::vector<Mode> found = modes(environment, {frequency}, {}, run).modes;

  Difference count{"modes found", "modes", 0, 0};
  Difference wavenumber{"wavenumber", "rad/m", 0, ModeOptions{}.tolerance};
  widen(count, static_cast<double>(found.size()), std::floor(steepest * depth / pi + 0.5));
  for (const Mode& mode : found) {
    double low = 0;
    double high = steepest;
    for (int halving = 0; halving < 60; ++halving) {
      const double v = (low + high) / 2;
      const double phase =
          v * depth + std::atan2(density * v, std::sqrt(steepest * steepest - v * v));
      (phase < mode.number * pi ? low : high) = v;
    }
    widen(wavenumber, mode.wavenumber, std::sqrt(water * water - low * low));
  }
  return {count, wavenumber};
}

// With exact data, only the prior's slight pull keeps the estimate from the truth.
Difference check_recovery(const RunOptions& run) {
  const Inversion result = invert(check_study(3, Method::stochastic), run);
  const std::vector<double> truth = check_environment(3).layers[1].speed.values;
  Difference estimate{"estimate", "sigmas", 0, 0.1};
  for (std::size_t i = 0; i < truth.size(); ++i) {
    widen(estimate, result.parameters[i].value, truth[i], result.parameters[i].sigma);
  }
  return estimate;
}

}  // namespace

Comparison check_backends(const RunOptions& run) {
  const RunOptions on_cpu{.backend = BackendChoice::cpu, .threads = run.threads};
  BackendReport cpu{.backend = "cpu", .name = open_runtime(on_cpu)->name()};
  cpu.differences = check_pekeris(on_cpu);
  cpu.differences.push_back(check_recovery(on_cpu));
  Comparison result{.backends = {cpu}, .run = {cpu.name, ModeOptions{}.tolerance}};
  if (run.backend == BackendChoice::cpu) {
    return result;
  }

  BackendReport& gpu = result.backends.emplace_back(BackendReport{.backend = "cuda"});
  try {
    gpu.name = open_runtime({.backend = BackendChoice::cuda})->name();
    gpu.differences = check_inversions();
  } catch (const NoDevice& absence) {
    gpu.problem = absence.reason;
  } catch (const RunError& failure) {
    gpu.problem = failure.what();
  }
  if (gpu.passes()) {
    result.run.backend = gpu.name + " and " + cpu.name;
  }
  return result;
}

}  // namespace subbottom
