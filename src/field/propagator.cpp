#include "field/propagator.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "field/marches.hpp"
#include "forward/depth_kernels.hpp"
#include "model/sample.hpp"
#include "subbottom/modes.hpp"

namespace subbottom {
namespace {

// The track's own points. Modes need even steps as well, and do without very many points.
std::vector<double> path_stations(const Study& study, double reach, int steps) {
  const Track& track = study.track;
  if (track.environment.empty()) {
    return {0};
  }
  std::vector<double> ranges;
  for (const RangeTable& table : track.environment) {
    std::ranges::copy_if(table.ranges, std::back_inserter(ranges),
                         [reach](double r) { return r > 0 && r < reach; });
  }
  if (study.solver.field_model() != FieldModel::modes) {
    steps = 1;
  } else if (std::ssize(ranges) > 3L * steps) {
    ranges.clear();
    steps *= 4;
  }
  std::ranges::copy(even_depths(reach, steps + 1), std::back_inserter(ranges));
  std::ranges::sort(ranges);
  ranges.erase(std::unique(ranges.begin(), ranges.end()), ranges.end());
  return ranges;
}

}  // namespace

Propagator::Propagator(const Study& study, const std::vector<Probe>& probes, double reach,
                       int steps, double tolerance, double max_phase_speed)
    : map_(with_spectral_shapes(study)),
      prior_(study, map_),
      stations_(path_stations(study, reach, steps)),
      means_(map_.means_along(stations_)),
      n_(map_.unknowns),
      flat_(flatten(map_.environment, map_.parameters, map_.slots)),
      tolerance_(tolerance),
      max_phase_speed_(max_phase_speed),
      exact_loss_(study.solver.loss == Loss::exact && flat_.may_have_loss()),
      from_source_(study.track.from_source && station_count() > 1),
      geometric_(n_) {
  const double own_range = std::isnan(study.source.range) ? 0 : study.source.range;
  geometry_ = {{{study.source.depth},
                {own_range},
                {study.array.offset},
                {study.array.tilt},
                {study.array.bow}}};
  constexpr std::array names{"source.depth", "source.range", "array.offset", "array.tilt",
                             "array.bow"};
  for (std::size_t j = 0; j < n_; ++j) {
    if (const auto* part = std::ranges::find(names, map_.coefficients[j].name);
        part != names.end()) {
      geometry_.at(part - names.begin()).slot = static_cast<int>(j);
      geometric_[j] = true;
    }
  }
  const std::vector<Waveguide> path = waveguides({});
  const auto density = [](const Waveguide& at, double depth) {
    const double found = sample(at.environment, Quantity::density, {depth})[0];
    return std::isnan(found) ? 1 : found;
  };
  source_density_ = density(from_source_ ? path.front() : path.back(), study.source.depth);
  std::map<double, int> phones;
  for (const Probe& probe : probes) {
    const double nearest = std::ranges::min(probe.receivers, {}, &Receiver::range).range;
    blocks_.push_back({probe.component, place_in(frequencies_, probe.frequency), sensors(),
                       static_cast<int>(probe.receivers.size()),
                       std::isnan(nearest) ? 0 : nearest - own_range});
    for (const auto [depth, range] : probe.receivers) {
      if (phones.try_emplace(depth, phones_.size()).second) {
        phones_.push_back(depth);
      }
      sensors_.push_back({phones[depth], std::isnan(range) ? 0 : range - nearest,
                          density(path.front(), depth + study.array.offset)});
    }
    if (probe.component == kernels::Component::velocity_z) {
      stencil_ = std::min(stencil_ > 0 ? stencil_ : HUGE_VAL,
                          0.02 / probe.frequency);  // 1e-4 rad in water
    }
  }
  const auto [top, bottom] =
      std::ranges::minmax(study.array.depths.empty() ? phones_ : study.array.depths);
  ends_ = {top, bottom};
  most_modes_ = std::vector<std::atomic<int>>(frequencies_.size());
  if (study.solver.field_model() != FieldModel::modes) {
    plan_marches(study, reach);
  }
}

Propagator::Pose::Pose(double lowered, double degrees, double arched)
    : down(lowered),
      sine(std::sin(degrees * std::numbers::pi / 180)),
      cosine(std::cos(degrees * std::numbers::pi / 180)),
      bowed(arched) {}

Propagator::ReceiverPosition Propagator::position(double phone, const Pose& pose) const {
  constexpr double radian = std::numbers::pi / 180;
  const auto [down, sine, cosine, bowed] = pose;
  const auto [top, bottom] = ends_;
  const double height = bottom - phone, share = bottom > top ? height / (bottom - top) : 0;
  const double arch = 4 * share * (1 - share);
  return {phone + down + height * (1 - cosine), height * sine + bowed * arch,
          height * sine * radian, height * cosine * radian, arch};
}

bool Propagator::share_a_seabed(const double* model, const double* other) const {
  for (std::size_t j = 0; j < n_; ++j) {
    if (!geometric_[j] && model[j] != other[j]) {
      return false;
    }
  }
  return true;
}

// An unknown departs from its mean by the same amount all along a track.
std::vector<double> Propagator::coefficients(std::span<const double> model, int station) const {
  const auto means = means_.begin() + std::ptrdiff_t{station} * map_.size();
  std::vector<double> values(means, means + map_.size());
  for (std::size_t j = 0; j < model.size(); ++j) {
    const double moved = values[j] - map_.coefficients[j].mean;
    values[j] = model[j] + moved;
  }
  return values;
}

std::vector<Waveguide> Propagator::waveguides(std::span<const double> model) const {
  std::vector<Waveguide> all(station_count(),
                             {map_.environment, frequencies_, 0, max_phase_speed_});
  for (int s = 0; s < station_count(); ++s) {
    map_.assign(all[s].environment, coefficients(model, s));
    all[s].profile = s + 1;
  }
  return all;
}

void Propagator::run(const Dispatch& dispatch, const RunOptions& options,
                     const std::vector<double>& models, const Use& use) const {
  if (marches_) {
    march(dispatch, options, models, use);
  } else {
    sum_modes(dispatch, options, models, use);
  }
}

void Propagator::run(Runtime& runtime, const RunOptions& options, const std::vector<double>& models,
                     const Use& use) const {
  const auto dispatch = [&](const Workload& workload, const SolverFactory& make_solver) {
    run_chunks(runtime, workload, options.chunk, make_solver);
  };
  run(dispatch, options, models, use);
}

// The caller's own chunk was sized for all these models.
void Propagator::run(Executor& executor, const RunOptions& options,
                     const std::vector<double>& models, const Use& use) const {
  const auto dispatch = [&](const Workload& workload, const SolverFactory& make_solver) {
    const int count = static_cast<int>(workload.members);
    make_solver(executor, count)({0, count})();
  };
  run(dispatch, options, models, use);
}

Workload Propagator::workload() const {
  return marches_ ? Marches::workload(*this, 0) : mode_sum_workload(1, 1, 1);
}

std::vector<std::complex<double>> Propagator::replicas(Runtime& runtime, const RunOptions& options,
                                                       const std::vector<double>& models) const {
  const std::size_t size = sensors_.size();
  std::vector<std::complex<double>> all(models.size() / n_ * size);
  run(runtime, options, models,
      [&](Executor& executor, std::size_t first, int count, const kernels::Matrices& replicas) {
        const std::vector<double> parts =
            download(executor, replicas.data, replicas.stride * count);
        for (std::size_t i = 0; i < count * size; ++i) {
          all[first * size + i] = {parts[i + i / size * size], parts[i + i / size * size + size]};
        }
      });
  return all;
}

std::vector<LostModes> Propagator::lost_modes(std::span<const double> model,
                                              const RunOptions& options) const {
  std::map<double, std::vector<int>> counts;
  for (const double frequency : frequencies_) {
    counts[frequency].resize(station_count());
  }
  for (const Mode& mode :
       modes(waveguides(model), {.tolerance = 1e-5, .loss = Loss::first_order},
             {.backend = BackendChoice::cpu, .threads = options.threads, .stop = options.stop})
           .modes) {
    counts[mode.frequency][mode.profile - 1] = mode.number;
  }
  std::vector<LostModes> all;
  for (auto& [frequency, along] : counts) {
    if (!from_source_) {
      std::ranges::reverse(along);
    }
    const auto fewest = std::ranges::min_element(along);
    const std::size_t passed = fewest - along.begin();
    const double where = stations_[from_source_ ? passed : along.size() - 1 - passed];
    all.push_back({frequency, along[0], *fewest, along.size() > 1 ? where : missing});
  }
  return all;
}

Waveguide Propagator::at_source(std::span<const double> model) const {
  const std::vector<Waveguide> path = waveguides(model);
  return from_source_ ? path.front() : path.back();
}

}  // namespace subbottom
