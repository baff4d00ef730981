// Preparing and running a job as both front ends do: with its log, and with a stop that does not
// wait for a long step.
#pragma once

#include <chrono>
#include <functional>

#include "job/job.hpp"

namespace subbottom::job {

/// A run looks at its stop flag between steps, but one factorisation or one march may take
/// minutes. A run that has not ended so long after the flag was set is abandoned.
inline constexpr std::chrono::milliseconds stop_grace{400};
/// How often a front end looks for a stop.
inline constexpr std::chrono::milliseconds stop_poll{50};

/// Reads the inputs, logs the plan, and adds warnings of the keys and flags that it leaves unused.
/// `command` is "invert", "modes", "simulate", "field", "resolve", "extract" or "bench".
[[nodiscard]] std::unique_ptr<Job> prepare(std::string_view command, const Request& request,
                                           const RunOptions& options);

/// Job::run, with the back end and its times in the log.
[[nodiscard]] Outcome run_logged(Job& job, RunOptions options, output::Writer* file);

/// Work for a thread of its own, which may outlive its caller and so must own all that it uses.
struct Task {
  std::function<void()> work;
  std::function<void()> ask_to_stop = [] {};
  std::function<void()> abandon = [] {};  ///< Afterwards, the work must touch nothing outside it.
};

/// For a process that goes on after a stop. Waits for the task, and throws what it throws. `poll`
/// is called meanwhile on this thread. If that throws, the task is stopped or abandoned first.
void run_interruptibly(const Task& task, const std::function<void()>& poll);

}  // namespace subbottom::job
