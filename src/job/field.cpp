#include "job/field.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "field/field.hpp"
#include "io/warning.hpp"
#include "model/data_kinds.hpp"
#include "model/spelling.hpp"

namespace subbottom::job {
namespace {

// Of a KRAKEN file's list whose count is not that of its depths. `option` takes its place.
void warn_of_count(const kraken::DepthList& list, const Location& where, const char* option,
                   std::vector<std::string>& warnings) {
  if (list.more_follow) {
    warnings.push_back(warning(
        where,
        fmt::format("as in KRAKEN, only the {} counted above {} read, and the rest of the line "
                    "is left out; raise the count, or give {}",
                    list.count, list.count == 1 ? "is" : "are", option)));
  } else if (!list.depths.empty() && std::ssize(list.depths) < list.count) {
    warnings.push_back(warning(
        where, fmt::format("{} are counted above, but the line gives {}; list them all, or give {}",
                           list.count, list.depths.size(), option)));
  }
}

// A KRAKEN file's depths matter only where the request gives none.
void warn_of_depths_left_out(const Request& request, const ModeInputs& inputs,
                             std::vector<std::string>& warnings) {
  if (!request.source_depth) {
    const Location where{request.input, inputs.sources.line, "source depths"};
    const std::vector<double>& depths = inputs.sources.depths;
    if (depths.size() > 1) {
      warnings.push_back(warning(
          where, fmt::format("the field is of the first source alone, at {:g} m, and {} left out; "
                             "choose a source with --source-depth",
                             depths[0],
                             depths.size() == 2
                                 ? fmt::format("the one at {:g} m is", depths[1])
                                 : fmt::format("the {} from {:g} to {:g} m are", depths.size() - 1,
                                               depths[1], depths.back()))));
    }
    warn_of_count(inputs.sources, where, "--source-depth", warnings);
  }
  if (request.depths.empty()) {
    warn_of_count(inputs.receivers, {request.input, inputs.receivers.line, "receiver depths"},
                  "--depths", warnings);
  }
}

class Sound final : public Job {
 public:
  explicit Sound(const Request& request)
      : options_{.ranges = request.ranges, .depths = request.depths} {
    ModeInputs inputs = mode_inputs(request);
    study_ = std::move(inputs.study);
    waveguides_ = std::move(inputs.waveguides);
    study_.source.depth = request.source_depth.value_or(study_.source.depth);
    if (request.model) {
      study_.solver.model = static_cast<FieldModel>(
          choose(*request.model, {field_models.begin(), field_models.end()}, {.field = "model"}));
    }
    std::vector<std::string>& warnings = study_.provenance.warnings;
    warn_of_depths_left_out(request, inputs, warnings);
    if (std::erase_if(waveguides_, [](const Waveguide& one) { return one.profile > 1; }) > 0) {
      warnings.emplace_back(
          "only the file's first profile is used; a study's [track] varies with range");
    }
    if (waveguides_[0].min_phase_speed >
        std::ranges::min(waveguides_[0].environment.layers[0].speed.values)) {
      warnings.emplace_back("the lower phase-speed limit is not applied to a field");
    }
    const Boundary& halfspace = waveguides_[0].environment.halfspace;
    if (study_.solver.field_model() != FieldModel::modes &&
        waveguides_[0].max_phase_speed <
            (halfspace.kind == BoundaryKind::halfspace ? halfspace.speed : HUGE_VAL)) {
      warnings.emplace_back("the upper phase-speed limit is not applied to the parabolic equation");
    }
    if (options_.depths.empty() && is_kraken_file(request.input)) {
      options_.depths = study_.array.depths;  // They may lie in the seabed.
    } else if (options_.depths.empty() && study_.array.depths.empty() && !study_.fields.empty()) {
      for (const Receiver& receiver : study_.fields[0].tones[0].receivers) {
        if (std::ranges::count(options_.depths, receiver.depth) == 0) {
          options_.depths.push_back(receiver.depth);
        }
      }
    }
  }

  [[nodiscard]] const Study& study() const override { return study_; }
  [[nodiscard]] Provenance& provenance() override { return study_.provenance; }

  Outcome run(const RunOptions& options, output::Writer* /*file*/) override {
    result_ = field(study_, waveguides_, options_, options);
    study_.environment = waveguides_.back().environment;
    return {output::present(result_, study_)};
  }

 private:
  FieldOptions options_;
  Study study_;
  std::vector<Waveguide> waveguides_;
  Field result_;
};

}  // namespace

std::unique_ptr<Job> prepare_field(const Request& request) {
  return std::make_unique<Sound>(request);
}

}  // namespace subbottom::job
