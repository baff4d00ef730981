// The commands that compute, written once for the command line and Python.
#pragma once

#include "job/request.hpp"
#include "output/presentation.hpp"

namespace subbottom::job {

struct Outcome {
  std::unique_ptr<output::Presentation> presentation;  ///< It lasts as long as its job.
  std::string failure{};  ///< Why the result is not a success, if it is not.
};

/// A command whose inputs have been read, so that its outputs can be checked before it runs.
class Job {
 public:
  virtual ~Job() = default;

  [[nodiscard]] virtual const Study& study() const = 0;
  /// The study's, whose warnings the result repeats.
  [[nodiscard]] virtual Provenance& provenance() = 0;
  /// The files that no output may replace.
  [[nodiscard]] virtual std::vector<std::filesystem::path> inputs() const;
  /// How many tables its presentation will have.
  [[nodiscard]] virtual std::size_t tables() const { return 1; }

  /// The least that its NetCDF file and its checkpoint will take (bytes).
  struct Room {
    double result = 0;
    double checkpoint = 0;
  };
  [[nodiscard]] virtual Room room(bool /*members_wanted*/) const { return {}; }

  /// `file` is null, or where the presentation will be written: members stream into it meanwhile.
  [[nodiscard]] virtual Outcome run(const RunOptions& options, output::Writer* file) = 0;

  /// For another thread, when `run` has been told to stop and has not: saves what it can, and lets
  /// go of its checkpoint. True if that holds work to resume from.
  virtual bool abandon() { return false; }
};

void add_reading_warnings(const Study& study, RunRecord& run);

/// Reads the inputs. The front ends call job::prepare, which does this first.
[[nodiscard]] std::unique_ptr<Job> read_job(std::string_view command, const Request& request);

}  // namespace subbottom::job
