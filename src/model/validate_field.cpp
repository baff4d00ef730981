// Checks on field data, and on searching and sampling.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/cross_spectra.hpp"
#include "model/data_kinds.hpp"
#include "model/implausible.hpp"
#include "model/limits.hpp"
#include "model/parameter_map.hpp"
#include "model/sample.hpp"
#include "model/spelling.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"

namespace subbottom {
namespace {

void check_matrix(const ToneData& tone, const Location& where) {
  const std::size_t size = tone.receivers.size();
  const auto at = [&](std::size_t i, std::size_t j) { return tone.values[i * size + j]; };
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      if (std::abs(at(i, j) - std::conj(at(j, i))) >
          1e-3 * std::sqrt(std::abs(at(i, i)) * std::abs(at(j, j)))) {
        throw InputError(where,
                         fmt::format("the matrix at {} Hz is not Hermitian: entry ({}, {}) is "
                                     "{:g}{:+g}i, but ({}, {}) is {:g}{:+g}i",
                                     tone.frequency, i + 1, j + 1, at(i, j).real(), at(i, j).imag(),
                                     j + 1, i + 1, at(j, i).real(), at(j, i).imag()),
                         "each must be the other's conjugate");
      }
    }
  }
  if (factors_of(tone.values, size).empty()) {
    throw InputError(
        where, fmt::format("the matrix at {} Hz is not positive semi-definite", tone.frequency),
        "give a mean of snapshots times their conjugates");
  }
}

void check_tone(const Study& study, const FieldData& data, const ToneData& tone) {
  const Location where{.file = data.file};
  const auto refuse_if = [&](bool fault, const char* field, const std::string& cause,
                             const std::string& remedy) {
    if (fault) {
      throw InputError({data.file, 0, field}, fmt::format("at {} Hz, {}", tone.frequency, cause),
                       remedy);
    }
  };
  check_frequency(tone.frequency, {data.file, 0, "frequency"});
  const std::size_t size = tone.receivers.size();
  const bool matrix = data.kind == "covariance", known = !std::isnan(tone.source_magnitude);
  refuse_if(size == 0 || tone.values.empty() ||
                (matrix ? tone.values.size() != size * size : tone.values.size() % size != 0),
            "", fmt::format("there are {} values for {} sensors", tone.values.size(), size),
            "give one for each sensor");
  refuse_if(size < 2 && !known, "", "one sensor fits any model if the source is unknown",
            "give more sensors, or source_magnitude");
  refuse_if(!std::ranges::all_of(tone.values, [](auto z) { return std::norm(z) < 1e120; }) ||
                std::ranges::all_of(tone.values, [](auto z) { return std::norm(z) < 1e-120; }),
            "", "the values are zero or out of range", "check their unit");
  refuse_if(
      data.kind == "magnitude" &&
          std::ranges::any_of(tone.values, [](auto z) { return z.real() < 0 || z.imag() != 0; }),
      "value", "a magnitude is negative", from_decibels);
  refuse_if(known && !(tone.source_magnitude > 0 && tone.source_magnitude < 1e30),
            "source_magnitude", "it is not positive",
            "give the pressure at 1 m, in the data's unit");
  refuse_if(known && matrix, "source_magnitude", "a known source needs snapshots",
            "give them as kind = \"pressure\", or remove the key");
  refuse_if(!std::isnan(tone.source_phase) && (!known || data.kind == "magnitude"), "source_phase",
            "it needs complex data and source_magnitude", "add that, or remove the key");
  refuse_if(
      !std::isnan(tone.noise) && (!(tone.noise > 0) || data.flat_noise || data.relative_noise),
      "noise", "it cannot be used", R"(give a positive power, "flat", "relative" or "estimated")");
  const bool along_a_track = is_track(study);
  std::vector<double> depths;
  for (const Receiver& receiver : tone.receivers) {
    depths.push_back(receiver.depth);
    refuse_if(
        std::isnan(receiver.range) != std::isnan(tone.receivers[0].range) || receiver.range <= 0,
        "range", "a range is missing or not positive",
        "give each sensor's distance from the source");
    refuse_if(!std::isnan(receiver.range) && receiver.range != study.source.range && along_a_track,
              "range", "a field along a track has one range",
              "give the same as source.range, or use `subbottom extract wavenumbers`");
    if (std::isnan(receiver.range) && !(study.source.range > 0)) {
      throw InputError(
          locate(study.provenance, "source.range"), "field data need a range",
          "give it in m under [source]; if it is not known, also list it as an unknown");
    }
  }
  check_phones(study, depths, {data.file, 0, "depth"});
  if (matrix) {
    check_matrix(tone, where);
  }
}

void check_parabolic(const Study& study) {
  const auto refuse_if = [&](bool fault, const char* key, const char* cause, const char* remedy) {
    if (fault) {
      throw InputError(locate(study.provenance, key), cause, remedy);
    }
  };
  const auto check = [&](double value, double low, double high, const char* key) {
    refuse_if(!(value >= low && value <= high), key,
              fmt::format("{} is out of range", value).c_str(),
              fmt::format("give {} to {}", low, high).c_str());
  };
  const Solver& solver = study.solver;
  check(solver.field_tolerance, 1e-4, 0.3, "solver.field_tolerance");
  check(solver.max_angle.value_or(45), 5, 80, "solver.max_angle");
  check(solver.pade_terms.value_or(8), 2, 10, "solver.pade_terms");
  check(solver.tape_megabytes, 0.01, 4096, "solver.tape_megabytes");
  check(study.ensemble.ambient_noise.value_or(0), 0, 100, "ensemble.ambient_noise");
  check(study.ensemble.quieter_r, -100, 100, "ensemble.quieter_r");
  check(study.ensemble.quieter_z, -100, 100, "ensemble.quieter_z");
  const bool adjoint = solver.method == Method::adjoint;
  refuse_if(study.ensemble.ambient_noise && !adjoint, "ensemble.ambient_noise",
            "only the adjoint method's members draw it", "remove the key");
  refuse_if(adjoint && (study.fields.empty() || !study.data.empty()), "solver.method",
            "the adjoint method takes field data, and no others",
            R"(use "global" or "stochastic")");
  refuse_if(adjoint && solver.model == FieldModel::modes, "solver.model",
            "the adjoint is that of the parabolic equation", R"(use "pe" or "claerbout")");
  for (const FieldData& data : study.fields) {
    refuse_if(data.rician && (adjoint || data.relative_noise), "data",
              "Rician errors go with neither the adjoint method nor relative noise",
              "remove `rician`");
  }
}

void check_least_squares(const Study& study) {
  const Solver& solver = study.solver;
  const Location where = locate(study.provenance, "solver.method");
  const bool explores = solver.method == Method::global || solver.method == Method::adjoint ||
                        study.sampling.draws != 0 || !study.scans.empty();
  if (is_regularised(solver) && explores) {
    throw InputError(where, "searches, sampling and scans need the priors as they are stated",
                     R"(use "global" or "stochastic", without recentre)");
  }
  const bool has_members = study.ensemble.members > 0 && solver.method != Method::adjoint;
  for (const FieldData& data : study.fields) {
    if (data.rician && (is_regularised(solver) || has_members)) {
      throw InputError(has_members ? locate(study.provenance, "ensemble") : where,
                       "Rician errors are not a sum of squares, which this minimises",
                       R"(use "global" or "stochastic" with [sampling], or remove `rician`)");
    }
    if (solver.recentre && std::isnan(data.tones[0].noise)) {
      throw InputError(
          locate(study.provenance, "solver.recentre"),
          "re-centred steps stop when the misfit reaches the noise, which is not known",
          "give the field data's noise, or remove the key");
    }
  }
}

void check_scans(const Study& study) {
  const ParameterMap model(study);
  std::vector<std::string> names;
  std::ranges::transform(model.unknown(), std::back_inserter(names), &Coefficient::name);
  for (std::size_t i = 0; i < study.scans.size(); ++i) {
    const auto& [scanned, points] = study.scans[i];
    const Location where = locate(study.provenance, fmt::format("scan[{}].parameters", i));
    if (scanned.empty() || scanned.size() > 2 ||
        (scanned.size() == 2 && scanned[0] == scanned[1])) {
      throw InputError(where, "a scan is of one unknown, or of two", "name them");
    }
    for (const std::string& name : scanned) {
      if (std::ranges::count(names, name) == 0) {
        throw InputError(where, fmt::format("\"{}\" is not a single unknown", name),
                         suggest(name, names));
      }
    }
    check_between(points, 2, scanned.size() == 1 ? 100'000 : 1000,
                  locate(study.provenance, fmt::format("scan[{}].points", i)));
  }
}

}  // namespace

void check_phones(const Study& study, const std::vector<double>& depths, const Location& where) {
  Environment at_array = study.environment;
  const Parameters parameters(at_array);
  for (const RangeTable& table : study.track.environment) {
    for (std::size_t p = 0; p < table.parameters.size(); ++p) {
      *parameters.place(at_array, parameters.find(table.parameters[p], {}).front()) =
          value_along(table, p, study.track.from_source ? std::fmax(study.source.range, 0) : 0);
    }
  }
  const double floor = seafloor(at_array);
  for (const double depth : depths) {
    if (const double placed = depth + study.array.offset;
        !(placed >= at_array.surface_depth && placed <= floor * (1 + 1e-12))) {
      throw InputError(
          where,
          placed > floor
              ? fmt::format("a phone at {:g} m is below the seafloor, at {:g} m", placed, floor)
              : fmt::format("a phone at {:g} m is not in the water", placed),
          "check the depths, array.offset and the water's thickness");
    }
  }
}

void validate_fields(const Study& study) {
  const auto at = [&](const std::string& key) { return locate(study.provenance, key); };
  if (!study.fields.empty() && std::isnan(study.source.depth)) {
    throw InputError(at("source.depth"), "field data need the source's depth",
                     "give it in m under [source]; if it is not known, also list it as an unknown");
  }
  for (const FieldData& data : study.fields) {
    if (!is_field_kind(data.kind) || data.tones.empty() ||
        !(data.independent_sensors.value_or(1) > 0) || data.snapshots < 1 ||
        (data.rician && data.kind != "magnitude")) {
      throw InputError({.file = data.file}, "its kind or its settings cannot be used",
                       "give a field kind, positive independent_sensors and snapshots, and rician "
                       "for magnitudes alone");
    }
    std::ranges::for_each(data.tones, [&](const ToneData& tone) { check_tone(study, data, tone); });
  }
  check_parabolic(study);
  const bool searched = is_searched(study);
  if (!searched && study.sampling.draws == 0 && study.scans.empty()) {
    return;
  }
  if (is_track(study) && (study.fields.empty() || !study.data.empty())) {
    throw InputError(at("solver.method"),
                     "modal data along a track cannot be searched, sampled or scanned",
                     "use the smoother, with an [ensemble]");
  }
  check_least_squares(study);
  if (const Sampling& sampling = study.sampling; sampling.draws != 0) {
    check_between(sampling.draws, 8, 10'000'000, at("sampling.draws"));
    check_between(sampling.chains, 2, 100'000, at("sampling.chains"));
    check_between(sampling.temperatures, 1, 100, at("sampling.temperatures"));
    check_between(sampling.thinning.value_or(1), 1, 100'000, at("sampling.thinning"));
    check_count(std::int64_t{sampling.chains} * sampling.draws * ParameterMap(study).unknowns,
                limits::track_entries, "numbers (chains times draws times unknowns)",
                at("sampling"));
  }
  check_scans(study);
}

}  // namespace subbottom
