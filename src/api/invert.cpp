#include "api/invert.hpp"

#include "api/self_check.hpp"
#include "backend/stop.hpp"
#include "invert/ensemble.hpp"
#include "invert/suspects.hpp"
#include "invert/warnings.hpp"
#include "model/data_kinds.hpp"
#include "model/validate.hpp"
#include "search/search.hpp"
#include "track/track.hpp"

namespace subbottom {
namespace {

Inversion invert_by_kind(const Study& study, const LongRun& run, const MemberSink& sink) {
  const std::unique_ptr<Backend> backend = open_backend(run, check_inversions);
  const bool searched = is_searched(study);
  if (searched || is_track(study)) {
    Inversion result =
        searched ? search::invert(study, *backend, run, sink) : track::invert(study, *backend, run);
    std::vector<std::string>& warnings = result.run.warnings;
    warnings.insert(warnings.begin(), study.provenance.warnings.begin(),
                    study.provenance.warnings.end());
    backend->describe(result.run);
    return result;
  }
  const Problem problem(study);
  Solution solution = estimate(problem, *backend, run.chunk);
  Inversion& result = solution.inversion;
  const std::vector<std::string> suspects = warn_of_mode_numbers(problem, result, *backend);
  if (study.ensemble.members > 0) {
    result.ensemble = run_ensemble(problem, solution, *backend, run, sink);
  }
  search::explore(study, *backend, run, result);
  RunRecord record{.tolerance = problem.forward.tolerance, .warnings = study.provenance.warnings};
  backend->describe(record);
  for (const auto& more : {result.run.warnings, warnings_about(problem, solution), suspects}) {
    record.warnings.insert(record.warnings.end(), more.begin(), more.end());
  }
  result.run = std::move(record);
  return std::move(result);
}

// Returns what the error's message gains.
std::string save_after(const RunError& error, Checkpoint& saved, const std::string& name) {
  try {
    return saved.close() ? "; its work is saved in " + name + ", to resume from" : "";
  } catch (const RunError& second) {
    const std::string cause = second.what();
    return (cause == error.what() ? "" : "; " + cause) +
           (saved.begun() ? "; the checkpoint's last save is whole" : "");
  }
}

}  // namespace

Inversion invert(const Study& study, const RunOptions& run, const MemberSink& sink) {
  return invert(study, run, sink, nullptr);
}

Inversion invert(const Study& study, const RunOptions& options, const MemberSink& sink,
                 cluster::Team* team) {
  validate(study);
  if (options.checkpoint.file.empty()) {
    if (options.checkpoint.resume) {
      throw InputError({.field = "resume"}, "no checkpoint is named",
                       "name the run's checkpoint, or its output, again");
    }
    return invert_by_kind(study, {options, team}, sink);
  }
  Checkpoint saved(options.checkpoint, study);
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

Servant::Servant(Study study, const RunOptions& run)
    : study_(std::move(study)), run_{run}, backend_(open_backend(run, check_inversions)) {}

cluster::Server Servant::server_for(cluster::Service service) {
  using enum cluster::Service;
  if (service == stations || service == track_members) {
    return track::server(service, study_, *backend_, run_);
  }
  if (service != members) {
    return search::server(service, study_, *backend_, run_);
  }
  const auto problem = std::make_shared<Problem>(study_);
  return [problem, serve = member_server(member_solver(*problem, *backend_, run_.chunk))](
             const Bytes& request) { return serve(request); };
}

Bytes Servant::answer(cluster::Service service, const Bytes& request) {
  cluster::Server& server = servers_[service];
  if (!server) {
    server = server_for(service);
  }
  return server(request);
}

}  // namespace subbottom
