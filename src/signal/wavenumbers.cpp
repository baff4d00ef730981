// From pressure against range to a table of wavenumbers.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "model/implausible.hpp"
#include "model/validate_parts.hpp"
#include "signal/numbering.hpp"
#include "signal/silence.hpp"
#include "signal/tone_analysis.hpp"

namespace subbottom {
namespace signal {
namespace {

struct Tone {
  double frequency;
  std::vector<Pressure> rows{};
  Band band{HUGE_VAL, 0};
  std::vector<ToneAnalysis> stretches{};

  [[nodiscard]] const ToneAnalysis* at(double range) const {
    const auto found = std::ranges::find_if(
        stretches, [range](const ToneAnalysis& stretch) { return stretch.covers(range); });
    return found == stretches.end() ? nullptr : &*found;
  }
};

std::vector<Tone> tones_of(const PressureTable& table, const std::vector<double>& chosen) {
  std::map<double, std::vector<Pressure>> all;
  for (const Pressure& row : table.rows) {
    if (!(row.frequency > 0 && row.range >= 0 && row.range <= info(Quantity::length).highest &&
          std::isfinite(std::norm(row.value)))) {
      throw InputError(
          {.file = table.file},
          fmt::format("the row at {} Hz and {} m cannot be used", row.frequency, row.range),
          "give a positive frequency, the distance from the source, and a finite pressure");
    }
    if (chosen.empty() || std::ranges::count(chosen, row.frequency) > 0) {
      all[row.frequency].push_back(row);
    }
  }
  for (const double frequency : chosen) {
    if (!all.contains(frequency)) {
      throw InputError({table.file, 0, "frequency"},
                       fmt::format("it has no rows at {} Hz", frequency),
                       "choose among its frequencies");
    }
  }
  if (all.empty()) {
    throw InputError({.file = table.file}, "it has no pressure",
                     "give a row for each frequency and range");
  }
  std::vector<Tone> tones;
  tones.reserve(all.size());
  for (auto& [frequency, rows] : all) {
    tones.push_back({frequency, std::move(rows)});
  }
  return tones;
}

// Sets the tone's band, and returns the usual number of modes and the aperture (m) that parts them.
std::pair<int, double> survey(Tone& tone, std::size_t index, const Expected& expected) {
  std::vector<double> beats, counts, firsts;
  for (int draw = 0; draw < expected.draws; ++draw) {
    for (const double range : expected.ranges) {
      if (const std::vector<double> k = expected.at(draw, index, range); !k.empty()) {
        tone.band = {std::min(tone.band.low, k.back()), std::max(tone.band.high, k.front())};
        firsts.push_back(k[0]);
        counts.push_back(static_cast<double>(k.size()));
        beats.push_back(two_pi / (k.size() > 1 ? k[0] - k[1] : k[0] / 40));
      }
    }
  }
  if (counts.empty()) {
    throw InputError({.field = "frequency"},
                     fmt::format("the study traps no mode at {} Hz", tone.frequency),
                     "leave it out with --frequency, or check the study");
  }
  const double beat = ranked(beats, 0.5);
  const double margin = std::max(two_pi / beat, 0.05 * tone.band.width());
  tone.band = {tone.band.low - margin, tone.band.high + margin,
               ranked(firsts, 0.5) + two_pi / beat / 3, two_pi / beat};
  return {static_cast<int>(ranked(counts, 0.5)) + 1, beat};
}

void analyse(Tone& tone, std::size_t index, const Expected& expected, const std::string& file,
             const WavenumberOptions& options, const RunOptions& run,
             std::vector<std::string>& warnings) {
  const auto [modes, beat] = survey(tone, index, expected);
  std::vector<Baseband> stretches = to_baseband(tone.rows, tone.band, file, warnings);
  if (stretches.empty()) {
    stretches.push_back({0, 1, {Series()}});
  }
  const Baseband& longest = *std::ranges::max_element(stretches, {}, &Baseband::size);
  const int fewest = 4 * (modes + 2);
  const double wanted =
      options.estimator == Estimator::hankel
          ? HUGE_VAL
          : options.aperture.value_or(options.estimator == Estimator::windows ? 3 * beat : beat);
  const int aperture = static_cast<int>(
      std::min<double>(std::max<double>(wanted / longest.step, fewest), longest.size()));
  if (aperture < fewest || aperture * longest.step < beat / 3) {
    throw InputError(
        {file, 0, "range"},
        fmt::format("an aperture of {:.0f} m cannot part the modes at {} Hz",
                    aperture * longest.step, tone.frequency),
        fmt::format("they need about {:.0f} m with no gap; or leave this tone out with --frequency",
                    std::max(beat, fewest * longest.step)));
  }
  double lost = 0;
  for (const Baseband& stretch : stretches) {
    if (stretch.size() >= aperture &&
        (options.estimator != Estimator::hankel || tone.stretches.empty())) {
      tone.stretches.emplace_back(stretch, tone.band, aperture, modes, options, run);
    } else {
      lost += stretch.size() * stretch.step;
    }
  }
  if (lost > 0) {
    warnings.push_back(
        fmt::format("at {} Hz, {:.0f} m of data lie between gaps in stretches shorter than the "
                    "aperture, and are left out",
                    tone.frequency, lost));
  }
}

Spectrogram spectrogram_of(const Tone& tone, std::array<double, 2> span) {
  constexpr int columns = 120, rows = 160;
  Spectrogram picture{tone.frequency};
  for (int j = 0; j < rows; ++j) {
    picture.y.push_back(tone.band.low + tone.band.width() * (j + 0.5) / rows);
  }
  for (int i = 0; i < columns; ++i) {
    const ToneAnalysis* stretch =
        tone.at(picture.x.emplace_back(std::lerp(span[0], span[1], (i + 0.5) / columns)));
    const std::vector<double> power =
        stretch == nullptr ? std::vector(rows, missing) : stretch->spectrum(picture.x.back(), rows);
    const double top = stretch == nullptr ? 1 : ranked(power, 0.98);  // A pole's height is erratic.
    std::ranges::transform(power, std::back_inserter(picture.levels),
                           [top](double p) { return 10 * std::log10(std::min(p / top, 1.0)); });
  }
  return picture;
}

// With no spacing, there is one sighting, of each tone's whole aperture.
std::vector<Sighting> sightings_of(const std::vector<Tone>& tones, std::array<double, 2> span,
                                   double spacing) {
  std::vector<Sighting> sightings;
  for (auto i = static_cast<std::int64_t>(spacing > 0 ? std::ceil(span[0] / spacing) : 0);
       spacing > 0 ? i * spacing <= span[1] : i == 0; ++i) {
    Sighting& sighting =
        sightings.emplace_back(Sighting{spacing > 0 ? i * spacing : (span[0] + span[1]) / 2});
    for (const Tone& tone : tones) {
      const double range = spacing > 0 ? sighting.range : tone.stretches[0].middle();
      const ToneAnalysis* stretch = tone.at(range);
      sighting.tones.push_back(stretch == nullptr ? std::vector<Line>() : stretch->lines(range));
    }
  }
  return sightings;
}

void list_picks(const std::vector<Sighting>& sightings, const std::vector<Tone>& tones,
                double spacing, Extraction& result) {
  std::size_t doubtful = 0;
  for (const Sighting& sighting : sightings) {
    for (std::size_t t = 0; t < tones.size(); ++t) {
      // An inversion takes each row as news, so those that share a window must share its weight.
      const double overlap =
          spacing > 0 ? std::sqrt(std::max(tones[t].stretches[0].aperture() / spacing, 1.0)) : 1;
      for (std::size_t i = 0; const Line& line : sighting.tones[t]) {
        if (const int mode = sighting.modes[t][i++]; mode > 0) {
          result.picks.rows.push_back({.frequency = tones[t].frequency,
                                       .mode = mode,
                                       .value = line.wavenumber,
                                       .sigma = overlap * line.sigma,
                                       .range = spacing > 0 ? sighting.range : missing});
        } else {
          ++doubtful;
        }
      }
    }
  }
  const std::size_t kept = result.picks.rows.size();
  if (kept == 0) {
    throw RunError(doubtful == 0 ? "no spectral line stands above the noise where the study has "
                                   "its modes; check the ranges and frequencies"
                                 : "no spectral line could be matched to a mode; check the study's "
                                   "water depth and speeds, or widen its priors");
  }
  if (doubtful > 0) {
    result.run.warnings.push_back(fmt::format(
        "{} of {} peaks are left out, since they are fleeting or their mode is in doubt", doubtful,
        doubtful + kept));
  }
  for (const Tone& tone : tones) {
    if (std::ranges::count(result.picks.rows, tone.frequency, &Datum::frequency) == 0) {
      result.run.warnings.push_back(fmt::format("no mode was found at {} Hz", tone.frequency));
    }
  }
}

}  // namespace
}  // namespace signal

Extraction extract_wavenumbers(const PressureTable& pressure, const Study& study,
                               const WavenumberOptions& options, const RunOptions& run) {
  using namespace signal;
  if (options.aperture && !(*options.aperture > 0)) {
    throw InputError({.field = "aperture"}, fmt::format("{} cannot be used", *options.aperture),
                     "give a length in m");
  }
  const Study setting = setting_of(study);
  Extraction result{.run = {.warnings = setting_warnings(study)}};
  std::vector<Tone> tones =
      tones_of(measured_rows(pressure, result.run.warnings), options.frequencies);
  std::vector<double> frequencies;
  std::array span{HUGE_VAL, 0.0};
  for (const Tone& tone : tones) {
    frequencies.push_back(tone.frequency);
    const auto [near, far] = std::ranges::minmax(tone.rows, {}, &Pressure::range);
    span = {std::min(span[0], near.range), std::max(span[1], far.range)};
  }
  const Expected expected(setting, "wavenumber", frequencies, span,
                          2 * study.environment.layers[0].thickness, run, result.run);
  double shortest = HUGE_VAL;
  for (std::size_t t = 0; t < tones.size(); ++t) {
    analyse(tones[t], t, expected, pressure.file, options, run, result.run.warnings);
    shortest = std::min(shortest, tones[t].stretches[0].aperture());
    result.spectrograms.push_back(spectrogram_of(tones[t], span));
    if (run.progress) {
      run.progress(static_cast<std::int64_t>(t) + 1, std::ssize(tones));
    }
  }
  const double spacing = options.estimator == Estimator::hankel ? 0 : round_down(shortest / 8);
  std::vector<Sighting> sightings = sightings_of(tones, span, spacing);
  number_modes(sightings, expected, spacing > 0 ? 4 : 1);
  list_picks(sightings, tones, spacing, result);
  fit_picks(setting, run, result);
  return result;
}

}  // namespace subbottom
