#include "forward/data_errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/algebra.hpp"
#include "model/data_kinds.hpp"
#include "model/limits.hpp"
#include "model/sample.hpp"
#include "model/validate.hpp"

namespace subbottom {
namespace {

DataErrors errors_of(const DataSet& set, const Location& where) {
  const int n = static_cast<int>(set.rows.size());
  DataErrors errors;
  for (int i = 0; i < n; ++i) {
    errors.sigmas.push_back(set.covariance.empty() ? set.rows[i].sigma
                                                   : std::sqrt(set.covariance[i * n + i]));
  }
  if (set.covariance.empty()) {
    return errors;
  }
  Eigen::MatrixXd correlation(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      correlation(i, j) = set.covariance[i * n + j] / (errors.sigmas[i] * errors.sigmas[j]);
    }
  }
  errors.root = cholesky_root(correlation);
  if (errors.root.size() == 0) {
    throw InputError(where, "the covariance is not positive definite",
                     "check that no correlation reaches 1; a matrix estimated from fewer samples "
                     "than it has rows needs a larger diagonal");
  }
  return errors;
}

// A wavenumber's error, as a share of the modes' spacing, is about the relative error of what
// follows from its shape. The spacing is taken to be a tenth over the depth, which errs small.
double as_wavenumber(const Study& study, const DataKind& kind, const Datum& datum, double sigma) {
  if (kind.measure == Measure::wavenumber) {
    return sigma;
  }
  if (kind.is_reflection()) {  // It needs no modes.
    return 1;
  }
  const double size =
      kind.measure == Measure::time ? study.source.range / 1500
      : kind.measure == Measure::speed
          ? 1500
          : std::fmax(std::abs(datum.value), kind.measure == Measure::ratio ? 1 : sigma);
  const std::vector<double> faces = interfaces(study.environment);
  return std::max(0.1 * sigma / (size * (faces.back() - faces.front())),
                  1e4 * limits::min_tolerance);
}

}  // namespace

double finest_error(const Study& study, const std::vector<DataSet>& data,
                    const std::vector<DataErrors>& errors) {
  double finest = std::numeric_limits<double>::infinity();
  for (std::size_t set = 0; set < data.size(); ++set) {
    const auto& [sigmas, root] = errors[set];
    for (int i = 0; i < std::ssize(sigmas); ++i) {
      const double sigma = sigmas[i] * (root.size() == 0 ? 1 : root(i, i));
      finest = std::fmin(finest,
                         as_wavenumber(study, data_kind(data[set].kind), data[set].rows[i], sigma));
    }
  }
  return finest;
}

std::vector<DataErrors> errors_of(const std::vector<DataSet>& data, const Provenance& provenance) {
  std::vector<DataErrors> errors;
  errors.reserve(data.size());
  for (const DataSet& set : data) {
    errors.push_back(
        errors_of(set, locate(provenance, fmt::format("data[{}].covariance", errors.size()))));
  }
  return errors;
}

DataSet subset(const DataSet& set, const std::vector<bool>& chosen) {
  DataSet kept{.kind = set.kind, .file = set.file, .reference_mode = set.reference_mode};
  const std::size_t n = set.rows.size();
  for (std::size_t i = 0; i < n; ++i) {
    if (!chosen[i]) {
      continue;
    }
    kept.rows.push_back(set.rows[i]);
    for (std::size_t j = 0; j < n && !set.covariance.empty(); ++j) {
      if (chosen[j]) {
        kept.covariance.push_back(set.covariance[i * n + j]);
      }
    }
  }
  return kept;
}

DataSet picked(const DataSet& set) {
  std::vector<bool> measured;
  for (const Datum& datum : set.rows) {
    measured.push_back(!std::isnan(datum.value));
  }
  return subset(set, measured);
}

Eigen::MatrixXd whitened(Eigen::MatrixXd rows, const std::vector<DataErrors>& errors) {
  Eigen::Index first = 0;
  for (const auto& [sigmas, root] : errors) {
    auto block = rows.middleRows(first, std::ssize(sigmas));
    for (int i = 0; i < block.rows(); ++i) {
      block.row(i) /= sigmas[i];
    }
    if (root.size() > 0) {
      block = times_transpose(inverse_of_lower(root), block.transpose());
    }
    first += block.rows();
  }
  return rows;
}

Eigen::MatrixXd whitened_bias(const std::vector<DataSet>& data,
                              const std::vector<DataErrors>& errors) {
  std::vector<double> bias;
  for (const DataSet& set : data) {
    std::ranges::transform(set.rows, std::back_inserter(bias), &Datum::bias);
  }
  if (std::ranges::count(bias, 0) == std::ssize(bias)) {
    return {};
  }
  return whitened(Eigen::Map<Eigen::MatrixXd>(bias.data(), std::ssize(bias), 1), errors)
      .transpose();
}

double tolerance_for(double finest) {
  // Any looser than 1e-6, and derivatives would suffer.
  return std::clamp(1e-3 * finest, limits::min_tolerance, 1e-6);
}

}  // namespace subbottom
