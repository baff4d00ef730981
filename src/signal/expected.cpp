#include "signal/expected.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "forward/self_check.hpp"
#include "invert/estimate.hpp"
#include "model/validate.hpp"
#include "subbottom/simulate.hpp"
#include "track/stations.hpp"

namespace subbottom::signal {
namespace {

// More than any likely seabed traps, where the water is deepest.
int most_modes(const Study& study, int trapped) {
  double deepening = 1;
  for (const RangeTable& table : study.track.environment) {
    for (std::size_t i = 0; i < table.values.size(); ++i) {
      const Layer& water = study.environment.layers.front();
      if (table.parameters[i % table.parameters.size()] == water.name + ".thickness") {
        deepening = std::max(deepening, table.values[i] / water.thickness);
      }
    }
  }
  return static_cast<int>(1.3 * deepening * trapped) + 2;
}

}  // namespace

Expected::Expected(const Study& study, const std::string& kind,
                   const std::vector<double>& frequencies, std::array<double, 2> span,
                   double spacing, const RunOptions& run, RunRecord& record)
    : first_{0} {
  constexpr double tolerance = 1e-6;
  const RunOptions quiet{
      .backend = run.backend, .threads = run.threads, .chunk = run.chunk, .stop = run.stop};
  const std::vector<Mode> own =
      modes(study.environment, frequencies, {.tolerance = tolerance}, quiet).modes;
  DataSet rows{kind};
  for (const double frequency : frequencies) {
    const int count =
        most_modes(study, static_cast<int>(std::ranges::count(own, frequency, &Mode::frequency)));
    for (int mode = 1; mode <= count; ++mode) {
      rows.rows.push_back({frequency, mode, missing, kind == "wavenumber" ? 1e-4 : 1});
    }
    first_.push_back(rows.rows.size());
  }
  const bool varies = !study.track.environment.empty();
  const int steps =
      varies ? static_cast<int>(std::clamp((span[1] - span[0]) / spacing, 1.0, 200.0)) : 0;
  for (int i = 0; i <= steps; ++i) {
    ranges.push_back(std::lerp(span[0], span[1], static_cast<double>(i) / std::max(steps, 1)));
  }

  const track::Stations stations(study, ranges, {rows}, false, tolerance);
  draws = study.unknowns.empty() && study.uncertain.empty() ? 1 : varies ? 200 : 600;
  std::vector<double> models;
  for (int draw = 0; draw < draws; ++draw) {
    std::vector<double> model = stations.means;
    if (draw > 0) {
      stations.draw({study.ensemble.seed, static_cast<std::uint64_t>(draw)}, 0, model);
    }
    const auto& all = stations.model.coefficients;
    const auto range = std::ranges::find(all, "source.range", &Coefficient::name);
    source_ranges.push_back(range == all.end() ? study.source.range : model[range - all.begin()]);
    models.insert(models.end(), model.begin(), model.end());
  }
  values_.resize(draws * ranges.size() * first_.back());
  const std::unique_ptr<Runtime> runtime = open_runtime(quiet, check_modes);
  stations.predict(*runtime, {quiet}, models, false, nullptr,
                   [this](std::int64_t index, const track::Stations::Predictions& found) {
                     for (int row = 0; row < std::ssize(found.state); ++row) {
                       values_[index * first_.back() + row] =
                           found.state[row] == kernels::ModeState::trapped ? found.rows(0, row, 0)
                                                                           : missing;
                     }
                   });
  runtime->describe(record);
  record.tolerance = tolerance;
}

std::vector<double> Expected::at(int draw, std::size_t frequency, double range) const {
  const auto last = static_cast<double>(ranges.size() - 1);
  const double place =
      last == 0 ? 0
                : last * std::clamp((range - ranges.front()) / (ranges.back() - ranges.front()),
                                    0.0, 1.0);
  const auto row_at = [&](double station) {
    return &values_[(draw * ranges.size() + static_cast<std::size_t>(station)) * first_.back()];
  };
  const double* before = row_at(std::floor(place));
  const double* after = row_at(std::ceil(place));
  std::vector<double> found;
  for (std::size_t row = first_[frequency];
       row < first_[frequency + 1] && !std::isnan(before[row] + after[row]); ++row) {
    found.push_back(std::lerp(before[row], after[row], place - std::floor(place)));
  }
  return found;
}

Study setting_of(const Study& study) {
  Study setting = study;
  setting.data.clear();
  setting.fields.clear();
  setting.scans.clear();
  setting.ensemble.members = setting.sampling.draws = 0;
  setting.provenance.warnings.clear();
  validate(setting);
  return setting;
}

void fit_picks(Study setting, const RunOptions& run, Extraction& result) {
  setting.data = {result.picks};
  setting.source.time = std::isnan(result.source_time) ? setting.source.time : result.source_time;
  try {
    if (setting.unknowns.empty()) {
      std::ranges::transform(simulate(setting, {}, run).data[0].rows,
                             std::back_inserter(result.fitted), &Datum::value);
      return;
    }
    const Inversion fit = invert(setting, run);
    std::ranges::transform(fit.fit, std::back_inserter(result.fitted), &Fit::predicted);
    if (fit.chi_square > improbable_chi_square(static_cast<int>(fit.fit.size()))) {
      result.run.warnings.push_back(
          fmt::format("the study fits the {} picks poorly (chi-square {:.4g}); check their mode "
                      "numbers in the report",
                      fit.fit.size(), fit.chi_square));
    }
  } catch (const InputError& error) {
    result.fitted.assign(result.picks.rows.size(), missing);
    result.run.warnings.push_back(
        fmt::format("the study cannot be fitted to the picks as it stands: {}", error.what()));
  }
}

}  // namespace subbottom::signal
