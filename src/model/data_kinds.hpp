// The kinds of data, as tables and results show them. src/observe says how each is predicted.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "subbottom/study.hpp"

namespace subbottom {

/// What a datum's value is.
enum class Measure { wavenumber, speed, time, loss, ratio, frequency, coefficient, bottom_loss };

struct DataKind {
  std::string_view name;
  std::string_view unit;
  Measure measure;
  bool has_other_mode = false;

  [[nodiscard]] bool has_frequency() const { return measure != Measure::frequency; }
  /// Of a plane wave at the seabed. It has an angle in place of a mode.
  [[nodiscard]] bool is_reflection() const { return measure >= Measure::coefficient; }
  [[nodiscard]] bool is_complex() const { return measure == Measure::coefficient; }
  [[nodiscard]] bool has_depth() const { return measure == Measure::ratio; }
  [[nodiscard]] bool has_source_speed() const { return measure == Measure::wavenumber; }
  /// Those that its table must have, and then value and sigma.
  [[nodiscard]] std::vector<std::string> columns() const;
  /// Whether a value must be positive, and so should exceed its sigma.
  [[nodiscard]] bool is_positive() const {
    return measure == Measure::wavenumber || measure == Measure::speed ||
           measure == Measure::frequency;
  }
};

inline constexpr std::array<DataKind, 10> data_kinds{{
    {"wavenumber", "rad/m", Measure::wavenumber},
    {"group_speed", "m/s", Measure::speed},
    {"arrival_time", "s", Measure::time},
    {"modal_attenuation", "Np/m", Measure::loss},
    {"amplitude_ratio", "1", Measure::ratio},
    {"cutoff_frequency", "Hz", Measure::frequency},
    {"airy_frequency", "Hz", Measure::frequency},
    {"crossing_frequency", "Hz", Measure::frequency, true},
    {"reflection", "1", Measure::coefficient},
    {"bottom_loss", "dB", Measure::bottom_loss},
}};

inline constexpr std::array<std::string_view, 5> field_kinds{"pressure", "velocity_r", "velocity_z",
                                                             "magnitude", "covariance"};

[[nodiscard]] bool is_field_kind(std::string_view name);

// In the order of their enumerations.
inline constexpr std::array<const char*, 6> methods{"stochastic", "svd",     "tikhonov",
                                                    "global",     "adjoint", "gelfand-levitan"};
inline constexpr std::array<const char*, 3> field_models{"modes", "pe", "claerbout"};

/// Whether it has field data, or the global method.
[[nodiscard]] inline bool is_searched(const Study& study) {
  return study.solver.method == Method::global || !study.fields.empty();
}

/// Whether its estimate is other than a mode of the posterior that the priors state.
[[nodiscard]] inline bool is_regularised(const Solver& solver) {
  return solver.method == Method::svd || solver.method == Method::tikhonov || solver.recentre;
}

/// Refuses a name that is no kind's.
const DataKind& data_kind(std::string_view name, const Location& where = {});

/// "mode 2 at 50 Hz", "the crossing frequency of modes 1 and 2"
[[nodiscard]] std::string describe(const DataKind& kind, const Datum& datum);

}  // namespace subbottom
