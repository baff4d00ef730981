#include "field/steep_sound.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "field/propagator.hpp"
#include "model/sample.hpp"

namespace subbottom {
namespace {

constexpr std::size_t most_frequencies = 8, most_ranges = 12, most_depths = 24;

// Each range stands for these multiples of itself, so that a null at a phone does not count.
constexpr std::array window{1.0, 1.04, 1.08, 1.12, 1.16};

// A march's work is its length times its height, in wavelengths. Its absorber adds to the height.
constexpr double most_work = 4e4, absorber_wavelengths = 20;

// After so many cycles of the critical ray, steeper sound has met the seabed too often to matter.
constexpr double enough_cycles = 40;

// Evenly by rank, with the first and the last.
template <class T>
std::vector<T> thinned(const std::vector<T>& all, std::size_t most) {
  if (all.size() <= most) {
    return all;
  }
  std::vector<T> some;
  for (std::size_t i = 0; i < most; ++i) {
    some.push_back(all[i * (all.size() - 1) / (most - 1)]);
  }
  return some;
}

double mean_of(const std::array<double, window.size()>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / window.size();
}

std::vector<double> distinct(std::vector<double> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

// Evenly by their logarithms, since steep sound fades fastest near the source.
std::vector<double> some_ranges(const std::vector<double>& ranges) {
  const std::vector<double> all = distinct(ranges);
  std::vector<double> some{all.back()};
  for (std::size_t i = 0; i + 1 < most_ranges; ++i) {
    const double power = static_cast<double>(i) / (most_ranges - 1);
    const double wanted = all.front() * std::pow(all.back() / all.front(), power);
    some.push_back(*std::ranges::lower_bound(all, std::min(wanted, all.back())));
  }
  return distinct(some);
}

// The phase speed beyond which modes are left out (m/s).
double cutoff_speed(const Waveguide& guide) {
  double speed = guide.max_phase_speed;
  for (const Boundary& boundary : {guide.environment.surface, guide.environment.halfspace}) {
    speed = boundary.kind == BoundaryKind::halfspace ? std::min(speed, boundary.speed) : speed;
  }
  return speed;
}

// At the worst of a guide's frequencies.
struct Trapped {
  Trapped(const Waveguide& guide, const RunOptions& run) {
    const std::vector<Mode> found =
        modes({&guide, 1}, {.tolerance = 1e-5},
              {.backend = BackendChoice::cpu, .threads = 1, .stop = run.stop})
            .modes;
    const Boundary& bottom = guide.environment.halfspace;
    for (const double frequency : guide.frequencies) {
      int own = 0;
      double least = HUGE_VAL;
      for (const Mode& mode : found) {
        own += mode.frequency == frequency ? 1 : 0;
        least = mode.frequency == frequency ? std::min(least, mode.attenuation) : least;
      }
      count = std::min(count, own);
      if (own > 0 && bottom.kind == BoundaryKind::halfspace) {
        const double of_head_wave = 2 * kernels::pi * frequency * bottom.attenuation /
                                    (bottom.speed * kernels::decibels_per_loss);
        excess_loss = std::max(excess_loss, least - of_head_wave);
      }
    }
  }

  int count = std::numeric_limits<int>::max();
  double excess_loss = 0;  // Of the longest-lived mode over the head wave (Np/m).
};

// The range beyond which steep sound has faded (m). That says nothing of the head wave.
double faded_range(const Waveguide& guide) {
  const std::vector<double> faces = interfaces(guide.environment);
  const double water = std::ranges::max(guide.environment.layers[0].speed.values);
  const double critical = std::acos(std::min(water / cutoff_speed(guide), 1.0));
  return enough_cycles * 2 * (faces.back() - faces.front()) / std::tan(critical);
}

// What the march can afford. It is first shortened, to some tens of depths, and then its
// frequencies are lowered: where there are many modes, their share hardly depends on frequency.
struct Affordable {
  Affordable(const Waveguide& guide, double deepest, double farthest, double work) {
    constexpr double least_depths = 50, speed = 1500, lowering = 0.9;
    const double height =
        std::max(interfaces(guide.environment).back(), deepest) - guide.environment.surface_depth;
    const auto reach_at = [&](double tone) {
      return work * speed / (tone * (height * tone / speed + absorber_wavelengths));
    };
    frequency = std::ranges::max(guide.frequencies);
    range = std::min(farthest, std::max(reach_at(frequency), least_depths * height));
    while (reach_at(frequency) < range) {
      frequency *= lowering;
    }
  }

  double frequency;  // Hz
  double range;      // m
};

// By range, frequency and depth.
std::vector<std::complex<double>> pressure_by(FieldModel model, const Waveguide& guide,
                                              const Listening& at, Runtime& runtime,
                                              const RunOptions& run) {
  Study study{.source = {.depth = at.source_depth, .range = at.ranges.front()},
              .solver = {.model = model}};
  study.environment = guide.environment;
  study.array.depths = at.depths;
  study.unknowns = {{"source.range", 1e-3 * at.ranges.front()}};
  // A march needs a free surface. Under another, steep sound has much the same share.
  study.environment.surface = {.kind = BoundaryKind::vacuum};
  std::vector<Probe> probes;
  for (const double frequency : guide.frequencies) {
    Probe& probe = probes.emplace_back(Probe{.frequency = frequency});
    std::ranges::transform(at.depths, std::back_inserter(probe.receivers),
                           [](double depth) { return Receiver{depth}; });
  }
  const double reach = std::ranges::max(at.ranges);
  // A hundredth of a radian over the whole range.
  const double tolerance = std::clamp(0.01 / reach, 1e-8, 1e-5);
  return Propagator(study, probes, reach, 1, tolerance, guide.max_phase_speed)
      .replicas(runtime, {.chunk = run.chunk, .stop = run.stop}, at.ranges);
}

void add_steep_sound(const Listening& listening, const Waveguide& guide, Runtime& runtime,
                     const RunOptions& run, std::vector<SteepSound>& found) {
  constexpr int enough_modes = 3;
  constexpr double most_nepers = 3, longer_march = 30;
  const Trapped trapped_modes(guide, run);
  const double deepest = std::max(listening.source_depth, std::ranges::max(listening.depths));
  std::vector<double> ranges = listening.ranges;
  // Modes that are few, or that hardly reach a buried source or phone, are no match for the head
  // wave. Where it outlasts them its share grows with range, so the march may go further.
  const bool outlasted = trapped_modes.excess_loss * std::ranges::max(ranges) > most_nepers;
  if (!outlasted && trapped_modes.count >= enough_modes &&
      deepest <= interfaces(guide.environment).back()) {
    std::erase_if(ranges, [faded = faded_range(guide)](double range) { return range > faded; });
  }
  if (ranges.empty()) {
    return;
  }
  ranges = some_ranges(ranges);
  Listening at{.source_depth = listening.source_depth,
               .depths = thinned(distinct(listening.depths), most_depths)};
  const Affordable most(guide, deepest, ranges.back(), most_work * (outlasted ? longer_march : 1));
  for (const double range : ranges) {
    for (const double multiple : window) {
      at.ranges.push_back(std::min(range, most.range) * multiple);
    }
  }
  Waveguide marched = guide;
  for (double& frequency : marched.frequencies) {
    frequency = std::min(frequency, most.frequency);
  }
  const auto whole = pressure_by(FieldModel::pe, marched, at, runtime, run);
  const auto trapped = pressure_by(FieldModel::modes, marched, at, runtime, run);

  const std::size_t depths = at.depths.size(), tones = guide.frequencies.size();
  for (std::size_t r = 0; r < ranges.size(); ++r) {
    for (std::size_t f = 0; f < tones; ++f) {
      std::array<double, window.size()> power{}, left_out{};
      for (std::size_t w = 0; w < window.size(); ++w) {
        const std::size_t first = ((r * window.size() + w) * tones + f) * depths;
        for (std::size_t i = first; i < first + depths; ++i) {
          power.at(w) += std::norm(whole[i]);
          left_out.at(w) += std::norm(whole[i] - trapped[i]);
        }
      }
      // The range itself counts too, with its power raised to half the window's if it is in a null.
      const double squared = std::max(mean_of(left_out) / mean_of(power),
                                      left_out[0] / std::max(power[0], mean_of(power) / 2));
      // Beyond the march, steep sound's share falls at least as the range grows.
      const double fall = outlasted ? 1 : std::min(most.range / ranges[r], 1.0);
      const double share = std::sqrt(squared) * fall;
      found.push_back({guide.frequencies[f], ranges[r], share});
    }
  }
}

}  // namespace

std::vector<SteepSound> steep_sound(const Listening& listening, Runtime& runtime,
                                    const RunOptions& run, std::vector<std::string>& warnings) {
  std::vector<SteepSound> found;
  // A march of one frequency takes as long as one of several.
  constexpr std::size_t most_guides = 3;
  for (Waveguide guide : thinned(listening.guides, most_guides)) {
    if (std::isinf(cutoff_speed(guide))) {
      continue;  // Between walls, every mode that travels is trapped.
    }
    guide.frequencies = thinned(distinct(guide.frequencies), most_frequencies);
    try {
      add_steep_sound(listening, guide, runtime, run, found);
    } catch (const InputError& error) {  // The field that was asked for stands.
      warnings.push_back(
          fmt::format("it is not known whether trapped modes carry this field: {}", error.what()));
    }
  }
  return found;
}

void warn_of_steep_sound(const std::vector<SteepSound>& found, double least,
                         std::vector<std::string>& warnings) {
  std::vector<SteepSound> notable;
  std::ranges::copy_if(found, std::back_inserter(notable),
                       [least](const SteepSound& one) { return one.share > least; });
  if (notable.empty()) {
    return;
  }
  const SteepSound worst = std::ranges::max(notable, {}, &SteepSound::share);
  const double farthest = std::ranges::max(notable, {}, &SteepSound::range).range;
  warnings.push_back(fmt::format(
      "trapped modes do not carry this field: at {:g} Hz and {:.0f} m, the steeper sound that they "
      "leave out is about {:.0f}% of it{}; use the parabolic equation, solver.model = \"pe\"",
      worst.frequency, worst.range, 100 * worst.share,
      farthest > worst.range ? fmt::format(", and it matters out to {:.0f} m", farthest) : ""));
}

}  // namespace subbottom
