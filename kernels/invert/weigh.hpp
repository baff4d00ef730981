// Turns predictions into the whitened kernel matrix and residual.
#pragma once

#include "kernels/invert/state.hpp"

namespace subbottom::kernels {

/// Divides each row by its datum's sigma (Poole et al. 2008, section V), and scales each column by
/// its unknown's prior sigma. Correlations between data are taken out afterwards.
struct Weigh {
  Matrices rows;     ///< Derivatives and then the predicted value.
  Matrices weighed;  ///< Derivatives and then the residual.
  const Variate* variates = nullptr;
  const double* observed = nullptr;
  const double* inverse_sigma = nullptr;

  SUBBOTTOM_KERNEL void operator()(int position) const {
    const int unknowns = rows.columns - 1;
    for (int j = 0; j < unknowns; ++j) {
      const double sigma = variates[j].sigma;
      for (int i = 0; i < rows.rows; ++i) {
        weighed(position, i, j) = rows(position, i, j) * inverse_sigma[i] * sigma;
      }
    }
    for (int i = 0; i < rows.rows; ++i) {
      weighed(position, i, unknowns) =
          (observed[i] - rows(position, i, unknowns)) * inverse_sigma[i];
    }
  }
};

/// Perturbs the data. Once whitened, their errors are independent and of unit variance.
struct AddNoise {
  Matrices rows;
  Table<double> noise;
  const int* members = nullptr;

  SUBBOTTOM_KERNEL void operator()(int position) const {
    for (int i = 0; i < rows.rows; ++i) {
      rows(position, i, rows.columns - 1) += noise(i, members[position]);
    }
  }
};

struct Robust {
  double residual;
  double weight;  ///< Of its derivatives.
};

/// A residual r beyond the threshold c becomes the root of 2c|r| - c², so that least squares
/// minimises Huber's misfit.
SUBBOTTOM_INLINE Robust huber(double residual, double threshold) {
  if (!(abs(residual) > threshold)) {
    return {residual, 1};
  }
  const double root = sqrt(threshold * (2 * abs(residual) - threshold));
  return {residual < 0 ? -root : root, threshold / root};
}

struct Huber {
  Matrices rows;
  double threshold = 0;  ///< Sigmas.

  SUBBOTTOM_KERNEL void operator()(int position) const {
    for (int i = 0; i < rows.rows; ++i) {
      const Robust robust = huber(rows(position, i, rows.columns - 1), threshold);
      rows(position, i, rows.columns - 1) = robust.residual;
      for (int j = 0; j + 1 < rows.columns; ++j) {
        rows(position, i, j) *= robust.weight;
      }
    }
  }
};

}  // namespace subbottom::kernels
