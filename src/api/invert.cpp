#include "api/invert.hpp"

#include <fmt/core.h>

#include "api/self_check.hpp"
#include "backend/stop.hpp"
#include "core/log.hpp"
#include "forward/depth_kernels.hpp"
#include "invert/ensemble.hpp"
#include "invert/exact.hpp"
#include "invert/suspects.hpp"
#include "invert/warnings.hpp"
#include "model/data_kinds.hpp"
#include "model/implausible.hpp"
#include "model/validate.hpp"
#include "search/search.hpp"
#include "track/track.hpp"

namespace subbottom {
namespace {

Inversion fit(const Study& study, Runtime& runtime, const LongRun& run, const MemberSink& sink,
              const std::optional<ExactProfile>& start) {
  std::optional<LoggedStage> stage(std::in_place, "estimate");
  const StudyProblem problem(study);
  Solution solution = estimate(problem, runtime, run.chunk,
                               start ? nearest_model(problem, *start) : std::vector<double>());
  Inversion& result = solution.inversion;
  stage.emplace("check of mode numbers");
  const std::vector<std::string> suspects = warn_of_mode_numbers(problem, result, runtime);
  if (study.ensemble.members > 0) {
    stage.emplace("ensemble");
    result.ensemble = run_ensemble(problem, solution, runtime, run, sink);
  }
  stage.reset();
  search::explore(study, runtime, run, result);
  result.run.tolerance = problem.forward.tolerance;
  for (const auto& more : {warnings_about(problem, solution), suspects}) {
    result.run.warnings.insert(result.run.warnings.end(), more.begin(), more.end());
  }
  return std::move(result);
}

Inversion strip_and_fit(const Study& study, Runtime& runtime, const LongRun& run,
                        const MemberSink& sink) {
  std::vector<std::string> warnings;
  std::optional<ExactProfile> profile = [&] {
    const LoggedStage stage("exact inversion");
    return invert_exactly(study, runtime, run, warnings);
  }();
  Inversion result{.status = Status::converged};
  Environment seabed = study.environment;
  if (study.unknowns.empty()) {
    for (int set = 0; set < std::ssize(study.data); ++set) {
      for (const Datum& datum : picked(study.data[set]).rows) {
        result.fit.push_back({set, datum});
      }
    }
  } else {
    result = fit(study, runtime, run, sink, profile);
    const ParameterMap model(with_spectral_shapes(study));
    std::vector<double> values;
    std::ranges::transform(result.parameters, std::back_inserter(values), &Estimate::value);
    model.assign(seabed = model.environment, values);
  }
  warn_of_trapping(seabed, *profile, warnings);
  result.run.warnings.insert(result.run.warnings.begin(), warnings.begin(), warnings.end());
  result.exact = std::move(profile);
  return result;
}

Inversion invert_track(const Study& study, Runtime& runtime, const LongRun& run) {
  const LoggedStage stage("track");
  return track::invert(study, runtime, run);
}

// Without shapes, the weights would change nothing, and come back as their prior.
void check_spectral_bases(const Study& study) {
  for (const auto& [table, priors] :
       {std::pair("unknown", &study.unknowns), std::pair("uncertain", &study.uncertain)}) {
    for (std::size_t i = 0; i < priors->size(); ++i) {
      const Prior& prior = (*priors)[i];
      if (prior.basis == Basis::spectral && prior.shapes.values.empty() && study.data.empty()) {
        throw InputError(locate(study.provenance, fmt::format("{}[{}].basis", table, i)),
                         "a spectral basis takes its shapes from modal or reflection data, and "
                         "there are none",
                         R"(use "nodes", "slabs" or a table of shapes)");
      }
    }
  }
}

Inversion invert_by_kind(const Study& study, const LongRun& run, const MemberSink& sink) {
  check_spectral_bases(study);
  const std::unique_ptr<Runtime> runtime = open_runtime(run, check_inversions);
  Inversion result = is_searched(study) ? search::invert(study, *runtime, run, sink)
                     : is_track(study)  ? invert_track(study, *runtime, run)
                     : study.solver.method == Method::gelfand_levitan
                         ? strip_and_fit(study, *runtime, run, sink)
                         : fit(study, *runtime, run, sink, {});
  std::vector<std::string>& warnings = result.run.warnings;
  const std::vector<std::string> of_input = input_warnings(study);
  warnings.insert(warnings.begin(), of_input.begin(), of_input.end());
  runtime->describe(result.run);
  return result;
}

// Returns what the error's message gains.
std::string save_after(const RunError& error, Checkpoint& saved, const std::string& name) {
  try {
    return saved.close() ? saved_in(name) : "";
  } catch (const RunError& second) {
    const std::string cause = second.what();
    return (cause == error.what() ? "" : "; " + cause) +
           (saved.begun() ? "; the checkpoint's last save is whole" : "");
  }
}

}  // namespace

std::string saved_in(const std::filesystem::path& checkpoint) {
  return "; its work is saved in " + checkpoint.string() + ", to resume from";
}

std::optional<Study> as_begun(const Study& study, const CheckpointOptions& checkpoint) {
  if (!checkpoint.resume || study.solver.loss != Loss::exact || names_loss(study)) {
    return std::nullopt;
  }
  Study earlier = study;
  earlier.solver.loss = Loss::first_order;
  if (!Checkpoint::resumes(checkpoint, earlier)) {
    return std::nullopt;
  }
  earlier.provenance.overrides.emplace_back("solver.loss=first-order");
  earlier.provenance.warnings.emplace_back(
      "the checkpoint began with first-order loss, so the run goes on with it; for exact loss, run "
      "without resuming");
  return earlier;
}

Inversion invert(const Study& study, const RunOptions& run, const MemberSink& sink) {
  const std::optional<Study> earlier = as_begun(study, run.checkpoint);
  return invert(earlier ? *earlier : study, run, sink, nullptr);
}

Inversion invert(const Study& study, const RunOptions& options, const MemberSink& sink,
                 cluster::Team* team, OpenCheckpoint* shown) {
  validate(study);
  if (options.checkpoint.file.empty()) {
    if (options.checkpoint.resume) {
      throw InputError({.field = "resume"}, "no checkpoint is named",
                       "name the run's checkpoint, or its output, again");
    }
    return invert_by_kind(study, {options, team}, sink);
  }
  const auto checkpoint = std::make_shared<Checkpoint>(options.checkpoint, study);
  if (shown != nullptr) {
    *shown = checkpoint;
  }
  Checkpoint& saved = *checkpoint;
  Inversion result;
  try {
    result = invert_by_kind(study, {options, team, &saved}, sink);
    check_stop(options.stop);
  } catch (const InputError&) {
    throw;
  } catch (const RunError& error) {
    throw RunError(error.what() + save_after(error, saved, options.checkpoint.file));
  } catch (...) {
    saved.close();
    throw;
  }
  result.run.checkpointed = (options.checkpoint.always || saved.begun()) && saved.close();
  return result;
}

Worker::Worker(Study study, const RunOptions& run)
    : study_(std::move(study)), run_{run}, runtime_(open_runtime(run, check_inversions)) {}

cluster::Server Worker::server_for(cluster::Service service) {
  using enum cluster::Service;
  if (service == stations || service == track_members) {
    return track::server(service, study_, *runtime_, run_);
  }
  if (service == exact_members) {
    return member_server(exact_solver(study_, *runtime_, run_.chunk));
  }
  if (service != members) {
    return search::server(service, study_, *runtime_, run_);
  }
  const auto problem = std::make_shared<StudyProblem>(study_);
  return [problem, serve = member_server(member_solver(*problem, *runtime_, run_.chunk))](
             const Bytes& request) { return serve(request); };
}

Bytes Worker::answer(cluster::Service service, const Bytes& request) {
  cluster::Server& server = servers_[service];
  if (!server) {
    server = server_for(service);
  }
  return server(request);
}

}  // namespace subbottom
