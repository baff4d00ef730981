// A study file, table by table. Types and spelling are checked here, and values by validate().
#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <set>

#include "io/prose_units.hpp"
#include "io/study/parts.hpp"
#include "io/tables.hpp"
#include "io/text.hpp"
#include "io/warning.hpp"
#include "model/data_kinds.hpp"
#include "model/implausible.hpp"
#include "model/limits.hpp"
#include "model/parameters.hpp"
#include "model/quantity.hpp"
#include "model/sample.hpp"
#include "model/spelling.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"
#include "subbottom/read.hpp"

namespace subbottom {
namespace {

using study_file::read_int;
using study_file::Section;
using study_file::Sources;

Source read_source(const Section& section) {
  section.allow({"depth", "range", "time", "speed"});
  return {.depth = section.number("depth").value_or(missing),
          .range = section.number("range").value_or(missing),
          .time = section.number("time").value_or(0),
          .speed = section.number("speed").value_or(0)};
}

Array read_array(const Section& section) {
  section.allow({"depths", "offset", "tilt", "bow"});
  return {.depths = section.numbers("depths").value_or(std::vector<double>{}),
          .offset = section.number("offset").value_or(0),
          .tilt = section.number("tilt").value_or(0),
          .bow = section.number("bow").value_or(0)};
}

// Shapes may well end where the water stops varying, so they need cover less than a profile.
void check_shapes(const std::vector<double>& depths, study_file::Extent layer,
                  const Location& where, std::vector<std::string>& warnings) {
  study_file::check_depths(depths, layer, where, warnings);
  if (share_held(depths, layer.thickness) > 0 &&
      (depths.front() > layer.thickness / 4 || depths.back() < layer.thickness / 4)) {
    warnings.push_back(warning(where, describe_held(depths, layer.thickness)));
  }
}

// A basis is one of a few words, or the name of a table of shapes.
void read_basis(const Section& section, const Sources& sources, const Environment& environment,
                Prior& prior) {
  const std::string word = section.string("basis").value_or("nodes");
  if (word.find_first_of("./<") == std::string::npos) {
    prior.basis = std::array{Basis::nodes, Basis::slabs, Basis::gradient, Basis::spectral}.at(
        choose(word, {"nodes", "slabs", "gradient", "spectral"}, section.at("basis")));
  } else {
    const Parameters parameters(environment);
    const Parameter& first = parameters[parameters.find(prior.name, section.at("name")).front()];
    const study_file::NamedFile file = read_named_file(section, "basis", sources);
    prior.basis = Basis::shapes;
    prior.shapes =
        read_shapes_table(file.text(), file.path, first.quantity, section.provenance().warnings);
    if (first.layer >= 0) {
      check_shapes(
          prior.shapes.depths,
          {interfaces(environment)[first.layer], environment.layers[first.layer].thickness},
          {file.path, 0, "depth"}, section.provenance().warnings);
    }
  }
  prior.count = read_int(section, "count");
  prior.gradient_sigma = section.number("gradient_sigma");
  if (prior.gradient_sigma && prior.basis != Basis::gradient) {
    throw InputError(section.at("gradient_sigma"), "this basis has no gradient",
                     "add basis = \"gradient\", or remove the key");
  }
}

Prior read_prior(const Section& section, const Sources& sources, const Environment& environment) {
  section.allow({"name", "sigma", "bounds", "correlation_length", "smoothness", "basis", "count",
                 "gradient_sigma", "drift"});
  section.require("name", "name a parameter, such as \"halfspace.speed\"");
  Prior prior{.name = section.string("name").value(),
              .sigma = section.number("sigma"),
              .correlation_length = section.number("correlation_length").value_or(0),
              .smoothness = section.number("smoothness").value_or(0)};
  if (const auto bounds = section.numbers("bounds")) {
    if (bounds->size() != 2) {
      throw InputError(section.at("bounds"),
                       fmt::format("it needs 2 numbers, not {}", bounds->size()),
                       "give them as [low, high], with decimal points");
    }
    prior.bounds = {bounds->front(), bounds->back()};
  }
  read_basis(section, sources, environment, prior);
  prior.drift = section.number("drift");
  if (prior.name.find(".density") != std::string::npos &&
      prior.sigma > info(Quantity::density).highest) {
    section.provenance().warnings.push_back(warning(
        section.at("sigma"),
        fmt::format("{:g} is read as g/cm³, but looks like kg/m³", prior.sigma.value_or(0))));
  }
  return prior;
}

DataSet read_data(const Section& section, const Sources& sources) {
  // A kind that this version lacks explains any keys that it lacks too, so it comes first.
  if (const auto kind = section.string("kind")) {
    data_kind(*kind, section.at("kind"));
  }
  section.allow({"kind", "file", "covariance", "reference_mode", "bias"});
  section.require("kind", "add kind = \"wavenumber\"");
  section.require("file", "name the table of data, relative to the study");

  Provenance& provenance = section.provenance();
  const study_file::NamedFile file = read_named_file(section, "file", sources);
  DataTable data =
      read_data_table(file.text(), file.path, section.string("kind").value(), provenance.warnings);
  data.set.reference_mode = read_int(section, "reference_mode").value_or(1);
  if (section.find("reference_mode") != nullptr && !data_kind(data.set.kind).has_depth()) {
    throw InputError(section.at("reference_mode"), "only amplitude ratios have one",
                     "remove the key");
  }
  for (Datum& row : data.set.rows) {
    row.bias += section.number("bias").value_or(0);
  }
  if (section.find("covariance") != nullptr) {
    check_count(std::ssize(data.set.rows), limits::correlated_data, "rows with a covariance",
                section.at("covariance"));
    const study_file::NamedFile matrix = read_named_file(section, "covariance", sources);
    const std::vector<int> lines =
        read_covariance(matrix.text(), matrix.path, data, provenance.warnings);
    for (std::size_t i = 0; i < lines.size(); ++i) {
      provenance.locations[section.path(fmt::format("covariance[{}]", i))] = {matrix.path, lines[i],
                                                                              "covariance"};
    }
  }
  return std::move(data.set);
}

Track read_track(const Section& section, const Sources& sources, const Environment& environment) {
  section.allow({"bathymetry", "environment", "method", "abrupt", "origin"});
  Track track{.abrupt = section.truth("abrupt").value_or(false)};
  if (const auto method = section.string("method")) {
    track.method = static_cast<TrackMethod>(
        choose(*method, {"smoother", "filter", "average", "independent"}, section.at("method")));
  }
  track.from_source = choose(section.string("origin").value_or("array"), {"array", "source"},
                             section.at("origin")) == 1;
  // Two keys, since soundings and casts are seldom at the same ranges.
  for (const char* key : {"bathymetry", "environment"}) {
    if (section.find(key) != nullptr) {
      const study_file::NamedFile file = read_named_file(section, key, sources);
      track.environment.push_back(
          read_range_table(file.text(), file.path, environment, section.provenance().warnings));
    }
  }
  return track;
}

void read_inversion(const Section& root, const Sources& sources, bool with_data, Study& study) {
  for (const Section& section : root.tables("unknown")) {
    study.unknowns.push_back(read_prior(section, sources, study.environment));
  }
  for (const Section& section : root.tables("uncertain")) {
    study.uncertain.push_back(read_prior(section, sources, study.environment));
  }
  if (const auto section = root.table("ensemble")) {
    study.ensemble = read_ensemble(*section);
  }
  if (const auto section = root.table("sampling")) {
    study.sampling = read_sampling(*section);
  }
  std::ranges::transform(root.tables("scan"), std::back_inserter(study.scans),
                         study_file::read_scan);
  std::int64_t rows = 0;
  for (const Section& section : with_data ? root.tables("data") : std::vector<Section>()) {
    if (is_field_kind(section.string("kind").value_or(""))) {
      study.fields.push_back(read_field_data(section, sources, study.array));
      // A field has too many minima for a descent from the start.
      const auto solver = root.table("solver");
      study.solver.method =
          solver && solver->find("method") != nullptr ? study.solver.method : Method::global;
      continue;
    }
    rows += std::ssize(study.data.emplace_back(read_data(section, sources)).rows);
    check_count(rows, limits::track_rows, "rows of data", section.at("file"));
  }
}

study_file::Node read_document(const std::filesystem::path& path, const ReadOptions& options,
                               Provenance& provenance) {
  provenance.files.push_back(read_input(path, options.texts));
  study_file::Node document = study_file::parse_document(provenance.files[0].text, path.string());
  provenance.overrides = options.overrides;
  for (const std::string& assignment : options.overrides) {
    const std::string table = apply_override(document, assignment);
    if (options.environment_only &&
        (table == "unknown" || table == "uncertain" || table == "data" || table == "ensemble")) {
      provenance.warnings.push_back(warning(
          {.file = "--set " + assignment}, "it has no effect, since only the environment is read"));
    }
  }
  return document;
}

// One table may be read for several properties, and would say the same each time.
void drop_repeats(std::vector<std::string>& warnings) {
  std::set<std::string> seen;
  std::erase_if(warnings, [&](const std::string& text) { return !seen.insert(text).second; });
}

}  // namespace

Study read_study(const std::filesystem::path& path, const ReadOptions& options) {
  Study study;
  const study_file::Node document = read_document(path, options, study.provenance);
  const Sources sources{path.parent_path(), options.texts};
  const Section root(document, "", study.provenance);
  root.allow(study_file::top_level_keys());

  study.title = root.string("title").value_or("");
  using enum table::Dimension;
  warn_of_other_units(study.provenance.files[0].text, study.title, path.string(),
                      {'#', {length, speed, density, attenuation, frequency, time, angle}},
                      study.provenance.warnings);
  study.environment = read_environment(root, sources);
  if (const auto section = root.table("source")) {
    study.source = read_source(*section);
  }
  if (const auto section = root.table("array")) {
    study.array = read_array(*section);
  }
  if (const auto section = root.table("solver")) {
    study.solver = read_solver(*section, options.environment_only);
  }
  if (const auto section = root.table("track"); section) {
    validate(study.environment, study.provenance);  // Its tables are judged against it.
    study.track = read_track(*section, sources, study.environment);
  }
  if (!options.environment_only) {
    read_inversion(root, sources, !options.without_data, study);
  }
  // Along a track, the one range that a table of the field gives is the source's.
  if (!study.track.environment.empty() && std::isnan(study.source.range) && !study.fields.empty()) {
    study.source.range = study.fields[0].tones[0].receivers[0].range;
  }
  if (options.without_data && study.solver.method >= Method::adjoint) {  // These need their data.
    study.solver.method = Method::stochastic;
    study.ensemble.ambient_noise.reset();
  }
  drop_repeats(study.provenance.warnings);
  validate(study);
  study.provenance.warnings = input_warnings(study);
  return study;
}

}  // namespace subbottom
