#include "job/driver.hpp"

#include <future>
#include <thread>

#include "core/log.hpp"
#include "job/plan.hpp"
#include "job/unused.hpp"

namespace subbottom::job {
namespace {

void log_request(const RunOptions& options) {
  const char* wanted = options.backend == BackendChoice::cpu ? "the cpu"
                       : options.backend == BackendChoice::cuda
                           ? "cuda"
                           : "the cpu, or a GPU if there is one and the work repays it";
  log_info("back end wanted: {}; threads: {}", wanted,
           options.threads > 0 ? std::to_string(options.threads) : "one for each core");
}

}  // namespace

std::unique_ptr<Job> prepare(std::string_view command, const Request& request,
                             const RunOptions& options) {
  std::unique_ptr<Job> job = [&] {
    const LoggedStage stage("reading");
    return read_job(command, request);
  }();
  const Study& study = job->study();
  for (const InputFile& file : study.provenance.files) {
    log_debug("read {} ({} bytes)", file.name, file.text.size());
  }
  const Plan plan(command, request, study, options);
  log_info("plan: {}", describe(plan, study));
  if (plan.has_backend) {
    log_request(options);
  }
  warn_of_unused(plan, request, options, job->provenance());
  return job;
}

Outcome run_logged(Job& job, RunOptions options, output::Writer* file) {
  const LoggedStage stage("computing");
  options.time_stages |= is_logged(LogLevel::debug);
  Outcome outcome = job.run(options, file);
  const RunRecord& record = outcome.presentation->run();
  if (!record.backend.empty()) {
    log_info("back end: {}, {}", record.backend,
             options.backend == BackendChoice::automatic ? "chosen automatically" : "as asked");
  }
  for (const Stage& work : record.stages) {
    log_debug("back end's time in {}: {:.3f} s", work.name, work.seconds);
  }
  return outcome;
}

void run_interruptibly(const Task& task, const std::function<void()>& poll) {
  std::packaged_task<void()> work(task.work);
  std::future<void> ended = work.get_future();
  std::jthread thread(std::move(work));
  try {
    while (ended.wait_for(stop_poll) == std::future_status::timeout) {
      poll();
    }
  } catch (...) {
    task.ask_to_stop();
    if (ended.wait_for(stop_grace) == std::future_status::timeout) {
      thread.detach();
      task.abandon();
    }
    throw;
  }
  ended.get();
}

}  // namespace subbottom::job
