// A study: the environment, what is unknown about it, the data, and how to invert them.
// Its parts mirror the tables of the study file (docs/study.md).
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "subbottom/environment.hpp"
#include "subbottom/error.hpp"

namespace subbottom {

/// Stands for a number that was not measured or does not exist. Test with std::isnan.
inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();

struct Source {
  double depth = missing;  ///< m
  double range = missing;  ///< m
  double time = 0;         ///< s
  double speed = 0;        ///< m/s, positive towards the receiver
};

struct Array {
  std::vector<double> depths{};  ///< m
  double offset = 0;             ///< m, downwards
  double tilt = 0;               ///< Degrees about the deepest phone, top away from the source.
  double bow = 0;                ///< m at mid-array, away from the source
};

/// How the numbers that are solved for make up a profile. docs/study.md describes each.
enum class Basis { nodes, slabs, gradient, shapes, spectral };

/// Functions of depth, multiples of which are added to a profile.
struct Shapes {
  std::vector<double> depths{};  ///< Below the layer's top (m), rising.
  std::vector<std::string> names{};
  std::vector<std::vector<double>> values{};  ///< Of each shape, at each depth.
};

/// What is known beforehand about one parameter, or about every node of one profile.
/// The mean is the parameter's value in the study. Either sigma or bounds must be given.
struct Prior {
  std::string name{};  ///< "sediment.speed", "sediment.speed[0]", "halfspace.density", ...
  std::optional<double> sigma{};
  std::optional<std::array<double, 2>> bounds{};  ///< Alone, they make the prior uniform.
  double correlation_length = 0;  ///< m; nodes correlate as exp(-distance / length).
  double smoothness = 0;          ///< m; curvature beyond sigma / smoothness² is penalised.
  Basis basis = Basis::nodes;
  std::optional<int> count{};              ///< Of nodes, slabs or shapes.
  std::optional<double> gradient_sigma{};  ///< Per metre; by default, sigma over the thickness.
  Shapes shapes{};                         ///< For that basis.
  /// Along a track, its random change per √km. By default its sigma; 0 holds it constant.
  std::optional<double> drift{};
};

/// One row of a data table.
struct Datum {
  double frequency = 0;           ///< Hz; unused where the value is itself a frequency.
  int mode = 0;                   ///< From 1.
  double value = missing;         ///< A missing pick is simulated, but not inverted.
  double sigma = missing;         ///< May be missing if the value is, or if there is a covariance.
  int line = 0;                   ///< In the data set's file, for messages.
  int other_mode = 0;             ///< Of a crossing.
  double depth = missing;         ///< Of an amplitude ratio's receiver (m).
  double source_speed = missing;  ///< Of a wavenumber (m/s); by default, the study's.
  double bias = 0;  ///< A stated offset of the value. Its effect is reported, and not removed.
  double range = missing;        ///< Its place along a track (m).
  double path_length = missing;  ///< Of a path from the array (m); by default, the source's range.
  double grazing_angle = missing;  ///< Of a reflection (degrees).
  bool imaginary = false;  ///< A reflection coefficient is two data: its real part, and then this.
};

struct DataSet {
  std::string kind = "wavenumber";
  std::vector<Datum> rows{};
  /// Empty, or rows × rows error covariances that take the place of the sigmas.
  std::vector<double> covariance{};
  std::string file{};      ///< For messages.
  int reference_mode = 1;  ///< Of amplitude ratios.
};

struct Receiver {
  double depth = 0;        ///< m, before the array's offset and tilt
  double range = missing;  ///< m; by default, the source's.
};

/// What was measured of the field at one frequency, and what is known there of source and noise.
struct ToneData {
  double frequency = 0;  ///< Hz
  std::vector<Receiver> receivers{};
  /// Snapshot after snapshot; or the cross-spectral matrix, the mean of q qᴴ, row after row.
  std::vector<std::complex<double>> values{};
  double source_magnitude = missing;  ///< At 1 m, in the data's unit.
  double source_phase = missing;      ///< Degrees, in the data's convention.
  double noise = missing;             ///< Its mean square at a sensor.
};

struct FieldData {
  std::string kind = "pressure";  ///< Or velocity_r, velocity_z, magnitude or covariance.
  std::vector<ToneData> tones{};
  std::string file{};       ///< For messages.
  bool conjugate = false;   ///< The time factor is exp(+iωt).
  bool flat_noise = false;  ///< Unknown, but the same at every frequency.
  bool rician = false;      ///< For magnitudes: the exact density, in place of a Gaussian.
  std::optional<double> independent_sensors{};
  int snapshots = 1;  ///< Independent ones, behind each matrix.
  /// Unknown, but at every frequency the same share of the power there. With the adjoint method,
  /// noise that is neither known nor flat is so.
  bool relative_noise = false;
};

enum class Method { stochastic, svd, tikhonov, global, adjoint, gelfand_levitan };

enum class FieldModel {
  modes,
  pe,         ///< The split-step Padé parabolic equation, with a self-starter.
  claerbout,  ///< Claerbout's, with a smooth source and a non-local bottom.
};

enum class Loss {
  first_order,  ///< Attenuation by perturbation of the lossless mode.
  exact,        ///< Complex roots for the speed c (1 - iδ). Modes keep their lossless numbers.
};

struct Solver {
  Method method = Method::stochastic;
  std::optional<double> tolerance{};  ///< On wavenumbers (rad/m); by default from the data errors.
  Loss loss = Loss::exact;
  int max_iterations = 200;
  double regularization = 1;  ///< Tikhonov: the weight of the prior, whose square scales its term.
  std::optional<int> rank{};  ///< SVD: singular values kept; by default those that beat the prior.
  bool robust = false;        ///< Huber's misfit in place of least squares.
  double robust_threshold = 1.345;  ///< Sigmas beyond which a residual counts linearly.
  bool recentre = false;            ///< Centres the prior on the current model at each step.
  double step_share = 0.5;          ///< When re-centring, the share of each step that is taken.
  /// By default the modes, or the parabolic equation for the adjoint method.
  std::optional<FieldModel> model{};
  double field_tolerance = 0.01;      ///< A parabolic equation's grids aim at this relative error.
  std::optional<double> max_angle{};  ///< The steepest sound that it carries (degrees).
  std::optional<int> pade_terms{};
  double tape_megabytes = 16;  ///< What the adjoint may keep of one march. It changes no result.

  [[nodiscard]] FieldModel field_model() const {
    return model.value_or(method == Method::adjoint ? FieldModel::pe : FieldModel::modes);
  }
};

struct Ensemble {
  std::int64_t members = 0;  ///< 0 for a single inversion.
  std::uint64_t seed = 1;
  bool perturb_data = true;
  bool perturb_prior = true;
  bool perturb_start = false;
  /// How many members, from the first, are handed over; by default all. Summaries are of all.
  std::optional<std::int64_t> keep{};
  /// For field data: the noise that members add to pressure, as a share of the signal's amplitude
  /// over the water column. Isotropic noise gives each velocity a third of that power.
  std::optional<double> ambient_noise{};
  double quieter_r = 0;  ///< dB by which a velocity's noise is below that, like the next.
  double quieter_z = 0;

  [[nodiscard]] std::int64_t kept() const { return keep && *keep < members ? *keep : members; }
};

/// Parameters that are known along a track. They are joined by lines, and held beyond the ends.
struct RangeTable {
  std::vector<std::string> parameters{};
  std::vector<double> ranges{};  ///< m, rising
  std::vector<double> values{};  ///< Range after range.
  std::string file{};            ///< For messages.
};

enum class TrackMethod { smoother, filter, average, independent };

struct Track {
  std::vector<RangeTable> environment{};
  TrackMethod method = TrackMethod::smoother;
  bool abrupt = false;       ///< Drift has heavy tails.
  bool from_source = false;  ///< For fields: range 0 is the source's, and not the array's.
};

struct Sampling {
  int draws = 0;  ///< Kept from each chain; 0 for no sampling.
  int chains = 16;
  int temperatures = 4;           ///< In each chain's ladder.
  std::optional<int> thinning{};  ///< Steps between draws; by default, one for each unknown.
};

/// A grid over the priors of one or two unknowns, with the others at the estimate.
struct Scan {
  std::vector<std::string> parameters{};
  int points = 101;  ///< Along each.
};

/// A file that was read, kept so that a result can hold all that is needed to repeat it.
struct InputFile {
  std::string name{};  ///< As the study or the command line spelt it.
  std::string text{};  ///< UTF-8
  std::string path{};  ///< Where it was found.
};

/// Where a study came from. A study built in code may leave all of this empty.
struct Provenance {
  std::vector<InputFile> files{};  ///< The study file first.
  std::vector<std::string> overrides{};
  /// By key: "layer[1].speed", "unknown[0].sigma", "solver.rank". Indices count from 0.
  std::map<std::string, Location> locations{};
  std::vector<std::string> warnings{};  ///< From reading; results repeat them.
};

struct Study {
  std::string title{};
  Environment environment{};
  Source source{};
  Array array{};
  std::vector<Prior> unknowns{};   ///< Solved for.
  std::vector<Prior> uncertain{};  ///< Drawn anew for each ensemble member.
  std::vector<DataSet> data{};
  Solver solver{};
  Ensemble ensemble{};
  Provenance provenance{};
  Track track{};
  std::vector<FieldData> fields{};
  Sampling sampling{};
  std::vector<Scan> scans{};
};

/// Whether its environment or its data vary along range.
[[nodiscard]] bool is_track(const Study& study);

}  // namespace subbottom
