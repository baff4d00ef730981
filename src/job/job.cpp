#include "job/job.hpp"

#include <algorithm>
#include <cmath>

#include "job/extract.hpp"
#include "job/field.hpp"
#include "job/invert.hpp"

namespace subbottom::job {
namespace {

class SolveModes final : public Job {
 public:
  explicit SolveModes(const Request& request) : inputs_(mode_inputs(request)) {}

  [[nodiscard]] const Study& study() const override { return inputs_.study; }
  [[nodiscard]] Provenance& provenance() override { return inputs_.study.provenance; }

  Outcome run(const RunOptions& options, output::Writer* /*file*/) override {
    result_ = modes(inputs_.waveguides, inputs_.options, options);
    if (!study().track.environment.empty()) {
      result_.run.warnings.emplace_back(
          "these are the modes of the study's own layers, which [track] does not vary here");
    }
    add_reading_warnings(study(), result_.run);
    return {output::present(result_, study())};
  }

 private:
  ModeInputs inputs_;
  ModesResult result_;
};

class Simulate final : public Job {
 public:
  explicit Simulate(const Request& request)
      : study_(study_of(request)), options_{request.derivatives, request.noise} {}

  [[nodiscard]] const Study& study() const override { return study_; }
  [[nodiscard]] Provenance& provenance() override { return study_.provenance; }
  [[nodiscard]] std::size_t tables() const override { return study_.data.size(); }

  // A table with no values only lists the rows to simulate, so filling it in loses nothing.
  [[nodiscard]] std::vector<std::filesystem::path> inputs() const override {
    std::vector<std::filesystem::path> paths = Job::inputs();
    const auto is_empty = [](const Datum& row) { return std::isnan(row.value); };
    if (study_.data.size() == 1 && std::ranges::all_of(study_.data[0].rows, is_empty)) {
      std::erase(paths, std::filesystem::path(study_.data[0].file));
    }
    return paths;
  }

  Outcome run(const RunOptions& options, output::Writer* /*file*/) override {
    result_ = simulate(study_, options_, options);
    return {output::present(result_, study_, options_)};
  }

 private:
  Study study_;
  SimulateOptions options_;
  Simulation result_;
};

class Resolve final : public Job {
 public:
  explicit Resolve(const Request& request)
      : study_(study_of(request)),
        options_{request.depths, request.frequencies, request.modes, request.at_estimate} {}

  [[nodiscard]] const Study& study() const override { return study_; }
  [[nodiscard]] Provenance& provenance() override { return study_.provenance; }

  Outcome run(const RunOptions& options, output::Writer* /*file*/) override {
    result_ = resolve(study_, options_, options);
    return {output::present(result_, study_, options_)};
  }

 private:
  Study study_;
  ResolveOptions options_;
  Resolution result_;
};

// Times the inversion, or the modes if there is none or if they are asked for.
class Bench final : public Job {
 public:
  explicit Bench(const Request& request) {
    if (benches_study(request)) {
      inputs_.study = study_of(request);
    }
    if (inputs_.study.unknowns.empty()) {
      inputs_ = mode_inputs(request);
    }
  }

  [[nodiscard]] const Study& study() const override { return inputs_.study; }
  [[nodiscard]] Provenance& provenance() override { return inputs_.study.provenance; }

  Outcome run(const RunOptions& options, output::Writer* /*file*/) override {
    if (inputs_.waveguides.empty()) {
      result_ = compare_backends(study(), options);
    } else {
      result_ = compare_backends(inputs_.waveguides, inputs_.options, options);
      add_reading_warnings(study(), result_.run);
    }
    const BackendReport& last = result_.backends.back();
    return {output::present(result_, study()), last.available() ? last.problem : ""};
  }

 private:
  ModeInputs inputs_;
  Comparison result_;
};

}  // namespace

void add_reading_warnings(const Study& study, RunRecord& run) {
  const std::vector<std::string>& earlier = study.provenance.warnings;
  // The run judges the same values again, but cannot say where they were given.
  std::erase_if(run.warnings, [&](const std::string& text) {
    return std::ranges::any_of(earlier,
                               [&](const std::string& said) { return said.ends_with(text); });
  });
  run.warnings.insert(run.warnings.begin(), earlier.begin(), earlier.end());
}

std::vector<std::filesystem::path> Job::inputs() const {
  return output::each(study().provenance.files,
                      [](const InputFile& file) { return std::filesystem::path(file.path); });
}

std::unique_ptr<Job> read_job(std::string_view command, const Request& request) {
  if (command == "invert") {
    return prepare_inversion(request);
  }
  if (command == "modes") {
    return std::make_unique<SolveModes>(request);
  }
  if (command == "simulate") {
    return std::make_unique<Simulate>(request);
  }
  if (command == "resolve") {
    return std::make_unique<Resolve>(request);
  }
  if (command == "field") {
    return prepare_field(request);
  }
  if (command == "extract") {
    return prepare_extraction(request);
  }
  if (command == "bench") {
    return std::make_unique<Bench>(request);
  }
  throw std::logic_error("no such command");
}

}  // namespace subbottom::job
