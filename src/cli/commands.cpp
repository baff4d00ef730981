// The commands that compute or report.
#include "cli/commands.hpp"

#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "api/invert.hpp"
#include "cli/console.hpp"
#include "cli/destination.hpp"
#include "cli/number_list.hpp"
#include "cli/progress.hpp"
#include "cli/signals.hpp"
#include "cli/ticker.hpp"
#include "core/log.hpp"
#include "io/table/numbers.hpp"
#include "job/driver.hpp"
#include "model/limits.hpp"
#include "model/quantity.hpp"
#include "report/report.hpp"

namespace subbottom::cli {
namespace {

job::Request request_of(const Arguments& arguments) {
  job::Request request = arguments.request;
  request.frequencies = parse_list(arguments.frequencies, "--frequency", limits::frequencies);
  request.depths = parse_list(arguments.depths, "--depths", limits::depths);
  request.ranges = parse_list(arguments.ranges, "--ranges", limits::depths);
  for (const double channel : parse_list(arguments.channels, "--channel", limits::depths)) {
    if (channel != std::floor(channel) || std::abs(channel) > limits::depths) {
      throw InputError({.field = "--channel"}, fmt::format("there is no channel {}", channel),
                       "count them from 1");
    }
    request.extract.channels.push_back(static_cast<int>(channel));
  }
  request.derivatives |= !request.by.empty();
  // An option that stands for an entry of the study joins the overrides, which a result records.
  if (arguments.tolerance) {
    const Location where{.field = "--tolerance"};
    const std::optional<double> tolerance = table::parse_number(*arguments.tolerance);
    if (!tolerance) {
      throw InputError(where, fmt::format("\"{}\" is not a number", *arguments.tolerance),
                       "give one in rad/m, such as 1e-8");
    }
    check_tolerance(*tolerance, where);
    request.overrides.push_back(fmt::format("solver.tolerance={}", *tolerance));
  }
  return request;
}

// If a run that has been told to end is stuck in a long step, saves for it and ends the program.
std::jthread start_watchdog(job::Job& job, const std::filesystem::path& checkpoint) {
  return start_ticker(job::stop_poll, [&, waited = std::chrono::milliseconds()]() mutable {
    if (is_signal_held_back()) {
      waited += job::stop_poll;
    }
    if (waited < job::stop_grace) {
      return;
    }
    try {
      say("error", "the run was stopped" + (job.abandon() ? saved_in(checkpoint) : ""));
    } catch (const std::exception& error) {
      say("error", fmt::format("the run was stopped; {}", error.what()));
    }
    end_if_signalled();
  });
}

// With no checkpoint there is nothing to save, so a signal ends the program at once.
job::Outcome run_with_signals(job::Job& job, RunOptions run, ProgressDisplay& display,
                              output::Writer* file) {
  std::optional<Reprieve> reprieve;
  std::jthread watchdog;
  if (!run.checkpoint.file.empty()) {
    reprieve.emplace();
    watchdog = start_watchdog(job, run.checkpoint.file);
  }
  run.stop = &stop_flag();
  run.progress = [&display](std::int64_t finished, std::int64_t total) {
    display.update(finished, total);
  };
  return job::run_logged(job, run, file);
}

}  // namespace

int report_failure(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    say("error", error.what());
    return bad_input;
  } catch (const std::bad_alloc&) {
    say("error", "out of memory; ask for less in one run, or use fewer --threads");
  } catch (const std::exception& error) {
    say("error", error.what());
  }
  return ran_and_failed;
}

int run_job(const Arguments& arguments) {
  ProgressDisplay display(!arguments.quiet);
  const std::unique_ptr<job::Job> job =
      job::prepare(arguments.command, request_of(arguments), arguments.run);
  Destination destination(arguments, job->inputs(), job->tables());
  destination.check_room(*job);
  destination.warn(job->study().provenance.warnings);  // The run may be long, or fail for them.
  const CheckpointOptions& checkpoint = arguments.run.checkpoint;
  const auto note = [&](std::string_view text) {
    if (!arguments.quiet && !arguments.request.dry_run) {
      say("note", fmt::format("{} {}", checkpoint.file.string(), text));
    }
  };
  if (std::error_code ignored; std::filesystem::exists(checkpoint.file, ignored)) {
    note(checkpoint.resume ? "is resumed" : "is not used without --resume");
  } else if (checkpoint.resume && !checkpoint.file.empty()) {
    note("is not there, so the run starts from its beginning");
  }
  const job::Outcome outcome = run_with_signals(*job, arguments.run, display, destination.writer());
  end_if_signalled();
  destination.store(*outcome.presentation);
  display.end();
  destination.print(*outcome.presentation, job->study().title);
  if (outcome.presentation->run().checkpointed) {
    if (std::error_code ignored; job->study().ensemble.members > 0) {
      note("is kept: with it, --resume and more members extend the ensemble");
    } else if (checkpoint.file == arguments.output.value_or("") + ".checkpoint") {
      std::filesystem::remove(checkpoint.file, ignored);
    }
  }
  if (!outcome.failure.empty()) {
    say("error", outcome.failure);
    return ran_and_failed;
  }
  return done;
}

int run_report(const Arguments& arguments) {
  const std::string& input = arguments.request.input;
  ProgressDisplay display(!arguments.quiet);
  std::optional<LoggedStage> stage(std::in_place, "reading");
  const output::Dataset result = output::read_netcdf(input);
  stage.emplace("drawing");
  if (arguments.report) {
    Destination(arguments, {input}).deliver_report(result);
    return done;
  }
  if (isatty(STDOUT_FILENO) != 0) {
    throw InputError({.field = "-o"}, "no file is named for the page", "add -o page.html");
  }
  const std::string page = report::html(result);
  display.end();
  output::TextSink out;
  out.put(page);
  out.flush();
  return done;
}

int run_doctor(const Arguments& arguments) {
  const Comparison result = check_backends(arguments.run);
  const Study none;
  const auto presentation = output::present(result, none);
  Destination destination(arguments, {});
  destination.store(*presentation);
  destination.print(*presentation, fmt::format("subbottom {}", version()));
  const bool gpu_wanted = arguments.run.backend == BackendChoice::cuda;
  const auto sound = [gpu_wanted](const BackendReport& report) {
    return report.passes() || (!report.available() && !gpu_wanted);
  };
  return std::ranges::all_of(result.backends, sound) ? done : ran_and_failed;
}

}  // namespace subbottom::cli
