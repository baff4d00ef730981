#include "job/plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/data_kinds.hpp"

namespace subbottom::job {
namespace {

bool measures(const Study& study, Measure measure) {
  return std::ranges::any_of(
      study.data, [measure](const DataSet& set) { return data_kind(set.kind).measure == measure; });
}

// The study's value is then the mean of a prior, and shows in the result.
bool has_prior(const Study& study, std::string_view name) {
  return std::ranges::count(study.unknowns, name, &Prior::name) > 0 ||
         std::ranges::count(study.uncertain, name, &Prior::name) > 0;
}

void plan_command(Plan& plan, std::string_view command, const Request& request,
                  const Study& study) {
  const std::string& kind = request.extract.kind;
  // These number their picks by the modes of seabeds from the priors, and then fit them.
  const bool picks = command == "extract" && (kind == "wavenumbers" || kind == "dispersion");
  const bool resolves = command == "resolve";
  plan.inverts = command == "invert" ||
                 (command == "bench" && !study.unknowns.empty() && benches_study(request));
  const bool fits_picks = picks && !study.unknowns.empty();
  plan.iterates = plan.inverts || fits_picks || (resolves && request.at_estimate);
  plan.may_track = plan.inverts || (fits_picks && kind == "wavenumbers");
  plan.linearises = plan.iterates || resolves;
  plan.predicts_data = plan.inverts || resolves || command == "simulate";
  plan.lists_data = plan.predicts_data || !study.data.empty() || !study.fields.empty();
  plan.has_parameters = plan.predicts_data || picks;
  plan.weighs_priors = plan.linearises || picks;
  plan.draws_uncertain = plan.inverts || picks;
  plan.has_backend = command != "extract" || picks;
  plan.concerns_fields = plan.inverts || command == "field";
  plan.computes_field = command == "field" || (plan.inverts && !study.fields.empty());
  plan.draws = request.noise || (picks && !(study.unknowns.empty() && study.uncertain.empty()));
}

void plan_physics(Plan& plan, const Study& study) {
  const FieldModel model = study.solver.field_model();
  plan.names_parabolic = model != FieldModel::modes;
  plan.marches = plan.computes_field && plan.names_parabolic;
  plan.marches_pade = plan.marches && model == FieldModel::pe;
  plan.varies_with_range = is_track(study);
  const bool only_marches = plan.marches && (plan.command == "field" || study.data.empty());
  const bool solves_modes = plan.has_backend && !only_marches;
  // A marched `field` warns of a tolerance itself, for C++ programs too.
  plan.takes_tolerance = solves_modes || plan.command == "field";
  const bool only_reflects = plan.predicts_data && study.fields.empty() &&
                             std::ranges::all_of(study.data, [](const DataSet& set) {
                               return data_kind(set.kind).is_reflection();
                             });
  plan.chooses_loss = solves_modes && !only_reflects;
}

void plan_solver(Plan& plan, const Study& study, const RunOptions& options) {
  const Solver& solver = study.solver;
  const Ensemble& ensemble = study.ensemble;
  plan.fits = plan.linearises && !study.unknowns.empty();
  plan.fits_modal_data = plan.fits && (!study.data.empty() || !plan.inverts);
  plan.searches = plan.inverts && is_searched(study);
  plan.reports_bias = !plan.inverts || (plan.fits && !plan.searches);
  // Wavenumbers that are picked along a tow make a track of any study.
  plan.smooths_track = plan.inverts ? plan.varies_with_range && !plan.searches : plan.may_track;
  plan.ties_ranges = plan.smooths_track && study.track.method != TrackMethod::independent;
  plan.runs_adjoint = plan.inverts && solver.method == Method::adjoint;
  plan.truncates = solver.method == Method::svd;
  plan.regularises = solver.method == Method::tikhonov;
  plan.is_robust = solver.robust;
  plan.recentres = solver.recentre;
  plan.has_members = plan.inverts && ensemble.members > 0;
  plan.perturbs_data = plan.has_members && ensemble.perturb_data;
  plan.adds_ambient_noise = plan.perturbs_data && ensemble.ambient_noise;
  plan.samples = plan.inverts && plan.fits && study.sampling.draws > 0;
  plan.draws |= plan.has_members || plan.samples ||
                (plan.iterates && plan.command != "resolve" && solver.method == Method::global);
  plan.has_work_to_save = plan.has_members || plan.samples || plan.searches || plan.smooths_track ||
                          (plan.fits && !study.scans.empty());
  plan.saves = plan.has_work_to_save && !options.checkpoint.file.empty();
}

void plan_geometry(Plan& plan, const Request& request, const Study& study) {
  const bool extracts = plan.command.starts_with("extract");
  const auto predicts = [&](Measure measure) {
    return plan.predicts_data && measures(study, measure);
  };
  const auto takes = [&](std::string_view name, bool needed) {
    return needed || extracts || (plan.has_parameters && has_prior(study, name));
  };
  const bool paths = predicts(Measure::time) || predicts(Measure::ratio) ||
                     (predicts(Measure::speed) && plan.varies_with_range);
  plan.takes_method = plan.linearises || (plan.marches && !study.solver.model);
  plan.takes_model = plan.computes_field && !request.model;
  plan.takes_source_depth = takes(
      "source.depth", (plan.computes_field && !request.source_depth) || predicts(Measure::ratio));
  plan.takes_source_range =
      takes("source.range", (plan.computes_field && request.ranges.empty()) || paths);
  plan.takes_source_time = takes("source.time", predicts(Measure::time));
  plan.takes_source_speed = takes("source.speed", predicts(Measure::wavenumber));
  plan.takes_array_depths = (plan.computes_field || extracts) && request.depths.empty();
  plan.takes_array_shape = plan.computes_field || plan.command == "extract reflection";
}

}  // namespace

Plan::Plan(std::string_view command_name, const Request& request, const Study& study,
           const RunOptions& options)
    : command(command_name == "extract" ? "extract " + request.extract.kind
                                        : std::string(command_name)) {
  plan_command(*this, command_name, request, study);
  plan_physics(*this, study);
  plan_solver(*this, study, options);
  plan_geometry(*this, request, study);
}

std::string describe(const Plan& plan, const Study& study) {
  std::vector<std::string> parts{plan.command};
  const auto add_if = [&parts](bool applies, std::string text) {
    if (applies) {
      parts.push_back(std::move(text));
    }
  };
  for (const DataSet& set : study.data) {
    add_if(plan.predicts_data, fmt::format("{} rows of {}", set.rows.size(), set.kind));
  }
  for (const FieldData& data : study.fields) {
    add_if(plan.inverts, fmt::format("{} at {} frequencies", data.kind, data.tones.size()));
  }
  for (const Prior& prior : study.unknowns) {
    add_if(plan.fits, "unknown " + prior.name);
  }
  const Solver& solver = study.solver;
  add_if(plan.linearises, fmt::format("method {}", methods.at(static_cast<int>(solver.method))));
  add_if(plan.computes_field,
         fmt::format("model {}", field_models.at(static_cast<int>(solver.field_model()))));
  add_if(plan.chooses_loss, solver.loss == Loss::exact ? "exact loss" : "first-order loss");
  add_if(plan.inverts && plan.smooths_track, "unknowns along a track");
  add_if(plan.has_members, fmt::format("{} members", study.ensemble.members));
  add_if(plan.samples,
         fmt::format("{} chains of {} draws", study.sampling.chains, study.sampling.draws));
  add_if(plan.inverts && plan.fits && !study.scans.empty(),
         fmt::format("{} scans", study.scans.size()));
  add_if(plan.draws, fmt::format("seed {}", study.ensemble.seed));
  return fmt::to_string(fmt::join(parts, "; "));
}

}  // namespace subbottom::job
