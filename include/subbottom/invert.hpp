// The main job: the unknowns that explain a study's data, and how well they are known.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "subbottom/run.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

/// How an inversion ended. Result files store these numbers, so they never change.
enum class Status : std::int8_t {
  converged = 0,
  max_iterations = 1,  ///< Still moving when the iterations ran out.
  stalled = 2,         ///< No step lowers the misfit, though this is not a minimum.
  missing_mode = 3,    ///< The final model does not trap a measured mode.
  local_minimum = 4,   ///< Converged, but provably not to the member's best model.
  failed = 5,          ///< The model could not be solved.
};
inline constexpr int status_count = 6;

[[nodiscard]] std::string_view name(Status status);

struct Estimate {
  std::string name{};
  std::string unit{};
  double value = 0;
  double sigma = 0;  ///< From the problem linearised at the estimate.
  double prior_mean = 0;
  double prior_sigma = 0;
  double lower_bound = 0;
  double upper_bound = 0;
  double depth = missing;  ///< Of a profile's node below the surface, in the estimated model (m).
  double bias = missing;   ///< That the data's stated biases cause; missing if none is stated.
};

/// One inverted datum beside the estimate's prediction of it.
struct Fit {
  int data_set = 0;            ///< Index into the study's data.
  Datum datum{};               ///< Its sigma is never missing.
  double predicted = missing;  ///< Missing if the mode is not trapped.
  /// Of a path datum: how far unknowns that were held constant could move it by varying.
  double path_bound = missing;
};

struct ProfileNode {
  std::string profile{};  ///< "water.speed"
  std::string unit{};
  double depth = 0;  ///< Below the surface, in the estimated model (m).
  double value = 0;
  double sigma = 0;
};

/// Consecutive members of an ensemble.
struct MemberBlock {
  std::int64_t first = 0;  ///< From 0.
  std::vector<Status> status{};
  std::vector<int> iterations{};
  std::vector<double> chi_square{};
  std::vector<double> values{};     ///< The unknowns, member after member.
  std::vector<double> uncertain{};  ///< The uncertain parameters as drawn, member after member.
  /// With the adjoint method, `path_points` rows for each member: an iteration, its mismatch, and
  /// the unknowns there. A longer descent is thinned, and a shorter one ends in missing rows.
  std::vector<double> paths{};
};
inline constexpr int path_points = 60;

/// One unknown over the members that converged. Missing where there are too few.
struct Spread {
  std::string name{};
  double mean = missing;
  double sigma = missing;
  double q025 = missing;
  double q250 = missing;
  double q500 = missing;
  double q750 = missing;
  double q975 = missing;
};

struct EnsembleSummary {
  std::int64_t members = 0;
  std::int64_t converged = 0;
  /// Members whose drawn start led to no good minimum, and that started again from the estimate.
  std::int64_t restarted = 0;
  std::array<std::int64_t, status_count> status_counts{};  ///< Indexed by Status.
  std::vector<Spread> parameters{};
  std::vector<double> correlation{};     ///< unknowns × unknowns
  std::vector<std::string> uncertain{};  ///< Names of the uncertain parameters.
};

/// Lists run range after range, with a number for each unknown.
struct TrackEstimate {
  std::vector<double> ranges{};  ///< m
  std::vector<double> values{};
  std::vector<double> sigmas{};
  std::vector<double> chi_square{};  ///< One for each range.
  // With an ensemble.
  std::vector<Spread> spreads{};
  std::vector<Status> member_status{};
  std::vector<double> member_values{};  ///< Member after member.
};

/// The field at one frequency beside the estimate's, with the time factor exp(-iωt).
struct ToneFit {
  int data_set = 0;  ///< Index into the study's fields.
  double frequency = 0;
  double mismatch = missing;  ///< One less the normalised Bartlett power.
  double noise = missing;     ///< As known or estimated, like the next.
  double source_magnitude = missing;
  std::vector<Receiver> receivers{};
  double chi_square = missing;
  /// The data's principal component, in phase with the next.
  std::vector<std::complex<double>> measured{};
  std::vector<std::complex<double>> modelled{};
};

/// Transmission loss (dB) by frequency and range, with its 5% and 95% quantiles.
struct LossBands {
  double depth = missing;  ///< m
  std::vector<double> frequencies{};
  std::vector<double> ranges{};
  std::vector<double> estimate{};
  std::vector<double> low{};
  std::vector<double> high{};
};

struct FieldFit {
  double mismatch = missing;        ///< The mean of the tones'.
  double log_likelihood = missing;  ///< But for a constant.
  std::vector<ToneFit> tones{};
  std::vector<double> history{};  ///< The mismatch after each generation and step.
  LossBands loss{};
};

/// The result of a scan. The last axis runs fastest.
struct Surface {
  std::vector<std::string> parameters{};
  std::vector<std::vector<double>> axes{};
  std::vector<double> log_density{};  ///< Of the posterior, less that at the estimate.
  std::vector<double> mismatch{};     ///< With field data.
};

struct Posterior {
  int chains = 0;
  int draws = 0;
  int thinning = 1;
  double acceptance = 0;
  std::vector<double> values{};       ///< By chain, draw and unknown.
  std::vector<double> log_density{};  ///< By chain and draw, but for a constant.
  std::vector<Spread> parameters{};
  std::vector<double> correlation{};
  std::vector<double> r_hat{};
  std::vector<double> effective_size{};
};

/// The sound speed that a reflection coefficient gives with no starting model.
struct ExactProfile {
  double frequency = 0;
  std::vector<double> depths{};   ///< Below the seafloor (m), while the solution is stable.
  std::vector<double> speeds{};   ///< m/s, like the next two.
  std::vector<double> born{};     ///< From three terms of the Born series.
  std::vector<double> lowered{};  ///< With the water's speed lowered.
  double lowered_water_speed = 0;
  double stable_depth = 0;
  bool unstable = false;  ///< It ends there for that reason, and not for want of data.
  /// Above this, the study's seabed or the fitted one traps a mode, which the method leaves out.
  double trapping_frequency = missing;
  // With an ensemble.
  std::int64_t members = 0;
  std::int64_t converged = 0;
  std::vector<Spread> spreads{};
};

struct Inversion {
  Status status = Status::failed;
  int iterations = 0;
  double chi_square = missing;  ///< The data's part of the objective.
  std::vector<Estimate> parameters{};
  std::vector<double> covariance{};  ///< unknowns × unknowns
  std::vector<Fit> fit{};            ///< In study order, without the missing picks.
  std::vector<double> history{};     ///< Chi-square at the start and after each iteration.
  std::optional<EnsembleSummary> ensemble{};
  RunRecord run{};
  /// The nodes of each profile whose unknowns are a gradient or the weights of shapes.
  std::vector<ProfileNode> nodes{};
  /// For a track. `parameters` then has means along it, and no member goes to the sink.
  std::optional<TrackEstimate> track{};
  std::optional<FieldFit> field{};
  std::vector<Surface> surfaces{};
  std::optional<Posterior> posterior{};
  std::int64_t evaluations = 0;  ///< Models tried in searching, scanning and sampling.
  /// With Gelfand and Levitan's method. The rest is then the fit that follows, if there are
  /// unknowns.
  std::optional<ExactProfile> exact{};
};

/// Receives the members that an ensemble keeps, in order, on the calling thread. They are not held
/// otherwise, so that memory does not grow with their number.
using MemberSink = std::function<void(const MemberBlock&)>;

[[nodiscard]] Inversion invert(const Study& study, const RunOptions& run = {},
                               const MemberSink& sink = {});

/// What `invert` would take with these options. Sizes are in bytes.
struct Forecast {
  std::string work{};  ///< In words.
  double seconds = 0;
  double memory = 0;
  double result_size = 0;  ///< As NetCDF.
  double checkpoint_size = 0;
  RunRecord run{};
};

/// Checks the study, and times a sample of its work.
[[nodiscard]] Forecast forecast(const Study& study, const RunOptions& run = {});

}  // namespace subbottom
