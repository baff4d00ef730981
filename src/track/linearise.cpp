#include "track/linearise.hpp"

#include <cmath>
#include <numeric>

#include "kernels/invert/weigh.hpp"

namespace subbottom::track {
namespace {

using kernels::ModeState;

// Each station's share of ∫ f dr from 0 to `length`, for f joined by lines and held beyond the
// ends.
std::vector<double> path_weights(const std::vector<double>& ranges, double length) {
  std::vector<double> weights(ranges.size());
  for (std::size_t s = 0; s + 1 < ranges.size() && ranges[s] < length; ++s) {
    const double covered = ranges[s] < 0 ? 0 : std::min(length, ranges[s + 1]) - ranges[s];
    const double later = covered * covered / (2 * (ranges[s + 1] - ranges[s]));
    weights[s] += covered - later;
    weights[s + 1] += later;
  }
  weights.back() += std::max(length - ranges.back(), 0.0);
  return weights;
}

}  // namespace

Lineariser::Lineariser(const Study& study, const Survey& survey, const Stations& stations,
                       Runtime& runtime, const LongRun& run, std::vector<double> scales)
    : study_(study),
      survey_(survey),
      stations_(stations),
      runtime_(runtime),
      run_(run),
      scales_(std::move(scales)),
      n_(static_cast<int>(scales_.size())),
      misfits_(stations.count()),
      path_rows_((n_ + 2UL) * stations.count() * (stations.forward.rows - survey.first_path_row)) {}

const double* Lineariser::path_row(int station, int row) const {
  const std::size_t rows = stations_.forward.rows - survey_.first_path_row;
  return &path_rows_[(station * rows + row - survey_.first_path_row) * (n_ + 2)];
}

Lineariser::Weighed Lineariser::weigh(const Pick& pick, double predicted, double noise) const {
  const Datum& datum = study_.data[pick.set].rows[pick.index];
  const double residual = (datum.value - predicted) / datum.sigma + noise;
  const kernels::Robust robust = kernels::huber(
      residual, study_.solver.robust ? study_.solver.robust_threshold : kernels::infinity);
  return {robust.residual, robust.weight / datum.sigma, residual * residual};
}

void Lineariser::add_station(int station, const Stations::Predictions& found,
                             const std::vector<double>& noise, Linearised& result) {
  const Triangle triangle{result.triangles.data() + std::size_t{1} * station * n_ * (n_ + 1), n_};
  triangle.clear();
  std::vector<double> row(n_ + 1);
  misfits_[station] = result.chi_square[station] = result.lacks_mode[station] = 0;
  for (std::size_t i = survey_.first[station]; i < survey_.first[station + 1]; ++i) {
    const Pick& pick = survey_.local[i];
    const ModeState state = found.state[pick.row];
    const double value = state == ModeState::failed ? missing : found.rows(0, pick.row, n_);
    result.predicted[i] = state == ModeState::trapped ? value : missing;
    if (n_ == 0 || std::isnan(study_.data[pick.set].rows[pick.index].value)) {
      continue;
    }
    const Weighed weighed = weigh(pick, value, noise.empty() ? 0 : noise[i]);
    for (int j = 0; j < n_; ++j) {
      row[j] = found.rows(0, pick.row, j) * weighed.weight * scales_[j];
    }
    row[n_] = weighed.residual;
    triangle.absorb(row.data());
    misfits_[station] += weighed.residual * weighed.residual;
    result.chi_square[station] += weighed.square;
    result.lacks_mode[station] =
        static_cast<char>(result.lacks_mode[station] != 0 || state == ModeState::cut_off);
  }
  for (int r = survey_.first_path_row; r < stations_.forward.rows; ++r) {
    double* kept = &path_rows_[path_row(station, r) - path_rows_.data()];
    for (int j = 0; j <= n_; ++j) {
      kept[j] = found.state[r] == ModeState::failed ? missing : found.rows(0, r, j);
    }
    kept[n_ + 1] = found.state[r] == ModeState::trapped ? 1 : 0;
  }
}

void Lineariser::add_path(std::size_t index, const std::vector<double>& values, double noise,
                          Linearised& result) const {
  const Pick& pick = survey_.path[index];
  const Datum& datum = study_.data[pick.set].rows[pick.index];
  const Measure measure = data_kind(study_.data[pick.set].kind).measure;
  const std::vector<double>& ranges = stations_.ranges;
  const int array = static_cast<int>(std::ranges::lower_bound(ranges, 0.0) - ranges.begin());
  WideRow wide;
  std::vector<int> lacking;
  const auto add_term = [&](int station, const double* row, double factor) {
    wide.stations.push_back(station);
    std::transform(row, row + n_, std::back_inserter(wide.coefficients),
                   [factor](double x) { return x * factor; });
    if (row[n_ + 1] == 0) {
      lacking.push_back(station);
    }
  };
  double predicted = 0;
  if (measure == Measure::ratio) {
    const double* receiver = path_row(array, pick.row);
    const double* source = path_row(pick.station, survey_.source_rows[index]);
    predicted = receiver[n_] * source[n_];
    add_term(array, receiver, source[n_]);
    add_term(pick.station, source, receiver[n_]);
  } else {
    // The source's range and time do not drift, and are read at the array.
    const std::vector<double> slots =
        stations_.model.slot_values({values.data() + std::size_t{1} * array * stations_.width(),
                                     std::size_t{1} * stations_.width()});
    const auto read = [&](const kernels::Value& value) {
      return value.slot < 0 ? value.fixed : slots[value.slot];
    };
    const bool own_length = !std::isnan(datum.path_length);
    const double length = own_length ? datum.path_length : read(stations_.forward.geometry.range);
    const std::vector<double> weights = path_weights(ranges, length);
    double delay = 0;
    for (int s = 0; s < stations_.count(); ++s) {
      delay += weights[s] == 0 ? 0 : weights[s] / path_row(s, pick.row)[n_];
    }
    const double by_delay = measure == Measure::time ? 1 : -length / (delay * delay);
    predicted =
        measure == Measure::time ? read(stations_.forward.geometry.time) + delay : length / delay;
    std::vector<double> sums(n_), squares(n_);
    for (int s = 0; s < stations_.count(); ++s) {
      if (const double* row = path_row(s, pick.row); weights[s] > 0) {
        const double by_speed = -by_delay / (row[n_] * row[n_]);
        add_term(s, row, weights[s] * by_speed);
        for (int j = 0; j < n_; ++j) {
          sums[j] += weights[s] * by_speed * row[j];
          squares[j] += weights[s] * length * std::pow(by_speed * row[j], 2);
        }
      }
    }
    for (int j = 0; j < n_ && !wide.stations.empty(); ++j) {
      result.kernel_spreads[index].push_back(
          std::sqrt(std::max(squares[j] - sums[j] * sums[j], 0.0)));
      const std::string& name = stations_.model.coefficients[j].name;
      if (name == "source.range" && !own_length) {
        wide.coefficients[j] += by_delay / path_row(wide.stations.back(), pick.row)[n_] +
                                (measure == Measure::time ? 0 : 1 / delay);
      }
      wide.coefficients[j] += name == "source.time" && measure == Measure::time ? 1 : 0;
    }
  }
  result.predicted[survey_.local.size() + index] = lacking.empty() ? predicted : missing;
  if (n_ == 0 || std::isnan(datum.value)) {
    return;
  }
  const Weighed weighed = weigh(pick, predicted, noise);
  for (std::size_t k = 0; k < wide.coefficients.size(); ++k) {
    wide.coefficients[k] *= weighed.weight * scales_[k % n_];
  }
  wide.residual = weighed.residual;
  result.misfit += weighed.residual * weighed.residual;
  result.wide.push_back(std::move(wide));
  for (const int station : lacking) {
    result.lacks_mode[station] = 1;
  }
}

void Lineariser::at(const std::vector<double>& values, const std::vector<double>& noise,
                    Linearised& result) {
  result.triangles.resize(std::size_t{1} * stations_.count() * n_ * (n_ + 1));
  result.predicted.resize(survey_.local.size() + survey_.path.size());
  result.chi_square.resize(stations_.count());
  result.lacks_mode.resize(stations_.count());
  last_guesses = guesses;
  stations_.predict(runtime_, run_, values, n_ > 0, n_ > 0 ? &guesses : nullptr,
                    [&](std::int64_t station, const Stations::Predictions& found) {
                      add_station(static_cast<int>(station), found, noise, result);
                    });
  result.misfit = std::accumulate(misfits_.begin(), misfits_.end(), 0.0);
  result.wide.clear();
  result.kernel_spreads.assign(survey_.path.size(), {});
  for (std::size_t i = 0; i < survey_.path.size(); ++i) {
    add_path(i, values, noise.empty() ? 0 : noise[survey_.local.size() + i], result);
  }
}

}  // namespace subbottom::track
