#include "signal/impulse.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace subbottom::signal {
namespace {

std::vector<double> about_zero(std::vector<double> samples) {
  const double mean =
      std::reduce(samples.begin(), samples.end()) / static_cast<double>(samples.size());
  std::ranges::for_each(samples, [mean](double& sample) { sample -= mean; });
  return samples;
}

std::int64_t loudest_frame(const SoundFile& file) {
  const auto block = static_cast<std::int64_t>(std::max(0.1 * file.rate, 16.0));
  std::vector<double> energies;
  std::vector<double> heard;  // Digital silence is no measure of the noise.
  for (std::int64_t first = 0; first + block <= file.frames; first += block) {
    const std::vector<double> samples = about_zero(file.read(first, block)[0]);
    energies.push_back(std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0));
    if (2 * file.silences[0].within(first, block) < block) {
      heard.push_back(energies.back());
    }
  }
  const auto loudest = std::ranges::max_element(energies);
  if (heard.empty() || !(*loudest > 5 * ranked(heard, 0.2))) {
    const bool has_silence = file.silences[0].within(0, file.frames) > 0;
    file.refuse(
        fmt::format("channel {} has no impulse that stands above its noise{}", file.channels[0],
                    has_silence ? ", and " + file.silences[0].describe(0, file.frames) : ""),
        "check --channel, and leave some quiet about the arrival");
  }
  return (loudest - energies.begin()) * block + block / 2;
}

}  // namespace

Impulse::Impulse(const SoundFile& file, double before, double after, double highest,
                 std::vector<std::string>& warnings) {
  const std::int64_t peak = loudest_frame(file);
  const std::int64_t first = std::max<std::int64_t>(peak - std::llround(before * file.rate), 0);
  const std::int64_t count =
      std::min<std::int64_t>(peak + std::llround(after * file.rate), file.frames) - first;
  if (file.silences[0].within(first, count) > 0) {
    warnings.push_back(file.placed(
        file.describe_silence(0, first, count) +
        ", within the part that is picked; picks near that may be wrong, and sigmas too small"));
  }
  const std::vector<double> samples = about_zero(file.read(first, count)[0]);
  start = static_cast<double>(first) / file.rate;
  duration = static_cast<double>(count) / file.rate;
  spectrum =
      transform({samples.begin(), samples.end()}, transform_size(1.5 * static_cast<double>(count)));
  bin = file.rate / static_cast<double>(spectrum.size());
  spectrum.resize(static_cast<std::size_t>(std::min(highest, file.rate / 2) / bin) + 1);
  std::ranges::for_each(spectrum, [&](Complex& x) { x /= file.rate; });
}

Impulse::Sound Impulse::filtered(const std::function<double(double)>& gain, double density) const {
  Series padded(transform_size(density * static_cast<double>(spectrum.size())));
  const double rate = bin * static_cast<double>(padded.size());
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    padded[i] = spectrum[i] * gain(static_cast<double>(i) * bin) * rate;
  }
  Sound sound{1 / rate, inverse_transform(padded)};
  sound.samples.resize(static_cast<std::size_t>(duration * rate));
  return sound;
}

double Impulse::quantile(double share, double lowest) const {
  std::vector<double> sums;
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    sums.push_back(
        static_cast<double>(i) * bin < lowest || i == 0 ? 0 : sums.back() + std::norm(spectrum[i]));
  }
  return bin *
         static_cast<double>(std::ranges::lower_bound(sums, share * sums.back()) - sums.begin());
}

// An echo of strength a after a time T ripples the logarithm of the power by 2a cos ωT.
double Impulse::remove_bubble(double low, double high) {
  Series ripple(spectrum.size());
  const auto weight = [&](std::size_t i) {
    return taper(Window::hann,
                 std::clamp((static_cast<double>(i) * bin - low) / (high - low) - 0.5, -0.5, 0.5));
  };
  double total = 0, mean = 0;
  for (std::size_t i = 0; i < ripple.size(); ++i) {
    ripple[i] = std::log(std::norm(spectrum[i]) + 1e-300);
    total += weight(i);
    mean += weight(i) * ripple[i].real();
  }
  for (std::size_t i = 0; i < ripple.size(); ++i) {
    ripple[i] = weight(i) * (ripple[i] - mean / total) / total;
  }
  const Series cepstrum =
      transform(ripple, transform_size(64.0 * static_cast<double>(ripple.size())));
  const double step = 1 / (bin * static_cast<double>(cepstrum.size()));
  const auto from = cepstrum.begin() + std::lround(std::min(5 / (high - low), duration / 4) / step);
  const auto to = cepstrum.begin() + std::lround(std::min(1.0, duration / 2) / step);
  const auto peak = std::ranges::max_element(from, std::max(to, from + 1), {},
                                             [](Complex c) { return c.real(); });
  // The modes' own interference ripples it too, but over a spread of delays.
  std::vector<double> about;
  const auto reach = std::lround(15 / (high - low) / step);
  for (auto c = peak - std::min(reach, peak - from);
       c < peak + std::min(reach, cepstrum.end() - peak); ++c) {
    about.push_back(std::abs(*c));
  }
  if (!(peak->real() > std::max(0.2, 3.5 * ranked(about, 0.5)))) {
    return missing;
  }
  const double period = step * static_cast<double>(peak - cepstrum.begin());
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    spectrum[i] /= 1.0 + std::polar(std::min(peak->real(), 0.9),
                                    -two_pi * static_cast<double>(i) * bin * period);
  }
  return period;
}

}  // namespace subbottom::signal

double subbottom::bubble_period(double charge, double depth) {
  return 2.11 * std::cbrt(charge) / std::pow(depth + 10.1, 5.0 / 6);
}
