#include "field/matcher.hpp"

#include <algorithm>
#include <cmath>

#include "model/cross_spectra.hpp"

namespace subbottom {
namespace {

using kernels::Score;
using Phasor = std::complex<double>;

std::vector<Probe> probes_of(const Study& study) {
  std::vector<Probe> probes;
  for (const FieldData& data : study.fields) {
    using enum kernels::Component;
    for (const ToneData& tone : data.tones) {
      probes.push_back({data.kind == "velocity_r"   ? velocity_r
                        : data.kind == "velocity_z" ? velocity_z
                                                    : pressure,
                        tone.frequency, tone.receivers});
    }
  }
  return probes;
}

}  // namespace

double longest_range(const Study& study) {
  double reach = std::isnan(study.source.range) ? 0 : study.source.range;
  for (const Prior& prior : study.unknowns) {
    if (prior.name == "source.range") {
      reach = std::min(prior.bounds ? prior.bounds->back() : HUGE_VAL,
                       reach + 4 * prior.sigma.value_or(HUGE_VAL));
    }
  }
  for (const Probe& probe : probes_of(study)) {
    reach = std::fmax(reach, std::ranges::max(probe.receivers, {}, &Receiver::range).range);
  }
  return reach;
}

Matcher::Matcher(const Study& study, double tolerance)
    : study_(study), propagator_(study, probes_of(study), longest_range(study), 16, tolerance) {
  for (const FieldData& data : study.fields) {
    for (const ToneData& tone : data.tones) {
      const bool relative = data.relative_noise || (study.solver.method == Method::adjoint &&
                                                    !data.flat_noise && std::isnan(tone.noise));
      if (!(data.flat_noise || relative) || &tone == data.tones.data()) {
        groups_.push_back({static_cast<int>(data_.blocks.size()), 0, tone.noise,
                           data.kind == "magnitude", data.rician});
      }
      ++groups_.back().blocks;
      add_tone(data, tone);
      kernels::Measured& block = data_.blocks.back();
      block.quietness = relative ? block.sensors / block.trace : 1;
    }
  }
}

void Matcher::add_tone(const FieldData& data, const ToneData& tone) {
  const int size = static_cast<int>(tone.receivers.size());
  const bool matrix = data.kind == "covariance";
  const std::vector<Phasor> vectors = matrix ? factors_of(tone.values, size) : tone.values;
  const int count = static_cast<int>(vectors.size()) / size;
  const double sign = data.conjugate ? -1 : 1;
  kernels::Measured block{
      .first_sensor =
          data_.blocks.empty() ? 0 : data_.blocks.back().first_sensor + data_.blocks.back().sensors,
      .sensors = size,
      .first_value = std::ssize(data_.values),
      .vectors = count,
      .leading_vectors = matrix ? std::min(count, 3) : count,
      .snapshots = 1.0 * (matrix ? data.snapshots : count),
      .share = std::min(data.independent_sensors.value_or(size) / size, 1.0),
      .source_magnitude = tone.source_magnitude,
      .source_phase = sign * tone.source_phase * std::numbers::pi / 180};
  data_.values.resize(data_.values.size() + 2 * vectors.size());
  for (std::size_t i = 0; i < vectors.size(); ++i) {
    const Phasor value = vectors[i] / (matrix ? 1 : std::sqrt(block.snapshots));
    double* place = &data_.values[block.first_value + i + i / size * size];
    place[0] = value.real();
    place[size] = sign * value.imag();
    block.trace += std::norm(value);
  }
  data_.blocks.push_back(block);
}

std::vector<double> Matcher::scores(Runtime& runtime, const RunOptions& run,
                                    const std::vector<double>& models, bool rough) const {
  const std::size_t rows = score_rows();
  std::vector<double> all(models.size() / propagator_.map().unknowns * rows);
  propagator_.run(
      runtime, run, models,
      [&](Executor& executor, std::size_t first, int count, const kernels::Matrices& replicas) {
        Memory memory(executor);
        const Score score{memory.copy_of(data_.blocks),
                          memory.copy_of(groups_),
                          static_cast<int>(groups_.size()),
                          memory.copy_of(data_.values),
                          replicas,
                          rough,
                          memory.matrices(score_rows(), 1, count)};
        executor.for_each(score, count);
        executor.download(&all[first * rows], score.scores.data, count * rows * sizeof(double));
      });
  return all;
}

std::vector<double> Matcher::host_replicas(Runtime& runtime, const RunOptions& run,
                                           const std::vector<double>& models) const {
  const std::size_t size = 2UL * propagator_.sensors();
  std::vector<double> all(models.size() / propagator_.map().unknowns * size);
  propagator_.run(
      runtime, run, models,
      [&](Executor& executor, std::size_t first, int count, const kernels::Matrices& replicas) {
        executor.download(&all[first * size], replicas.data, count * size * sizeof(double));
      });
  return all;
}

Score Matcher::host_score(const Data& data, std::vector<double>& replicas,
                          std::vector<double>& scores) const {
  const int size = propagator_.sensors(), count = static_cast<int>(replicas.size()) / (2 * size);
  scores.resize(std::size_t{1} * count * score_rows());
  const Score score{data.blocks.data(),
                    groups_.data(),
                    static_cast<int>(groups_.size()),
                    data.values.data(),
                    {replicas.data(), size, 2, size, 2L * size},
                    false,
                    {scores.data(), score_rows(), 1, score_rows(), score_rows()}};
  for (int i = 0; i < count; ++i) {
    score(i);
  }
  return score;
}

std::vector<std::vector<double>> Matcher::signals(Runtime& runtime, const RunOptions& run,
                                                  const std::vector<double>& models,
                                                  const std::vector<int>& centres,
                                                  std::vector<double>& costs) const {
  std::vector<double> replicas = host_replicas(runtime, run, models), scores;
  const Score score = host_score(data_, replicas, scores);
  const auto w = [&](int model, int n) {
    return Phasor(score.replicas(model, n, 0), score.replicas(model, n, 1));
  };
  std::vector all(costs.size(), std::vector<double>(2UL * propagator_.sensors()));
  for (int g = 0; g < score.group_count; ++g) {
    for (const kernels::Measured& block :
         std::span(data_.blocks).subspan(groups_[g].first_block, groups_[g].blocks)) {
      std::vector<Score::Overlap> owns(all.size());
      for (int model = 0; model < std::ssize(all); ++model) {
        const int centre = centres[model];
        if (centre == model) {
          owns[centre] = score.overlap(block, centre);
        }
        const Score::Overlap& own = owns[centre];
        const double weight = std::sqrt(2 * block.snapshots * block.share * block.quietness /
                                        score.scores(centre, Score::first_noise + g, 0));
        Phasor aligned = 0;
        double norm = 1e-300;
        for (int n = block.first_sensor; n < block.first_sensor + block.sensors; ++n) {
          aligned += std::conj(w(model, n)) * w(centre, n);
          norm += std::norm(w(model, n));
        }
        const Phasor source =
            std::isnan(block.source_magnitude)
                ? aligned / norm * std::sqrt(own.power) / (own.norm + 1e-300)
                : std::polar(block.source_magnitude,
                             std::isnan(block.source_phase) ? std::arg(aligned) : 0);
        for (int n = block.first_sensor; n < block.first_sensor + block.sensors; ++n) {
          const Phasor value = weight * source * w(model, n);
          all[model][2UL * n] = value.real();
          all[model][2UL * n + 1] = value.imag();
        }
      }
    }
  }
  for (int model = 0; model < std::ssize(costs); ++model) {
    costs[model] += score.scores(model, Score::cost, 0);
  }
  return all;
}

Matcher::Data Matcher::with_noise(const std::vector<double>& noise,
                                  const kernels::Random& random) const {
  Data noisy = data_;
  for (const kernels::NoiseGroup& group : groups_) {
    for (int b = group.first_block; b < group.first_block + group.blocks; ++b) {
      kernels::Measured& block = noisy.blocks[b];
      const double sigma = std::sqrt(noise[b] / (2 * block.snapshots));
      block.trace = 0;
      for (int i = 0; i < 2 * block.vectors * block.sensors; ++i) {
        const int place = static_cast<int>(block.first_value) + i;
        double& value = noisy.values[place];
        if (!group.magnitudes || i / block.sensors % 2 == 0) {
          value += sigma * random.normal(kernels::Stream::data, place);
        }
        block.trace += value * value;
      }
    }
  }
  return noisy;
}

// The source and the noise are at their best, so they may be held there.
Matcher::Verdict Matcher::differentiate(const Data& data, std::span<double> replica) const {
  std::vector<double> scored(replica.begin(), replica.end()), scores;
  const Score score = host_score(data, scored, scores);
  const int size = propagator_.sensors();
  for (int g = 0; g < score.group_count; ++g) {
    for (const kernels::Measured& block :
         std::span(data.blocks).subspan(groups_[g].first_block, groups_[g].blocks)) {
      const int first = block.first_sensor;
      const auto w = [&](int n) { return Phasor(scored[first + n], scored[size + first + n]); };
      const double norm = score.overlap(block, 0).norm + 1e-300;
      std::vector<Phasor> slopes(block.sensors);
      for (int j = 0; j < block.vectors; ++j) {
        const double* values = &data.values[block.first_value + 2L * j * block.sensors];
        const auto f = [&](int n) { return Phasor(values[n], values[block.sensors + n]); };
        Phasor aligned = 0;
        for (int n = 0; n < block.sensors; ++n) {
          aligned += std::conj(w(n)) * f(n);
        }
        const Phasor source = std::isnan(block.source_magnitude)
                                  ? aligned / norm
                                  : std::polar(block.source_magnitude / std::sqrt(block.snapshots),
                                               std::isnan(block.source_phase) ? std::arg(aligned)
                                                                              : block.source_phase);
        for (int n = 0; n < block.sensors; ++n) {
          slopes[n] += std::conj(source) * (source * w(n) - f(n));
        }
      }
      const double weight =
          2 * block.snapshots * block.share * block.quietness / scores[Score::first_noise + g];
      for (int n = 0; n < block.sensors; ++n) {
        double &re = replica[first + n], &im = replica[size + first + n];
        const Phasor slope =
            weight * slopes[n] * (groups_[g].magnitudes ? std::polar(1.0, std::atan2(im, re)) : 1);
        re = slope.real();
        im = slope.imag();
      }
    }
  }
  return {scores[Score::cost], scores[Score::mismatch]};
}

double Matcher::freedom_of(const kernels::NoiseGroup& group) const {
  double sum = 0;
  for (const kernels::Measured& block : blocks_of(group)) {
    sum += block.snapshots * block.share * block.sensors * (group.magnitudes ? 0.5 : 1);
  }
  return sum;
}

double Matcher::freedom() const {
  double sum = 0;
  for (const kernels::NoiseGroup& group : groups_) {
    sum += std::isnan(group.noise) ? freedom_of(group) : -HUGE_VAL;
  }
  return std::max(sum, 0.0);
}

double Matcher::cost_of_exact_fit() const {
  double cost = 0;
  for (const kernels::NoiseGroup& group : groups_) {
    double squares = 0;
    for (const kernels::Measured& block : blocks_of(group)) {
      squares += 1e-10 * block.snapshots * block.share * block.quietness * block.trace;
    }
    cost += std::isnan(group.noise) ? freedom_of(group) * std::log(squares / freedom_of(group))
                                    : squares / group.noise;
  }
  return cost;
}

FieldFit Matcher::describe(Runtime& runtime, const RunOptions& run,
                           const std::vector<double>& model) const {
  std::vector<double> replicas = host_replicas(runtime, run, model), scores;
  const Score score = host_score(data_, replicas, scores);
  FieldFit fit{.mismatch = scores[Score::mismatch], .log_likelihood = -scores[Score::cost]};
  int group = -1;
  for (int set = 0; set < std::ssize(study_.fields); ++set) {
    for (const ToneData& tone : study_.fields[set].tones) {
      const kernels::Measured& block = data_.blocks[fit.tones.size()];
      group +=
          group + 1 < score.group_count && groups_[group + 1].first_block == std::ssize(fit.tones)
              ? 1
              : 0;
      const Score::Overlap sum = score.overlap(block, 0);
      const double norm = sum.norm + 1e-300;
      ToneFit& own = fit.tones.emplace_back(ToneFit{
          set, tone.frequency, 1 - sum.power / (norm * block.trace),
          scores[Score::first_noise + group] / block.quietness,
          std::isnan(block.source_magnitude) ? std::sqrt(sum.power) / norm : block.source_magnitude,
          tone.receivers});
      own.chi_square = 2 * block.snapshots * block.share * Score::misfit(block, sum) / own.noise;
      std::vector<Phasor> data;
      for (int i = 0; i < block.vectors * block.sensors; ++i) {
        const double* place = &data_.values[block.first_value + i + i - i % block.sensors];
        data.emplace_back(place[0], place[block.sensors]);
      }
      for (int n = block.first_sensor; n < block.first_sensor + block.sensors; ++n) {
        own.modelled.push_back(own.source_magnitude *
                               Phasor(score.replicas(0, n, 0), score.replicas(0, n, 1)));
      }
      own.measured = principal_signal(data, own.modelled);
    }
  }
  return fit;
}

}  // namespace subbottom
