// A field's misfit as a sum of squares: q - S w for each snapshot, at the most likely source S, in
// sigmas of a noise that is held. Their squares add up to twice the likelihood's Kφ/ν.
#pragma once

#include "kernels/field/score.hpp"
#include "kernels/number/complex.hpp"

namespace subbottom::kernels {

/// The rows that a block takes. Magnitudes have no imaginary ones.
SUBBOTTOM_INLINE int residual_rows(const Measured& block, const NoiseGroup& group) {
  return block.vectors * block.sensors * (group.magnitudes ? 1 : 2);
}

struct FieldResidual {
  const Measured* blocks = nullptr;
  const NoiseGroup* groups = nullptr;  ///< Each with its noise.
  int group_count = 0;
  const double* values = nullptr;
  Matrices replicas;
  /// Model `first + i`, whose replica is the i-th, fills one column of one of these, in turn.
  Matrices residuals;
  int first = 0;
  const int* columns = nullptr;  ///< The column of each of a matrix's models.

  SUBBOTTOM_KERNEL void operator()(int index) const {
    const int model = first + index;
    double* next = &residuals(model / residuals.columns, 0, columns[model % residuals.columns]);
    for (int g = 0; g < group_count; ++g) {
      const NoiseGroup& group = groups[g];
      for (int b = group.first_block; b < group.first_block + group.blocks; ++b) {
        for (int j = 0; j < blocks[b].vectors; ++j) {
          next = add_vector(blocks[b], group, index, j, next);
        }
      }
    }
  }

  SUBBOTTOM_KERNEL double* add_vector(const Measured& block, const NoiseGroup& group, int index,
                                      int vector, double* next) const {
    using Number = Complex<double>;
    const double* data = values + block.first_value + 2L * vector * block.sensors;
    const auto measured = [&](int n) { return Number(data[n], data[block.sensors + n]); };
    const auto replica = [&](int n) {
      const Number w(replicas(index, block.first_sensor + n, 0),
                     replicas(index, block.first_sensor + n, 1));
      return group.magnitudes ? Number(sqrt(norm(w))) : w;
    };
    Number aligned(0.0);
    double power = 1e-300;
    for (int n = 0; n < block.sensors; ++n) {
      aligned = aligned + conj(replica(n)) * measured(n);
      power += norm(replica(n));
    }
    const double phase =
        std::isnan(block.source_phase) ? std::atan2(aligned.im, aligned.re) : block.source_phase;
    const Number source = std::isnan(block.source_magnitude)
                              ? aligned * (1 / power)
                              : Number(std::cos(phase), std::sin(phase)) *
                                    (block.source_magnitude / sqrt(block.snapshots));
    const double weight = sqrt(2 * block.snapshots * block.share * block.quietness / group.noise);
    for (int n = 0; n < block.sensors; ++n) {
      const Number residual = (measured(n) - source * replica(n)) * weight;
      *next++ = residual.re;
      if (!group.magnitudes) {
        *next++ = residual.im;
      }
    }
    return next;
  }
};

}  // namespace subbottom::kernels
