#include "signal/residual.hpp"

#include <algorithm>
#include <numbers>

#include "core/algebra.hpp"

namespace subbottom::signal {
namespace {

// The rows take values at `x` to the coefficients of their weighted least-squares polynomial.
Eigen::MatrixXd polynomial_fit(const std::vector<double>& x, const std::vector<double>& weights,
                               int degree) {
  Eigen::MatrixXd powers(degree + 1, x.size()), weighted(degree + 1, x.size());
  for (int i = 0; i < powers.cols(); ++i) {
    for (int p = 0; p <= degree; ++p) {
      powers(p, i) = p == 0 ? 1 : powers(p - 1, i) * x[i];
      weighted(p, i) = powers(p, i) * weights[i];
    }
  }
  Eigen::MatrixXd normal = times_transpose(weighted, powers);
  normal.diagonal().tail(degree).array() += 1e-9 * normal(0, 0);  // Samples may share a range.
  const Eigen::MatrixXd half = inverse_of_lower(cholesky_root(normal)).transpose();
  return times_transpose(times_transpose(half, half), weighted.transpose());
}

}  // namespace

std::complex<double> Residual::spherical(double range, double height) const {
  const double distance = std::hypot(range, height);
  return std::polar(1 / distance, wavenumber * distance);
}

std::complex<double> Residual::rayleigh(double range, double height) const {
  const double distance = std::hypot(range, height),
               own = height / distance / contact_.water_density;
  const std::complex<double> below =
      std::sqrt(std::complex(std::pow(contact_.water_speed / contact_.speed, 2) -
                             std::pow(range / distance, 2))) /
      contact_.density;
  return (own - below) / (own + below);
}

// Against the field of the seabed's top alone. Deeper echoes come and go with range, and leave the
// mean logarithm of the ratio as it is. An error of height shifts the phase by the sine of the
// angle.
void Residual::detrend(std::vector<Pressure>& rows, std::optional<int> degree) {
  std::vector<std::complex<double>> ratios;
  std::vector<double> sines, weights;
  for (const Pressure& row : rows) {
    const double height = row.source_height + row.receiver_height;
    const std::complex<double> expected =
        spherical(row.range, row.source_height - row.receiver_height) +
        rayleigh(row.range, height) * spherical(row.range, height);
    sines.push_back(height / std::hypot(row.range, height));
    ratios.push_back(row.value / expected);
    weights.push_back(std::norm(expected) * std::pow(sines.back(), 2) * height * height);
  }
  Eigen::MatrixXd phases(1, rows.size());
  double level = 0, total = 0, phase = 0;
  for (int i = 0; i < phases.size(); ++i) {
    std::complex<double> near = 0;
    for (int j = std::max(i - 3, 0); j <= std::min<int>(i + 3, phases.size() - 1); ++j) {
      near += ratios[j];
    }
    phase += std::remainder(std::arg(near) - phase, 2 * std::numbers::pi);
    phases(i) = phase + std::arg(ratios[i] * std::conj(near));
    level += weights[i] * std::log(std::abs(ratios[i]) + 1e-300);
    total += weights[i];
  }
  const Eigen::MatrixXd trend =
      times_transpose(polynomial_fit(sines, weights, degree.value_or(0)), phases);
  calibration = std::polar(std::exp(level / total), trend(0));
  for (std::size_t i = 0; degree && i < rows.size(); ++i) {
    double own = 0;
    for (int p = *degree; p >= 0; --p) {
      own = own * sines[i] + trend(p);
    }
    rows[i].value /= std::polar(std::abs(calibration), own);
  }
}

Residual::Residual(const std::vector<Pressure>& rows, const Contact& contact,
                   const ReflectionOptions& options)
    : wavenumber(2 * std::numbers::pi * rows[0].frequency / contact.water_speed),
      contact_(contact),
      smoothing_(options.smoothing) {
  std::vector<Pressure> own = rows;
  double source = 0, receiver = 0;
  for (const Pressure& row : own) {
    source += row.source_height / static_cast<double>(own.size());
    receiver += row.receiver_height / static_cast<double>(own.size());
  }
  mean_height = source + receiver;
  for (Pressure& row : own) {
    row.source_height = options.migrate ? row.source_height : source;
    row.receiver_height = options.migrate ? row.receiver_height : receiver;
  }
  detrend(own, options.detrend);
  for (const Pressure& row : own) {
    ranges_.push_back(row.range);
    slow_.push_back(
        (row.value - spherical(row.range, row.source_height - row.receiver_height)) /
        spherical(row.range, heights_.emplace_back(row.source_height + row.receiver_height)));
  }
  // Sixth differences keep little of the echo, and 924 times the noise's power.
  std::vector<double> powers;
  for (std::size_t i = 3; i + 3 < slow_.size(); ++i) {
    const auto pair = [&](std::size_t k) { return slow_[i - k] + slow_[i + k]; };
    powers.push_back(std::norm((pair(3) - 6.0 * pair(2) + 15.0 * pair(1) - 20.0 * slow_[i]) *
                               spherical(ranges_[i], heights_[i])) /
                     924);
  }
  std::ranges::sort(powers);
  noise = powers[powers.size() / 2] / std::numbers::ln2;
}

Residual::Weights Residual::weights_at(double range, double width) const {
  const std::size_t size = ranges_.size(),
                    next = std::ranges::lower_bound(ranges_, range) - ranges_.begin(),
                    first = std::min(next - std::min<std::size_t>(next, 3), size - 6);
  const double spacing = (ranges_[first + 5] - ranges_[first]) / 5;
  width = std::max({width, 0.7 * spacing, 0.01 / wavenumber});
  const auto begin =
      std::min(std::ranges::lower_bound(ranges_, range - 4 * width), ranges_.begin() + first);
  const auto end =
      std::max(std::ranges::upper_bound(ranges_, range + 4 * width), ranges_.begin() + first + 6);
  std::vector<double> x, bell;
  for (auto sample = begin; sample != end; ++sample) {
    bell.push_back(std::exp(-std::pow(x.emplace_back((*sample - range) / width), 2) / 2) + 1e-6);
  }
  const Eigen::MatrixXd fit = polynomial_fit(x, bell, 3);
  Weights weights{.first = static_cast<std::size_t>(begin - ranges_.begin()), .spacing = spacing};
  for (int i = 0; i < fit.cols(); ++i) {
    weights.value.push_back(fit(0, i));
    weights.slope.push_back(fit(1, i) / width);
  }
  return weights;
}

Residual::Point Residual::at(double range) const {
  const double within = std::max(range, ranges_[0]);
  const Weights near = weights_at(within, smoothing_);
  // Heights that jitter are smoothed, and the echo is restored at the smooth ones.
  const Weights wide = weights_at(within, std::max(smoothing_, 20 / wavenumber));
  Point point{0, 0, 0, near.spacing};
  for (std::size_t i = 0; i < near.value.size(); ++i) {
    point.echo += near.value[i] * slow_[near.first + i];
  }
  for (std::size_t i = 0; i < wide.value.size(); ++i) {
    point.height += wide.value[i] * heights_[wide.first + i];
    point.climb += range < within ? 0 : wide.slope[i] * heights_[wide.first + i];
  }
  const double trust =
      std::exp((range * range - within * within) * wavenumber / (40 * point.height));
  point.echo = (trust * point.echo + (1 - trust) * rayleigh(range, point.height)) *
               spherical(range, point.height);
  return point;
}

}  // namespace subbottom::signal
