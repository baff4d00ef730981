// Every trapped mode of one environment or of a batch of them.
#pragma once

#include <cstdint>
#include <limits>
#include <numbers>
#include <span>
#include <string>
#include <vector>

#include "subbottom/run.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

/// An environment, and which of its modes are wanted.
struct Waveguide {
  Environment environment{};
  std::vector<double> frequencies{};  ///< Hz
  /// Modes outside these limits (m/s) are left out and, as in KRAKEN, the rest count from 1.
  double min_phase_speed = 0;
  double max_phase_speed = std::numeric_limits<double>::infinity();
  int profile = 1;  ///< A label that its modes carry.
};

/// Variations on an environment: a row for each member, a column for each parameter that varies.
struct Members {
  std::vector<std::string> parameters{};  ///< "water.thickness", "sediment.speed[0]", ...
  std::vector<double> values{};           ///< Row after row.
  std::string file{};                     ///< For messages.
  std::vector<int> lines{};               ///< For messages: empty, or each row's line.
};

struct ModeOptions {
  std::vector<double> depths{};  ///< Where shapes are wanted (m).
  double tolerance = 1e-8;       ///< On wavenumbers (rad/m).
  Loss loss = Loss::exact;
  Members members{};
  bool derivatives = false;  ///< Of the wavenumbers.
  /// The parameters that those are by, such as "sediment.speed"; if empty, the whole environment.
  std::vector<std::string> by{};
};

struct Mode {
  int profile = 1;
  int member = 1;          ///< From 1.
  int number = 0;          ///< From 1, by the wavenumber without loss, largest first.
  double frequency = 0;    ///< Hz
  double wavenumber = 0;   ///< rad/m
  double group_speed = 0;  ///< m/s
  double attenuation = 0;  ///< Np/m

  [[nodiscard]] double phase_speed() const { return 2 * std::numbers::pi * frequency / wavenumber; }
};

struct ModesResult {
  std::vector<Mode> modes{};  ///< By waveguide, then member, frequency and number.
  /// u at each depth, mode after mode, with ∫u²/ρ dz = 1 and u positive just below the surface.
  std::vector<double> shapes{};
  std::vector<double> shapes_imag{};  ///< With exact loss: the imaginary parts of the shapes.
  std::vector<double> depths{};       ///< m
  std::vector<double> frequencies{};  ///< All that were asked for, with or without modes (Hz).
  int profiles = 1;                   ///< The largest label.
  int members = 1;
  RunRecord run{};
  std::vector<std::string> parameters{};  ///< With derivatives: what they are by.
  std::vector<std::string> units{};       ///< Of each parameter.
  /// By each parameter, mode after mode. Missing where a waveguide has no such parameter.
  std::vector<double> derivatives{};
};

[[nodiscard]] ModesResult modes(std::span<const Waveguide> waveguides,
                                const ModeOptions& options = {}, const RunOptions& run = {});

[[nodiscard]] ModesResult modes(const Environment& environment, std::vector<double> frequencies,
                                const ModeOptions& options = {}, const RunOptions& run = {});

}  // namespace subbottom
