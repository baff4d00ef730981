// Members that share their water take it from a table, and must not be told from those that do not.
#include "forward/shared_column.hpp"

#include <gtest/gtest.h>

#include "model/parameters.hpp"
#include "subbottom/subbottom.hpp"
#include "support/draw.hpp"

namespace subbottom {
namespace {

const std::filesystem::path known_cases = SUBBOTTOM_SOURCE_DIR "/tests/cases/modes";

// Returns how many metres the table took.
int expect_the_same_modes_as_alone(const Environment& environment,
                                   const std::vector<double>& frequencies, double tolerance) {
  testing::Draw chance(1);
  ModeOptions options{
      .tolerance = tolerance,
      .loss = Loss::first_order,
      .members = {{"halfspace.speed", environment.layers.back().name + ".thickness", "mud.speed"}}};
  for (int i = 0; i < 130; ++i) {
    for (const auto& [low, high] : {std::pair(1600, 2100), {0, 12}, {1430, 1700}}) {
      options.members.values.push_back(chance.uniform(low, high));
    }
  }
  const ModesResult batch = modes(environment, frequencies, options);

  const Waveguide waveguide{.environment = environment, .frequencies = frequencies};
  const Family family = family_of(waveguide, options.members);
  const auto shared =
      share_column(*open_runtime({.backend = BackendChoice::cpu}), family,
                   flatten(environment, Parameters(environment), family.varying), options);
  const int taken = shared ? static_cast<int>(std::lround(shared->below.layout.column_depth)) : 0;

  options.members.values.resize(3UL * 24);  // Too few for a table.
  options.tolerance = 1e-11;
  const ModesResult alone = modes(environment, frequencies, options);
  EXPECT_EQ(batch.modes.at(alone.modes.size()).member, 25);
  for (std::size_t i = 0; i < alone.modes.size(); ++i) {
    const Mode &found = batch.modes[i], &expected = alone.modes[i];
    EXPECT_EQ(found.number, expected.number);
    EXPECT_NEAR(found.wavenumber, expected.wavenumber, tolerance);
    EXPECT_NEAR(found.group_speed / expected.group_speed, 1, 1e-5);
    EXPECT_NEAR(found.attenuation, expected.attenuation, 1e-3 * expected.attenuation + 1e-12);
  }
  return taken;
}

TEST(SharedColumn, HoldsAWholeCast) {
  Environment environment = read_study(known_cases / "cast.toml").environment;
  environment.layers.push_back({"mud", 5, {{1480}}, {{1.5}}, {{0.2}}});
  environment.layers.erase(environment.layers.begin() + 1, environment.layers.end() - 1);
  EXPECT_EQ(expect_the_same_modes_as_alone(environment, {12, 100, 400}, 1e-8), 119);
}

TEST(SharedColumn, ServesRoughWaterWithDuctsAndLoss) {
  testing::Draw chance(2);
  int used = 0;
  for (int trial = 0; trial < 8; ++trial) {
    Environment environment{
        {{"top", 20, {{1520}}, {{1}}, {{0.01}}}, {"water", 60, {}, {{1.03}}, {{0.002}}}},
        {.speed = 1800, .density = 2, .attenuation = 0.3}};
    environment.layers[1].speed.values = {1510};
    for (int node = 0; node < 30; ++node) {
      std::vector<double>& speeds = environment.layers[1].speed.values;
      speeds.push_back(speeds.back() + chance.uniform(-9, 9));
    }
    environment.layers.push_back({"mud", 5, {{1480}}, {{1.5}}, {{0.2}}});
    used += expect_the_same_modes_as_alone(environment, {60.0 * (1 + trial)}, 1e-7) > 0 ? 1 : 0;
  }
  EXPECT_GE(used, 6);
}

}  // namespace
}  // namespace subbottom
