#include "model/implausible_profile.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "model/parameters.hpp"

namespace subbottom {
namespace {

// A run of nodes over which the speed changes steeply, and in one direction.
struct SteepRun {
  int first;
  int last;
  double change;  // m/s
  double top;     // m
  double bottom;
};

// The runs that change by over `least_change` (m/s), at over `least_gradient` (m/s for each metre).
std::vector<SteepRun> steep_runs(const Layer& water, double least_change, double least_gradient) {
  const Profile& speed = water.speed;
  std::vector<SteepRun> runs;
  for (int i = 1; i < std::ssize(speed.values); ++i) {
    const double change = speed.values[i] - speed.values[i - 1];
    const double top = node_depth(speed, i - 1, water.thickness);
    const double bottom = node_depth(speed, i, water.thickness);
    if (std::abs(change) <= least_gradient * (bottom - top)) {
      continue;
    }
    if (runs.empty() || runs.back().last != i - 1 || runs.back().change * change < 0) {
      runs.push_back({i - 1, i - 1, 0, top, top});
    }
    runs.back().last = i;
    runs.back().change += change;
    runs.back().bottom = bottom;
  }
  std::erase_if(runs, [&](const SteepRun& run) { return std::abs(run.change) <= least_change; });
  return runs;
}

// A thermocline may be as steep, but it does not come straight back. A fjord's speed may rise
// through a halocline and fall through a thermocline, so a wide spike must be sharp or high.
NodeDoubt spike_in(const Layer& water) {
  constexpr double least_height = 30;     // m/s, which is about 10 °C
  constexpr double least_gradient = 4;    // m/s for each metre
  constexpr double least_sharpness = 10;  // m/s of height for each metre of width
  constexpr double highest_hump = 60;     // m/s; all the sea's salt adds 45.
  const std::vector<double>& speeds = water.speed.values;
  const std::vector<SteepRun> runs = steep_runs(water, least_height, least_gradient);
  for (std::size_t i = 1; i < runs.size(); ++i) {
    const SteepRun &out = runs[i - 1], &back = runs[i];
    const double height = std::min(std::abs(out.change), std::abs(back.change));
    const bool is_one_sample = out.last == back.first &&
                               std::abs(speeds[out.last] - speeds[out.last - 1]) > least_height &&
                               std::abs(speeds[out.last] - speeds[out.last + 1]) > least_height;
    if (out.change * back.change < 0 && (is_one_sample || height > highest_hump ||
                                         height > least_sharpness * (back.bottom - out.top))) {
      return {out.last,
              fmt::format("{:g} m/s, between {:g} and {:g} m/s, is a spike that water does not "
                          "have; check for a bad sample or a fill value",
                          speeds[out.last], speeds[out.first], speeds[back.last])};
    }
  }
  return {};
}

// The greatest real steps are about 80 m/s: from meltwater to the sea beneath it, or through a
// lake's thermocline. They lie near the surface.
NodeDoubt step_in(const Layer& water) {
  struct Limit {
    double change;    // m/s
    double gradient;  // m/s for each metre
  };
  constexpr Limit anywhere{100, 10}, at_top{85, 30}, at_bottom{60, 30};
  constexpr double end_zone = 1;  // m
  const std::vector<double>& speeds = water.speed.values;
  const int last = static_cast<int>(speeds.size()) - 1;
  const auto is_at_top = [&](const SteepRun& run) {
    return run.top <= node_depth(water.speed, 0, water.thickness) + end_zone;
  };
  const auto is_at_bottom = [&](const SteepRun& run) {
    return run.bottom >= node_depth(water.speed, last, water.thickness) - end_zone;
  };
  const auto first_beyond = [&](Limit limit, const auto& applies) -> NodeDoubt {
    for (const SteepRun& run : steep_runs(water, limit.change, limit.gradient)) {
      if (run.top < water.thickness && applies(run)) {
        return {is_at_top(run) ? run.first : run.last,
                fmt::format("the speed goes from {:g} m/s at {:g} m to {:g} m/s at {:g} m, a step "
                            "that water does not have; check for {}",
                            speeds[run.first], run.top, speeds[run.last], run.bottom,
                            is_at_top(run)      ? "samples taken before the probe had settled"
                            : is_at_bottom(run) ? "samples taken after the probe hit the bottom"
                                                : "bad samples, or start a new layer there")};
      }
    }
    return {};
  };
  NodeDoubt found = first_beyond(anywhere, [](const SteepRun&) { return true; });
  found = found.text.empty() ? first_beyond(at_top, is_at_top) : found;
  return found.text.empty() ? first_beyond(at_bottom, is_at_bottom) : found;
}

constexpr double pressure_gradient = 0.016;  // m/s for each metre of water

// From a node to the last, in the profile's unit for each metre.
double gradient_below(const Profile& profile, std::size_t node) {
  return (profile.values.back() - profile.values[node]) /
         (profile.depths.back() - profile.depths[node]);
}

// The deep sea is cold throughout, so its speed is set by pressure.
bool lacks_pressure(const Profile& cast) {
  constexpr double freezing_sea = 1435;  // m/s at the surface, with a margin
  constexpr double deep_sea = 2000;      // m, below every lake and thermocline
  constexpr double least_span = 500;     // m
  const std::vector<double>& depths = cast.depths;
  if (depths.back() < deep_sea) {
    return false;
  }
  const std::size_t first = std::ranges::lower_bound(depths, deep_sea) - depths.begin();
  return cast.values.back() < freezing_sea + pressure_gradient * depths.back() ||
         (depths.back() - depths[first] > least_span &&
          gradient_below(cast, first) < pressure_gradient / 4);
}

}  // namespace

NodeDoubt bad_samples_in(const Layer& water) {
  const NodeDoubt spike = spike_in(water);
  return spike.text.empty() ? step_in(water) : spike;
}

NodeDoubt doubt_about_depth_unit(const Profile& profile, double thickness, bool is_cast) {
  constexpr double least_ratio = 3;  // Feet give 3.28.
  constexpr double slack = 0.25;     // Of the layer, by which a table may miss its bottom.
  const std::vector<double>& depths = profile.depths;
  if (depths.size() < 2 || thickness <= 0 || depths.back() < least_ratio * thickness ||
      std::ranges::adjacent_find(profile.values, std::not_equal_to{}) == profile.values.end()) {
    return {};
  }
  const auto doubt = [&](const std::string& sign) {
    return NodeDoubt{static_cast<int>(depths.size()) - 1,
                     fmt::format("depths run to {:g} m in a layer {:g} m thick, and {}; if they "
                                 "are in cm, mm or ft, name the unit in a table's header",
                                 depths.back(), thickness, sign)};
  };
  if (is_cast && lacks_pressure(profile)) {
    return doubt(
        fmt::format("their speeds, which end at {:g} m/s, lack the rise that pressure "
                    "gives so deep",
                    profile.values.back()));
  }
  const auto fits_in = [&](double units_per_metre) {
    return std::abs(depths.back() / (units_per_metre * thickness) - 1) <= slack;
  };
  const bool ends_as_deep_sea =
      is_cast && std::abs(gradient_below(profile, depths.size() - 2) / pressure_gradient - 1) < 0.5;
  if (depths[1] >= thickness && (fits_in(100) || fits_in(1000)) && !ends_as_deep_sea) {
    return doubt("only the first lies within it");
  }
  return {};
}

}  // namespace subbottom
