#include "forward/forward_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "model/limits.hpp"
#include "model/sample.hpp"
#include "model/validate.hpp"

namespace subbottom {
namespace {

using kernels::Direction;
using kernels::Value;
using Stage = ForwardModel::Stage;

Value value_of(const ParameterMap& model, const std::string& name) {
  const int index = model.parameters.find(name, {}).front();
  const auto slot = std::ranges::find(model.slots, index);
  return {model.parameters.values()[index],
          slot == model.slots.end() ? -1 : static_cast<int>(slot - model.slots.begin())};
}

// A datum's own speed, or else the study's.
Value speed_of(const Datum& datum, const Value& source_speed) {
  return std::isnan(datum.source_speed) ? source_speed : Value{datum.source_speed};
}

kernels::Observation::Part part_of(const DataSet& set, const Datum& datum) {
  using enum kernels::Observation::Part;
  return set.kind == "bottom_loss" ? loss : datum.imaginary ? imaginary_part : real_part;
}

// Where to start looking for a frequency that was not measured: below the mode's cutoff (Hz).
double below_cutoff(const Environment& environment, int mode) {
  const std::vector<double> faces = interfaces(environment);
  double slowest = environment.halfspace.speed / 1.01;
  for (const double speed : sample(environment, Quantity::speed, even_depths(faces.back(), 1000))) {
    slowest = std::fmin(slowest, speed);
  }
  const double delay = (faces.back() - faces.front()) *
                       std::sqrt(std::pow(slowest, -2) - std::pow(environment.halfspace.speed, -2));
  return 0.3 * (mode - 0.5) / (2 * delay);
}

Stage& stage_for(const Recipe& recipe, bool exact_loss, std::vector<Stage>& stages) {
  const bool exact = recipe.exact_loss && exact_loss;
  const Stage wanted{exact ? Direction::none : recipe.direction, exact,
                     recipe.runs > 0 ? &recipe : nullptr};
  const auto found = std::ranges::find_if(stages, [&](const Stage& stage) {
    return stage.search == nullptr && wanted.search == nullptr &&
           stage.direction == wanted.direction;
  });
  return found == stages.end() ? stages.emplace_back(wanted) : *found;
}

void request_searches(Stage& stage, const DataSet& set, const Environment& environment) {
  for (std::size_t i = 0; i < set.rows.size(); ++i) {
    kernels::Observation& observation = stage.blocks[0].observations[i];
    const std::vector<ModeId> modes = stage.search->modes(set.rows[i], set);
    if (!data_kind(set.kind).has_frequency()) {
      observation.frequency = std::isnan(observation.value)
                                  ? below_cutoff(environment, modes.back().number)
                                  : observation.value;
    }
    observation.run = static_cast<int>(stage.request.runs.size());
    for (int run = 0; run < stage.search->runs; ++run) {
      observation.items[run] = stage.request.items();
      stage.request.add_run(modes);
    }
  }
}

void request_modes(Stage& stage, const std::vector<const DataSet*>& sets,
                   const Value& source_depth) {
  std::map<ModeId, std::vector<int*>> users;
  for (std::size_t b = 0; b < sets.size(); ++b) {
    for (std::size_t i = 0; i < sets[b]->rows.size(); ++i) {
      int* item = stage.blocks[b].observations[i].items;
      for (const ModeId& mode : stage.blocks[b].recipe->modes(sets[b]->rows[i], *sets[b])) {
        users[mode].push_back(item++);
      }
    }
  }
  for (const auto& [mode, items] : users) {
    for (int* item : items) {
      *item = stage.request.items();
    }
    stage.request.add(mode);
  }
  for (kernels::ModeRun& run : stage.request.runs) {
    run.probe = run.probe.fixed == ModeId::at_source ? source_depth : run.probe;
  }
}

}  // namespace

ForwardModel::ForwardModel(const Study& study, const std::vector<DataSet>& data,
                           const ParameterMap& varying, bool derivatives, double mode_tolerance,
                           bool half_ratios)
    : model(varying),
      geometry{
          {kernels::infinity}, {}, value_of(model, "source.range"), value_of(model, "source.time")},
      derivative_count(derivatives ? model.unknowns : 0),
      tolerance(mode_tolerance) {
  // A mode past cutoff is continued through the bottom half-space alone.
  if (study.environment.surface.kind == BoundaryKind::halfspace && !data.empty()) {
    throw InputError({.field = "surface"}, "data cannot be predicted under a half-space",
                     "use a vacuum or a rigid surface");
  }
  if (study.environment.halfspace.kind == BoundaryKind::halfspace) {
    geometry.halfspace_speed = value_of(model, "halfspace.speed");
    geometry.halfspace_attenuation = value_of(model, "halfspace.attenuation");
  }
  const FlatLayout flat = flatten(model.environment, model.parameters, model.slots);
  const bool exact_loss = study.solver.loss == Loss::exact && flat.may_have_loss();
  stages = {{.exact_loss = exact_loss}};
  const Value source_speed = value_of(model, "source.speed");
  std::map<std::ptrdiff_t, std::vector<const DataSet*>> sets;  // Of each stage.
  for (const DataSet& set : data) {
    Block block{.first_row = first_rows.emplace_back(rows)};
    bool moving = false;
    for (const Datum& datum : set.rows) {
      const Value speed = speed_of(datum, source_speed);
      block.observations.push_back({.frequency = datum.frequency,
                                    .value = datum.value,
                                    .source_speed = speed,
                                    .grazing_angle = datum.grazing_angle * kernels::pi / 180,
                                    .part = part_of(set, datum)});
      moving = moving || speed.fixed != 0 || speed.slot >= 0;
    }
    rows += static_cast<int>(set.rows.size());
    block.recipe = &recipe_for(data_kind(set.kind), moving, half_ratios);
    if (exact_loss && names_loss(study) && !block.recipe->exact_loss) {
      warnings.push_back(
          fmt::format("{} data are predicted from lossless modes, even with exact loss", set.kind));
    }
    if (!set.rows.empty()) {
      Stage& stage = stage_for(*block.recipe, exact_loss, stages);
      stage.blocks.push_back(std::move(block));
      sets[&stage - stages.data()].push_back(&set);
    }
  }
  for (Stage& stage : stages) {
    const std::vector<const DataSet*>& its = sets[&stage - stages.data()];
    stage.flat = stage.direction == Direction::probe ? split_for_probes(flat) : flat;
    if (stage.search == nullptr) {
      request_modes(stage, its, value_of(model, "source.depth"));
      continue;
    }
    request_searches(stage, *its.front(), model.environment);
    if (stage.search->rigid_bottom) {
      stage.flat.layout.bottom = {kernels::Wall::rigid, {}, {}, {}};
    }
  }
}

Workload ForwardModel::workload(std::int64_t members) const {
  constexpr int usual_rounds = 4;
  const double width =
      2.0 + (derivative_count == 0 ? 0 : std::max(derivative_count, model.unknown_slots));
  Workload workload{members, sizeof(double) * (std::ssize(model.slots) + width * rows), 0, 0};
  for (const Stage& stage : stages) {
    const ModeRequest& request = stage.request;
    const int highest = request.numbers.empty() ? 0 : std::ranges::max(request.numbers);
    const bool plain = stage.direction == Direction::none;
    workload.bytes_per_member += sizeof(double) * width * request.items() * (plain ? 1 : 2);
    workload.tasks_per_member += static_cast<double>(request.runs.size());
    workload.seconds_per_member +=
        (plain ? 1 : 3) * (stage.search == nullptr ? 1 : usual_rounds) *
        mode_seconds(request.items(), highest, stage.flat.layout.segment_count, stage.exact_loss);
    for (const Block& block : stage.blocks) {  // A reflection takes some tens of steps.
      const bool modal = std::isnan(block.observations[0].grazing_angle);
      workload.seconds_per_member +=
          modal ? 0 : 5e-6 * static_cast<double>(block.observations.size());
      workload.tasks_per_member += modal ? 0 : 1;
    }
  }
  return workload;
}

RunError unsolvable(const DataSet& set, const Datum& datum) {
  return RunError{
      fmt::format("{} could not be solved; if the environment is more than about {} wavelengths "
                  "deep, lower the frequency or thin its layers",
                  describe(data_kind(set.kind), datum), limits::steps / 4)};
}

std::string not_trapped(const std::vector<std::pair<const DataSet*, Datum>>& data) {
  constexpr std::size_t named = 5;
  std::vector<std::string> names;
  bool modes_only = true;
  for (const auto& [set, datum] : std::span(data).first(std::min(data.size(), named))) {
    names.push_back(describe(data_kind(set->kind), datum));
    modes_only = modes_only && data_kind(set->kind).has_frequency();
  }
  return fmt::format("the model {} {}{}", modes_only ? "does not trap" : "lacks",
                     fmt::join(names, ", "),
                     data.size() <= named ? "" : fmt::format(" and {} more", data.size() - named));
}

}  // namespace subbottom
