#include "subbottom/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "field/propagator.hpp"
#include "forward/self_check.hpp"
#include "model/implausible.hpp"
#include "model/limits.hpp"
#include "model/sample.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"

namespace subbottom {
namespace {

void check(const Study& study, const Field& asked, bool own_depths) {
  const auto at = [&](const std::string& key) { return locate(study.provenance, key); };
  if (asked.frequencies.empty()) {
    throw InputError({.field = "frequency"}, "none is given", "give them, as in --frequency 25,50");
  }
  if (std::isnan(study.source.depth)) {
    throw InputError(at("source.depth"), "a field needs the source's depth",
                     "give it in m under [source], or with --source-depth");
  }
  if (asked.depths.empty()) {
    throw InputError(at("array.depths"), "a field needs the receivers' depths",
                     "give them in m under [array], or with --depths");
  }
  for (const double frequency : asked.frequencies) {
    check_frequency(frequency, {.field = "frequency"});
  }
  for (const double range : asked.ranges) {
    if (!(range > 0 && range <= info(Quantity::length).highest)) {
      throw InputError(std::isnan(range) ? at("source.range") : Location{.field = "ranges"},
                       "a field needs a positive range",
                       "give it in m under [source], or with --ranges");
    }
  }
  for (const double depth : asked.depths) {
    check_value(Quantity::length, depth, {.field = "depths"});
    if (depth < study.environment.surface_depth) {
      throw InputError({.field = "depths"}, fmt::format("{} m is above the surface", depth),
                       "depth points down");
    }
  }
  if (own_depths) {
    check_phones(study, asked.depths, at("array.depths"));
  }
  check_count(std::ssize(asked.frequencies) * std::ssize(asked.ranges) * std::ssize(asked.depths),
              limits::field_points, "points of the field", {.field = "ranges"});
}

}  // namespace

double transmission_loss(std::complex<double> pressure) {
  return -10 * std::log10(std::norm(pressure));
}

Field field(const Study& study, const FieldOptions& options, const RunOptions& run) {
  Study setting{.environment = study.environment,
                .source = study.source,
                .array = study.array,
                .solver = study.solver,
                .provenance = study.provenance,
                .track = study.track};
  setting.solver.model = study.solver.field_model();
  setting.solver.method = Method::stochastic;
  const bool marched = setting.solver.model != FieldModel::modes;
  validate(setting);
  Field result{options.frequencies,
               options.ranges.empty() ? std::vector{study.source.range} : options.ranges,
               options.depths.empty() ? study.array.depths : options.depths};
  check(setting, result, options.depths.empty());
  result.run = {.tolerance = study.solver.tolerance.value_or(1e-8),
                .warnings = input_warnings(setting)};
  // Each range is a model, and they share one mode solve or one march.
  setting.source.range = std::ranges::min(result.ranges);
  setting.array.depths = result.depths;
  setting.unknowns = {{"source.range", 1}};
  std::vector<Receiver> receivers;
  std::ranges::transform(result.depths, std::back_inserter(receivers),
                         [](double depth) { return Receiver{depth}; });

  const std::unique_ptr<Backend> backend = open_backend(run, check_modes);
  // Marches are solved side by side, as many as memory allows.
  const std::size_t each = 3 * receivers.size(), ranges = result.ranges.size(),
                    together =
                        marched ? std::clamp<std::size_t>(4'000'000 / (each * ranges), 1, 256) : 1;
  for (std::size_t first = 0; first < result.frequencies.size(); first += together) {
    const std::size_t count = std::min(together, result.frequencies.size() - first);
    std::vector<Probe> probes;
    for (const double frequency : std::span(result.frequencies).subspan(first, count)) {
      using enum kernels::Component;
      for (const kernels::Component component : {pressure, velocity_r, velocity_z}) {
        probes.push_back({component, frequency, receivers});
      }
    }
    const Propagator propagator(setting, probes, std::ranges::max(result.ranges), 200,
                                result.run.tolerance, options.max_phase_speed);
    const std::vector<std::complex<double>> found =
        propagator.replicas(*backend, run, result.ranges);
    const std::array parts{&result.pressure, &result.velocity_r, &result.velocity_z};
    for (std::size_t i = 0; i < found.size(); ++i) {
      const std::size_t f = i / (each * ranges), range = i / each % ranges;
      const std::complex<double> value = found[(range * count + f) * each + i % each];
      if (!std::isfinite(std::norm(value))) {
        throw RunError(fmt::format(
            "the field at {} Hz could not be solved; lower the frequency or thin the layers",
            result.frequencies[first + f]));
      }
      parts.at(i / receivers.size() % 3)->push_back(value);
    }
    if (first == 0 || !marched) {
      propagator.warn_of_losses({}, run, result.run.warnings);
    }
  }
  const double near =
      std::max(2 * seafloor(study.environment), 2 * study.environment.layers[0].speed.values[0] /
                                                    std::ranges::min(result.frequencies));
  if (!marched && std::ranges::min(result.ranges) < near) {
    result.run.warnings.push_back(fmt::format(
        "within about {:.0f} m, much of the sound is not in trapped modes, and is left out", near));
  }
  if (marched && study.solver.tolerance) {
    result.run.warnings.emplace_back(
        "solver.tolerance is that of modes; the parabolic equation has solver.field_tolerance");
  }
  backend->describe(result.run);
  return result;
}

}  // namespace subbottom
