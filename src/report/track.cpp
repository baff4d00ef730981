// The seabed along a track.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/sample.hpp"
#include "report/colours.hpp"
#include "report/sections.hpp"
#include "track/stations.hpp"

namespace subbottom::report {
namespace {

Plot along_range(std::string title, std::string caption, Axis y) {
  return {.title = std::move(title),
          .caption = std::move(caption),
          .x = {"range (km)"},
          .y = std::move(y),
          .width = 620,
          .height = 300};
}

class Sections {
 public:
  explicit Sections(const Dataset& result)
      : study_(job::study_of(stored_request(result))),
        map_(track::map_for(study_, track::Survey(study_).rows)),
        n_(result.size("parameter")) {
    const std::vector<double> all = result.numbers("range", {"range"});
    const std::vector<double> values = result.numbers("value", {"range", "parameter"}),
                              sigmas = result.numbers("sigma", {"range", "parameter"});
    const std::vector<std::size_t> shown = some_of(all.size(), 160);
    ranges_ = output::each(shown, [&](std::size_t s) { return all[s]; });
    const std::vector<double> means = map_.means_along(ranges_);
    if (shown.empty() || !std::ranges::equal(result.texts("parameter", "parameter"), map_.unknown(),
                                             {}, {}, &Coefficient::name)) {
      result.refuse("parameter", "it does not match the study");
    }
    for (std::size_t i = 0; i < shown.size(); ++i) {
      const auto given = means.begin() + static_cast<std::ptrdiff_t>(i) * map_.size();
      std::copy_n(&values[shown[i] * n_], n_,
                  models_.emplace_back(given, given + map_.size()).begin());
      sigmas_.emplace_back(&sigmas[shown[i] * n_], &sigmas[shown[i] * n_] + n_);
      faces_.push_back(interfaces(environment(models_.back())));
    }
  }

  void add_plots(Quantity quantity, const std::string& name, std::vector<Plot>& plots) const {
    const auto is_shown = [quantity](const Coefficient& unknown) {
      return unknown.quantity == quantity ||
             (unknown.quantity == Quantity::thickness && quantity == Quantity::speed);
    };
    const auto unknowns = map_.unknown();
    double top = HUGE_VAL, bottom = 0;
    for (const std::vector<double>& faces : faces_) {
      for (const Coefficient& unknown : unknowns) {
        if (const std::size_t layer = unknown.layer < 0 ? faces.size() - 1 : unknown.layer;
            is_shown(unknown)) {
          top = std::min(top, faces[layer]);
          bottom = std::max(bottom, faces[std::min(layer + 1, faces.size() - 1)]);
        }
      }
    }
    if (!(top <= bottom)) {
      return;
    }
    const double margin = 0.15 * (bottom > top ? bottom - top : bottom);
    std::vector<double> depths = even_depths(bottom - top + 2 * margin, 90);
    std::ranges::for_each(depths, [&](double& depth) { depth += top - margin; });
    Raster value{cell_edges(output::each(ranges_, [](double r) { return r / 1000; })),
                 cell_edges(depths)};
    Raster sigma = value;
    for (std::size_t s = 0; s < models_.size(); ++s) {
      const std::vector<double> here = sample(environment(models_[s]), quantity, depths);
      std::vector<double> spread(depths.size());
      for (std::size_t j = 0; j < n_; ++j) {
        std::vector<double> moved = models_[s];
        moved[j] += unknowns[j].quantity == quantity ? sigmas_[s][j] : 0;
        const std::vector<double> there = sample(environment(moved), quantity, depths);
        for (std::size_t d = 0; d < depths.size(); ++d) {
          spread[d] += std::abs(there[d] - here[d]);
        }
      }
      value.values.insert(value.values.end(), here.begin(), here.end());
      std::ranges::transform(spread, std::back_inserter(sigma.values),
                             [](double x) { return x > 0 ? x : missing; });
    }
    const std::string unit = with_unit(name, info(quantity).unit);
    add(value, "Section of " + name, fmt::format("Colours give the {}.", unit), plots);
    add(sigma, "Uncertainty of " + name,
        fmt::format("Colours give the sigma of {}: exact at a node, and at most this between "
                    "nodes. What is not solved for is blank.",
                    unit),
        plots);
  }

 private:
  [[nodiscard]] Environment environment(const std::vector<double>& model) const {
    Environment copy = map_.environment;
    map_.assign(copy, model);
    return copy;
  }

  void add(const Raster& raster, const std::string& title, const std::string& caption,
           std::vector<Plot>& plots) const {
    std::array limits{HUGE_VAL, -HUGE_VAL};
    for (const double value : raster.values) {
      limits = {std::fmin(limits[0], value), std::fmax(limits[1], value)};
    }
    if (!(limits[0] <= limits[1])) {
      return;
    }
    Plot& plot =
        plots.emplace_back(along_range(title, caption, {.label = "depth (m)", .reversed = true}));
    add_raster(plot, raster, limits, colours::viridis);
    Series& lines = plot.add(Mark::line, colours::ink);
    for (std::size_t face = 0; face < faces_[0].size(); ++face) {
      for (std::size_t s = 0; s < faces_.size(); ++s) {
        const double depth = faces_[s][face];
        lines.points.push_back(
            {ranges_[s] / 1000,
             depth > raster.y.front() && depth < raster.y.back() ? depth : missing});
      }
      lines.points.emplace_back();
    }
  }

  Study study_;
  ParameterMap map_;
  std::size_t n_;
  std::vector<double> ranges_;
  std::vector<std::vector<double>> models_;
  std::vector<std::vector<double>> sigmas_;
  std::vector<std::vector<double>> faces_;
};

}  // namespace

Section seabed_section(const Dataset& result) {
  const Sections sections(result);
  Section section;
  for (const Property& property : properties) {
    sections.add_plots(property.quantity, std::string(property.label), section.plots);
  }
  return section;
}

Section course_section(const Dataset& result) {
  const std::vector<double> ranges = result.numbers("range", {"range"});
  const auto of = [&](const char* name) { return result.numbers(name, {"range", "parameter"}); };
  const bool of_members =
      result.has("ensemble_q025") && result.number("ensemble_converged") >= fewest_members;
  const std::vector<double> value = of("value"), sigma = of("sigma"),
                            low = of(of_members ? "ensemble_q025" : "value"),
                            high = of(of_members ? "ensemble_q975" : "value");
  const std::size_t n = result.size("parameter");
  const std::vector<std::size_t> shown = some_of(ranges.size(), 600);
  Section section{"Unknowns along the track",
                  n > 12 ? fmt::format("These are 12 of the {} unknowns.", n) : ""};
  for (const std::size_t j : some_of(n, 12)) {
    const std::string& name = result.texts("parameter", "parameter")[j];
    Plot& plot = section.plots.emplace_back(
        along_range(name,
                    of_members ? "The band holds 95% of the converged members."
                               : "The band is from the linearised errors.",
                    {with_unit(name, result.texts("parameter_unit", "parameter")[j])}));
    const auto curve = [&](const std::vector<double>& values, double sigmas) {
      return output::each(shown, [&](std::size_t s) {
        return Point{ranges[s] / 1000,
                     values[s * n + j] + (of_members ? 0 : sigmas * sigma[s * n + j])};
      });
    };
    const std::vector<Point> back = curve(high, 1.96);
    std::vector<Point>& band =
        plot.add(Mark::area, colours::light_blue, "95%", curve(low, -1.96)).points;
    band.insert(band.end(), back.rbegin(), back.rend());
    plot.add(shown.size() > 1 ? Mark::line : Mark::dots, colours::ink, "estimate", curve(value, 0));
  }
  return section;
}

}  // namespace subbottom::report
