// From pressure against range to the plane-wave reflection coefficient (Souza 2005, chapter 2).
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "backend/stop.hpp"
#include "model/implausible.hpp"
#include "model/limits.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"
#include "signal/residual.hpp"
#include "signal/silence.hpp"

namespace subbottom {
namespace {

constexpr int angle_count = 900;
constexpr double angle_step = 90.0 / angle_count;  // Degrees

// By frequency and receiver, in order of range. A receiver whose height varies counts as one.
std::map<std::pair<double, double>, std::vector<Pressure>> runs_of(
    const PressureTable& table, const Study& study, const std::vector<double>& wanted) {
  const double floor = Contact(study.environment).depth;
  std::map<std::pair<double, double>, std::vector<Pressure>> fixed, varying;
  for (Pressure row : table.rows) {
    const double phone = !std::isnan(row.depth)           ? row.depth
                         : study.array.depths.size() == 1 ? study.array.depths[0]
                                                          : missing;
    row.source_height =
        std::isnan(row.source_height) ? floor - study.source.depth : row.source_height;
    row.receiver_height = std::isnan(row.receiver_height) ? floor - phone : row.receiver_height;
    if (!(row.source_height > 0 && row.receiver_height >= 0) ||
        (row.range == 0 && row.source_height == row.receiver_height)) {
      throw InputError(
          {table.file, 0, row.source_height > 0 ? "receiver_height" : "source_height"},
          "it is not given, or is not above the seafloor",
          "add that column, in m; or give the study's source.depth and one array depth");
    }
    if (wanted.empty() || std::ranges::count(wanted, row.frequency) > 0) {
      fixed[{row.frequency, row.receiver_height}].push_back(row);
      varying[{row.frequency, 0}].push_back(row);
    }
  }
  for (const double frequency : wanted) {
    if (!varying.contains({frequency, 0})) {
      throw InputError({.field = "frequency"},
                       fmt::format("the table has nothing at {} Hz", frequency),
                       "choose among its frequencies");
    }
  }
  auto& runs = 20 * fixed.size() > table.rows.size() ? varying : fixed;
  for (auto& [key, rows] : runs) {
    std::ranges::stable_sort(rows, {}, &Pressure::range);
    if (rows.size() < 20 || rows.back().range < 2 * rows[0].range) {
      throw InputError({table.file, 0, "range"},
                       fmt::format("at {} Hz, the ranges are too few or too close", key.first),
                       "give at least 20, from near the source to many times its height");
    }
  }
  if (runs.empty()) {
    throw InputError({.file = table.file}, "it has no pressure", "give a row for each range");
  }
  return std::move(runs);
}

// The n-th zero of J₀, from McMahon's guess.
double bessel_zero(int n) {
  double x = (n - 0.25) * std::numbers::pi;
  for (int round = 0; round < 3; ++round) {
    x += j0(x) / j1(x);
  }
  return x;
}

// The Fourier-Bessel series (eq. 2.16) gives the echo's Green's function, (i/kz) R exp(i kz h).
// Each sample's own height goes into that phase, with the rate at which it changes. This migrates
// every arrival to the seafloor along its own angle, and not the direct sound's.
std::vector<Reflection> transform(const signal::Residual& residual,
                                  const std::vector<Pressure>& rows, const RunOptions& run) {
  const double k = residual.wavenumber, bandwidth = 2 * k, reach = rows.back().range;
  check_count(std::llround(reach * k), limits::steps * 5L, "radians over the aperture",
              {.field = "range"});
  std::vector<Reflection> all(angle_count);
  std::vector<std::complex<double>> others(angle_count);  // With a longer taper.
  const auto angle = [](int i) { return (i + 0.5) * angle_step * std::numbers::pi / 180; };
  for (int n = 1; bessel_zero(n) < bandwidth * reach; ++n) {
    check_stop(run.stop);
    const double zero = bessel_zero(n), range = zero / bandwidth,
                 weight = 2 / std::pow(bandwidth * j1(zero), 2);
    const auto taper = [&](double share) {
      return std::pow(std::sin(std::numbers::pi / 2 * std::min((1 - range / reach) / share, 1.0)),
                      2);
    };
    const double window = taper(0.25), longer = taper(0.5);
    const signal::Residual::Point point = residual.at(range);
    for (int i = 0; i < angle_count; ++i) {
      const double horizontal = k * std::cos(angle(i)), vertical = k * std::sin(angle(i));
      const double size = weight * j0(horizontal * range) * (vertical - point.climb * horizontal);
      const std::complex<double> term =
          point.echo * size * std::polar(1.0, -vertical * point.height - std::numbers::pi / 2);
      all[i].value += window * term;
      others[i] += longer * term;
      all[i].sigma += std::pow(window * size, 2) * point.spacing * bandwidth / std::numbers::pi;
    }
  }
  for (int i = 0; i < angle_count; ++i) {
    double doubt = 0;
    for (int j = std::max(i - 5, 0); j <= std::min(i + 5, angle_count - 1); ++j) {
      doubt = std::max(doubt, std::abs(all[j].value - others[j]));
    }
    // Angles that the aperture cannot tell apart share their noise, and must not count it twice.
    const double shared = std::max(360 / (k * reach * std::sin(angle(i)) * angle_step), 1.0);
    const double specular = residual.mean_height / std::tan(angle(i));
    const double extrapolated = 0.02 * std::min(rows[0].range / specular, 5.0);
    all[i] = {rows[0].frequency, (i + 0.5) / (1 / angle_step), all[i].value,
              std::sqrt(shared * (all[i].sigma * residual.noise / 2 + doubt * doubt) +
                        extrapolated * extrapolated + 4e-6),
              specular > rows[0].range && specular < reach / 2 && doubt < 0.1};
  }
  return all;
}

// Receivers are averaged by their variances, among those that support an angle if any does.
void merge(Reflection& kept, const Reflection& other) {
  if (kept.supported != other.supported) {
    kept = kept.supported ? kept : other;
    return;
  }
  const double share =
      kept.sigma * kept.sigma / (kept.sigma * kept.sigma + other.sigma * other.sigma);
  kept.value += share * (other.value - kept.value);
  kept.sigma = other.sigma * std::sqrt(share);
}

}  // namespace

Extraction extract_reflection(const PressureTable& pressure, const Study& study,
                              const ReflectionOptions& options, const RunOptions& run) {
  validate(study.environment, study.provenance);
  check_between(options.detrend.value_or(0), 0, 5, {.field = "detrend"});
  if (!(options.smoothing >= 0 && options.smoothing < 1e6)) {
    throw InputError({.field = "smoothing"}, fmt::format("{} is out of range", options.smoothing),
                     "give a width in m");
  }
  Extraction result{.run = {.backend = "cpu", .warnings = study.provenance.warnings}};
  warn_of_environment(study.environment, study.provenance, result.run.warnings);
  const PressureTable measured = signal::measured_rows(pressure, result.run.warnings);
  std::vector<Reflection>& all = result.reflections;
  for (const auto& [key, rows] : runs_of(measured, study, options.frequencies)) {
    const signal::Residual residual(rows, Contact(study.environment), options);
    if (!options.detrend && std::abs(std::log(residual.calibration)) > 0.4) {
      result.run.warnings.push_back(
          fmt::format("at {} Hz the field seems to be {:.3g} times a unit source's, and {:.0f} "
                      "degrees off in phase; "
                      "check the heights and the time convention, or add --detrend 0",
                      key.first, std::abs(residual.calibration),
                      std::arg(residual.calibration) * 180 / std::numbers::pi));
    }
    const std::vector<Reflection> found = transform(residual, rows, run);
    if (all.empty() || all.back().frequency != key.first) {
      all.insert(all.end(), found.begin(), found.end());
      continue;
    }
    for (int i = 0; i < angle_count; ++i) {
      merge(all[all.size() - angle_count + i], found[i]);
    }
  }
  if (std::ranges::none_of(all, &Reflection::supported)) {
    result.run.warnings.emplace_back(
        "the aperture supports no angle; it must reach many times the source's height");
  }
  return result;
}

}  // namespace subbottom
