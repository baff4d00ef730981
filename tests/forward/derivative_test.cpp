// The kernel matrix, group speed and attenuation against finite differences of wavenumbers.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "model/parameters.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

constexpr double tight = 1e-12;

struct Difference {
  double value;
  double error;  // By which the two step sizes disagree.
};

// Richardson's extrapolation, from a function at -2h, -h, h and 2h.
Difference differentiate(const std::array<double, 4>& f, double h) {
  const double fine = (f[2] - f[1]) / (2 * h);
  const double coarse = (f[3] - f[0]) / (4 * h);
  return {(4 * fine - coarse) / 3, std::abs(fine - coarse) + 4 * tight / h};
}

constexpr std::array<double, 4> offsets{-2, -1, 1, 2};

// Returns how many derivatives the differences pinned to 0.1%.
int check_kernel_matrix(const RandomWaveguide& guide, Loss loss) {
  const auto& [environment, frequency] = guide;
  std::vector<Mode> found = modes(environment, {frequency}).modes;
  if (found.size() < 2) {
    return 0;
  }
  found.pop_back();  // A step may cut it off.
  Study study = study_of(environment, found);
  study.solver = {.tolerance = tight, .loss = loss};
  const Simulation simulated = simulate(study, {.derivatives = true});
  const Parameters parameters(environment);
  const std::size_t columns = simulated.parameters.size();
  EXPECT_EQ(columns, parameters.environment_size());

  int pinned = 0;
  for (std::size_t p = 0; p < columns; ++p) {
    const double value = parameters.values()[p];
    const double h = value * (parameters[p].quantity == Quantity::speed ? 2e-6 : 2e-5);
    if (value == 0) {
      continue;
    }
    ModeOptions options{.tolerance = tight, .loss = loss, .members = {{simulated.parameters[p]}}};
    for (const double offset : offsets) {
      options.members.values.push_back(value + offset * h);
    }
    std::map<int, std::array<double, 4>> moved;
    for (const Mode& mode : modes(environment, {frequency}, options).modes) {
      moved[mode.number].at(mode.member - 1) = mode.wavenumber;
    }
    for (std::size_t row = 0; row < found.size(); ++row) {
      const Difference expected = differentiate(moved.at(found[row].number), h);
      EXPECT_NEAR(simulated.kernel_matrix[row * columns + p], expected.value,
                  expected.error + 1e-5 * std::abs(expected.value))
          << "mode " << row + 1 << " by " << simulated.parameters[p];
      pinned += expected.error < 1e-3 * std::abs(expected.value) ? 1 : 0;
    }
  }
  return pinned;
}

TEST(Derivatives, MatchFiniteDifferencesForEveryParameter) {
  int pinned = 0;
  for (int seed = 0; seed < cases(40); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    RandomWaveguide guide = random_waveguide(draw);
    guide.frequency = std::min(guide.frequency, 12000 / guide.environment.layers[0].thickness);
    guide.environment.surface.kind = seed % 7 == 0 ? BoundaryKind::rigid : BoundaryKind::vacuum;
    pinned += check_kernel_matrix(guide, seed % 4 == 0 ? Loss::exact : Loss::first_order);
  }
  EXPECT_GT(pinned, 50 * cases(40));
}

TEST(Derivatives, ByTheThicknessOfAnAbsentLayerLeadToAThinOne) {
  Environment environment = pekeris();
  environment.layers.push_back({"mud", 0, {{1450}}, {{1.3}}});
  const std::vector<Mode> without = modes(environment, {100}, {.tolerance = tight}).modes;
  Study study = study_of(environment, without);
  study.unknowns = {{"mud.thickness", 1}};
  const Simulation simulated = simulate(study, {.derivatives = true});
  environment.layers.back().thickness = 1e-4;
  const std::vector<Mode> with = modes(environment, {100}, {.tolerance = tight}).modes;
  ASSERT_EQ(with.size(), 7);
  for (std::size_t i = 0; i < with.size(); ++i) {
    const double expected = (with[i].wavenumber - without[i].wavenumber) / 1e-4;
    EXPECT_NEAR(simulated.kernel_matrix[i], expected, 2e-3 * std::abs(expected));
  }
}

TEST(GroupSpeed, IsTheSlopeOfFrequencyAgainstWavenumber) {
  for (int seed = 0; seed < cases(60); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const auto [environment, frequency] = random_waveguide(draw);
    const Loss loss = seed % 4 == 0 ? Loss::exact : Loss::first_order;
    const double h = 1e-5 * frequency;
    std::map<int, std::array<double, 4>> moved;
    for (std::size_t i = 0; i < offsets.size(); ++i) {
      const double at = frequency + offsets.at(i) * h;
      for (const Mode& mode : modes(environment, {at}, {.tolerance = tight, .loss = loss}).modes) {
        moved[mode.number].at(i) = mode.wavenumber;
      }
    }
    for (const Mode& mode : modes(environment, {frequency}, {.loss = loss}).modes) {
      const Difference slowness = differentiate(moved.at(mode.number), 2 * std::numbers::pi * h);
      EXPECT_NEAR(1 / mode.group_speed, slowness.value, slowness.error + 5e-6 * slowness.value)
          << "mode " << mode.number;
    }
  }
}

TEST(FirstOrderLoss, IsTheLimitOfExactLoss) {
  constexpr double weak = 1e-6;
  for (int seed = 0; seed < cases(40); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    auto [environment, frequency] = random_waveguide(draw);
    const std::vector<Mode> first =
        modes(environment, {frequency}, {.tolerance = 1e-10, .loss = Loss::first_order}).modes;
    environment.halfspace.attenuation *= weak;
    environment.surface.attenuation *= weak;
    for (Layer& layer : environment.layers) {
      std::ranges::for_each(layer.attenuation.values, [](double& value) { value *= weak; });
    }
    const std::vector<Mode> exact =
        modes(environment, {frequency}, {.tolerance = 1e-10, .loss = Loss::exact}).modes;
    for (std::size_t i = 0; i < first.size(); ++i) {
      EXPECT_NEAR(first[i].attenuation, exact.at(i).attenuation / weak,
                  1e-4 * first[i].attenuation + 1e-12)
          << "mode " << i + 1;
    }
  }
}

}  // namespace
}  // namespace subbottom::testing
