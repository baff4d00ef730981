#include "job/request.hpp"

#include <algorithm>
#include <set>

#include "io/kraken/read_kraken.hpp"
#include "io/study/parts.hpp"
#include "io/table/columns.hpp"
#include "model/data_kinds.hpp"
#include "model/implausible.hpp"

namespace subbottom::job {
namespace {

std::vector<double> data_frequencies(const Study& study, const std::string& file) {
  std::set<double> frequencies;
  for (const DataSet& set : study.data) {
    for (const Datum& datum : set.rows) {
      if (const double frequency =
              data_kind(set.kind).has_frequency() ? datum.frequency : datum.value;
          frequency > 0) {
        frequencies.insert(frequency);
      }
    }
  }
  for (const FieldData& data : study.fields) {
    std::ranges::transform(data.tones, std::inserter(frequencies, frequencies.end()),
                           &ToneData::frequency);
  }
  if (frequencies.empty()) {
    throw InputError({.file = file}, "the study has no data to take frequencies from",
                     "give them, as in --frequency 25,50");
  }
  return {frequencies.begin(), frequencies.end()};
}

}  // namespace

bool is_kraken_file(const std::filesystem::path& path) {
  return table::lower_case(path.extension().string()) == ".env";
}

bool benches_study(const Request& request) {
  return !is_kraken_file(request.input) && !request.members && request.frequencies.empty() &&
         request.depths.empty();
}

Study study_of(const Request& request, ReadOptions parts) {
  if (is_kraken_file(request.input)) {
    throw InputError({.file = request.input}, "a KRAKEN file has no data or unknowns",
                     "give a study file; `subbottom example` has some to start from");
  }
  parts.overrides = request.overrides;
  parts.texts = request.texts;
  Study study = read_study(request.input, parts);
  study.ensemble.seed = request.seed.value_or(study.ensemble.seed);
  return study;
}

ModeInputs mode_inputs(const Request& request) {
  ModeInputs inputs;
  auto& [study, waveguides, options, sources, receivers] = inputs;
  std::vector<double> given = request.frequencies;
  std::vector<std::string> warnings;
  leave_out_zero(given, no_sound, warnings);
  if (is_kraken_file(request.input)) {
    kraken::Contents contents = kraken::read_contents(request.input, given, request.texts);
    KrakenFile& file = contents.file;
    sources = std::move(contents.sources);
    receivers = std::move(contents.receivers);
    study.title = file.title;
    study.source.depth = file.source_depths.empty() ? missing : file.source_depths[0];
    study.array.depths = file.receiver_depths;
    study.provenance = std::move(file.provenance);
    study.solver = study_file::solver_from_overrides(request.overrides, study.provenance);
    waveguides = std::move(file.waveguides);
  } else {
    study = study_of(request, {.environment_only = !given.empty()});
    waveguides = {
        {study.environment, given.empty() ? data_frequencies(study, request.input) : given}};
  }
  std::ranges::copy(warnings, std::back_inserter(study.provenance.warnings));
  options = {.depths = request.depths,
             .loss = study.solver.loss,
             .derivatives = request.derivatives,
             .by = request.by};
  options.tolerance = study.solver.tolerance.value_or(options.tolerance);
  if (request.members) {
    options.members = read_members(*request.members, waveguides.front().environment,
                                   study.provenance, request.texts);
  }
  return inputs;
}

}  // namespace subbottom::job
