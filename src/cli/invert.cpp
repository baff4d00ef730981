// The command `invert`: its checkpoint's name, and its ranks.
#include "job/invert.hpp"

#include <fmt/format.h>

#include <numeric>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/signals.hpp"
#include "cluster/launch.hpp"
#include "cluster/team.hpp"

namespace subbottom::cli {
namespace {

// What ranks must agree on to be one job, and not a farm of separate runs.
std::string job_of(const Arguments& arguments) {
  std::error_code ignored;
  return pack(std::filesystem::current_path(ignored).string(), arguments.request.input,
              arguments.request.overrides, arguments.request.seed.value_or(-1),
              arguments.tolerance.value_or(""), arguments.output.value_or(""),
              arguments.report.value_or(""));
}

void tell_of(const cluster::Team::Tally& tally) {
  const auto [least, most] = std::ranges::minmax(tally.seconds);
  say("note", fmt::format("{} ranks worked for {:.3g} to {:.3g} s each, on {} shares that took {} "
                          "of messages",
                          tally.seconds.size(), least, most, tally.shares,
                          output::size_in_words(static_cast<double>(tally.bytes))));
}

int lead(Arguments& arguments, cluster::Communicator& communicator) {
  try {
    cluster::Team team(communicator);
    arguments.request.team = &team;
    const int status = run_job(arguments);
    if (!arguments.quiet && !arguments.request.dry_run) {
      tell_of(team.tally());
    }
    return status;
  } catch (const std::exception& error) {
    const std::string loss = communicator.loss();
    return report_failure(loss.empty()
                              ? std::current_exception()
                              : std::make_exception_ptr(RunError(loss + "; " + error.what())));
  }
}

}  // namespace

int run_invert(const Arguments& given) {
  Arguments arguments = given;
  CheckpointOptions& checkpoint = arguments.run.checkpoint;
  checkpoint.always = checkpoint.resume || !checkpoint.file.empty();
  if (checkpoint.file.empty() && arguments.output && !arguments.no_checkpoint) {
    checkpoint.file = *arguments.output + ".checkpoint";
  }
  const cluster::Membership membership = cluster::join(job_of(arguments), stop_flag());
  if (!membership.communicator) {
    return run_job(arguments);
  }
  arguments.run.threads = arguments.run.threads > 0 ? arguments.run.threads : membership.threads;
  int status = done;
  if (membership.communicator->rank() == 0) {
    status = lead(arguments, *membership.communicator);
    std::fflush(stdout);
  } else {
    const Reprieve until_rank_0_has_saved;
    arguments.run.stop = &stop_flag();
    job::assist(*membership.communicator, arguments.run);
    status = membership.communicator->loss().empty() ? done : ran_and_failed;
    if (status != done && membership.communicator->rank() == 1) {
      say("error", membership.communicator->loss());
    }
  }
  membership.communicator->leave(status);
  if (membership.communicator->rank() != 0) {
    std::_Exit(status);  // Not by a signal that it held back: rank 0 speaks for the job.
  }
  return status;
}

}  // namespace subbottom::cli
