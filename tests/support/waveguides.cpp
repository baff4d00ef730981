#include "support/waveguides.hpp"

#include <algorithm>

#include "support/files.hpp"

namespace subbottom::testing {
namespace {

Profile random_profile(Draw& draw, double low, double high, int most_nodes, double thickness) {
  Profile profile;
  const int nodes = draw.chance(0.3) ? 1 : draw.integer(2, most_nodes);
  const bool sampled = nodes > 1 && draw.chance(0.3);
  for (int node = 0; node < nodes; ++node) {
    profile.values.push_back(draw.uniform(low, high));
    if (sampled) {
      // Such a profile may start below the layer's top, and end above or below its bottom.
      const double above = node == 0 ? 0 : profile.depths.back();
      profile.depths.push_back(above + draw.uniform(0.05, 2) * thickness / nodes);
    }
  }
  return profile;
}

Layer random_water(Draw& draw) {
  Layer water{.name = "water", .thickness = draw.logarithmic(10, 1000)};
  const double contrast = draw.logarithmic(2, 60);
  water.speed = random_profile(draw, 1480, 1480 + contrast, 12, water.thickness);
  if (draw.chance(0.2)) {
    // Two ducts, all but alike.
    water.speed = {{1540, 1480, 1540, 1540, 1480 + draw.logarithmic(1e-3, 1), 1540}};
  }
  return water;
}

Layer random_sediment(Draw& draw, int index) {
  Layer layer{.name = "sediment" + std::to_string(index)};
  layer.thickness = draw.chance(0.25) ? draw.logarithmic(1e-3, 1) : draw.logarithmic(1, 100);
  const double speed = draw.chance(0.3)   ? draw.uniform(1400, 1490)
                       : draw.chance(0.2) ? draw.uniform(2000, 4000)
                                          : draw.uniform(1500, 1900);
  layer.speed = random_profile(draw, speed, speed * draw.uniform(1, 1.2), 4, layer.thickness);
  layer.density = random_profile(draw, 1.2, 2.4, 3, layer.thickness);
  layer.attenuation = random_profile(draw, 0, draw.logarithmic(0.02, 1.5), 3, layer.thickness);
  return layer;
}

}  // namespace

Environment pekeris() {
  return {.layers = {{.name = "water", .thickness = 100, .speed = {{1500}}}},
          .halfspace = {.speed = 1800, .density = 1.8}};
}

Environment muddy_shelf() {
  Environment environment = pekeris();
  environment.layers[0].speed = {{1520, 1490, 1485}, {0, 30, 70}};
  environment.layers.push_back({"mud", 12, {{1460, 1600}}, {{1.3, 1.7}}, {{0.3}}});
  return environment;
}

Environment shelf_under_a_cast() {
  Environment environment = muddy_shelf();
  Draw draw(1);
  Profile& cast = environment.layers[0].speed = {};
  for (int node = 0; node <= 40; ++node) {
    cast.values.push_back(1520 - 0.8 * node + draw.uniform(-1, 1));
  }
  environment.halfspace.attenuation = 0.4;
  return environment;
}

Members shelf_members(int count) {
  Draw draw(count);
  Members members{{"water.thickness", "mud.thickness", "mud.speed[1]", "halfspace.speed"}};
  for (int i = 0; i < count; ++i) {
    members.values.insert(members.values.end(),
                          {draw.uniform(20, 200), i % 5 * draw.uniform(0, 8),
                           draw.uniform(1450, 2200), i == 3 ? 1400 : draw.uniform(1550, 2200)});
  }
  return members;
}

Study observables(const std::vector<std::string>& overrides) {
  return read_study(SUBBOTTOM_SOURCE_DIR "/tests/cases/observables/study.toml", {overrides});
}

Study published_table(const std::vector<std::string>& overrides) {
  return read_study(source_file("examples/published-table/study.toml"), {overrides});
}

RandomWaveguide random_waveguide(Draw& draw) {
  Environment environment{.layers = {random_water(draw)}};
  double depth = environment.layers[0].thickness;
  for (int i = 0, layers = draw.integer(0, 4); i < layers; ++i) {
    depth += environment.layers.emplace_back(random_sediment(draw, i)).thickness;
  }
  environment.halfspace = {.speed = draw.logarithmic(1520, 3500),
                           .density = draw.uniform(1.2, 2.8),
                           .attenuation = draw.uniform(0, 1)};
  if (draw.chance(0.1)) {
    environment.halfspace.kind = draw.chance(0.5) ? BoundaryKind::rigid : BoundaryKind::vacuum;
  }
  if (draw.chance(0.1)) {
    environment.surface = {draw.chance(0.5) ? BoundaryKind::rigid : BoundaryKind::halfspace,
                           draw.uniform(1550, 3500), 0.9, 0.3};
  }
  const double wavelengths = draw.logarithmic(0.5, 80);
  return {environment, wavelengths * 1500 / depth};
}

Study study_of(const Environment& environment, const std::vector<Mode>& modes) {
  Study study{.environment = environment, .data = {{}}};
  for (const Mode& mode : modes) {
    study.data[0].rows.push_back({.frequency = mode.frequency, .mode = mode.number});
  }
  return study;
}

}  // namespace subbottom::testing
