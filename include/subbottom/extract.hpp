// From recordings to the data that `invert` reads. docs/extract.md describes the methods.
#pragma once

#include <complex>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "subbottom/run.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

/// Of a tone, with the time factor exp(-iωt).
struct Pressure {
  double frequency = 0;    ///< Hz
  double range = 0;        ///< m
  double depth = missing;  ///< m
  std::complex<double> value{};
  double source_height = missing;  ///< Above the seafloor (m), like the next.
  double receiver_height = missing;
};

struct PressureTable {
  std::vector<Pressure> rows{};
  std::string file{};  ///< For messages.
};

/// The distance between source and receiver, joined by lines.
struct Navigation {
  std::vector<double> times{};   ///< From the start of the recording (s), rising.
  std::vector<double> ranges{};  ///< m
  std::string file{};            ///< For messages.
};

struct Recording {
  std::filesystem::path path{};  ///< WAV, or another format that libsndfile reads.
  std::vector<int> channels{};   ///< From 1. They may be left out if there is no choice.
  bool allow_clipping = false;
};

enum class Window { rectangular, hamming, hann, blackman_harris };

struct ToneOptions {
  std::vector<double> frequencies{};  ///< Hz
  std::vector<double> depths{};       ///< Of each channel (m), if they are known.
  Window window = Window::hann;
  std::optional<double> duration{};  ///< Of a window (s); by default, half the longest allowed.
  double sound_speed = 1500;         ///< The slowest in the water (m/s).
};

enum class Estimator { competitive, hankel, windows, ar, kalman, kalman2, zeros };

struct WavenumberOptions {
  std::vector<double> frequencies{};  ///< Hz; by default, all in the table.
  Estimator estimator = Estimator::competitive;
  std::optional<double> aperture{};  ///< m; by default, what separates the study's modes.
  bool refine = true;  ///< Gives the least-squares lines that start from the estimator's peaks.
};

struct DispersionOptions {
  std::vector<double> frequencies{};  ///< Where to pick (Hz); by default, across the sound's band.
  bool bubble = false;                ///< Measures the bubble pulse, and removes it.
  std::optional<double> charge{};     ///< kg of TNT. With `bubble`, it gives the source's depth.
};

struct ReflectionOptions {
  std::vector<double> frequencies{};  ///< Hz; by default, all in the table.
  double smoothing = 0;               ///< The width (m) over which the residual pressure is fitted.
  /// The degree of a trend that is taken out of the residual phase. It also finds the source's
  /// level.
  std::optional<int> detrend{};
  bool migrate = true;  ///< If false, the heights are taken to be their means.
};

struct Reflection {
  double frequency = 0;      ///< Hz
  double grazing_angle = 0;  ///< Degrees
  std::complex<double> value{};
  double sigma = 0;        ///< Of each part.
  bool supported = false;  ///< By the aperture.
};

/// Wavenumber (rad/m) against range (m), or frequency (Hz) against time (s).
struct Spectrogram {
  double frequency = missing;  ///< Of the tone, in the first case.
  std::vector<double> x{};
  std::vector<double> y{};
  std::vector<double> levels{};  ///< dB below the largest, for each x in turn.
};

struct Bubble {
  double period = missing;  ///< s
  double depth = missing;   ///< m: from the charge, or else the study's.
  double charge = missing;  ///< kg of TNT: as given, or else from the depth.
};

struct Extraction {
  std::vector<Pressure> pressure{};  ///< Of tones.
  DataSet picks{};                   ///< Of the others.
  std::vector<double> fitted{};      ///< Each pick, as the study predicts it once fitted to them.
  std::vector<Spectrogram> spectrograms{};
  double source_time = missing;  ///< Of an impulse (s), roughly: a start for an inversion.
  Bubble bubble{};
  RunRecord run{};
  std::vector<Reflection> reflections{};
};

[[nodiscard]] Extraction extract_tones(const Recording& recording, const Navigation& navigation,
                                       const ToneOptions& options, const RunOptions& run = {});

// The study's environment and priors say where to look, and number the modes. Its data are not
// used.

[[nodiscard]] Extraction extract_wavenumbers(const PressureTable& pressure, const Study& study,
                                             const WavenumberOptions& options = {},
                                             const RunOptions& run = {});

[[nodiscard]] Extraction extract_dispersion(const Recording& recording, const Study& study,
                                            const DispersionOptions& options = {},
                                            const RunOptions& run = {});

/// For a unit source, in water without a surface. The study gives the water, the top of the seabed,
/// and any heights that the table lacks.
[[nodiscard]] Extraction extract_reflection(const PressureTable& pressure, const Study& study,
                                            const ReflectionOptions& options = {},
                                            const RunOptions& run = {});

/// The period (s) of the bubble of a charge (kg of TNT) at a depth (m), after Lin et al. (2004).
[[nodiscard]] double bubble_period(double charge, double depth);

}  // namespace subbottom
