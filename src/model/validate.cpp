#include "model/validate.hpp"

#include <fmt/core.h>

#include <cmath>

#include "model/limits.hpp"
#include "model/validate_parts.hpp"

namespace subbottom {
namespace {

void check_positive(double value, const Location& where, const std::string& remedy) {
  constexpr double extreme = 1e30;  // Products of a few squares must stay representable.
  if (value >= 1 / extreme && value <= extreme) {
    return;
  }
  const std::string_view fault = !std::isfinite(value) ? "is not a finite number"
                                 : value <= 0          ? "is not positive"
                                 : value < 1           ? "is too small"
                                                       : "is too large";
  throw InputError(where, fmt::format("{} {}", value, fault), remedy);
}

void validate_geometry(const Study& study) {
  const auto check = [&](Quantity quantity, double value, const std::string& key) {
    check_value(quantity, value, locate(study.provenance, key));
  };
  const auto check_distance = [&](double value, double origin, const std::string& key) {
    check(Quantity::length, value, key);
    if (value < origin) {
      throw InputError(locate(study.provenance, key),
                       fmt::format("{} is less than {}", value, origin),
                       "give depths downwards from the surface and ranges from the array, in m");
    }
  };
  const double surface = study.environment.surface_depth;
  if (!std::isnan(study.source.depth)) {
    check_distance(study.source.depth, surface, "source.depth");
  }
  if (!std::isnan(study.source.range)) {
    check_distance(study.source.range, 0, "source.range");
  }
  check(Quantity::time, study.source.time, "source.time");
  check(Quantity::velocity, study.source.speed, "source.speed");

  const Array& array = study.array;
  check_count(std::ssize(array.depths), limits::depths, "depths",
              locate(study.provenance, "array.depths"));
  for (std::size_t i = 0; i < array.depths.size(); ++i) {
    check_distance(array.depths[i], surface, fmt::format("array.depths[{}]", i));
  }
  check(Quantity::length, array.offset, "array.offset");
  check(Quantity::angle, array.tilt, "array.tilt");
  check(Quantity::length, array.bow, "array.bow");
}

void validate_solver(const Solver& solver, int unknowns, const Provenance& provenance) {
  if (solver.tolerance) {
    check_tolerance(*solver.tolerance, locate(provenance, "solver.tolerance"));
  }
  check_between(solver.max_iterations, 1, limits::iterations,
                locate(provenance, "solver.max_iterations"));
  check_positive(solver.regularization, locate(provenance, "solver.regularization"),
                 "give a weight above zero; 1 weighs the prior as its sigmas say");
  check_positive(solver.robust_threshold, locate(provenance, "solver.robust_threshold"),
                 "give a number of sigmas, such as 1.345");
  if (!(solver.step_share >= 0.01 && solver.step_share <= 1)) {
    throw InputError(locate(provenance, "solver.step_share"),
                     fmt::format("{} is out of range", solver.step_share),
                     "give a share from 0.01 to 1");
  }
  if (solver.recentre && solver.method == Method::svd) {
    throw InputError(locate(provenance, "solver.recentre"),
                     "the truncated SVD has no prior term to centre",
                     "remove the key, or use another method");
  }
  if (solver.rank) {
    check_between(*solver.rank, 1, unknowns > 0 ? unknowns : limits::unknowns,
                  locate(provenance, "solver.rank"));
  }
}

}  // namespace

void check_count(std::int64_t count, std::int64_t limit, std::string_view things,
                 const Location& where) {
  if (count > limit) {
    throw InputError(where, fmt::format("{} {} are over the limit of {}", count, things, limit),
                     "use fewer, or split the work into several runs");
  }
}

void check_between(std::int64_t value, std::int64_t lowest, std::int64_t highest,
                   const Location& where) {
  if (value < lowest || value > highest) {
    throw InputError(where, fmt::format("{} is out of range", value),
                     fmt::format("give a whole number from {} to {}", lowest, highest));
  }
}

void check_sigma(double sigma, const Location& where) {
  check_positive(sigma, where, "give one standard deviation, above zero");
}

Location locate(const Provenance& provenance, const std::string& key) {
  // "layer[1].speed[3]" falls back on "layer[1].speed", then "layer[1]", then "layer".
  for (std::size_t end = key.size(); end != std::string::npos && end > 0;
       end = key.find_last_of(".[", end - 1)) {
    const auto found = provenance.locations.find(key.substr(0, end));
    if (found != provenance.locations.end()) {
      const Location& where = found->second;
      return end == key.size() ? where : Location{where.file, where.line, key};
    }
  }
  return {.file = provenance.files.empty() ? "" : provenance.files.front().name, .field = key};
}

void validate(const Study& study) {
  const Provenance& provenance = study.provenance;
  validate(study.environment, provenance);
  validate_geometry(study);
  const int unknowns = validate_priors(study);
  const std::int64_t rows = validate_data(study);
  if (is_track(study)) {
    validate_track(study);
  } else {
    check_count(rows, limits::data, "rows of data", locate(provenance, "data"));
    check_count(rows * unknowns, limits::kernel_matrix_entries,
                "kernel matrix entries (data times unknowns)", locate(provenance, "unknown"));
  }
  validate_solver(study.solver, unknowns, provenance);
  check_between(study.ensemble.members, 0, limits::ensemble_members,
                locate(provenance, "ensemble.members"));
  check_between(study.ensemble.keep.value_or(0), 0, limits::ensemble_members,
                locate(provenance, "ensemble.keep"));
  validate_fields(study);
}

}  // namespace subbottom
