// The paths of an adjoint ensemble's members.
#include <fmt/core.h>

#include <cmath>

#include "report/colours.hpp"
#include "report/sections.hpp"

namespace subbottom::report {

Section descent_section(const Dataset& result) {
  if (!result.has("path_value")) {
    return {};
  }
  const std::vector<double> iteration = result.numbers("path_iteration", {"member", "path"}),
                            mismatch = result.numbers("path_mismatch", {"member", "path"}),
                            value = result.numbers("path_value", {"member", "path", "parameter"}),
                            status = result.numbers("member_status", {"member"}),
                            estimate = result.numbers("value", {"parameter"});
  const std::size_t points = result.size("path"), n = estimate.size(),
                    members = std::min<std::size_t>(status.size(), 100);
  Section section{
      "Descents",
      fmt::format("The paths of {} members. Those in red did not reach the best minimum.",
                  members)};
  const auto draw = [&](Plot plot, Mark mark, const auto& point) -> Plot& {
    plot.height = 280;
    for (const bool converged : {true, false}) {
      Series& series = plot.add(mark, converged ? colours::blue : colours::vermilion);
      for (std::size_t m = 0; m < members; ++m) {
        for (std::size_t i = m * points; (status[m] == 0) == converged && i < (m + 1) * points;
             ++i) {
          // Dots are many, and cost more of the page than a line's corners.
          if (!std::isnan(iteration[i]) && (mark == Mark::line || (i + m) % 3 == 0)) {
            series.points.push_back(point(i));
          }
        }
        series.points.emplace_back();
      }
    }
    return section.plots.emplace_back(std::move(plot));
  };
  const Axis steps{.label = "iteration", .whole = true},
      cost{.label = "mismatch", .logarithmic = true};
  const auto fit = [&](std::size_t i) { return std::max(mismatch[i], 1e-12); };
  draw({"Mismatch", "", steps, cost}, Mark::line, [&](std::size_t i) {
    return Point{iteration[i], fit(i)};
  });
  for (const std::size_t p : some_of(n, 8)) {
    const std::string& name = result.texts("parameter", "parameter")[p];
    const Axis own{with_unit(name, result.texts("parameter_unit", "parameter")[p])};
    draw({"Convergence of " + name, "", steps, own}, Mark::line, [&](std::size_t i) {
      return Point{iteration[i], value[i * n + p]};
    }).add(Mark::level, colours::ink, "estimate", {{0, estimate[p]}});
    draw({"Mismatch against " + name, "The narrower the funnel, the better the data fix it.", own,
          cost},
         Mark::dots,
         [&](std::size_t i) {
           return Point{value[i * n + p], fit(i)};
         })
        .add(Mark::upright, colours::ink, "estimate", {{estimate[p], 1}});
  }
  return section;
}

}  // namespace subbottom::report
