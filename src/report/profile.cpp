// Profiles against depth. Their bands come from whole models, so they allow for moving interfaces.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/algebra.hpp"
#include "forward/depth_kernels.hpp"
#include "kernels/model/random.hpp"
#include "model/sample.hpp"
#include "report/colours.hpp"
#include "report/sections.hpp"

namespace subbottom::report {
namespace {

using Columns = std::vector<std::vector<double>>;  // One for each parameter.

// From the linearised errors, in opposite pairs so that the bands are symmetric.
Columns gaussian_draws(const Dataset& result) {
  const auto of = [&](const char* name) { return result.numbers(name, {"parameter"}); };
  const std::vector<double> value = of("value"), sigma = of("sigma"), lower = of("lower_bound"),
                            upper = of("upper_bound");
  const std::vector<double> covariance =
      result.numbers("covariance", {"parameter", "other_parameter"});
  const int n = static_cast<int>(value.size());
  const Eigen::MatrixXd root =
      correlation_root(Eigen::Map<const Eigen::MatrixXd>(covariance.data(), n, n));
  if (root.size() == 0 || !root.allFinite()) {
    return Columns(n);
  }
  Eigen::MatrixXd white(n <= 200 ? 5000 : 500, n);
  for (int i = 0; i < white.size(); ++i) {
    white(i) = kernels::Random{1, 0}.normal(kernels::Stream::prior, i);
  }
  const Eigen::MatrixXd errors = times_transpose(white, root);
  Columns draws(n);
  for (int p = 0; p < n; ++p) {
    for (int i = 0; i < 2 * errors.rows(); ++i) {
      const double drawn = value[p] + (i % 2 == 0 ? 1 : -1) * sigma[p] * errors(i / 2, p);
      draws[p].push_back(std::min(std::max(drawn, lower[p]), upper[p]));
    }
  }
  return draws;
}

class Profiles {
 public:
  explicit Profiles(const Dataset& result)
      : result_(result),
        model_(with_spectral_shapes(job::study_of(stored_request(result)))),
        unknowns_(model_.unknowns) {
    const auto check = [&](const std::string& dimension, std::span<const Coefficient> expected) {
      if (!std::ranges::equal(result.texts(dimension, dimension), expected, {}, {},
                              &Coefficient::name)) {
        result.refuse(dimension, "it does not match the study");
      }
    };
    check("parameter", model_.unknown());
    if (result.size("other_parameter") != unknowns_) {
      result.refuse("other_parameter", "it does not match parameter");
    }
    draws_ = drawn_columns(result);
    from_members_ = !draws_.empty() && draws_[0].size() >= fewest_members;
    if (!from_members_) {
      draws_ = gaussian_draws(result);
    } else if (result.has("member_uncertain") && !result.has("sample_value")) {
      check("uncertain", model_.uncertain());
      std::ranges::move(converged_columns(result, "member_uncertain", "uncertain"),
                        std::back_inserter(draws_));
    }
    estimate_ = model_.environment;
    model_.assign(estimate_, result.numbers("value", {"parameter"}));
  }

  void add_plots(Quantity quantity, const std::string& name, std::vector<Plot>& plots) const {
    const std::vector<double> depths = depths_for(quantity);
    if (depths.empty()) {
      return;
    }
    const std::vector<double> estimate = sample(estimate_, quantity, depths);
    const Columns drawn = sorted_draws(quantity, depths);
    const auto curve = [&](const std::vector<double>& values, bool departure) {
      std::vector<Point> points;
      for (std::size_t d = 0; d < depths.size(); ++d) {
        points.push_back({values[d] - (departure ? estimate[d] : 0), depths[d]});
      }
      return points;
    };
    const auto band = [&](const std::vector<double>& low, const std::vector<double>& high,
                          bool departure) {
      std::vector<Point> points = curve(low, departure);
      const std::vector<Point> back = curve(high, departure);
      points.insert(points.end(), back.rbegin(), back.rend());
      return points;
    };
    const auto quantile = [&](double p) {
      return output::each(drawn, [p](const auto& sorted) { return sorted_quantile(sorted, p); });
    };

    Plot whole = depth_plot(estimate_, depths);
    Plot close = whole;
    whole.title = "Profile of " + name;
    whole.caption = from_members_
                        ? fmt::format("The bands hold 50% and 95% of {} {} at each depth.", draws(),
                                      result_.has("sample_value") ? "samples" : "converged members")
                        : "The 50% and 95% bands are from the linearised errors.";
    whole.x.label = with_unit(name, info(quantity).unit);
    close.title = "Uncertainty of " + name;
    close.caption =
        "The same bands, about the estimate. Where an interface is uncertain, they may run off the "
        "scale.";
    close.x.label = with_unit(name + " less the estimate", info(quantity).unit);
    whole.add(Mark::area, colours::pale, "prior 95%",
              band(prior_edge(quantity, depths, -1.96), prior_edge(quantity, depths, 1.96), false));
    for (Plot* plot : {&whole, &close}) {
      plot->add(Mark::area, colours::light_blue, "95%",
                band(quantile(0.025), quantile(0.975), plot == &close));
      plot->add(Mark::area, colours::mid_blue, "50%",
                band(quantile(0.25), quantile(0.75), plot == &close));
      if (plot == &whole) {
        whole.add(Mark::dashed, colours::vermilion, "prior mean",
                  curve(sample(model_.environment, quantity, depths), false));
      }
      plot->add(Mark::line, colours::ink, "estimate", curve(estimate, plot == &close));
      std::ranges::rotate(plot->series, plot->series.begin() + 1);  // The interfaces go on top.
    }
    close.x.range = close_range(band(quantile(0.025), quantile(0.975), true));
    plots.insert(plots.end(), {whole, close});
  }

 private:
  [[nodiscard]] std::size_t draws() const {
    return std::min<std::size_t>(draws_[0].size(), 20'000);
  }

  // Across the layers in which the quantity is unknown, and a little beyond. Empty if there are
  // none.
  [[nodiscard]] std::vector<double> depths_for(Quantity quantity) const {
    const std::vector<double> faces = interfaces(estimate_);
    std::vector<double> ends;
    for (const Coefficient& unknown : model_.unknown()) {
      const bool shown = unknown.quantity == quantity ||
                         (unknown.quantity == Quantity::thickness && quantity == Quantity::speed);
      if (shown) {
        const std::size_t layer = unknown.layer < 0 ? faces.size() - 1 : unknown.layer;
        ends.insert(ends.end(), {faces[layer], faces[std::min(layer + 1, faces.size() - 1)]});
      }
    }
    if (ends.empty()) {
      return {};
    }
    const auto [top, bottom] = std::ranges::minmax(ends);
    const double margin = 0.2 * (bottom > top ? bottom - top : bottom);
    return drawing_depths(estimate_, std::max(top - margin, faces.front()), bottom + margin);
  }

  // A column for each depth.
  [[nodiscard]] Columns sorted_draws(Quantity quantity, const std::vector<double>& depths) const {
    Columns at_depth(depths.size());
    Environment drawn = estimate_;
    for (std::size_t i = 0; i < draws(); ++i) {
      model_.assign(drawn, output::each(draws_, [i](const auto& column) { return column[i]; }));
      const std::vector<double> values = sample(drawn, quantity, depths);
      for (std::size_t d = 0; d < depths.size(); ++d) {
        if (std::isfinite(values[d])) {
          at_depth[d].push_back(values[d]);
        }
      }
    }
    std::ranges::for_each(at_depth, std::ranges::sort);
    return at_depth;
  }

  // The edge of the prior, that many sigmas from its mean. Nodes and slabs each hold their own
  // depths, and all move together; gradients and shapes overlap, and add in quadrature.
  [[nodiscard]] std::vector<double> prior_edge(Quantity quantity, const std::vector<double>& depths,
                                               double sigmas) const {
    const std::vector<double> sigma = result_.numbers("prior_sigma", {"parameter"});
    const std::vector<double> mean = sample(model_.environment, quantity, depths);
    std::vector<double> edge(depths.size());
    const auto add = [&](const std::vector<double>& values) {
      Environment moved = model_.environment;
      model_.assign(moved, values);
      const std::vector<double> sampled = sample(moved, quantity, depths);
      for (std::size_t d = 0; d < depths.size(); ++d) {
        edge[d] = std::hypot(edge[d], sampled[d] - mean[d]);
      }
    };
    std::vector<double> together = model_.means();
    for (std::size_t i = 0; i < unknowns_; ++i) {
      if (const Coefficient& unknown = model_.coefficients[i]; unknown.quantity == quantity) {
        std::vector<double> alone = model_.means();
        (unknown.absolute ? together : alone)[i] = std::min(
            std::max(unknown.mean + sigmas * sigma[i], unknown.bounds[0]), unknown.bounds[1]);
        if (!unknown.absolute) {
          add(alone);
        }
      }
    }
    add(together);
    std::ranges::transform(mean, edge, edge.begin(),
                           [sigmas](double m, double e) { return m + std::copysign(e, sigmas); });
    return edge;
  }

  // Wide enough for the band at most depths, which leaves out the leaps at interfaces.
  static std::optional<std::array<double, 2>> close_range(const std::vector<Point>& band) {
    std::vector<double> widths;
    for (const Point& point : band) {
      if (std::abs(point.x) > 1e-9) {
        widths.push_back(std::abs(point.x));
      }
    }
    if (widths.empty()) {
      return std::nullopt;
    }
    std::ranges::sort(widths);
    const double reach = std::min(1.1 * widths.back(), 2.5 * sorted_quantile(widths, 0.9));
    return {{-reach, reach}};
  }

  const Dataset& result_;
  ParameterMap model_;
  std::size_t unknowns_;
  Environment estimate_;
  Columns draws_;
  bool from_members_ = false;
};

}  // namespace

std::vector<double> drawing_depths(const Environment& environment, double top, double bottom) {
  constexpr int even = 240;
  std::vector<double> depths;
  for (int i = 0; i <= even; ++i) {
    depths.push_back(std::lerp(top, bottom, i / double{even}));
  }
  const std::vector<double> faces = interfaces(environment);
  for (std::size_t i = 0; i < faces.size() && faces.size() < even; ++i) {
    const double hair = 1e-6 * (bottom - top);
    if (faces[i] - hair > top && faces[i] + hair < bottom) {
      depths.insert(depths.end(), {faces[i] - hair, faces[i] + hair});
    }
  }
  std::ranges::sort(depths);
  return depths;
}

Plot depth_plot(const Environment& environment, const std::vector<double>& depths) {
  Plot plot{
      .y = {.label = "depth (m)", .reversed = true, .range = {{depths.front(), depths.back()}}},
      .height = 420};
  plot.add(Mark::level, colours::grey, "", output::each(interfaces(environment), [](double z) {
             return Point{0, z};
           }));
  return plot;
}

Section profile_section(const Dataset& result) {
  const Profiles profiles(result);
  Section section;
  for (const Property& property : properties) {
    profiles.add_plots(property.quantity, std::string(property.label), section.plots);
  }
  return section;
}

}  // namespace subbottom::report
