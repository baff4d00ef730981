// What an inversion says of its unknowns, and how it came to an end.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "report/colours.hpp"
#include "report/sections.hpp"

namespace subbottom::report {
namespace {

// To the third digit of its error.
std::string rounded(double value, double error) {
  if (!std::isfinite(value)) {
    return "";
  }
  const double decimals = error > 0 && std::isfinite(error) ? 2 - std::floor(std::log10(error)) : 3;
  return fmt::format("{:.{}f}", value, static_cast<int>(std::clamp(decimals, 0.0, 12.0)));
}

void add_histogram(Plot& plot, const std::vector<double>& sorted, double low, double high,
                   const char* label) {
  const int bins = std::clamp(static_cast<int>(2 * std::cbrt(sorted.size())), 8, 48);
  const double width = (high - low) / bins;
  Series& outline = plot.add(Mark::area, colours::mid_blue, label, {{low, 0}});
  for (int bin = 0; bin < bins; ++bin) {
    const double left = low + bin * width;
    const auto end = bin + 1 == bins ? std::ranges::upper_bound(sorted, high)
                                     : std::ranges::lower_bound(sorted, left + width);
    const double density =
        static_cast<double>(end - std::ranges::lower_bound(sorted, left)) / (width * sorted.size());
    outline.points.insert(outline.points.end(), {{left, density}, {left + width, density}});
  }
  outline.points.push_back({high, 0});
}

Plot marginal(const Dataset& result, std::size_t p, std::vector<double> members) {
  const auto of = [&](const char* name) { return result.numbers(name, {"parameter"})[p]; };
  const std::string& name = result.texts("parameter", "parameter")[p];
  const std::string& unit = result.texts("parameter_unit", "parameter")[p];
  Plot plot{"Marginal of " + name,
            "",
            {with_unit(name, unit)},
            {with_unit("probability", "per " + unit)}};
  plot.width = 300;
  plot.height = 220;
  const double value = of("value");
  const double sigma = of("sigma");
  double low = value - 3.5 * sigma;
  double high = value + 3.5 * sigma;
  std::ranges::sort(members);
  if (members.size() >= fewest_members) {
    const double first = sorted_quantile(members, 0.001);
    const double last = sorted_quantile(members, 0.999);
    if (last > first) {
      add_histogram(plot, members, first, last, result.has("sample_value") ? "samples" : "members");
    }
    low = std::min(low, first);
    high = std::max(high, last);
  }
  Series& gaussian = plot.add(Mark::line, colours::ink, "linearised");
  for (int i = 0; i <= 100; ++i) {
    const double x = std::lerp(low, high, i / 100.0);
    gaussian.points.push_back({x, std::exp(-0.5 * std::pow((x - value) / sigma, 2)) /
                                      (sigma * std::sqrt(2 * std::numbers::pi))});
  }
  for (const double bound : {of("lower_bound"), of("upper_bound")}) {
    if (bound > low && bound < high) {
      plot.add(Mark::upright, colours::vermilion,
               plot.series.back().mark == Mark::upright ? "" : "bound", {{bound, 0}});
    }
  }
  return plot;
}

Plot status_plot(const Dataset& result) {
  const std::vector<double> counts = result.numbers("ensemble_outcomes", {"outcome"});
  const double most = counts.empty() ? 1 : std::ranges::max(counts);
  Plot plot{"Member statuses",
            "Only members that converged enter the statistics.",
            {.label = "members", .whole = true, .range = {{0, 1.25 * most}}},
            {.reversed = true, .categories = result.texts("outcome", "outcome")}};
  plot.height = 280;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    plot.add(Mark::area, i == 0 ? colours::blue : colours::vermilion)
        .add_box({0, i - 0.35}, {counts[i], i + 0.35});
    plot.annotations.push_back({{counts[i] + 0.11 * most, static_cast<double>(i)},
                                fmt::format("{:.0f}", counts[i]),
                                colours::ink});
  }
  return plot;
}

Plot effort_plot(const Dataset& result) {
  std::map<double, double> counts;
  for (const double iterations : result.numbers("member_iterations", {"member"})) {
    counts[std::isfinite(iterations) ? iterations : 0] += 1;
  }
  const std::vector<double> outcomes = result.numbers("ensemble_outcomes", {"outcome"});
  Plot plot{"Members' iterations",
            result.size("member") < std::accumulate(outcomes.begin(), outcomes.end(), 0.0)
                ? fmt::format("Of the first {} members.", result.size("member"))
                : "",
            {.label = "iterations", .whole = true},
            {.label = "members", .whole = true}};
  plot.height = 280;
  Series& bars = plot.add(Mark::area, colours::blue);
  for (const auto& [iterations, count] : counts) {
    bars.add_box({iterations - 0.4, 0}, {iterations + 0.4, count});
  }
  return plot;
}

}  // namespace

std::vector<std::vector<double>> converged_columns(const Dataset& result,
                                                   const std::string& variable,
                                                   const std::string& dimension) {
  std::vector<std::vector<double>> columns(result.size(dimension));
  if (!result.has(variable)) {
    return columns;
  }
  const std::vector<double> status = result.numbers("member_status", {"member"});
  const std::vector<double> values = result.numbers(variable, {"member", dimension});
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (status[i / columns.size()] == 0) {
      if (!std::isfinite(values[i])) {
        result.refuse(variable, "a member that converged has no value");
      }
      columns[i % columns.size()].push_back(values[i]);
    }
  }
  return columns;
}

std::vector<std::vector<double>> drawn_columns(const Dataset& result) {
  if (!result.has("sample_value")) {
    return converged_columns(result, "member_value", "parameter");
  }
  const std::vector<double> values = result.numbers("sample_value", {"chain", "draw", "parameter"});
  std::vector<std::vector<double>> columns(result.size("parameter"));
  for (const std::size_t sample : some_of(result.size("chain") * result.size("draw"), 20'000)) {
    for (std::size_t p = 0; p < columns.size(); ++p) {
      if (!std::isfinite(columns[p].emplace_back(values[sample * columns.size() + p]))) {
        result.refuse("sample_value", "a sample has no value");
      }
    }
  }
  return columns;
}

double sorted_quantile(const std::vector<double>& sorted, double probability) {
  if (sorted.empty()) {
    return missing;
  }
  const double place = probability * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)], place - below);
}

Section estimate_section(const Dataset& result) {
  std::vector<std::pair<std::string, std::vector<double>>> columns;
  const auto add = [&](const char* heading, const char* name) {
    columns.emplace_back(heading, result.numbers(name, {"parameter"}));
  };
  add("estimate", "value");
  add("sigma", "sigma");
  if (result.has("bias")) {
    add("bias", "bias");
  }
  Section section{"Estimate", "Sigma is from the problem linearised at the estimate."};
  if (result.has("r_hat")) {
    section.text += " The mean, spread and 95% interval are those of the posterior's samples.";
    add("mean", "posterior_mean");
    add("spread", "posterior_sigma");
    add("2.5%", "posterior_q025");
    add("97.5%", "posterior_q975");
    add("R-hat", "r_hat");
    add("effective size", "effective_size");
    if (result.has("ensemble_sigma")) {
      add("ensemble's spread", "ensemble_sigma");
    }
  } else if (result.has("ensemble_quantile")) {
    section.text += " The mean, spread and 95% interval are those of the converged members.";
    add("mean", "ensemble_mean");
    add("spread", "ensemble_sigma");
    const std::vector<double> all = result.numbers("ensemble_quantile", {"parameter", "quantile"});
    const std::vector<double> levels = result.numbers("quantile", {"quantile"});
    for (std::size_t q = 0; q < levels.size(); q += std::max<std::size_t>(levels.size() - 1, 1)) {
      auto& values =
          columns.emplace_back(fmt::format("{:g}%", 100 * levels[q]), std::vector<double>()).second;
      for (std::size_t i = q; i < all.size(); i += levels.size()) {
        values.push_back(all[i]);
      }
    }
  }
  add("prior mean", "prior_mean");
  add("prior sigma", "prior_sigma");

  section.table.push_back({"parameter", "unit"});
  for (const auto& column : columns) {
    section.table[0].push_back(column.first);
  }
  for (std::size_t p = 0; p < result.size("parameter"); ++p) {
    auto& row = section.table.emplace_back(std::vector{
        result.texts("parameter", "parameter")[p], result.texts("parameter_unit", "parameter")[p]});
    for (const auto& column : columns) {
      row.push_back(rounded(column.second[p], column.first == "R-hat" ? 0.1
                                              : column.first == "effective size"
                                                  ? 100
                                                  : columns[1].second[p]));
    }
  }
  return section;
}

Section marginal_section(const Dataset& result) {
  constexpr std::size_t most = 24;
  const std::vector<std::vector<double>> members = drawn_columns(result);
  const std::size_t count = std::min(members.size(), most);
  Section section{"Marginals",
                  count < members.size()
                      ? fmt::format("These are {} of the {} unknowns.", count, members.size())
                      : ""};
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t p = count == 1 ? 0 : i * (members.size() - 1) / (count - 1);
    section.plots.push_back(marginal(result, p, members[p]));
  }
  return section;
}

Section correlation_section(const Dataset& result) {
  const std::vector<std::string>& names = result.texts("parameter", "parameter");
  const std::size_t n = names.size();
  if (n < 2 || result.size("other_parameter") != n) {
    return {};
  }
  const bool of_samples = result.has("posterior_correlation");
  const bool of_members = of_samples || (result.has("ensemble_correlation") &&
                                         result.number("ensemble_converged") >= fewest_members);
  std::vector<double> matrix = result.numbers(of_samples   ? "posterior_correlation"
                                              : of_members ? "ensemble_correlation"
                                                           : "covariance",
                                              {"parameter", "other_parameter"});
  const std::vector<double> sigma = result.numbers("sigma", {"parameter"});
  for (std::size_t i = 0; i < matrix.size() && !of_members; ++i) {
    matrix[i] /= sigma[i / n] * sigma[i % n];
  }
  Plot plot{"Correlations",
            of_samples   ? "Among the samples."
            : of_members ? "Among the converged members."
                         : "Of the linearised errors.",
            {.categories = names},
            {.reversed = true, .categories = names}};
  plot.width = 480;
  plot.height = 470;
  add_cells(plot, matrix, n);
  return {"Correlations", "", {plot}};
}

Section convergence_section(const Dataset& result) {
  if (result.has("mismatch_history")) {
    Plot plot{.title = "Convergence",
              .caption = "Generations of the search, and then steps of the descent.",
              .x = {.label = "iteration", .whole = true},
              .y = {"mismatch"},
              .height = 280};
    std::vector<Point>& points = plot.add(Mark::line, colours::blue).points;
    for (const double mismatch : result.numbers("mismatch_history", {"search_step"})) {
      points.push_back({static_cast<double>(points.size()), mismatch});
    }
    return {"Convergence", "", {plot}};
  }
  Plot plot{"Convergence",
            "With right errors, chi-square ends near the number of data, or a little below.",
            {.label = "iteration", .whole = true},
            {.label = "chi-square", .logarithmic = true}};
  plot.height = 280;
  std::vector<Point> history;
  for (const double chi_square : result.numbers("chi_square_history", {"iteration"})) {
    history.push_back({static_cast<double>(history.size()), chi_square});
  }
  const auto data = static_cast<double>(result.size("datum"));
  plot.add(Mark::dashed, colours::grey, "number of data",
           {{0, data}, {std::max(history.size() - 1.0, 1.0), data}});
  plot.add(Mark::line, colours::blue, "estimate", history);
  plot.add(Mark::dots, colours::blue, "", history.size() <= 200 ? history : std::vector<Point>());
  Section section{"Convergence", "", {plot}};
  if (result.has("ensemble_outcomes")) {
    section.plots.push_back(status_plot(result));
  }
  if (result.has("member_iterations")) {
    section.plots.push_back(effort_plot(result));
  }
  return section;
}

}  // namespace subbottom::report
