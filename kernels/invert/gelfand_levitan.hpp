// From a reflection coefficient to the sound speed, with no starting model (Souza 2005,
// eqs. 2.1-2.3).
//
// On a grid, the equation at depth q says that a = δ + K Δ is orthogonal to all shallower depths
// under the matrix I + Δ r(i + j). That commutes with the sum of a shift up and a shift down, so
// the solutions obey a recurrence of three terms, as orthogonal polynomials do. A depth then costs
// two dot products, and the recurrence's coefficients are the potential.
#pragma once

#include "kernels/model/random.hpp"
#include "kernels/number/complex.hpp"
#include "kernels/number/table.hpp"

namespace subbottom::kernels {

/// The coefficient at one vertical wavenumber.
struct Echo {
  double wavenumber = 0;  ///< rad/m
  double weight = 0;      ///< In the Fourier integral, with its taper.
  Complex<double> value = 0.0;
  double sigma = 0;  ///< Of each part.
  /// The reflection from the water into one as dense as the seabed, and perhaps slower. Taking it
  /// out is eqs. 2.31 and 2.42.
  double mismatch = 0;
};

struct GelfandLevitan {
  const Echo* echoes = nullptr;
  int count = 0;
  double wavenumber = 0;  ///< The water's.
  double omega = 0;
  double step = 0;  ///< m
  int depths = 0;
  double gain = 1;  ///< Of the coefficient, to try the result's stability.
  bool noisy = false;
  std::uint64_t seed = 0;
  std::int64_t first_member = 0;
  Table<double> response;   ///< [2 depths + 2]: r Δ, with half its first value.
  Table<double> solutions;  ///< [4 depths + 8], scratch
  Table<double> speeds;     ///< [depths]: NaN from where there is none.

  SUBBOTTOM_KERNEL void transform(int member) const {
    const int length = 2 * depths + 2;
    for (int m = 0; m < length; ++m) {
      response(m, member) = 0;
    }
    const Random random{seed, static_cast<std::uint64_t>(first_member + member)};
    for (int i = 0; i < count; ++i) {
      const Echo& echo = echoes[i];
      Complex<double> z = echo.value;
      if (noisy) {
        z = z + Complex<double>{random.normal(Stream::data, 2 * i),
                                random.normal(Stream::data, 2 * i + 1)} *
                    echo.sigma;
      }
      z = (z + echo.mismatch) / (z * echo.mismatch + 1.0);
      z = z * (gain * echo.weight * step / (pi * max(std::sqrt(square(z.re) + square(z.im)), 1.0)));
      const Complex<double> turn{std::cos(echo.wavenumber * step),
                                 -std::sin(echo.wavenumber * step)};
      for (int m = 0; m < length; ++m, z = z * turn) {
        response(m, member) += m == 0 ? z.re / 2 : z.re;
      }
    }
  }

  SUBBOTTOM_KERNEL void operator()(int member) const {
    transform(member);
    const int width = 2 * depths + 4, centre = depths + 2;
    for (int i = 0; i < 2 * width; ++i) {
      solutions(i, member) = 0;
    }
    // The solutions at the last two depths take turns in two halves of the scratch.
    const auto a = [&](int q, int j) -> double& {
      return solutions((q & 1) * width + centre + j, member);
    };
    a(-1, -1) = a(0, 0) = 1;
    double norm_above = 1, norm = 1 + response(0, member), lead_above = 0;
    bool sound = true;
    for (int q = 0; q < depths; ++q) {
      double lead = 0, norm_below = 1;
      for (int j = -q; j <= q; ++j) {
        lead += a(q, j) * response(q + 1 + j, member) / norm;
      }
      const double alpha = lead - lead_above, beta = norm / norm_above;
      for (int j = -q - 1; j <= q + 1; ++j) {
        double& next = a(q + 1, j);
        next = a(q, j - 1) + (j <= q ? a(q, j + 1) : 0) - alpha * a(q, j) - beta * next;
        norm_below += next * response(q + 1 + j, member);
      }
      const double potential = -(alpha + std::log(norm_below / norm_above) / 2) / square(step);
      sound = sound && norm_below > 0 && potential < square(wavenumber);
      speeds(q, member) = sound ? omega / std::sqrt(square(wavenumber) - potential) : not_a_number;
      norm_above = norm;
      norm = norm_below;
      lead_above = lead;
    }
  }
};

}  // namespace subbottom::kernels
