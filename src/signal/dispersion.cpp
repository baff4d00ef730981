// From one impulse to a table of modal arrival times.
#include <fmt/core.h>

#include <algorithm>

#include "backend/stop.hpp"
#include "model/implausible.hpp"
#include "model/limits.hpp"
#include "model/parameter_map.hpp"
#include "model/sample.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"
#include "signal/guide.hpp"
#include "subbottom/modes.hpp"

namespace subbottom {
namespace signal {
namespace {

// About how far apart the modes' cutoffs are (Hz).
double cutoff_spacing(const Environment& environment, const RunOptions& run) {
  const Layer& water = environment.layers.front();
  const double probe = 10 * water.speed.values[0] / water.thickness;
  return probe / static_cast<double>(std::max<std::size_t>(
                     modes(environment, {probe}, {.tolerance = 1e-5}, run).modes.size(), 1));
}

std::vector<double> usual_frequencies(const Impulse& impulse, double lowest, double highest) {
  const double low = impulse.quantile(0.005, lowest),
               high = std::min(impulse.quantile(0.99, lowest), highest);
  const double step = round_down(std::max((high - low) / 25, impulse.bin));
  std::vector<double> frequencies;
  for (auto i = static_cast<int>(std::ceil(low / step)); i * step <= high; ++i) {
    frequencies.push_back(i * step);
  }
  return frequencies;
}

// A Gaussian window is sharpest on a chirp of dt/df = 2π σ². This is the usual chirp of the first
// few modes.
double best_blur(const Arrivals& arrivals, const std::vector<double>& grid) {
  std::vector<double> chirps;
  for (std::size_t f = 1; f < grid.size(); ++f) {
    for (std::size_t m = 0;
         m < std::min({arrivals[f - 1].size(), arrivals[f].size(), std::size_t{4}}); ++m) {
      chirps.push_back(std::abs(arrivals[f][m] - arrivals[f - 1][m]) / (grid[f] - grid[f - 1]));
    }
  }
  return std::sqrt(ranked(chirps, 0.5) / two_pi);
}

class Picker {
 public:
  Picker(const Warping& warping, const Arrivals& guide, const std::vector<double>& grid,
         const std::vector<double>& noise, double blur)
      : warping_(warping), guide_(guide), grid_(grid), noise_(noise), blur_(blur) {}

  // With times from the impulse's start.
  [[nodiscard]] std::vector<Datum> pick(std::size_t mode, const Branch& branch,
                                        const std::vector<double>& frequencies,
                                        const Impulse& impulse) const {
    const Series wide = warping_.separate(mode, 0.6), narrow = warping_.separate(mode, 0.4);
    const Profile curve{branch.times, branch.frequencies};
    std::vector<Datum> picks;
    for (std::size_t i = 0; i < frequencies.size(); ++i) {
      const double frequency = frequencies[i];
      const auto row = std::min<std::size_t>(
          std::ranges::lower_bound(grid_, frequency) - grid_.begin(), grid_.size() - 1);
      const double gap = gap_to_others(row, mode);
      // What the mask lets through is smooth over this band, which stops short of the Airy phase.
      const double band = std::min(1 / gap, 1 / (2 * blur_));
      if (frequency - band < branch.frequencies.front() ||
          frequency + band / 2 > branch.frequencies.back() || gap < blur_ / 2) {
        continue;
      }
      const Lag first = lag(wide, curve, frequency, band),
                second = lag(narrow, curve, frequency, band);
      const double time = value_at(curve, frequency, 0) + first.mean;
      const double noise = noise_[row] * gap / first.power;
      const double apart =
          std::min(i > 0 ? frequency - frequencies[i - 1] : band,
                   i + 1 < frequencies.size() ? frequencies[i + 1] - frequency : band);
      const double sigma =
          std::sqrt(noise * gap * gap / 24 + std::pow(first.mean - second.mean, 2) +
                    first.variance + std::pow(blur_ / 20, 2));
      if (noise < 0.1 && first.power > 0.01 * mean_power(impulse, frequency, band) &&
          sigma < gap / 6 && std::abs(first.mean) < gap / 2 && time > blur_ &&
          time < impulse.duration - 3 * blur_) {
        // Picks within one band share their errors, and so their weight.
        picks.push_back({frequency, static_cast<int>(mode) + 1, time,
                         sigma * std::sqrt(std::max(band / apart, 1.0))});
      }
    }
    return picks;
  }

 private:
  struct Lag {  // Behind the guide.
    double power = 0;
    double mean = 0;
    double variance = 0;
  };
  static constexpr int points = 7;

  [[nodiscard]] Lag lag(const Series& mode, const Profile& curve, double frequency,
                        double band) const {
    Lag sums;
    for (int j = 0; j < points; ++j) {
      const double f = frequency + band * ((j + 0.5) / points - 0.5);
      const auto [power, delay] = warping_.at(mode, f);
      const double behind = delay - value_at(curve, f, 0);
      sums = {sums.power + power, sums.mean + power * behind,
              sums.variance + power * behind * behind};
    }
    const double mean = sums.mean / sums.power;
    return {sums.power / points, mean, sums.variance / sums.power - mean * mean};
  }

  static double mean_power(const Impulse& impulse, double frequency, double band) {
    double sum = 0;
    for (int j = 0; j < points; ++j) {
      sum += std::norm(
          between(impulse.spectrum,
                  std::round((frequency + band * ((j + 0.5) / points - 0.5)) / impulse.bin)));
    }
    return sum / points;
  }

  [[nodiscard]] double gap_to_others(std::size_t row, std::size_t mode) const {
    double gap = 20 * blur_;
    for (std::size_t other = 0; other < guide_[row].size() && mode < guide_[row].size(); ++other) {
      gap = other == mode ? gap : std::min(gap, std::abs(guide_[row][other] - guide_[row][mode]));
    }
    return gap;
  }

  const Warping& warping_;
  const Arrivals& guide_;
  const std::vector<double>& grid_;
  const std::vector<double>& noise_;
  double blur_;
};

Bubble bubble_of(double period, std::optional<double> charge, double depth,
                 std::vector<std::string>& warnings) {
  if (std::isnan(period)) {
    warnings.emplace_back("no bubble pulse was found");
    return {};
  }
  if (!charge) {
    return {period, depth, std::pow(period / bubble_period(1, depth), 3)};
  }
  constexpr double atmosphere = 10.1;  // m of water
  const double found = atmosphere * (std::pow(bubble_period(*charge, 0) / period, 1.2) - 1);
  if (found < 0) {
    warnings.push_back(fmt::format("a bubble period of {:.3g} s needs more than {} kg at any depth",
                                   period, *charge));
  }
  return {period, found < 0 ? missing : found, *charge};
}

void check_options(const Study& study, const DispersionOptions& options) {
  if (!(study.source.range > 0)) {
    throw InputError(locate(study.provenance, "source.range"), "dispersion needs a rough range",
                     "give it in m under [source]; if it is not known, also list it as an unknown");
  }
  if (options.charge && !(*options.charge > 0 && *options.charge < 1e9 && options.bubble)) {
    throw InputError({.field = "charge"}, fmt::format("{} cannot be used", *options.charge),
                     "give a weight in kg, with --bubble");
  }
}

}  // namespace
}  // namespace signal

Extraction extract_dispersion(const Recording& recording, const Study& study,
                              const DispersionOptions& options, const RunOptions& run) {
  using namespace signal;
  const Study setting = setting_of(study);
  check_options(study, options);
  Extraction result{.picks = {"arrival_time"}, .run = {.warnings = setting_warnings(study)}};
  SoundFile file(recording, 1);
  if (file.channels.size() > 1) {
    file.refuse("dispersion is picked from one channel", "choose one with --channel");
  }
  std::vector<double> frequencies = options.frequencies;
  std::ranges::for_each(frequencies, [&](double frequency) { file.check_frequency(frequency); });
  std::ranges::sort(frequencies);
  frequencies.erase(std::unique(frequencies.begin(), frequencies.end()), frequencies.end());
  const double travel = study.source.range / study.environment.layers[0].speed.values[0];
  const double before = 0.15 * travel + 0.5, after = 0.25 * travel + 1.5;  // s, about the peak
  check_count(std::min<std::int64_t>(std::llround((before + after) * file.rate), file.frames),
              limits::sound_samples, "samples in the arrival", {.field = "source.range"});
  file.inspect(run, result.run.warnings);

  // By default, the band is where there are at most about ten modes.
  const double spacing = cutoff_spacing(study.environment, run);
  const double highest =
      frequencies.empty() ? std::min(10 * spacing, 0.4 * file.rate) : frequencies.back();
  Impulse impulse(file, before, after, 1.5 * highest + spacing, result.run.warnings);
  if (frequencies.empty()) {
    frequencies = usual_frequencies(impulse, spacing / 2, highest);
  }
  if (frequencies.empty()) {
    file.refuse("it has no sound where the study has a few modes",
                "check the study's water depth, or give --frequency");
  }
  const double low = std::max(0.7 * frequencies.front() - spacing / 2, spacing / 4),
               high = std::min(1.2 * frequencies.back() + spacing / 2, file.rate / 2);
  if (options.bubble) {
    result.bubble = bubble_of(impulse.remove_bubble(low, high), options.charge, study.source.depth,
                              result.run.warnings);
  }
  std::vector<double> grid = even_depths(high - low, 160);
  std::ranges::for_each(grid, [low](double& frequency) { frequency += low; });
  const Expected expected(setting, "group_speed", grid, {0, 1.2 * study.source.range},
                          study.source.range / 10, run, result.run);
  const double blur =
      std::max(best_blur(travel_times(expected, 0, grid.size()), grid), 0.5 / (high - low));
  if (!(high > low && blur > 0)) {
    throw InputError({.field = "frequency"}, "the study traps no mode in this band",
                     "check the study, or give other frequencies");
  }
  const Ridges ridges(impulse, grid, blur);
  const auto gain = [&](double f) {
    return taper(Window::hann, std::clamp(10 * (f - high) / (high - low) + 1, 0.0, 1.0) / 2) *
           taper(Window::hann, std::clamp(2 - 2 * f / low, 0.0, 1.0) / 2);
  };
  const Impulse::Sound sound = impulse.filtered(gain, 32);
  const auto [guide, doubtful] = choose_guide(ridges.match(expected), sound, grid, travel, blur);
  if (!guide.arrivals.empty()) {
    const std::vector<Branch> branches = branches_of(guide.arrivals, grid);
    const Warping warping(sound, branches, travel, blur);
    const Picker picker(warping, guide.arrivals, grid, ridges.noise, blur);
    for (std::size_t mode = 0; mode < branches.size(); ++mode) {
      check_stop(run.stop);
      if (!branches[mode].times.empty()) {
        std::ranges::copy(picker.pick(mode, branches[mode], frequencies, impulse),
                          std::back_inserter(result.picks.rows));
      }
    }
  }
  if (result.picks.rows.empty()) {
    throw RunError(
        "no mode could be picked from the impulse; check the channel, and the study's range and "
        "water depth");
  }
  if (doubtful) {
    result.run.warnings.emplace_back(
        "other mode numbers fit the ridges nearly as well; check the report, and narrow the "
        "priors");
  }
  const auto [first, last] = std::ranges::minmax(result.picks.rows, {}, &Datum::value);
  const double margin = 0.15 * (last.value - first.value) + 4 * blur;
  result.spectrograms = {ridges.picture(std::max(first.value - margin, 0.0),
                                        std::min(last.value + margin, impulse.duration))};
  if (last.value + margin > impulse.duration) {
    result.run.warnings.emplace_back(
        "the recording ends during the arrival, so the last of it is not picked");
  }
  std::ranges::for_each(result.picks.rows, [&](Datum& pick) { pick.value += impulse.start; });
  result.source_time = impulse.start + guide.source_time;
  fit_picks(setting, run, result);
  return result;
}

}  // namespace subbottom
