#include "model/sample.hpp"

#include <algorithm>
#include <cmath>

#include "model/parameters.hpp"

namespace subbottom {

double value_at(const Profile& profile, double depth, double thickness) {
  const int last = static_cast<int>(profile.values.size()) - 1;
  if (last == 0 || !(depth > node_depth(profile, 0, thickness))) {
    return profile.values.front();
  }
  if (depth >= node_depth(profile, last, thickness)) {
    return profile.values.back();
  }
  const int node = profile.depths.empty()
                       ? std::min(static_cast<int>(depth / thickness * last), last - 1)
                       : static_cast<int>(std::ranges::upper_bound(profile.depths, depth) -
                                          profile.depths.begin()) -
                             1;
  const double top = node_depth(profile, node, thickness);
  const double t = (depth - top) / (node_depth(profile, node + 1, thickness) - top);
  const double bend =
      profile.bends.empty() ? 0 : std::lerp(profile.bends[node][0], profile.bends[node][1], t);
  return std::lerp(profile.values[node], profile.values[node + 1], t) + t * (1 - t) * bend;
}

std::vector<double> interfaces(const Environment& environment) {
  std::vector<double> depths{environment.surface_depth};
  for (const Layer& layer : environment.layers) {
    depths.push_back(depths.back() + layer.thickness);
  }
  return depths;
}

double seafloor(const Environment& environment) {
  const auto is_water = [](const Layer& layer) { return layer.density.values.front() < 1.1; };
  const auto& layers = environment.layers;
  return interfaces(
      environment)[std::find_if_not(layers.begin() + 1, layers.end(), is_water) - layers.begin()];
}

Contact::Contact(const Environment& environment)
    : depth(interfaces(environment)[1]),
      speed(environment.halfspace.speed),
      density(environment.halfspace.density) {
  const Layer& water = environment.layers[0];
  water_speed = value_at(water.speed, water.thickness, water.thickness);
  water_density = value_at(water.density, water.thickness, water.thickness);
  if (const auto top = std::find_if(environment.layers.begin() + 1, environment.layers.end(),
                                    [](const Layer& layer) { return layer.thickness > 0; });
      top != environment.layers.end()) {
    speed = value_at(top->speed, 0, top->thickness);
    density = value_at(top->density, 0, top->thickness);
  }
}

double value_along(const RangeTable& table, std::size_t parameter, double range) {
  const std::vector<double>& ranges = table.ranges;
  const std::size_t after = std::ranges::upper_bound(ranges, range) - ranges.begin();
  const auto at = [&](std::size_t row) {
    return table.values[row * table.parameters.size() + parameter];
  };
  if (after == 0 || after == ranges.size()) {
    return at(after == 0 ? 0 : after - 1);
  }
  return std::lerp(at(after - 1), at(after),
                   (range - ranges[after - 1]) / (ranges[after] - ranges[after - 1]));
}

std::vector<double> sample(const Environment& environment, Quantity quantity,
                           const std::vector<double>& depths) {
  const std::vector<double> faces = interfaces(environment);
  std::vector<double> values;
  values.reserve(depths.size());
  std::size_t i = 0;
  for (const double depth : depths) {
    while (i < environment.layers.size() && depth > faces[i + 1]) {
      ++i;
    }
    if (depth >= faces.front() && i < environment.layers.size()) {
      const Layer& layer = environment.layers[i];
      values.push_back(value_at(property(layer, quantity), depth - faces[i], layer.thickness));
    } else {
      const Boundary& beyond = depth < faces.front() ? environment.surface : environment.halfspace;
      values.push_back(beyond.kind == BoundaryKind::halfspace ? property(beyond, quantity)
                                                              : missing);
    }
  }
  return values;
}

}  // namespace subbottom
