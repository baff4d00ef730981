#include "job/unused.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/warning.hpp"

namespace subbottom::job {
namespace {

/// A study file serves several commands, so a key there that is another's business is no fault.
enum class Scope {
  command_line,  ///< It warns of flags and overrides, and excuses the file.
  file_too,
};

struct Rule {
  /// Parted by spaces. A table's own name is for an override of the whole of it.
  std::string_view names;
  bool Plan::*needs;
  Scope scope = Scope::command_line;
  std::string_view why{};  ///< Follows "it has no effect". By default it names the command.
};

using enum Scope;

// A key or flag is read if the plan meets every rule that names it. The first rule that is not met
// decides what is said. A test fails if a key or flag is in no rule.
constexpr auto rules = std::to_array<Rule>({
    {"title layer.name layer.thickness layer.speed layer.density layer.attenuation "
     "halfspace.speed halfspace.density halfspace.attenuation",
     &Plan::always},

    {"source.depth", &Plan::takes_source_depth},
    {"source.range", &Plan::takes_source_range},
    {"source.time", &Plan::takes_source_time},
    {"source.speed", &Plan::takes_source_speed},
    {"array.depths", &Plan::takes_array_depths},
    {"array.offset array.tilt array.bow", &Plan::takes_array_shape},

    {"unknown uncertain unknown.name unknown.basis unknown.count uncertain.name uncertain.basis "
     "uncertain.count",
     &Plan::has_parameters},
    {"unknown.sigma unknown.bounds unknown.correlation_length unknown.smoothness "
     "unknown.gradient_sigma",
     &Plan::weighs_priors},
    {"uncertain.sigma uncertain.bounds uncertain.correlation_length uncertain.smoothness "
     "uncertain.gradient_sigma",
     &Plan::draws_uncertain},
    {"uncertain.drift", &Plan::never, file_too,
     "because an uncertain parameter has one departure for all ranges"},

    {"track.bathymetry track.environment", &Plan::has_backend},
    {"unknown.drift track.method track.abrupt", &Plan::may_track},
    {"unknown.drift track.method track.abrupt", &Plan::smooths_track, file_too,
     "unless modal data along a track are inverted; here each unknown has one value for all "
     "ranges"},
    {"unknown.drift", &Plan::ties_ranges, file_too, R"(when track.method is "independent")"},
    {"track.origin", &Plan::computes_field},
    {"track.origin", &Plan::varies_with_range, file_too, "unless [track] names a table"},

    {"data data.kind data.file data.frequencies", &Plan::lists_data},
    {"data.covariance data.reference_mode data.bias", &Plan::predicts_data},
    {"data.bias", &Plan::reports_bias, file_too,
     "on a search or an exact inversion, which do not work out the shift that it causes"},
    {"data.convention data.source_magnitude data.source_phase data.noise data.rician "
     "data.independent_sensors data.snapshots",
     &Plan::inverts},

    {"solver.method", &Plan::takes_method},
    {"solver.tolerance --tolerance", &Plan::takes_tolerance, command_line,
     "where no modes are solved; the parabolic equation has solver.field_tolerance"},
    {"solver.loss", &Plan::chooses_loss, command_line, "where no modes are solved"},
    {"solver.max_iterations", &Plan::iterates},
    {"solver.regularization solver.rank solver.robust solver.robust_threshold solver.recentre "
     "solver.step_share",
     &Plan::linearises},
    {"solver.max_iterations solver.robust solver.recentre", &Plan::fits, file_too,
     "without unknowns"},
    {"solver.robust", &Plan::fits_modal_data, file_too, "on field data"},
    {"solver.regularization", &Plan::regularises, file_too, R"(unless the method is "tikhonov")"},
    {"solver.rank", &Plan::truncates, file_too, R"(unless the method is "svd")"},
    {"solver.robust_threshold", &Plan::is_robust, file_too, "unless robust is true"},
    {"solver.step_share", &Plan::recentres, file_too, "unless recentre is true"},

    {"solver.model", &Plan::takes_model},
    {"solver.field_tolerance solver.max_angle solver.pade_terms", &Plan::concerns_fields},
    {"solver.field_tolerance solver.max_angle solver.pade_terms", &Plan::names_parabolic, file_too,
     "unless a field is computed with a parabolic equation; see solver.model"},
    {"solver.field_tolerance solver.max_angle solver.pade_terms", &Plan::marches},
    {"solver.pade_terms", &Plan::marches_pade, file_too, R"(unless the model is "pe")"},
    {"solver.tape_megabytes", &Plan::inverts},
    {"solver.tape_megabytes", &Plan::runs_adjoint, file_too, R"(unless the method is "adjoint")"},

    {"ensemble.seed --seed", &Plan::draws, command_line, "since nothing is drawn at random"},
    {"ensemble ensemble.members ensemble.perturb ensemble.keep ensemble.ambient_noise "
     "ensemble.quieter_r ensemble.quieter_z",
     &Plan::inverts},
    {"ensemble.perturb ensemble.keep ensemble.ambient_noise ensemble.quieter_r ensemble.quieter_z",
     &Plan::has_members, file_too, "unless ensemble.members is above 0"},
    {"ensemble.ambient_noise", &Plan::perturbs_data, file_too,
     R"(unless ensemble.perturb has "data")"},
    {"ensemble.quieter_r ensemble.quieter_z", &Plan::adds_ambient_noise, file_too,
     "unless members add ensemble.ambient_noise"},

    {"sampling sampling.draws sampling.chains sampling.temperatures sampling.thinning scan "
     "scan.parameters scan.points",
     &Plan::inverts},
    {"sampling.draws scan.parameters scan.points", &Plan::fits, file_too, "without unknowns"},
    {"sampling.chains sampling.temperatures sampling.thinning", &Plan::samples, file_too,
     "unless sampling.draws is above 0"},

    {"--backend --chunk", &Plan::has_backend},
    {"--checkpoint --resume --checkpoint-every", &Plan::has_work_to_save, command_line,
     "since only ensembles, tracks, searches, scans and chains are saved"},
    {"--checkpoint-every", &Plan::saves, command_line, "without a checkpoint"},
    // Each command has only those of these that it reads, and `extract` refuses another kind's.
    {"--help --verbose --quiet --json --output --report --set --threads --no-checkpoint --dry-run "
     "--frequency --depths --members --derivatives --by --noise --modes --at-estimate --ranges "
     "--source-depth --model --study --channel --allow-clipping --navigation --window --duration "
     "--method --aperture --unrefined --bubble --charge --smoothing --detrend --unmigrated",
     &Plan::always},
});

struct Given {
  std::string name;  ///< As the rules spell it.
  Location where;
  bool in_file = false;
};

constexpr std::string_view override_prefix = "--set ";

// "unknown[0].drift" and "unknown.0.drift" give "unknown.drift", and "array.depths[2]" gives
// "array.depths".
std::string without_indices(std::string_view key) {
  std::string name;
  for (std::size_t start = 0; start < key.size();) {
    const std::size_t end = std::min(key.find_first_of(".[]", start), key.size());
    const std::string_view step = key.substr(start, end - start);
    if (step.find_first_not_of("0123456789") != std::string_view::npos) {
      name += fmt::format("{}{}", name.empty() ? "" : ".", step);
    }
    start = end + 1;
  }
  return name;
}

// Whether it is an override of a whole table, such as "--set sampling", and not of one key.
bool overrides_table(const Location& where) {
  return where.file.starts_with(override_prefix) &&
         without_indices(where.file).find('.') == std::string::npos;
}

std::vector<Given> given_keys(const Provenance& provenance) {
  std::vector<Given> keys;
  for (const auto& [key, where] : provenance.locations) {
    // A table is judged by its keys, and a list by itself rather than by its items.
    if (key.find('.') != std::string::npos && !key.ends_with(']')) {
      const std::string name = without_indices(key);
      // An entry such as an unknown is given whole or not at all, so it is judged as a file's is.
      const bool in_whole_entry = key.find("].") != std::string::npos && overrides_table(where);
      keys.push_back({name, where, !where.file.starts_with(override_prefix) || in_whole_entry});
    }
  }
  // The reader passes over whole tables that a command does not need, and has no places for those.
  for (const std::string& assignment : provenance.overrides) {
    std::string key = assignment.substr(0, assignment.find('='));
    key = key.substr(0, key.find_last_not_of(' ') + 1).substr(key.find_first_not_of(' '));
    const Location where{.file = std::string(override_prefix) + key};
    if (std::ranges::none_of(
            keys, [&](const Given& one) { return !one.in_file && one.where.file == where.file; })) {
      keys.push_back({without_indices(key), where});
    }
  }
  return keys;
}

std::vector<Given> given_flags(const Request& request, const RunOptions& options) {
  const CheckpointOptions& checkpoint = options.checkpoint;
  const std::initializer_list<std::pair<const char*, bool>> flags{
      {"--seed", request.seed.has_value()},
      {"--backend", options.backend == BackendChoice::cuda},
      {"--chunk", options.chunk > 0},
      // A checkpoint that is only named after the output is not `always` kept.
      {"--checkpoint", !checkpoint.file.empty() && checkpoint.always && !checkpoint.resume},
      {"--resume", checkpoint.resume},
      {"--checkpoint-every", checkpoint.interval != CheckpointOptions{}.interval}};
  std::vector<Given> given;
  for (const auto& [name, is_given] : flags) {
    if (is_given) {
      given.push_back({name, {.file = name}});
    }
  }
  return given;
}

const Rule* first_unmet(const Plan& plan, std::string_view name) {
  const std::string word = fmt::format(" {} ", name);
  const auto* found = std::ranges::find_if(rules, [&](const Rule& rule) {
    return !(plan.*rule.needs) && fmt::format(" {} ", rule.names).find(word) != std::string::npos;
  });
  return found == rules.end() ? nullptr : found;
}

// The reader warns of a few keys itself, for programs that call it without a command.
bool is_warned_of(const Location& where, const std::vector<std::string>& warnings) {
  return std::ranges::any_of(warnings, [&](const std::string& text) {
    return text.starts_with(warning(where, "it has no effect")) ||
           text.starts_with(where.file + '=');
  });
}

}  // namespace

void warn_of_unused(const Plan& plan, const Request& request, const RunOptions& options,
                    Provenance& provenance) {
  std::vector<Given> all = given_keys(provenance);
  std::ranges::stable_sort(all, {}, [](const Given& one) { return one.where.line; });
  std::ranges::move(given_flags(request, options), std::back_inserter(all));
  for (const auto& [name, where, in_file] : all) {
    const Rule* rule = first_unmet(plan, name);
    if (rule == nullptr || (in_file && rule->scope == command_line)) {
      continue;
    }
    Location place = where;
    if (overrides_table(where) && name.find('.') != std::string::npos) {
      place.field = name;
    }
    if (!is_warned_of(place, provenance.warnings)) {
      provenance.warnings.push_back(
          warning(place, rule->why.empty()
                             ? fmt::format("it has no effect on this run of `{}`", plan.command)
                             : fmt::format("it has no effect {}", rule->why)));
    }
  }
}

}  // namespace subbottom::job
