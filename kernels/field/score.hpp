// The likelihoods of Mecklenbräuker and Gerstoft (2000), each at the source and noise that maximise
// it where those are not known. A snapshot is q = S w + e, for a replica w and white Gaussian e.
#pragma once

#include "kernels/field/bessel.hpp"
#include "kernels/number/table.hpp"

namespace subbottom::kernels {

/// What was measured on one block of sensors.
struct Measured {
  int first_sensor = 0;
  int sensors = 0;
  /// Vectors f with Σ f fᴴ = R, the cross-spectral matrix: the snapshots over √K, or R's factors.
  /// Each has its real parts and then its imaginary ones.
  std::ptrdiff_t first_value = 0;
  int vectors = 0;
  int leading_vectors = 0;  ///< Those that hold nearly all of the signal.
  double trace = 0;
  double snapshots = 1;  ///< K
  double share = 1;      ///< The independent sensors, over all of them.
  double source_magnitude = not_a_number;
  double source_phase = not_a_number;  ///< rad
  double quietness = 1;                ///< Its group's noise over its own.
};

/// Blocks that have one power of noise.
struct NoiseGroup {
  int first_block = 0;
  int blocks = 0;
  double noise = not_a_number;  ///< E|e|², if it is known.
  bool magnitudes = false;
  bool rician = false;
};

struct Score {
  const Measured* blocks = nullptr;
  const NoiseGroup* groups = nullptr;
  int group_count = 0;
  const double* values = nullptr;
  Matrices replicas;  ///< Those of magnitudes are replaced by theirs.
  /// For a first look: only the leading vectors count, and Rician errors are taken as Gaussian.
  bool rough = false;
  /// A column of -ln L, the mismatch, the same in the other time convention, and each group's
  /// noise.
  Matrices scores;

  enum Row { cost, mismatch, other_mismatch, first_noise };

  struct Overlap {
    double norm = 0;       ///< |w|²
    double power = 0;      ///< wᴴ R w
    double other = 0;      ///< The same, for conjugated data.
    double magnitude = 0;  ///< The mean of |wᴴq|
    double re = 0;         ///< The mean of wᴴq
    double im = 0;
  };

  [[nodiscard]] SUBBOTTOM_KERNEL Overlap overlap(const Measured& block, int index) const {
    const int size = block.sensors;
    const double* re = &replicas(index, block.first_sensor, 0);
    const double* im = &replicas(index, block.first_sensor, 1);
    Overlap sum;
    for (int n = 0; n < size; ++n) {
      sum.norm += re[n] * re[n] + im[n] * im[n];
    }
    const double mean = 1 / std::sqrt(block.snapshots);
    for (int j = 0; j < (rough ? block.leading_vectors : block.vectors); ++j) {
      const double* f = values + block.first_value + 2L * j * size;
      double rr = 0, ii = 0, ri = 0, ir = 0;
      for (int n = 0; n < size; ++n) {
        rr += re[n] * f[n];
        ii += im[n] * f[size + n];
        ri += re[n] * f[size + n];
        ir += im[n] * f[n];
      }
      const double power = square(rr + ii) + square(ri - ir);
      sum.power += power;
      sum.other += square(rr - ii) + square(ri + ir);
      sum.magnitude += mean * std::sqrt(power);
      sum.re += mean * (rr + ii);
      sum.im += mean * (ri - ir);
    }
    return sum;
  }

  /// The mean of |q - S w|².
  SUBBOTTOM_INLINE static double misfit(const Measured& block, const Overlap& sum) {
    const double size = block.source_magnitude;
    if (std::isnan(size)) {
      return block.trace - (sum.norm == 0 ? 0 : sum.power / sum.norm);
    }
    const double aligned =
        std::isnan(block.source_phase)
            ? sum.magnitude
            : sum.re * std::cos(block.source_phase) + sum.im * std::sin(block.source_phase);
    return block.trace + size * (size * sum.norm - 2 * aligned);
  }

  struct Rician {
    double cost = 0;
    double squares = 0;  ///< With `freedom`, their ratio is a better guess at the noise.
    double freedom = 0;
  };

  SUBBOTTOM_KERNEL void add_rician(const Measured& block, int index, double noise,
                                   Rician& sum) const {
    const double* w = &replicas(index, block.first_sensor, 0);
    const double scale = std::sqrt(block.snapshots);
    for (int j = 0; j < block.vectors; ++j) {
      const double* f = values + block.first_value + 2L * j * block.sensors;
      double source = block.source_magnitude;
      // The first round gives the Gaussian estimate, and the rest descend from it.
      for (int round = 0; round < 200 && std::isnan(block.source_magnitude); ++round) {
        double aligned = 0, norm = 1e-300;
        for (int n = 0; n < block.sensors; ++n) {
          const double product = scale * f[n] * w[n];
          aligned +=
              product * (round == 0 ? 1 : 1 - scaled_bessel(2 * product * source / noise).lack);
          norm += w[n] * w[n];
        }
        const double before = source;
        source = aligned / norm;
        if (abs(source - before) <= 1e-8 * source) {
          break;
        }
      }
      for (int n = 0; n < block.sensors; ++n) {
        const double x = 2 * scale * f[n] * source * w[n] / noise;
        const ScaledBessel bessel = scaled_bessel(x);
        const double squares = square(scale * f[n] - source * w[n]);
        sum.cost += block.share * (squares / noise + std::log(noise / bessel.i0));
        sum.squares += block.share * squares;
        sum.freedom += block.share * (1 - x * bessel.lack);
      }
    }
  }

  /// `noise` is a guess, and ends as the estimate.
  SUBBOTTOM_KERNEL double rician_cost(const NoiseGroup& group, int index, double least,
                                      double& noise) const {
    for (int round = 0;; ++round) {
      Rician sum;
      for (int b = group.first_block; b < group.first_block + group.blocks; ++b) {
        add_rician(blocks[b], index, noise, sum);
      }
      const double better = max(sum.squares / sum.freedom, least);
      if (!std::isnan(group.noise) || !(abs(better - noise) > 1e-7 * noise) || round == 50) {
        return sum.cost;
      }
      noise = better;
    }
  }

  SUBBOTTOM_KERNEL void operator()(int index) const {
    constexpr double cleanest = 1e-12;  // Of noise over signal, where rounding takes over.
    double total = 0, matched = 0, other = 0;
    int count = 0;
    for (int g = 0; g < group_count; ++g) {
      const NoiseGroup& group = groups[g];
      double squares = 0, freedom = 0, least = 0;
      for (int b = group.first_block; b < group.first_block + group.blocks; ++b, ++count) {
        const Measured& block = blocks[b];
        for (int n = block.first_sensor; group.magnitudes && n < block.first_sensor + block.sensors;
             ++n) {
          replicas(index, n, 0) =
              std::sqrt(square(replicas(index, n, 0)) + square(replicas(index, n, 1)));
          replicas(index, n, 1) = 0;
        }
        const Overlap sum = overlap(block, index);
        const double weight = block.snapshots * block.share;
        squares += weight * block.quietness * misfit(block, sum);
        least += weight * block.quietness * cleanest * block.trace;
        freedom +=
            weight * block.sensors * (group.magnitudes ? 0.5 : 1);  // Only e's part in phase shows.
        matched += sum.norm == 0 ? 0 : sum.power / (sum.norm * block.trace);
        other += sum.norm == 0 ? 0 : sum.other / (sum.norm * block.trace);
      }
      const bool known = !std::isnan(group.noise);
      double noise = known ? group.noise : max(least, squares) / freedom;
      total += group.rician && !rough && !std::isnan(squares)
                   ? rician_cost(group, index, least / freedom, noise)
               : known ? squares / noise
                       : freedom * std::log(noise);
      scores(index, first_noise + g, 0) = noise;
    }
    scores(index, cost, 0) = total;
    scores(index, mismatch, 0) = 1 - matched / count;
    scores(index, other_mismatch, 0) = 1 - other / count;
  }
};

}  // namespace subbottom::kernels
