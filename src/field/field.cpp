#include "field/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "field/propagator.hpp"
#include "field/steep_sound.hpp"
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

// Appends the field at some of a study's frequencies, to which the propagator's probes belong.
void add_field(const Propagator& propagator, std::span<const double> frequencies, Runtime& runtime,
               const RunOptions& run, Field& result) {
  const std::array parts{&result.pressure, &result.velocity_r, &result.velocity_z};
  const std::size_t depths = result.depths.size(), each = parts.size() * depths,
                    ranges = result.ranges.size();
  const std::vector<std::complex<double>> found = propagator.replicas(runtime, run, result.ranges);
  for (std::size_t i = 0; i < found.size(); ++i) {
    const std::size_t f = i / (each * ranges), range = i / each % ranges;
    const std::complex<double> value = found[(range * frequencies.size() + f) * each + i % each];
    if (!std::isfinite(std::norm(value))) {
      throw RunError(fmt::format(
          "the field at {} Hz could not be solved; lower the frequency or thin the layers",
          frequencies[f]));
    }
    parts.at(i / depths % parts.size())->push_back(value);
  }
}

std::vector<Probe> all_components(std::span<const double> frequencies,
                                  const std::vector<double>& depths) {
  std::vector<Receiver> receivers;
  std::ranges::transform(depths, std::back_inserter(receivers),
                         [](double depth) { return Receiver{depth}; });
  std::vector<Probe> probes;
  for (const double frequency : frequencies) {
    using enum kernels::Component;
    for (const kernels::Component component : {pressure, velocity_r, velocity_z}) {
      probes.push_back({component, frequency, receivers});
    }
  }
  return probes;
}

// Within two wavelengths there are modes that do not travel, which not even walls trap.
void warn_of_near_field(const Environment& environment, const Field& result,
                        std::vector<std::string>& warnings) {
  const double near =
      2 * environment.layers[0].speed.values[0] / std::ranges::min(result.frequencies);
  if (std::ranges::min(result.ranges) < near) {
    warnings.push_back(fmt::format(
        "within about {:.0f} m, much of the sound is not in trapped modes, and is left out", near));
  }
}

}  // namespace

double transmission_loss(std::complex<double> pressure) {
  return -10 * std::log10(std::norm(pressure));
}

Field field(const Study& study, const FieldOptions& options, const RunOptions& run) {
  return field(study, {{study.environment, options.frequencies, 0, options.max_phase_speed}},
               options, run);
}

Field field(const Study& study, std::vector<Waveguide> guides, const FieldOptions& options,
            const RunOptions& run) {
  Study setting{.source = study.source,
                .array = study.array,
                .solver = study.solver,
                .provenance = study.provenance,
                .track = study.track};
  setting.solver.model = study.solver.field_model();
  setting.solver.method = Method::stochastic;
  const bool marched = setting.solver.model != FieldModel::modes;
  Field result{.ranges = options.ranges.empty() ? std::vector{study.source.range} : options.ranges,
               .depths = options.depths.empty() ? study.array.depths : options.depths,
               .run = {.tolerance = study.solver.tolerance.value_or(1e-8)}};
  std::vector<std::string>& warnings = result.run.warnings;
  for (Waveguide& guide : guides) {
    setting.environment = guide.environment;
    validate(setting);
    if (&guide == guides.data()) {
      warnings = input_warnings(setting);
    }
    leave_out_zero(guide.frequencies, no_sound, warnings);
    std::ranges::copy(guide.frequencies, std::back_inserter(result.frequencies));
  }
  leave_out_zero(result.ranges, "the range 0 is left out, since the source is there", warnings);
  check(setting, result, options.depths.empty());

  // Each range is a model, and they share one mode solve or one march.
  setting.source.range = std::ranges::min(result.ranges);
  setting.array.depths = result.depths;
  setting.unknowns = {{"source.range", 1}};
  const std::unique_ptr<Runtime> runtime = open_runtime(run, check_modes);
  // Marches are solved side by side, as many as memory allows.
  const std::size_t points = 3 * result.depths.size() * result.ranges.size();
  const std::size_t together = marched ? std::clamp<std::size_t>(4'000'000 / points, 1, 256) : 1;
  std::vector<LostModes> lost;
  for (Waveguide& guide : guides) {
    setting.environment = guide.environment;
    for (std::span<const double> left = guide.frequencies; !left.empty();) {
      const std::span<const double> some = left.first(std::min(together, left.size()));
      left = left.subspan(some.size());
      const Propagator propagator(setting, all_components(some, result.depths),
                                  std::ranges::max(result.ranges), 200, result.run.tolerance,
                                  guide.max_phase_speed);
      add_field(propagator, some, *runtime, run, result);
      if (const MarchPlan* plan = propagator.march_plan()) {
        for (const std::string& text : plan->warnings) {
          warn_once({}, text, warnings);
        }
      } else {
        std::ranges::copy(propagator.lost_modes({}, run), std::back_inserter(lost));
        guide.environment = propagator.at_source({}).environment;
      }
      if (run.progress) {
        run.progress(
            std::ssize(result.pressure) / std::ssize(result.depths) / std::ssize(result.ranges),
            std::ssize(result.frequencies));
      }
    }
  }
  if (!marched) {
    warn_of_lost_modes(lost, warnings);
    Listening listening{std::move(guides), study.source.depth, result.depths, result.ranges};
    std::ranges::for_each(listening.depths, [&](double& depth) { depth += study.array.offset; });
    const std::size_t before = warnings.size();
    warn_of_steep_sound(steep_sound(listening, *runtime, run, warnings), notable_share, warnings);
    if (warnings.size() == before) {
      warn_of_near_field(setting.environment, result, warnings);
    }
  } else if (study.solver.tolerance) {
    warnings.emplace_back(
        "solver.tolerance is that of modes; the parabolic equation has solver.field_tolerance");
  }
  runtime->describe(result.run);
  return result;
}

}  // namespace subbottom
