// Inversions of the other kinds of data, and the options that go with them.
#include <gmock/gmock.h>

#include <cmath>

#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;

Study example(const std::string& name, const std::vector<std::string>& overrides = {}) {
  return read_study(SUBBOTTOM_SOURCE_DIR "/examples/" + name + "/study.toml", {overrides});
}

double largest_miss(const Inversion& result, const std::vector<double>& truth) {
  double sigmas = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    sigmas = std::max(
        sigmas, std::abs(result.parameters.at(i).value - truth[i]) / result.parameters[i].sigma);
  }
  return sigmas;
}

const std::vector<double> shelf{1495, 1536, 1577, 1618, 1659, 1700};

TEST(Joint, FindsTheMudPatchsDeepSpeed) {
  const Inversion result = invert(example("mud-patch"));
  EXPECT_NEAR(result.parameters[0].value, 1782, 0.5);
  EXPECT_NEAR(result.parameters[0].sigma, 8, 0.5);
  EXPECT_NEAR(result.chi_square, 2.6 * 2.6 + 1.6 * 1.6, 0.5);
  const auto miss = [](const Fit& fit) {
    return std::abs(fit.predicted - fit.datum.value) / fit.datum.sigma;
  };
  EXPECT_NEAR(miss(result.fit.at(0)), 2.6, 0.05);
  EXPECT_NEAR(miss(result.fit.at(1)), 1.6, 0.05);
}

TEST(Joint, IsBiasedByARecedingSourceOnlyIfItIsIgnored) {
  Study truth = published_table({"source.speed=-3"});
  Study study = truth;
  truth.environment.layers[1].speed.values = shelf;
  study.data = simulate(truth).data;
  EXPECT_LT(largest_miss(invert(study), shelf), 0.1);
  study.source.speed = 0;
  EXPECT_GT(largest_miss(invert(study), shelf), 5);
  study.unknowns.push_back({"source.speed", 5});
  EXPECT_NEAR(invert(study).parameters.back().value, -3, 0.05);
}

TEST(Joint, HasNoLargerVarianceThanEitherKindAlone) {
  Study both = example("ratios-and-wavenumbers", {"sediment.speed=[1560, 1665]"});
  EXPECT_LT(largest_miss(invert(example("ratios-and-wavenumbers")), {1560, 1.5}), 3);
  both.data = simulate(both).data;
  const Inversion joint = invert(both);
  for (const DataSet& set : both.data) {
    Study alone = both;
    alone.data = {set};
    const Inversion result = invert(alone);
    for (int p = 0; p < 2; ++p) {
      EXPECT_LT(joint.parameters[p].sigma, result.parameters[p].sigma) << set.kind;
    }
  }
}

TEST(Joint, RecoversLinsRangeWithinItsStatedError) {
  Study study = example("south-china-sea");
  const Estimate range = invert(study).parameters[0];
  EXPECT_NEAR(range.value, 29'300, 2 * range.sigma);
  EXPECT_LT(range.sigma, 852);  // Lin's own.

  Study truth =
      example("south-china-sea", {"source.range=29300", "source.time=-19", "deep.thickness=45",
                                  "deep.speed=[1800, 1900]", "halfspace.speed=2340"});
  const int trials = cases(30);
  double squares = 0;
  for (truth.ensemble.seed = 0; std::cmp_less(truth.ensemble.seed, trials); ++truth.ensemble.seed) {
    study.data = simulate(truth, {.noise = true}).data;
    squares += std::pow(largest_miss(invert(study), {29'300}), 2);
  }
  EXPECT_NEAR(std::sqrt(squares / trials), 1, 0.1 + 2 / std::sqrt(trials));
}

TEST(Joint, PullsEveryKindTowardsTrappingItsModes) {
  const Study all = observables();
  for (const DataSet& set : all.data) {
    SCOPED_TRACE(set.kind);
    Study study = all;
    study.data = {set};
    study.unknowns = {{"halfspace.speed", 300}};
    study.environment.halfspace.speed = set.kind.ends_with("frequency") ? 1700 : 1590;
    study.solver.method = Method::svd;  // It is never restarted.
    const Inversion result = invert(study);
    EXPECT_EQ(result.status, Status::converged);
    EXPECT_TRUE(
        std::ranges::none_of(result.fit, [](const Fit& fit) { return std::isnan(fit.predicted); }));
  }
}

TEST(Bases, EachRecoverAProfileThatTheyCanHold) {
  const auto inverted = [](const std::vector<std::string>& overrides) {
    return invert(published_table(overrides));
  };
  const Inversion gradient = inverted({"unknown.basis=gradient"});
  EXPECT_LT(largest_miss(gradient, {1495, 205.0 / 40}), 0.5);
  EXPECT_EQ(gradient.parameters[1].unit, "1/s");
  EXPECT_NEAR(gradient.nodes.back().value, 1700, 0.1);
  EXPECT_NEAR(gradient.nodes.front().sigma, gradient.parameters[0].sigma, 1e-6);
  EXPECT_LT(largest_miss(inverted({"unknown.count=2"}), {1495, 1700}), 0.5);

  const Inversion spectral =
      inverted({"unknown.basis=spectral", "unknown.count=8", "sediment.speed=[1520, 1690]"});
  EXPECT_LT(spectral.chi_square, 13);
  for (const ProfileNode& node : std::span(spectral.nodes).subspan(2, 28)) {
    EXPECT_NEAR(node.value, 1495 + 205 * (node.depth - 40) / 40, 8);
  }
}

TEST(Bases, MakeSlabsThatSoundLikeLayers) {
  Study study = published_table({"unknown.basis=slabs", "unknown.count=2"});
  Study layered = published_table({"sediment.speed=1540", "sediment.thickness=20"});
  layered.environment.layers.push_back({"lower", 20, {{1660}}, {{1.6}}});
  study.data = simulate(layered).data;
  EXPECT_LT(largest_miss(invert(study), {1540, 1660}), 0.01);
}

TEST(Bases, FindTheWeightsOfAWaterColumnsShapes) {
  Study study = published_table({"sediment.speed=[1495, 1700]"});
  Study truth = study;
  truth.environment.layers[0].speed = {{1500 + 2 * 4 + 1, 1500 + 2 * 1 - 2, 1500}, {0, 15, 40}};
  study.data = simulate(truth).data;
  study.unknowns = {{.name = "water.speed",
                     .sigma = 3,
                     .basis = Basis::shapes,
                     .shapes = {{0, 15, 40}, {"eof1", "eof2"}, {{4, 1, 0}, {-1, 2, 0}}}}};
  const Inversion result = invert(study);
  EXPECT_EQ(result.parameters[1].name, "water.speed[eof2]");
  EXPECT_LT(largest_miss(result, {2, -1}), 0.2);
}

TEST(Recentring, FitsTheDataThoughThePriorIsFarTooNarrow) {
  const Inversion fixed = invert(published_table({"unknown.sigma=3"}));
  const Inversion moved =
      invert(published_table({"unknown.sigma=3", "solver.recentre=true", "ensemble.members=20"}));
  EXPECT_GT(fixed.chi_square, 50);
  EXPECT_EQ(moved.status, Status::converged);
  EXPECT_NEAR(moved.chi_square, 8, 5);  // It stops on reaching the number of data.
  EXPECT_EQ(moved.ensemble->converged, 20);
  EXPECT_THAT(moved.run.warnings, Contains(HasSubstr("not posterior")));
}

TEST(Bias, IsTheShiftThatBiasedDataCause) {
  for (const std::string method : {"stochastic", "svd", "tikhonov"}) {
    Study study = published_table(
        {"solver.method=" + method, "data.bias=1e-5", "unknown.correlation_length=20"});
    const Inversion stated = invert(study);
    for (Datum& datum : study.data[0].rows) {
      datum.value += 1e-5;
    }
    const Inversion shifted = invert(study);
    for (int p = 0; p < 6; ++p) {
      EXPECT_NEAR(stated.parameters[p].bias,
                  shifted.parameters[p].value - stated.parameters[p].value,
                  0.02 * stated.parameters[p].sigma);
    }
  }
}

// With one unknown that the data give linearly, Huber's estimate has a closed form.
TEST(Robust, GivesAnOutlierThePullOfItsThresholdAlone) {
  Study study{.environment = pekeris(),
              .source = {.range = 5000},
              .unknowns = {{"source.time", 1e3}},
              .data = {{"arrival_time"}},
              .solver = {.robust = true}};
  for (int i = 0; i < 11; ++i) {
    study.data[0].rows.push_back({50.0 + i, 1, missing, 0.01});
  }
  study.data = simulate(study).data;
  study.data[0].rows[4].value += 1;
  const Inversion result = invert(study);
  EXPECT_NEAR(result.parameters[0].value, 1.345 * 0.01 / 10, 1e-5);
  EXPECT_THAT(result.run.warnings, Contains(HasSubstr("little weight: mode 1 at 54 Hz")));
}

TEST(ModeNumbers, ThatLookWrongAreNamedAndNoOthers) {
  for (const int row : {3, 7, 12}) {
    Study study = published_table();
    std::vector<Datum>& rows = study.data[0].rows;
    rows[row].mode -= 1;  // As if the mode before it had been missed.
    const std::string expected =
        "check the mode numbers: mode " + std::to_string(rows[row].mode) + " at ";
    rows.erase(rows.begin() + row - 1);
    const std::string warning = invert(study).run.warnings.back();
    EXPECT_THAT(warning, ::testing::StartsWith(expected));
    EXPECT_THAT(warning, ::testing::EndsWith(":" + std::to_string(row + 2) + ") fits mode " +
                                             std::to_string(rows[row - 1].mode + 1)));
    EXPECT_THAT(warning, Not(HasSubstr(";")));
  }
  EXPECT_THAT(invert(published_table({"water.speed=1503"})).run.warnings,
              Not(Contains(HasSubstr("fits mode"))));
}

}  // namespace
}  // namespace subbottom::testing
