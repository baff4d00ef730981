#include "field/rational.hpp"

#include <Eigen/Core>

#include <complex>

namespace subbottom {
namespace {

using Eigen::MatrixXcd;
using kernels::pi;
using Number = std::complex<double>;

kernels::Complex<double> plain(Number z) { return {z.real(), z.imag()}; }

// The far field of a point source is this, times (1 + X)^(-1/4) exp(ikr) / √r, on a delta function.
Number source_factor(const kernels::MarchGrid& grid) {
  return std::polar(std::sqrt(2 * pi / grid.wavenumber), pi / 4);
}

// The first columns are the matrix and the rest are right-hand sides, which end as the residuals.
// Gram and Schmidt's method, since Eigen's complex solvers take long to compile.
MatrixXcd least_squares(MatrixXcd& all, int unknowns) {
  MatrixXcd upper(unknowns, all.cols());
  for (int j = 0; j < unknowns; ++j) {
    const double norm = all.col(j).squaredNorm();
    for (int k = j + 1; k < all.cols(); ++k) {
      upper(j, k) = all.col(j).dot(all.col(k)) / norm;
      all.col(k) -= upper(j, k) * all.col(j);
    }
  }
  MatrixXcd solution = upper.rightCols(all.cols() - unknowns);
  for (int j = unknowns - 1; j >= 0; --j) {
    for (int k = j + 1; k < unknowns; ++k) {
      solution.row(j) -= upper(j, k) * solution.row(k);
    }
  }
  return solution;
}

// Of tⁿ + Σ lower(k) tᵏ, by Durand and Kerner's iteration.
std::vector<Number> roots_of(const MatrixXcd& lower) {
  const int n = static_cast<int>(lower.size());
  std::vector<Number> roots(n);
  for (int k = 0; k < n; ++k) {
    roots[k] = std::polar(std::pow(std::abs(lower(0)), 1.0 / n), (2 * pi * k + 0.7) / n);
  }
  double moved = 1;
  for (int round = 0; round < 300 && moved > 1e-22; ++round) {
    moved = 0;
    for (Number& root : roots) {
      Number value = 1, others = 1;
      for (int k = n - 1; k >= 0; --k) {
        value = value * root + lower(k);
        others *= &roots[k] == &root ? 1 : root - roots[k];
      }
      root -= value / others;
      moved = std::max(moved, std::norm(value / others / root));
    }
  }
  return roots;
}

}  // namespace

StepErrors fit_pade(kernels::MarchGrid& grid, int terms, double steepest, double water_speed) {
  const double sigma = grid.wavenumber * grid.range_step,
               band = kernels::square(std::sin(steepest));
  // Chebyshev's points in the cosine of the angle, to which the phase is proportional.
  const auto cosine = [&](int k, int count) {
    return std::lerp(std::cos(steepest), 1.0, (1 + std::cos(pi * (k + 0.5) / count)) / 2);
  };
  const auto phasor = [&](double y, double steps) {
    return std::polar(1.0, sigma * steps * (y - 1));
  };

  MatrixXcd system(2 * terms, 2 * terms + 1);
  for (int k = 0; k < 2 * terms; ++k) {
    const double y = cosine(k, 2 * terms), t = 1 + 2 * (y * y - 1) / band;
    double power = 1;
    for (int j = 0; j < terms; ++j, power *= t) {
      system(k, j) = power;
      system(k, terms + j) = -power * phasor(y, 1);
    }
    system(k, 2L * terms) = power * phasor(y, 1);
  }
  std::vector<Number> poles = roots_of(least_squares(system, 2 * terms).bottomRows(terms));
  for (Number& pole : poles) {
    pole = (pole - 1.0) * band / 2.0;
  }

  // With these poles: the step itself, and the field at Chebyshev's points within it.
  constexpr int samples = 48, length = kernels::series_length;
  MatrixXcd fits(samples, terms + 1 + length);
  for (int k = 0; k < samples; ++k) {
    const double y = cosine(k, samples);
    for (int j = 0; j < terms; ++j) {
      fits(k, j) = y / (y * y - 1 - poles[j]);
    }
    fits(k, terms) = y * phasor(y, 1);
    // The elements make a steep wave too strong, by a twelfth of its phase per node, squared.
    const double excess =
        (kernels::square(grid.omega / water_speed) - kernels::square(grid.wavenumber * y)) *
        kernels::square(grid.depth_step) / 12;
    for (int m = 0; m < length; ++m) {
      const double steps =
          (1 + kernels::listening_lag) * (1 + std::cos(pi * (m + 0.5) / length)) / 2;
      fits(k, terms + 1 + m) = std::sqrt(y) * (1 - excess) * phasor(y, steps);
    }
  }
  const MatrixXcd weights = least_squares(fits, terms);
  StepErrors errors{fits.col(terms).cwiseAbs().maxCoeff(),
                    fits.middleCols(terms + 1, length * 3 / 4).cwiseAbs().maxCoeff()};
  std::array<double, 4UL * length> cosines{};
  for (std::size_t i = 0; i < cosines.size(); ++i) {
    cosines.at(i) = std::cos(pi * static_cast<double>(i) / (2 * length));
  }
  for (int j = 0; j < terms; ++j) {
    grid.poles[j] = plain(poles[j]);
    grid.residues[j] = plain(weights(j, 0));
    for (int order = 0; order < length; ++order) {
      Number sum = 0;
      for (int m = 0; m < length; ++m) {
        sum += weights(j, 1 + m) * cosines.at(order * (2UL * m + 1) % cosines.size());
      }
      grid.series[j][order] =
          plain(sum * source_factor(grid) * (order == 0 ? 1.0 : 2.0) / (1.0 * length));
    }
    errors.step = poles[j].imag() < 0 ? errors.step : HUGE_VAL;
  }
  // With its poles below the real axis, it is largest on that.
  for (int k = -100; k <= 100; ++k) {
    const double x = band * (std::sinh(0.05 * k) - 0.5);
    Number gain = 0;
    for (int j = 0; j < terms; ++j) {
      gain += weights(j, 0) / (x - poles[j]);
    }
    errors.step = std::max(errors.step, std::abs(gain) - 1);
  }
  return errors;
}

void set_claerbout(kernels::MarchGrid& grid) {
  const Number half(1, grid.wavenumber * grid.range_step);
  const Number direct = half / std::conj(half), pole = -4.0 / std::conj(half),
               residue = pole * (direct - 1.0), factor = source_factor(grid);
  grid.direct = plain(direct);
  grid.poles[0] = plain(pole);
  grid.residues[0] = plain(residue);
  // A line through the field at the step's two ends.
  const double middle = (1 + kernels::listening_lag) / 2;
  grid.series[0][0] = grid.series[0][1] = plain(factor * residue * middle);
  grid.series[1][0] = plain(factor * (1.0 + (direct - 1.0) * middle));
  grid.series[1][1] = plain(factor * (direct - 1.0) * middle);
}

}  // namespace subbottom
