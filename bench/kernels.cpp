// The kernels on one thread, without files. SUBBOTTOM_SIMD picks the instruction set.
#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include <chrono>
#include <cmath>
#include <string>

#include "field/marches.hpp"
#include "field/matcher.hpp"
#include "forward/predictor.hpp"
#include "subbottom/subbottom.hpp"

namespace subbottom {
namespace {

const std::filesystem::path source = SUBBOTTOM_SOURCE_DIR;

// Cold solves of every mode, for members that differ in their half-space.
void solve(benchmark::State& state, const std::string& name, const std::vector<double>& frequencies,
           int members, Loss loss) {
  const Environment environment =
      read_study(source / "tests/cases/modes" / (name + ".toml")).environment;
  ModeOptions options{.tolerance = 1e-7, .loss = loss, .members = {{"halfspace.speed"}}};
  for (int i = 0; i < members; ++i) {
    options.members.values.push_back(environment.halfspace.speed + 1.0 * i / members);
  }
  double solved = 0;
  while (state.KeepRunning()) {
    solved +=
        static_cast<double>(modes(environment, frequencies, options, {.threads = 1}).modes.size());
  }
  state.counters["mode"] = {solved, benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
  state.counters["environment"] = {
      1.0 * members, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

// Warm solves, kernel matrices and steps, as an ensemble uses them.
void ensemble(benchmark::State& state, const std::string& method, int nodes, int members) {
  Study study =
      read_study(source / "examples/published-table/study.toml", {{"solver.method=" + method}});
  study.environment.layers[1].speed.values.assign(nodes, 1600);
  study.ensemble.members = members;
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(invert(study, {.threads = 1}));
  }
  state.counters["member"] = {
      1.0 * members, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

// 400 group speeds of the shelf, alone and with their derivatives by 20 nodes, in turn.
void group_speeds(benchmark::State& state) {
  constexpr int members = 64;
  Study study = read_study(source / "examples/planning/study.toml", {{"unknown.count=20"}});
  study.data = {{.kind = "group_speed"}};
  for (int i = 0; i < 400; ++i) {
    study.data[0].rows.push_back({100 + 2 * std::floor(i / 4.0), 1 + i % 4});
  }
  const ParameterMap varying(study);
  std::vector<double> values;
  for (const double mean : varying.means()) {
    for (int member = 0; member < members; ++member) {
      values.push_back(mean + 5 * std::sin(static_cast<double>(values.size())));
    }
  }
  const Lease executors =
      open_runtime({.backend = BackendChoice::cpu, .threads = 1})->acquire({members}, members);
  Executor& executor = executors[0];
  const auto seconds = [&](bool derivatives) {
    const ForwardModel model(study, study.data, varying, derivatives, 1e-8);
    Predictor predictor(executor, model, members, false);
    executor.upload(predictor.values.data, values.data(), values.size() * sizeof(double));
    const auto start = std::chrono::steady_clock::now();
    predictor.predict(nullptr, members);
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() /
           members;
  };
  double forward = 1e9;
  double kernel_matrix = 1e9;
  while (state.KeepRunning()) {
    forward = std::min(forward, seconds(false));
    kernel_matrix = std::min(kernel_matrix, seconds(true));
  }
  state.counters["forward"] = forward;
  state.counters["with_kernel_matrix"] = kernel_matrix;
  state.counters["ratio"] = kernel_matrix / forward;
}

// The published table's 13 modes at ranges 10 m apart over a wandering seabed of 8 nodes, and then
// an ensemble of as many members at one of them.
void long_track(benchmark::State& state) {
  constexpr int nodes = 8;
  const auto ranges = static_cast<int>(state.range(0));
  Study single = read_study(source / "examples/published-table/study.toml");
  std::vector<double>& speeds = single.environment.layers[1].speed.values;
  speeds.resize(nodes);
  RangeTable truth;
  for (int node = 0; node < nodes; ++node) {
    speeds[node] = 1520 + 15 * node;  // Every mode stays trapped.
    truth.parameters.push_back("sediment.speed[" + std::to_string(node) + "]");
  }
  single.unknowns = {{.name = "sediment.speed", .sigma = 50, .drift = 10}};
  single.data = simulate(single, {.noise = true}).data;
  single.ensemble.members = 0;
  Study along = single;
  along.data[0].rows.clear();
  for (int i = 0; i < ranges; ++i) {
    truth.ranges.push_back(10.0 * i);
    for (int node = 0; node < nodes; ++node) {
      truth.values.push_back(speeds[node] + 20 * std::sin(i / 700.0) +
                             10 * std::sin(i / 300.0 + node));
    }
    for (Datum datum : single.data[0].rows) {
      datum.range = truth.ranges.back();
      along.data[0].rows.push_back(datum);
    }
  }
  along.track.environment = {std::move(truth)};
  along.data = simulate(along, {.noise = true}).data;
  along.track = {};
  single.ensemble.members = ranges;

  const auto seconds = [&](const Study& study) {
    const auto start = std::chrono::steady_clock::now();
    const Inversion result = invert(study, {.threads = 1});
    if (result.status != Status::converged) {
      state.SkipWithError("the inversion did not converge");
    }
    if (result.track) {
      state.counters["steps"] = result.iterations;
      state.counters["misfit_per_datum"] =
          result.chi_square / static_cast<double>(result.fit.size());
    }
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  while (state.KeepRunning()) {
    state.counters["range"] = seconds(along) / ranges;
    state.counters["member"] = seconds(single) / ranges;
  }
  state.counters["ratio"] = state.counters["range"] / state.counters["member"];
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak_bytes"] = 1024.0 * static_cast<double>(usage.ru_maxrss);
}

// Each adds unknowns to those before it.
enum class Sought : char { seabed, fine_seabed, water_speeds, depths, water_density };

struct Marched {
  FieldModel model = FieldModel::pe;
  double range = 1161;  // m
  double slope = 0;
  double tape = Solver{}.tape_megabytes;
};

// The soft-clay example's seven tones, alone and with the cost's gradient, in turn.
void adjoint(benchmark::State& state, const Marched& how) {
  constexpr int members = 8;
  const auto sought = static_cast<Sought>(state.range(0));
  Study study = read_study(source / "examples/soft-clay/study.toml");
  study.solver.model = how.model;
  study.source.range = how.range;
  for (int i = 0; i < 3 && sought >= Sought::fine_seabed; ++i) {
    study.unknowns[i].count = 40;
  }
  if (sought >= Sought::water_speeds) {
    study.unknowns.push_back({.name = "water.speed", .sigma = 2, .count = 80});
  }
  if (sought >= Sought::depths) {  // The profiles stretch with them, so every element moves.
    study.environment.layers[0].speed.values = {1512, 1508, 1507};
    for (const char* name : {"water.thickness", "sediment.thickness", "source.depth"}) {
      study.unknowns.push_back({name, 0.3});
    }
  }
  if (sought >= Sought::water_density) {
    study.unknowns.push_back({"water.density", 0.003});
  }
  if (how.slope > 0) {
    study.track.environment = {
        {{"water.thickness"}, {0, how.range}, {113.1, 113.1 + how.range * how.slope}}};
  }
  const Matcher matcher(study, 1e-8);
  const ParameterMap& varying = matcher.propagator().map();
  std::vector<double> models;
  for (int i = 0; i < members * varying.unknowns; ++i) {
    models.push_back(varying.coefficients[i % varying.unknowns].mean + 0.01 * std::sin(i));
  }
  const Lease executors =
      open_runtime({.backend = BackendChoice::cpu, .threads = 1})->acquire({}, 1);
  Propagator::Marches plain(matcher.propagator(), executors[0]),
      taped(matcher.propagator(), executors[0], 1e6 * how.tape);
  double forward = 1e9, gradient = 1e9;
  while (state.KeepRunning()) {
    const auto start = std::chrono::steady_clock::now();
    benchmark::DoNotOptimize(plain.forwards(models));
    const auto middle = std::chrono::steady_clock::now();
    benchmark::DoNotOptimize(
        taped.backwards(std::vector<double>(taped.forwards(models).stride * members, 1)));
    const auto end = std::chrono::steady_clock::now();
    forward = std::min(forward, std::chrono::duration<double>(middle - start).count() / members);
    gradient = std::min(gradient, std::chrono::duration<double>(end - middle).count() / members);
  }
  state.counters["unknowns"] = varying.unknowns;
  state.counters["taped_share"] = 1.0 * taped.batch().span / taped.batch().steps;
  state.counters["forward"] = forward;
  state.counters["ratio"] = gradient / forward;
}

void each_sought(benchmark::internal::Benchmark* cases) { cases->DenseRange(0, 4); }

constexpr double whole_tape = 200;  // MB
BENCHMARK_CAPTURE(adjoint, level, {})->Apply(each_sought)->Iterations(40);
BENCHMARK_CAPTURE(adjoint, slope, {.slope = 0.005})->Apply(each_sought)->Iterations(10);
BENCHMARK_CAPTURE(adjoint, far, {.range = 5e4, .tape = whole_tape})
    ->Apply(each_sought)
    ->Iterations(5);
BENCHMARK_CAPTURE(adjoint, claerbout, {.model = FieldModel::claerbout, .tape = whole_tape})
    ->Apply(each_sought)
    ->Iterations(5);
BENCHMARK_CAPTURE(adjoint, far_in_parts, {.range = 5e4})->Apply(each_sought)->Iterations(5);
BENCHMARK_CAPTURE(adjoint, claerbout_in_parts, {.model = FieldModel::claerbout})
    ->Apply(each_sought)
    ->Iterations(5);
BENCHMARK_CAPTURE(adjoint, least_memory, {.tape = 0.01})->Apply(each_sought)->Iterations(20);
BENCHMARK(long_track)->Arg(10'000)->Arg(100'000)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(group_speeds)->Iterations(10);
BENCHMARK_CAPTURE(solve, shelf, "shelf", {25, 50, 75, 100}, 4096, Loss::first_order);
BENCHMARK_CAPTURE(solve, cast, "cast", {50, 100, 200, 400}, 256, Loss::first_order);
BENCHMARK_CAPTURE(solve, munk, "munk", {50}, 128, Loss::first_order);
BENCHMARK_CAPTURE(solve, slow_mud, "slow-mud", {30, 300, 1000}, 128, Loss::first_order);
BENCHMARK_CAPTURE(solve, cast_unshared, "cast", {50, 100, 200, 400}, 64, Loss::first_order);
BENCHMARK_CAPTURE(solve, cast_exact_loss, "cast", {50, 100, 200, 400}, 64, Loss::exact);
BENCHMARK_CAPTURE(ensemble, stochastic, "stochastic", 6, 4096);
BENCHMARK_CAPTURE(ensemble, svd, "svd", 6, 4096);
BENCHMARK_CAPTURE(ensemble, stochastic_21_nodes, "stochastic", 21, 256);

}  // namespace
}  // namespace subbottom

BENCHMARK_MAIN();
