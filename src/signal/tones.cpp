// Tones against time become complex pressure against range (Souza 2005, appendix A).
#include <fmt/core.h>

#include <algorithm>

#include "backend/stop.hpp"
#include "model/limits.hpp"
#include "model/sample.hpp"
#include "model/validate_parts.hpp"
#include "signal/fourier.hpp"
#include "signal/sound_file.hpp"

namespace subbottom {
namespace signal {
namespace {

// The fastest change of range (m/s) between those times.
double top_speed(const Navigation& navigation, double duration,
                 std::vector<std::string>& warnings) {
  const auto& [times, ranges, file] = navigation;
  if (times.size() < 2 || times.size() != ranges.size() ||
      std::ranges::adjacent_find(times, [](double a, double b) { return !(a < b); }) !=
          times.end()) {
    throw InputError({file, 0, "time"}, "its times do not rise from row to row",
                     "give two rows or more, in order, and each time once");
  }
  constexpr double fastest_ship = 25;  // m/s
  double opening = 0, closing = 0, fastest = 0;
  for (std::size_t i = 0; i + 1 < times.size(); ++i) {
    if (!(ranges[i] >= 0 && ranges[i + 1] >= 0)) {
      throw InputError({file, 0, "range"}, "a range is negative",
                       "give the distance between source and receiver");
    }
    if (times[i + 1] > 0 && times[i] < duration) {
      const double change = ranges[i + 1] - ranges[i];
      (change > 0 ? opening : closing) += std::abs(change);
      const double speed = std::abs(change) / (times[i + 1] - times[i]);
      if (speed > fastest_ship && fastest <= fastest_ship) {
        warnings.emplace_back(
            InputError(
                {file, 0, "range"},
                fmt::format("it goes from {:g} m at {:g} s to {:g} m at {:g} s, faster than a ship",
                            ranges[i], times[i], ranges[i + 1], times[i + 1]),
                "check for a fill value or another unit")
                .what());
      }
      fastest = std::max(fastest, speed);
    }
  }
  if (!(fastest > 0)) {
    throw InputError(
        {file, 0, "time"},
        fmt::format("the range does not change within the recording's {:.6g} s", duration),
        "count times in seconds from the start of the recording");
  }
  if (std::min(opening, closing) > 0.1 * std::max(opening, closing)) {
    warnings.emplace_back(
        "the range both opens and closes; for wavenumbers, cut the navigation to one leg");
  }
  return fastest;
}

// Source and receiver must move less than half a wavelength in a window.
double window_duration(const ToneOptions& options, double speed,
                       std::vector<std::string>& warnings) {
  std::vector<double> tones = options.frequencies;
  std::ranges::sort(tones);
  const double longest = options.sound_speed / (2 * tones.back() * speed);
  const double duration = options.duration.value_or(std::min(longest / 2, 30.0));
  if (!(duration * tones.front() >= 4 && duration < longest)) {
    throw InputError({.field = "duration"},
                     fmt::format("windows of {:.3g} s cannot be used", duration),
                     fmt::format("at {:.3g} m/s they must be shorter than {:.3g} s, and hold four "
                                 "cycles; check the navigation too",
                                 speed, longest));
  }
  for (std::size_t i = 0; i + 1 < tones.size(); ++i) {
    if (tones[i] == tones[i + 1]) {
      throw InputError({.field = "frequency"}, fmt::format("{} Hz is given twice", tones[i]),
                       "give each once");
    }
    if ((tones[i + 1] - tones[i]) * duration < 4) {
      warnings.push_back(fmt::format("windows of {:.3g} s do not separate {} Hz from {} Hz",
                                     duration, tones[i], tones[i + 1]));
    }
  }
  return duration;
}

// One tone, and the noise on either side of it.
class Demodulator {
 public:
  Demodulator(double frequency, Window window, std::int64_t length, double rate,
              std::size_t channels)
      : powers_(channels) {
    constexpr double aside = 6;  // Cycles in a window: beyond every main lobe and Doppler shift.
    const auto count = static_cast<double>(length);
    for (std::int64_t n = 0; n < length; ++n) {
      const double place = (static_cast<double>(n) + 0.5) / count - 0.5;
      const double weight = taper(window, place);
      gain_ += weight / 2;
      tone_.push_back(weight * std::polar(1.0, two_pi * frequency * static_cast<double>(n) / rate));
      turn_.push_back(std::polar(1.0, two_pi * aside * place));
    }
  }

  // With its phase at the first sample.
  Complex amplitude(const std::vector<double>& samples, std::size_t channel) {
    std::array<Complex, 3> sums{};
    for (std::size_t n = 0; n < samples.size(); ++n) {
      const Complex term = samples[n] * tone_[n];
      sums[0] += term;
      sums[1] += term * turn_[n];
      sums[2] += term * std::conj(turn_[n]);
    }
    for (int i = 0; i < 3; ++i) {
      powers_[channel].at(i) += std::norm(sums.at(i));
    }
    ++calls_;
    return sums[0] / gain_;
  }

  [[nodiscard]] bool stands_out(std::size_t channel) const {
    const auto [tone, above, below] = powers_[channel];
    const double windows = calls_ / static_cast<double>(powers_.size());
    return tone > (2 + 10 / std::sqrt(windows)) * std::min(above, below);
  }

 private:
  Series tone_;
  Series turn_;
  double gain_ = 0;
  double calls_ = 0;
  std::vector<std::array<double, 3>> powers_;
};

// Keeps digital silence out of the windows, where it would pass for a null of the field.
class Dropouts {
 public:
  explicit Dropouts(const SoundFile& file) : file_(file), spoilt_(file.channels.size()) {}

  // Among the chosen ones. Takes each window in turn.
  std::vector<std::size_t> channels_heard(std::int64_t first, std::int64_t length) {
    constexpr double harmless_share = 0.005;  // It changes an amplitude by about 1% at most.
    first_ = windows_++ == 0 ? first : first_;
    count_ = first + length - first_;
    std::vector<std::size_t> heard;
    for (std::size_t c = 0; c < spoilt_.size(); ++c) {
      if (static_cast<double>(file_.silences[c].within(first, length)) >
          harmless_share * static_cast<double>(length)) {
        ++spoilt_[c];
      } else {
        heard.push_back(c);
      }
    }
    return heard;
  }

  void report(std::vector<std::string>& warnings) const {
    for (std::size_t c = 0; c < spoilt_.size(); ++c) {
      if (file_.silences[c].within(first_, count_) == 0) {
        continue;
      }
      const std::string cause = file_.describe_silence(c, first_, count_);
      if (spoilt_[c] == windows_) {
        file_.refuse(cause + ", and no window is free of that",
                     "use another channel, or a shorter --duration");
      }
      warnings.push_back(file_.placed(fmt::format("{}; {} of its {} windows are left out for that",
                                                  cause, spoilt_[c], windows_)));
    }
  }

 private:
  const SoundFile& file_;
  std::vector<std::int64_t> spoilt_;  // Windows, for each channel.
  std::int64_t windows_ = 0;
  std::int64_t first_ = 0;  // The frames that the windows span.
  std::int64_t count_ = 0;
};

}  // namespace
}  // namespace signal

Extraction extract_tones(const Recording& recording, const Navigation& navigation,
                         const ToneOptions& options, const RunOptions& run) {
  using namespace signal;
  const std::vector<double>& tones = options.frequencies;
  if (tones.empty()) {
    throw InputError({.field = "frequency"}, "no tone is named",
                     "give them, as in --frequency 50,75");
  }
  Extraction result{.run = {.backend = "cpu"}};
  SoundFile file(recording, std::max<int>(1, static_cast<int>(options.depths.size())));
  const std::size_t channels = file.channels.size();
  if (options.depths.size() != channels && (channels > 1 || !options.depths.empty())) {
    file.refuse(fmt::format("there are {} depths for {} channels", options.depths.size(), channels),
                "give each channel's with --depths");
  }
  std::ranges::for_each(tones, [&](double tone) { file.check_frequency(tone); });
  const double total = static_cast<double>(file.frames) / file.rate;
  const double duration = window_duration(
      options, top_speed(navigation, total, result.run.warnings), result.run.warnings);
  const std::int64_t length = std::llround(std::min(duration * file.rate, 1e12));
  check_count(length * std::ssize(tones), limits::sound_samples,
              "samples in the windows of all tones", {.field = "duration"});
  file.inspect(run, result.run.warnings);
  std::vector<Demodulator> demodulators;
  demodulators.reserve(tones.size());
  for (const double tone : tones) {
    demodulators.emplace_back(tone, options.window, length, file.rate, channels);
  }

  Dropouts dropouts(file);
  const Profile course{navigation.ranges, navigation.times};
  for (std::int64_t first = 0; first + length <= file.frames;
       first += options.window == Window::rectangular ? length : length / 2) {
    const double start = static_cast<double>(first) / file.rate;
    const double middle = start + static_cast<double>(length - 1) / (2 * file.rate);
    if (middle < navigation.times.front() || middle > navigation.times.back()) {
      continue;
    }
    check_stop(run.stop);
    if (run.progress) {
      run.progress(first + length, file.frames);
    }
    const auto samples = file.read(first, length);
    const std::vector<std::size_t> heard = dropouts.channels_heard(first, length);
    const double moved = value_at(course, start + duration, 0) - value_at(course, start, 0);
    for (std::size_t t = 0; t < tones.size(); ++t) {
      // The Doppler shift puts the tone on the window's shoulder.
      const Complex scale =
          std::polar(1 / response(options.window, moved * tones[t] / options.sound_speed),
                     two_pi * tones[t] * start);
      for (const std::size_t c : heard) {
        result.pressure.push_back({tones[t], value_at(course, middle, 0),
                                   options.depths.empty() ? missing : options.depths[c],
                                   scale * demodulators[t].amplitude(samples[c], c)});
      }
    }
  }
  dropouts.report(result.run.warnings);
  if (result.pressure.empty()) {
    file.refuse(
        fmt::format("no window of {:.3g} s lies within both the recording and the navigation",
                    duration),
        "give a longer recording, or a shorter --duration");
  }
  for (std::size_t i = 0; i < tones.size() * channels; ++i) {
    if (!demodulators[i / channels].stands_out(i % channels)) {
      file.refuse(fmt::format("channel {} has no tone at {} Hz above its noise",
                              file.channels[i % channels], tones[i / channels]),
                  "check --channel and --frequency");
    }
  }
  if (const double uncovered =
          std::max(navigation.times.front(), 0.0) + std::max(total - navigation.times.back(), 0.0);
      uncovered > duration) {
    result.run.warnings.push_back(fmt::format(
        "{:.0f} s of the recording lie outside the navigation, and are left out", uncovered));
  }
  std::ranges::stable_sort(result.pressure, {}, &Pressure::frequency);
  return result;
}

}  // namespace subbottom
