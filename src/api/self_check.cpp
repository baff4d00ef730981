#include "api/self_check.hpp"

#include <algorithm>
#include <utility>

#include "backend/chunks.hpp"
#include "field/marches.hpp"
#include "field/matcher.hpp"
#include "model/data_kinds.hpp"
#include "subbottom/field.hpp"
#include "subbottom/simulate.hpp"

namespace subbottom {

Recorded::Recorded(const Study& study, const RunOptions& options) : searched(is_searched(study)) {
  constexpr std::size_t most_values = 5'000'000;
  static_cast<Inversion&>(*this) = invert(study, options, [this](const MemberBlock& block) {
    if (members.values.size() < most_values) {
      members.status.insert(members.status.end(), block.status.begin(), block.status.end());
      members.values.insert(members.values.end(), block.values.begin(), block.values.end());
    }
  });
}

std::vector<Difference> differences(const Recorded& a, const Recorded& b) {
  Difference status{"status", "inversions", a.status == b.status ? 0.0 : 1.0, 0};
  // A search stops near its minimum, and rounding can change the way that it comes there.
  const double allowed = a.searched ? 0.2 : 1e-6;
  Difference estimate{"estimate", "sigmas", 0, allowed};
  Difference sigma{"sigma", "sigmas", 0, allowed};
  Difference member{"member", "sigmas", 0, 1e-6};
  const std::size_t n = a.parameters.size();
  for (std::size_t p = 0; p < n; ++p) {
    widen(estimate, a.parameters[p].value, b.parameters[p].value, a.parameters[p].sigma);
    widen(sigma, a.parameters[p].sigma, b.parameters[p].sigma, a.parameters[p].sigma);
  }
  for (std::size_t i = 0; i < std::min(a.members.status.size(), b.members.status.size()); ++i) {
    const Status end = a.members.status[i];
    // A member that comes to rest on a mode's cutoff ends on either side of it, by rounding.
    const auto stuck = [](Status own) {
      return own == Status::stalled || own == Status::missing_mode;
    };
    if (end != b.members.status[i] && !(stuck(end) && stuck(b.members.status[i]))) {
      ++status.largest;
      continue;
    }
    for (std::size_t p = 0; p < n && end == Status::converged; ++p) {
      widen(member, a.members.values[i * n + p], b.members.values[i * n + p],
            a.parameters[p].sigma);
    }
  }
  for (std::size_t k = 0; a.track && k < a.track->values.size(); ++k) {
    widen(estimate, a.track->values[k], b.track->values[k], a.track->sigmas[k]);
  }
  for (std::size_t q = 0; a.exact && q < a.exact->speeds.size(); ++q) {  // In m/s.
    widen(estimate, a.exact->speeds[q], b.exact->speeds.at(q), 1);
    if (!a.exact->spreads.empty()) {
      widen(sigma, a.exact->spreads[q].sigma, b.exact->spreads.at(q).sigma, 1);
    }
  }
  if (a.searched) {
    status.quantity = "searched status";
    estimate.quantity = "searched estimate";
    sigma.quantity = "searched sigma";
  }
  if (!a.ensemble) {
    return {status, estimate, sigma};
  }
  return {status, estimate, sigma, member};
}

Study check_study(int nodes, Method method) {
  Study study{.environment = check_environment(nodes),
              .unknowns = {{.name = "sediment.speed", .sigma = 20}},
              .data = {{}},
              .solver = {.method = method},
              .ensemble = {.members = 5}};
  std::vector<double> frequencies(2 + nodes / 8);
  std::ranges::generate(frequencies, [next = 30.0]() mutable { return next += 20; });
  const RunOptions cpu{.backend = BackendChoice::cpu, .threads = 1};
  for (const Mode& mode : modes(study.environment, frequencies, {}, cpu).modes) {
    if (mode.phase_speed() < 1780) {
      study.data[0].rows.push_back({mode.frequency, mode.number, mode.wavenumber, 1e-5});
    }
  }
  for (double& speed : study.environment.layers[1].speed.values) {
    speed += 5;
  }
  return study;
}

Study field_study() {
  Study study{.environment = check_environment(3),
              .source = {.depth = 20, .range = 2000},
              .array = {.depths = {10, 22, 34}, .tilt = 1},
              .unknowns = {{"source.depth", 2}, {"sediment.speed[0]", 5}}};
  const ToneData tone{
      .frequency = 50,
      .receivers = {{10}, {22}, {34}},
      .values = field(study, {{50}}, {.backend = BackendChoice::cpu, .threads = 1}).pressure,
      .noise = 1e-9};
  study.fields = {{.tones = {tone}}, {.kind = "magnitude", .tones = {tone}, .rician = true}};
  for (std::complex<double>& value : study.fields[1].tones[0].values) {
    value = std::abs(value);
  }
  study.source.depth += 0.5;
  return study;
}

Study reflection_study() {
  Study study{.environment = check_environment(2),
              .unknowns = {{"sediment.speed", 20}, {"halfspace.density", 0.1}},
              .data = {{"reflection"}},
              .ensemble = {.members = 3}};
  for (int i = 0; i < 60; ++i) {
    study.data[0].rows.push_back({.frequency = 30,
                                  .sigma = 0.01,
                                  .grazing_angle = 1.5 + 3 * std::floor(i / 2.0),
                                  .imaginary = i % 2 == 1});
  }
  study.data = simulate(study, {}, {.backend = BackendChoice::cpu, .threads = 1}).data;
  study.solver.method = Method::gelfand_levitan;
  return study;
}

std::vector<Difference> compare_marches(FieldModel model, const RunOptions& a,
                                        const RunOptions& b) {
  Study study = field_study();
  study.source.range = 400;
  study.solver.model = model;
  study.track.environment = {{{"sediment.thickness"}, {0, 400}, {40, 42}}};
  const Matcher matcher(study, 1e-8);
  const std::vector<double> models{20, 1600, 21, 1590, 19, 1610};
  const auto on = [&](const RunOptions& run) {
    return run_alone(*open_runtime(run), {}, [&](Executor& executor) {
      Propagator::Marches marches(matcher.propagator(), executor, 1);
      const kernels::Matrices replicas = marches.forwards(models);
      const std::vector<double> parts = download(executor, replicas.data, 3 * replicas.stride);
      return std::array{parts, marches.backwards(parts)};
    });
  };
  const auto expected = on(a), found = on(b);
  std::vector<Difference> all{{"marched field", "of its largest", 0, 1e-9},
                              {"adjoint gradient", "of its largest", 0, 1e-9}};
  for (std::size_t part = 0; part < all.size(); ++part) {
    const auto [low, high] = std::ranges::minmax(expected.at(part));
    for (std::size_t i = 0; i < expected.at(part).size(); ++i) {
      widen(all[part], expected.at(part)[i], found.at(part)[i], std::max(-low, high));
    }
  }
  return all;
}

namespace {

// With data that need tangents, probes and a search over frequency.
Study mixed_study() {
  Study study = check_study(3, Method::stochastic);
  const Environment start = std::exchange(study.environment, check_environment(3));
  study.source.depth = 20;
  study.data = {{"group_speed", {{50, 1, missing, 0.1}, {70, 2, missing, 0.1}}},
                {"amplitude_ratio", {{.frequency = 70, .mode = 2, .sigma = 0.01, .depth = 45}}},
                {"cutoff_frequency", {{.mode = 2, .sigma = 0.01}}}};
  study.data = simulate(study, {}, {.backend = BackendChoice::cpu, .threads = 1}).data;
  study.environment = start;
  return study;
}

}  // namespace

std::vector<Difference> check_inversions() {
  const auto on_both = [](const Study& study) {
    return differences(Recorded(study, {.backend = BackendChoice::cpu, .threads = 1}),
                       Recorded(study, {.backend = BackendChoice::cuda}));
  };
  std::vector<Difference> found;
  // The SVD takes another route beyond 32 unknowns.
  for (const Study& study : {check_study(3, Method::stochastic), check_study(3, Method::svd),
                             check_study(33, Method::svd), mixed_study(), reflection_study()}) {
    widen(found, on_both(study));
  }
  std::vector<Difference> all = check_modes();
  for (const std::vector<Difference>& more :
       {found, on_both(field_study()),
        compare_marches(FieldModel::pe, {.backend = BackendChoice::cpu, .threads = 1},
                        {.backend = BackendChoice::cuda})}) {
    all.insert(all.end(), more.begin(), more.end());
  }
  return all;
}

}  // namespace subbottom
