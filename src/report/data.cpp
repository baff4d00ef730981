// Data beside their predictions, and their derivatives.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "model/data_kinds.hpp"
#include "report/colours.hpp"
#include "report/sections.hpp"

namespace subbottom::report {
namespace {

struct Pick {
  double frequency;
  double across;  // What it is drawn against: its range, depth, frequency or mode.
  double value;
  double sigma;
  double predicted;

  [[nodiscard]] double residual() const { return (value - predicted) / sigma; }
};

struct Picks {  // Of one kind.
  std::string unit;
  bool along_range = false;
  std::map<double, std::vector<Pick>> by_mode;
};

// A large table is thinned evenly, but keeps its worst rows.
std::map<std::string, Picks> picks_of(const Dataset& result, bool& thinned) {
  constexpr std::size_t most = 2000;
  const auto of = [&](const char* name) { return result.numbers(name, {"datum"}); };
  const std::vector<double> frequency = of("data_frequency"), mode = of("data_mode"),
                            value = of("data_value"), sigma = of("data_sigma");
  const std::vector<double> predicted =
      result.has("data_predicted") ? of("data_predicted") : std::vector(value.size(), missing);
  const std::vector<double> depth =
      result.has("data_depth") ? of("data_depth") : std::vector(value.size(), missing);
  const std::vector<double> range =
      result.has("data_range") ? of("data_range") : std::vector(value.size(), missing);
  const auto pick = [&](std::size_t i) {
    const double across = !std::isnan(range[i])       ? range[i] / 1000
                          : !std::isnan(depth[i])     ? depth[i]
                          : !std::isnan(frequency[i]) ? frequency[i]
                                                      : mode[i];
    return Pick{frequency[i], across, value[i], sigma[i], predicted[i]};
  };
  std::vector<double> misses;
  for (std::size_t i = 0; i < value.size(); ++i) {
    misses.push_back(std::fmax(std::abs(pick(i).residual()), 0));
  }
  std::ranges::sort(misses);
  thinned = value.size() > most;
  std::map<std::string, Picks> kinds;
  for (std::size_t i = 0; i < value.size(); ++i) {
    // The golden ratio falls into step with no pattern of modes.
    const bool chosen = std::fmod(i * std::numbers::phi, 1) * value.size() < most;
    if (std::isfinite(mode[i]) &&
        !data_kind(result.texts("data_kind", "datum")[i]).is_reflection() &&
        (chosen || std::abs(pick(i).residual()) > misses[value.size() - 100])) {
      Picks& picks = kinds[result.texts("data_kind", "datum")[i]];
      picks.unit = result.texts("data_unit", "datum")[i];
      picks.along_range = !std::isnan(range[i]);
      picks.by_mode[mode[i]].push_back(pick(i));
    }
  }
  return kinds;
}

void add_kind(std::string name, const Picks& picks, bool fitted, std::vector<Plot>& plots) {
  // Wavenumbers lie almost on one line, which phase speeds spread out.
  const bool as_speed = name == "wavenumber";
  const auto shown = [as_speed](const Pick& pick, double value) {
    return Point{pick.across, as_speed ? 2 * std::numbers::pi * pick.frequency / value : value};
  };
  const DataKind& kind = data_kind(name);
  const Axis across{.label = picks.along_range      ? "range (km)"
                             : kind.has_depth()     ? "receiver depth (m)"
                             : kind.has_frequency() ? "frequency (Hz)"
                                                    : "mode number",
                    .whole = !kind.has_frequency() && !picks.along_range};
  std::ranges::replace(name, '_', ' ');
  Plot fit{(fitted ? "Fit of " : "Simulated ") + name,
           fitted ? "Dots and bars are the data and their sigmas; rings are the predictions." : "",
           across,
           {as_speed ? "phase speed (m/s)" : with_unit(name, picks.unit)}};
  Plot residuals{"Residuals of " + name,
                 "Datum less prediction. About 95% should lie between the outer rules.",
                 across,
                 {"residual (sigmas)"}};
  residuals.add(Mark::level, colours::grey, "", {{0, -2}, {0, 0}, {0, 2}});
  double reach = 3;
  std::size_t index = 0;
  for (const auto& [mode, rows] : picks.by_mode) {
    const std::string colour = colours::of_curve(index, picks.by_mode.size());
    const std::string label =
        colours::in_legend(index++, picks.by_mode.size()) ? fmt::format("mode {}", mode) : "";
    Series& bars = fit.add(Mark::line, colour);
    for (const Pick& p : rows) {
      bars.points.insert(bars.points.end(),
                         {shown(p, p.value - p.sigma), shown(p, p.value + p.sigma), {}});
      reach = std::fmax(reach, 1.08 * std::abs(p.residual()));
    }
    fit.add(Mark::dots, colour, label,
            output::each(rows, [&](const Pick& p) { return shown(p, p.value); }));
    fit.add(Mark::rings, colour, "",
            output::each(rows, [&](const Pick& p) { return shown(p, p.predicted); }));
    residuals.add(Mark::dots, colour, label, output::each(rows, [](const Pick& p) {
                    return Point{p.across, p.residual()};
                  }));
  }
  residuals.y.range = {{-reach, reach}};
  plots.push_back(fit);
  if (fitted) {
    plots.push_back(residuals);
  }
}

}  // namespace

Section data_section(const Dataset& result) {
  Section section{"Data"};
  bool thinned = false;
  for (const auto& [kind, picks] : picks_of(result, thinned)) {
    add_kind(kind, picks, result.has("data_predicted"), section.plots);
  }
  if (thinned && !section.plots.empty()) {
    section.text = fmt::format("A sample of the {} data is drawn, and any that fit worst.",
                               result.size("datum"));
  }
  return section;
}

Section sensitivity_section(const Dataset& result) {
  if (!result.has("kernel_matrix") || result.size("parameter") == 0) {
    return {};
  }
  std::vector<double> matrix = result.numbers("kernel_matrix", {"datum", "parameter"});
  const std::vector<std::string>& names = result.texts("parameter", "parameter");
  // Kinds differ in their units, which each datum's sigma takes out.
  const std::vector<double> sigma = result.numbers("data_sigma", {"datum"});
  const bool whitened = std::ranges::all_of(sigma, [](double s) { return s > 0; });
  for (std::size_t i = 0; i < matrix.size() && whitened; ++i) {
    matrix[i] /= sigma[i / names.size()];
  }
  std::vector<double> largest(names.size(), 1e-300);
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    largest[i % names.size()] = std::fmax(largest[i % names.size()], std::abs(matrix[i]));
  }
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    matrix[i] /= largest[i % names.size()];
  }
  const std::vector<double> frequency = result.numbers("data_frequency", {"datum"});
  const std::vector<double> mode = result.numbers("data_mode", {"datum"});
  const std::vector<double> angle =
      result.has("data_grazing_angle") ? result.numbers("data_grazing_angle", {"datum"}) : mode;
  Plot plot{"Kernel matrix",
            fmt::format("Each derivative{}, over the largest by that parameter.",
                        whitened ? " in sigmas of its datum" : ""),
            {.categories = names},
            {.reversed = true}};
  for (std::size_t i = 0; i < mode.size(); ++i) {
    plot.y.categories.push_back(
        mode[i] == 0               ? fmt::format("{:g} Hz, {:g}°", frequency[i], angle.at(i))
        : std::isnan(frequency[i]) ? fmt::format("mode {}", mode[i])
                                   : fmt::format("{:g} Hz, mode {}", frequency[i], mode[i]));
  }
  plot.width = plot.height = 480;
  add_cells(plot, matrix, names.size());
  return {"Sensitivity", "", {plot}};
}

}  // namespace subbottom::report
