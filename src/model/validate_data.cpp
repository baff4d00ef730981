// Checks on a study's data sets.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <limits>
#include <map>
#include <numbers>
#include <tuple>

#include "model/data_kinds.hpp"
#include "model/limits.hpp"
#include "model/sample.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"

namespace subbottom {
namespace {

struct SpeedRange {
  double slowest = std::numeric_limits<double>::infinity();  // m/s
  double fastest = 0;
};

// The phase speeds that modes of this environment can have.
SpeedRange phase_speeds(const Environment& environment) {
  SpeedRange range;
  for (const Layer& layer : environment.layers) {
    range.slowest = std::min(range.slowest, std::ranges::min(layer.speed.values));
    range.fastest = std::max(range.fastest, std::ranges::max(layer.speed.values));
  }
  // Over a perfect reflector, the phase speed grows without limit towards cutoff.
  range.fastest = environment.halfspace.kind == BoundaryKind::halfspace
                      ? std::max(range.fastest, environment.halfspace.speed)
                      : std::numeric_limits<double>::infinity();
  return range;
}

// A start model may be poor, but not by a factor of two; the smallest slip of units, feet for
// metres, is a factor of 3.3.
void check_wavenumber(const Datum& row, const SpeedRange& range, const Location& where) {
  constexpr double margin = 2;
  if (!std::isfinite(row.value) || row.value <= 0) {
    throw InputError(where, fmt::format("{} is not a positive, finite wavenumber", row.value),
                     "give it in rad/m, or leave it empty for a missing pick");
  }
  const double speed = 2 * std::numbers::pi * row.frequency / row.value;
  if (speed < range.slowest / margin || speed > range.fastest * margin) {
    throw InputError(
        where,
        fmt::format("{:g} rad/m at {:g} Hz is a phase speed of {:.4g} m/s, far from the "
                    "environment's {:g} to {:g} m/s",
                    row.value, row.frequency, speed, range.slowest, range.fastest),
        "check the units: give rad/m and Hz, or name others in the header, as in "
        "\"value (cycles/m)\"");
  }
}

void check_datum(const DataKind& kind, const Datum& row, const SpeedRange& range,
                 const Location& where) {
  if (kind.measure == Measure::wavenumber) {
    check_wavenumber(row, range, where);
  } else if (kind.measure == Measure::frequency) {
    check_frequency(row.value, where);
  } else if (!(std::abs(row.value) < 1e30)) {
    throw InputError(where, fmt::format("{} is out of range", row.value),
                     "give a number, or leave it empty for a missing pick");
  } else if (kind.measure == Measure::speed) {
    // Over a perfect reflector, a group speed falls to nothing at cutoff.
    const double slowest = std::isinf(range.fastest) ? 0 : range.slowest / 10;
    if (row.value <= slowest || row.value > 2 * range.fastest) {
      throw InputError(
          where,
          fmt::format("{:g} m/s is far from the environment's {:g} to {:g} m/s", row.value,
                      range.slowest, range.fastest),
          "give it in m/s, or name another unit in the header, as in \"value (km/s)\"");
    }
  }
}

void check_mode(int mode, const Location& where) {
  if (mode < 1 || mode > limits::mode_number) {
    throw InputError(where, fmt::format("{} is out of range", mode),
                     fmt::format("modes count from 1, up to {}", limits::mode_number));
  }
}

void check_probe(double depth, const std::vector<double>& faces, const Location& where) {
  if (!(depth > faces.front() && depth <= faces.back())) {
    throw InputError(
        where,
        std::isnan(depth) ? "amplitude ratios need it"
                          : fmt::format("{} m is not within the layers", depth),
        fmt::format("give a depth below {:g} m, and at most {:g} m", faces.front(), faces.back()));
  }
}

// What a kind asks of the rest of the study.
void check_setting(const Study& study, const DataSet& set, const DataKind& kind,
                   const std::string& key) {
  const auto at = [&](const std::string& name) { return locate(study.provenance, name); };
  if (kind.has_depth()) {
    check_probe(study.source.depth, interfaces(study.environment), at("source.depth"));
    check_mode(set.reference_mode, at(key + ".reference_mode"));
  } else if (kind.measure == Measure::time && !(study.source.range > 0) &&
             std::isnan(set.rows[0].path_length) && std::isnan(set.rows[0].range)) {
    throw InputError(at("source.range"), "arrival times need a range",
                     "give it in m under [source]; if it is not known, also list it as an unknown");
  } else if (kind.is_reflection() && is_track(study)) {
    throw InputError(at(key + ".kind"), "reflections are not inverted along a track",
                     "make a study of each place");
  } else if (!kind.has_frequency() && study.environment.halfspace.kind != BoundaryKind::halfspace) {
    throw InputError(at(key + ".kind"), "these data need a half-space below the layers",
                     "give it one");
  }
}

template <class At>
void check_columns(const DataSet& set, const DataKind& kind, const Datum& row,
                   const std::vector<double>& faces, At at) {
  if (kind.has_frequency()) {
    check_frequency(row.frequency, at("frequency"));
  }
  if (!kind.is_reflection()) {
    check_mode(row.mode, at("mode"));
  } else if (!(row.grazing_angle >= 0 && row.grazing_angle <= 90)) {
    throw InputError(at("grazing_angle"), fmt::format("{} is out of range", row.grazing_angle),
                     "give degrees from the horizontal, 0 to 90");
  } else if (kind.is_complex() && std::abs(row.value) > 5) {
    throw InputError(at(row.imaginary ? "imag" : "real"),
                     fmt::format("{} is no part of a reflection coefficient", row.value),
                     "give decibels in a column named bottom_loss");
  }
  if (kind.has_other_mode) {
    check_mode(row.other_mode, at("other_mode"));
    if (row.other_mode == row.mode) {
      throw InputError(at("other_mode"), "a mode cannot cross itself", "give two different modes");
    }
  }
  if (kind.has_depth()) {
    check_probe(row.depth, faces, at("depth"));
    if (row.mode == set.reference_mode) {
      throw InputError(at("mode"), "this is the reference mode, whose ratio is always 1",
                       "remove the row, or set another reference_mode");
    }
  }
  if (kind.has_source_speed() && !std::isnan(row.source_speed)) {
    check_value(Quantity::velocity, row.source_speed, at("source_speed"));
  }
  if (!std::isfinite(row.bias)) {
    throw InputError(at("bias"), "it is not a finite number", "give 0 for none");
  }
}

// What makes two rows the same datum. A curve may have several stationary points or crossings.
auto identity(const DataKind& kind, const Datum& row) {
  const auto known = [](double x) { return std::isnan(x) ? -1e300 : x; };
  const bool several = !kind.has_frequency() && kind.name != "cutoff_frequency";
  const int other = kind.has_other_mode ? row.other_mode : row.imaginary ? 1 : 0;
  return std::tuple(known(row.range), known(row.path_length),
                    kind.has_frequency() ? row.frequency
                    : several            ? known(row.value)
                                         : 0,
                    std::max(row.mode, other), std::min(row.mode, other),
                    known(kind.has_depth()       ? row.depth
                          : kind.is_reflection() ? row.grazing_angle
                                                 : row.source_speed));
}

bool is_twin(const Datum& row, const Datum& other) {
  return row.frequency == other.frequency && row.grazing_angle == other.grazing_angle &&
         std::isnan(row.value) == std::isnan(other.value);
}

void check_rows(const Study& study, const DataSet& set, const std::string& key) {
  const DataKind& kind = data_kind(set.kind);
  const SpeedRange range = phase_speeds(study.environment);
  const std::vector<double> faces = interfaces(study.environment);
  check_setting(study, set, kind, key);
  std::map<decltype(identity(kind, {})), std::size_t> seen;
  // A long track comes in order, and then only rows at one range need be compared.
  const bool in_order = std::ranges::is_sorted(set.rows, {}, &Datum::range);
  for (std::size_t i = 0; i < set.rows.size(); ++i) {
    const Datum& row = set.rows[i];
    const auto at = [&](const char* field) -> Location {
      return {set.file, row.line,
              row.line > 0 ? field : fmt::format("{}.rows[{}].{}", key, i, field)};
    };
    if (in_order && i > 0 && row.range > set.rows[i - 1].range) {
      seen.clear();
    }
    check_columns(set, kind, row, faces, at);
    if (row.imaginary != (kind.is_complex() && i % 2 == 1) ||
        (kind.is_complex() && (set.rows.size() % 2 == 1 || !is_twin(row, set.rows[i ^ 1U])))) {
      throw InputError(at("imaginary"), "the parts of a reflection coefficient are not in pairs",
                       "give each real part, and then its imaginary part");
    }
    if (!std::isnan(row.value)) {
      check_datum(kind, row, range, at("value"));
    }
    if (!std::isnan(row.sigma)) {
      check_sigma(row.sigma, at("sigma"));
    } else if (!std::isnan(row.value) && set.covariance.empty()) {
      throw InputError(at("sigma"), "the value has no sigma",
                       "give its standard deviation in a sigma column, or give a covariance");
    }
    const auto [first, is_new] = seen.emplace(identity(kind, row), i);
    if (!is_new) {
      const int line = set.rows[first->second].line;
      throw InputError(at(kind.is_reflection() ? "grazing_angle" : "mode"),
                       fmt::format("{} is a duplicate of {}", describe(kind, row),
                                   line > 0 ? fmt::format("line {}", line)
                                            : fmt::format("rows[{}]", first->second)),
                       "remove one, or put independent repeats in a data set of their own");
    }
  }
}

void check_covariance(const DataSet& set, const std::string& key, const Provenance& provenance) {
  const std::size_t n = set.rows.size();
  check_count(std::ssize(set.rows), limits::correlated_data, "rows with a covariance",
              locate(provenance, key));
  if (set.covariance.size() != n * n) {
    throw InputError(locate(provenance, key),
                     fmt::format("{} entries for {} rows of data", set.covariance.size(), n),
                     fmt::format("give a square matrix, {0} by {0}", n));
  }
  const auto entry = [&](std::size_t i, std::size_t j) { return set.covariance[i * n + j]; };
  const auto at = [&](std::size_t i) { return locate(provenance, fmt::format("{}[{}]", key, i)); };
  std::vector<double> sigmas(n);
  for (std::size_t i = 0; i < n; ++i) {
    if (!std::isfinite(entry(i, i)) || entry(i, i) <= 0) {
      throw InputError(at(i), fmt::format("the variance {} is not a positive number", entry(i, i)),
                       "put the square of each datum's sigma on the diagonal");
    }
    sigmas[i] = std::sqrt(entry(i, i));
  }
  constexpr double rounding = 1e-5;  // Of a correlation, in a matrix printed with six digits.
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (!std::isfinite(entry(i, j)) || !std::isfinite(entry(j, i))) {
        throw InputError(at(std::isfinite(entry(i, j)) ? j : i), "an entry is not a finite number",
                         "give 0 for errors that are not correlated");
      }
      if (std::abs(entry(i, j) - entry(j, i)) > rounding * sigmas[i] * sigmas[j]) {
        throw InputError(at(i),
                         fmt::format("the matrix is not symmetric: data {} and {} have both {} "
                                     "and {}",
                                     j + 1, i + 1, entry(j, i), entry(i, j)),
                         "give the whole matrix, with equal entries across the diagonal");
      }
    }
  }
}

}  // namespace

std::int64_t validate_data(const Study& study) {
  const Provenance& provenance = study.provenance;
  std::map<std::filesystem::path, std::string> files;
  std::int64_t rows = 0;
  for (std::size_t i = 0; i < study.data.size(); ++i) {
    const DataSet& set = study.data[i];
    const std::string key = fmt::format("data[{}]", i);
    const Location file = locate(provenance, key + ".file");
    data_kind(set.kind, locate(provenance, key + ".kind"));
    if (set.rows.empty()) {
      throw InputError(file, "the data set has no rows", "add some, or remove the data set");
    }
    rows += std::ssize(set.rows);
    check_count(rows, limits::track_rows, "rows of data", file);
    const auto [first, is_new] =
        files.emplace(std::filesystem::path(set.file).lexically_normal(), key);
    if (!is_new && !set.file.empty()) {
      throw InputError(file, fmt::format("{} is already listed in {}", set.file, first->second),
                       "list it once, or its data would count twice");
    }
    check_rows(study, set, key);
    if (!set.covariance.empty()) {
      check_covariance(set, key + ".covariance", provenance);
    }
  }
  if (study.solver.method == Method::gelfand_levitan &&
      (!study.fields.empty() ||
       std::ranges::count(study.data, "reflection", &DataSet::kind) == 0)) {
    throw InputError(
        locate(provenance, "solver.method"),
        "the exact inversion needs a complex reflection coefficient, and takes no field data",
        R"(give kind = "reflection" with real and imag, or use "stochastic")");
  }
  return rows;
}

}  // namespace subbottom
