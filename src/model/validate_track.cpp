// Checks on a study along a track.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "model/data_kinds.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"

namespace subbottom {
namespace {

void check_ranges(const Study& study, const DataSet& set, const std::string& key) {
  const auto at = [&](const std::string& name) { return locate(study.provenance, name); };
  const Measure measure = data_kind(set.kind).measure;
  const bool ranged = !std::isnan(set.rows[0].range);
  if (!set.covariance.empty()) {
    throw InputError(at(key + ".covariance"), "a track takes no covariance",
                     "give each datum a sigma that allows for its correlation with others");
  }
  if (ranged && measure == Measure::time) {
    throw InputError({set.file, set.rows[0].line, "range"},
                     "an arrival time belongs to a whole path, not to one range",
                     "if this is the distance to the source, name the column path_length");
  }
  if (!ranged && measure != Measure::time && measure != Measure::speed &&
      measure != Measure::ratio) {
    throw InputError({set.file, 0, "range"}, "the study is a track, but these data have no range",
                     "add the column");
  }
  for (const Datum& row : set.rows) {
    const double place = ranged                        ? row.range
                         : std::isnan(row.path_length) ? study.source.range
                                                       : row.path_length;
    if (!(std::abs(place) <= info(Quantity::length).highest) || (!ranged && !(place > 0)) ||
        (ranged && !std::isnan(row.path_length)) || (!ranged && !std::isnan(row.range))) {
      throw InputError({set.file, row.line, ranged ? "range" : "path_length"},
                       "the datum has no one place along the track",
                       "give every row a range in m; or, for a path from the array, a positive "
                       "path_length or source.range");
    }
  }
}

void check_given(const Study& study) {
  std::set<std::string> seen;
  for (const RangeTable& table : study.track.environment) {
    validate(Members{table.parameters, table.values, table.file}, study.environment);
    if (table.ranges.empty() ||
        table.ranges.size() * table.parameters.size() != table.values.size() ||
        std::ranges::adjacent_find(table.ranges, [](double a, double b) { return !(a < b); }) !=
            table.ranges.end()) {
      throw InputError({table.file, 0, "range"}, "its ranges do not rise from row to row",
                       "sort the rows and give each range once, or check that ranges and depths "
                       "are not swapped");
    }
    for (const std::string& name : table.parameters) {
      if (!seen.insert(name).second) {
        throw InputError({table.file, 0, name}, "another table gives it along the track too",
                         "keep one");
      }
    }
  }
}

}  // namespace

bool is_track(const Study& study) {
  return !study.track.environment.empty() ||
         std::ranges::any_of(study.data, [](const DataSet& set) {
           return std::ranges::any_of(set.rows, [](const Datum& row) {
             return !std::isnan(row.range) || !std::isnan(row.path_length);
           });
         });
}

void validate_track(const Study& study) {
  const auto at = [&](const std::string& name) { return locate(study.provenance, name); };
  check_given(study);
  bool paths = false;
  for (std::size_t i = 0; i < study.data.size(); ++i) {
    const DataSet& set = study.data[i];
    check_ranges(study, set, fmt::format("data[{}]", i));
    paths = paths || std::isnan(set.rows[0].range) || data_kind(set.kind).has_depth();
    if (std::ranges::any_of(set.rows, [](const Datum& row) { return row.bias != 0; })) {
      throw InputError(at(fmt::format("data[{}].bias", i)), "a track takes no stated bias",
                       "remove it");
    }
  }
  for (std::size_t i = 0; i < study.unknowns.size(); ++i) {
    const Prior& prior = study.unknowns[i];
    if (const double drift = prior.drift.value_or(0);
        !(drift >= 0 && drift < 1e30) ||
        (drift > 0 && (prior.name == "source.range" || prior.name == "source.time"))) {
      throw InputError(at(fmt::format("unknown[{}].drift", i)),
                       fmt::format("{} cannot be used", drift),
                       "give a change per √km, or 0 for a constant");
    }
  }
  const TrackMethod method = study.track.method;
  if (paths && study.track.from_source) {
    throw InputError(at("track.origin"), "path data have the array at range 0", "remove the key");
  }
  if (study.fields.empty() &&
      (study.solver.method != Method::stochastic || study.solver.recentre)) {
    throw InputError(at("solver.method"), "a track has the stochastic inverse alone",
                     "choose how its ranges are tied with track.method");
  }
  if (method != TrackMethod::smoother && (paths || study.track.abrupt)) {
    throw InputError(at("track.method"),
                     paths ? "path data need the smoother" : "abrupt changes need the smoother",
                     "remove the key");
  }
  if (study.ensemble.perturb_start) {
    throw InputError(at("ensemble.perturb"), "a track's members start from the estimate",
                     "remove \"start\"");
  }
}

}  // namespace subbottom
