// The short cuts that make exact loss cheap must change no root.
#include <gmock/gmock.h>

#include <algorithm>
#include <complex>
#include <fstream>
#include <set>

#include "subbottom/modes.hpp"
#include "support/files.hpp"
#include "support/reference.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

std::complex<double> root_of(const Mode& mode) { return {mode.wavenumber, mode.attenuation}; }

// That release followed every mode in stages. In these guides it strayed, once in each: onto
// another mode's root, or, from just above cutoff, onto that of a mode which is not trapped.
const std::set<int> strayed{133, 646, 1519, 2313, 6471, 6673, 7602, 8107, 8350, 9554, 9998};

TEST(ExactLoss, FindsTheSameRootsAsTheFirstRelease) {
  std::ifstream known(source_file("tests/cases/exact-loss/release-0.1.0.txt"));
  known.ignore(1000, '\n');
  for (int seed = 0; seed < 10'000; ++seed) {
    std::size_t count = 0;
    double wavenumbers = 0, attenuations = 0;
    ASSERT_TRUE(known >> count >> wavenumbers >> attenuations);
    Draw draw(seed);
    const auto [environment, frequency] = random_waveguide(draw);
    const std::vector<Mode> found = modes(environment, {frequency}, {}, {.threads = 1}).modes;
    ASSERT_EQ(found.size(), count) << "seed " << seed;
    std::complex<double> left(wavenumbers, attenuations);
    for (const Mode& mode : found) {
      left -= root_of(mode);
      EXPECT_GE(mode.attenuation, 0) << "seed " << seed;
    }
    EXPECT_EQ(std::abs(left) > 5e-9, strayed.contains(seed)) << "seed " << seed;
  }
}

// Seed 718 has a fast mode that trades places with a slow one.
TEST(ExactLoss, GivesEachModeARootOfItsOwnWhereThatIsHard) {
  for (const int seed : {718, 6471, 6673, 8107, 9998}) {
    Draw draw(seed);
    const auto [environment, frequency] = random_waveguide(draw);
    const std::vector<Mode> found = modes(environment, {frequency}).modes;
    for (std::size_t i = 0; i < found.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        EXPECT_GT(std::abs(root_of(found[i]) - root_of(found[j])), 1e-9) << seed << ", " << i + 1;
      }
    }
  }
}

// Whatever the loss, the last mode must move smoothly with it.
TEST(ExactLoss, StaysOnTheRootOfAModeThatIsBarelyTrapped) {
  constexpr int steps = 50;
  for (const int seed : {133, 646, 1519, 2313, 7602, 8350, 9554}) {
    Draw draw(seed);
    const auto [whole, frequency] = random_waveguide(draw);
    const std::vector<Mode> lossless = modes(whole, {frequency}, {.loss = Loss::first_order}).modes;
    std::complex<double> last = lossless.back().wavenumber;
    const double spacing = lossless[lossless.size() - 2].wavenumber - last.real();
    for (int step = 1; step <= steps; ++step) {
      Environment part = whole;
      const auto scale = [step](double& value) { value *= 1.0 * step / steps; };
      scale(part.halfspace.attenuation);
      for (Layer& layer : part.layers) {
        std::ranges::for_each(layer.attenuation.values, scale);
      }
      const std::complex<double> next = root_of(modes(part, {frequency}).modes.back());
      ASSERT_LT(std::abs(next - last), 0.3 * spacing) << seed << ", step " << step;
      last = next;
    }
    EXPECT_LT(distance_to_root(whole, frequency, last), 2e-8) << seed;
  }
}

// The least trace of loss in the water keeps its rows apart.
TEST(ExactLoss, IsTheSameWithACastInBlocksAsRowByRow) {
  const ModeOptions options{.depths = {3, 41.5, 100, 105, 130},
                            .tolerance = 1e-10,
                            .derivatives = true,
                            .by = {"water.speed[7]", "water.thickness", "mud.density[0]"}};
  Environment environment = shelf_under_a_cast();
  const ModesResult merged = modes(environment, {20, 150, 700}, options);
  for (const Mode& mode : merged.modes) {
    if (mode.number % 7 == 1) {
      EXPECT_LT(distance_to_root(environment, mode.frequency, root_of(mode)), 2e-9);
    }
  }
  environment.layers[0].attenuation = {{1e-30}};
  const ModesResult apart = modes(environment, {20, 150, 700}, options);
  ASSERT_EQ(merged.modes.size(), apart.modes.size());
  for (std::size_t i = 0; i < apart.modes.size(); ++i) {
    EXPECT_LT(std::abs(root_of(merged.modes[i]) - root_of(apart.modes[i])), 1e-11);
    EXPECT_NEAR(merged.modes[i].group_speed, apart.modes[i].group_speed, 1e-4);
  }
  using ::testing::DoubleNear, ::testing::Pointwise;
  EXPECT_THAT(merged.shapes, Pointwise(DoubleNear(1e-7), apart.shapes));
  EXPECT_THAT(merged.shapes_imag, Pointwise(DoubleNear(1e-7), apart.shapes_imag));
  EXPECT_THAT(merged.derivatives, Pointwise(DoubleNear(1e-9), apart.derivatives));
}

TEST(ExactLoss, UnderACastDoesNotDependOnTheOtherMembers) {
  const ModeOptions options{.depths = {5, 60}, .members = shelf_members(37)};
  const auto solve = [&](int chunk) {
    const ModesResult result =
        modes(shelf_under_a_cast(), {30, 240}, options, {.threads = 1, .chunk = chunk});
    std::vector<double> numbers = result.shapes_imag;
    for (const Mode& mode : result.modes) {
      numbers.insert(numbers.end(), {mode.wavenumber, mode.attenuation, mode.group_speed});
    }
    return numbers;
  };
  const std::vector<double> alone = solve(1);
  ASSERT_FALSE(alone.empty());
  EXPECT_TRUE(alone == solve(37));
  EXPECT_TRUE(alone == solve(5));
}

TEST(ExactLoss, TakesTheRealSolverWhereThereIsNoLoss) {
  const ModeOptions options{.depths = {30}, .derivatives = true};
  ModeOptions real = options;
  real.loss = Loss::first_order;
  const ModesResult exact = modes(pekeris(), {200}, options), plain = modes(pekeris(), {200}, real);
  EXPECT_EQ(exact.shapes, plain.shapes);
  EXPECT_EQ(exact.derivatives, plain.derivatives);
  EXPECT_EQ(exact.shapes_imag, std::vector<double>(exact.shapes.size()));
}

TEST(ExactLoss, NoticesLossThatOnlyAMemberHas) {
  const ModeOptions options{.members = {{"halfspace.attenuation"}, {0, 0.5}}};
  const std::vector<Mode> found = modes(pekeris(), {50}, options).modes;
  Environment lossy = pekeris();
  lossy.halfspace.attenuation = 0.5;
  EXPECT_EQ(found.front().attenuation, 0);
  EXPECT_LT(distance_to_root(lossy, 50, root_of(found.back())), 1e-8);
}

}  // namespace
}  // namespace subbottom::testing
