#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>

#include "invert/quantiles.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

struct Outcome {
  Inversion result;
  MemberBlock members;
};

Outcome run(const Study& study, const RunOptions& options = {}) {
  MemberBlock all;
  const auto append = [](auto& to, const auto& more) {
    to.insert(to.end(), more.begin(), more.end());
  };
  Inversion result = invert(study, options, [&](const MemberBlock& block) {
    EXPECT_EQ(block.first, all.status.size());
    append(all.status, block.status);
    append(all.iterations, block.iterations);
    append(all.chi_square, block.chi_square);
    append(all.values, block.values);
    append(all.uncertain, block.uncertain);
  });
  return {result, all};
}

std::vector<double> numbers_of(const Outcome& run) {
  std::vector<double> numbers = run.members.values;
  for (const auto& more : {run.members.chi_square, run.members.uncertain, run.result.covariance,
                           run.result.ensemble->correlation}) {
    numbers.insert(numbers.end(), more.begin(), more.end());
  }
  for (const Spread& spread : run.result.ensemble->parameters) {
    numbers.insert(numbers.end(), {spread.mean, spread.sigma, spread.q025, spread.q975});
  }
  return numbers;
}

const std::string uncertain_density =
    "uncertain=[{name='sediment.density', sigma=0.1, bounds=[1.55, 2]}]";

TEST(Ensemble, IsBitIdenticalForAnyThreadsAndChunks) {
  const std::vector<std::vector<std::string>> variants{
      {"ensemble.members=597"},
      {"ensemble.members=33", "ensemble.perturb=['data', 'prior', 'start']", uncertain_density},
      {"ensemble.members=33", "solver.method=svd", "solver.rank=5", "unknown.correlation_length=9"},
      {"ensemble.members=7", "solver.loss=exact", "sediment.attenuation=0.2"}};
  for (const std::vector<std::string>& overrides : variants) {
    const Study study = published_table(overrides);
    const std::vector<double> alone = numbers_of(run(study, {.threads = 1, .chunk = 1}));
    EXPECT_TRUE(alone == numbers_of(run(study, {.threads = 1}))) << overrides.back();
    EXPECT_TRUE(alone == numbers_of(run(study, {.threads = 3, .chunk = 5}))) << overrides.back();
    EXPECT_TRUE(alone == numbers_of(run(study, {.threads = 2, .chunk = 999}))) << overrides.back();
  }
}

TEST(Ensemble, HasMembersThatDependOnTheSeedAndTheirNumberAlone) {
  const std::vector<double> few = run(published_table({"ensemble.members=5"})).members.values;
  const std::vector<double> more = run(published_table({"ensemble.members=50"})).members.values;
  EXPECT_TRUE(std::equal(few.begin(), few.end(), more.begin()));
  EXPECT_NE(few, run(published_table({"ensemble.members=5", "ensemble.seed=2"})).members.values);
}

TEST(Ensemble, PerturbsOnlyWhatItIsAskedTo) {
  const auto spread = [](const std::string& perturb) {
    const Outcome members = run(published_table(
        {"ensemble.members=2000", "unknown.sigma=5",
         "sediment.speed=[1495, 1536, 1577, 1618, 1659, 1700]", "ensemble.perturb=" + perturb}));
    EXPECT_EQ(members.result.ensemble->converged, 2000);
    return members.result.ensemble->parameters[5].sigma / members.result.parameters[5].sigma;
  };
  const double data = spread("['data']");
  const double prior = spread("['prior']");
  EXPECT_GT(std::min(data, prior), 0.4);
  EXPECT_NEAR(std::hypot(data, prior), 1, 0.05);
  EXPECT_LT(spread("['start']"), 0.01);
}

TEST(Ensemble, FallsBackOnTheEstimateWhenADrawnStartLeadsNowhere) {
  const Inversion result =
      invert(published_table({"ensemble.members=500", "ensemble.perturb=['data', 'start']"}));
  EXPECT_GT(result.ensemble->restarted, 0);
  EXPECT_EQ(result.ensemble->converged, 500);
  EXPECT_NEAR(result.ensemble->parameters[0].sigma, 1.084, 0.1);
  EXPECT_THAT(result.run.warnings, Contains(HasSubstr("started again")));
}

TEST(Ensemble, DrawsUncertainParametersWithinTheirBoundsAndWidens) {
  const Outcome members = run(published_table({"ensemble.members=2000", uncertain_density}));
  const std::vector<double>& drawn = members.members.uncertain;
  EXPECT_GT(std::ranges::min(drawn), 1.55);
  // The mean of a Gaussian cut at half a sigma below its centre.
  EXPECT_NEAR(std::accumulate(drawn.begin(), drawn.end(), 0.0) / 2000, 1.6509, 0.005);
  EXPECT_GT(members.result.ensemble->parameters[0].sigma, 3 * members.result.parameters[0].sigma);
}

TEST(Ensemble, FillsAUniformPriorOfWhichTheDataSayNothing) {
  Study study = published_table({"ensemble.members=4000", "solver.loss=first-order"});
  study.unknowns.push_back({.name = "sediment.attenuation", .bounds = {{0, 2}}});
  const Spread spread = invert(study).ensemble->parameters.back();
  EXPECT_NEAR(spread.q025, 0.05, 0.02);
  EXPECT_NEAR(spread.q250, 0.5, 0.05);
  EXPECT_NEAR(spread.q975, 1.95, 0.02);
}

TEST(Ensemble, LeavesBadMembersOutOfItsStatisticsAndCountsThem) {
  const Outcome members = run(
      published_table({"ensemble.members=300", "uncertain=[{name='halfspace.speed', sigma=20}]"}));
  const EnsembleSummary& summary = *members.result.ensemble;
  double sum = 0;
  for (std::size_t i = 0; i < 300; ++i) {
    sum += members.members.status[i] == Status::converged ? members.members.values[6 * i] : 0;
  }
  EXPECT_GT(summary.status_counts[static_cast<int>(Status::missing_mode)], 0);
  EXPECT_EQ(summary.converged, std::ranges::count(members.members.status, Status::converged));
  EXPECT_GT(summary.converged, 150);
  EXPECT_NEAR(summary.parameters[0].mean, sum / summary.converged, 1e-9);
  EXPECT_THAT(members.result.run.warnings, Contains(HasSubstr("the statistics leave out")));
}

TEST(Quantiles, StayCloseToExactOnceTheyAreBinned) {
  Draw draw(1);
  const std::vector<std::function<double()>> distributions{
      [&] { return 1600 + draw.normal(); }, [&] { return std::exp(2 * draw.normal()); },
      [&] { return std::max(draw.normal(), 1.2); }, [] { return 7.0; }};
  for (const auto& next : distributions) {
    Quantiles binned(2000);
    std::vector<double> all;
    for (int i = 0; i < 100'001; ++i) {
      binned.add(all.emplace_back(next()));
    }
    std::ranges::sort(all);
    for (const int rank : {2500, 50'000, 97'500}) {
      EXPECT_NEAR(binned.at(rank * 1e-5), all[rank], 2e-3 * (all[97'500] - all[2500]));
    }
  }
}

}  // namespace
}  // namespace subbottom::testing
