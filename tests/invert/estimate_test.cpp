// Single inversions of the published table, against its known answer and against hard starts.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "support/files.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;

nlohmann::json expected() {
  return nlohmann::json::parse(
      std::ifstream(source_file("tests/cases/published-table.expected.json")));
}

void expect_published_profile(const Inversion& result, double within) {
  EXPECT_EQ(result.status, Status::converged);
  const nlohmann::json known = expected()["parameters"];
  for (std::size_t i = 0; i < known.size(); ++i) {
    EXPECT_EQ(result.parameters.at(i).name, known[i]["name"].get<std::string>());
    EXPECT_NEAR(result.parameters[i].value, known[i]["value"].get<double>(), within);
  }
}

TEST(PublishedTable, MatchesItsKnownEstimateAndErrors) {
  const Inversion result = invert(published_table());
  expect_published_profile(result, 0.005);
  const nlohmann::json known = expected();
  EXPECT_NEAR(result.chi_square, known["chi_square"].get<double>(), 1e-4);
  for (std::size_t i = 0; i < 6; ++i) {
    EXPECT_NEAR(result.parameters[i].sigma, known["parameters"][i]["sigma"].get<double>(), 0.002);
    EXPECT_DOUBLE_EQ(result.parameters[i].depth, 40.0 + 8 * i);
  }
  EXPECT_EQ(result.history.size(), result.iterations + 1);
  EXPECT_THAT(result.run.warnings, IsEmpty());
}

TEST(PublishedTable, HasAnEnsembleAsWideAsItsErrors) {
  for (const std::string method : {"stochastic", "svd", "tikhonov"}) {
    const Inversion result =
        invert(published_table({"ensemble.members=10000", "solver.method=" + method}));
    expect_published_profile(result, method == "svd" ? 0.1 : 0.005);  // The SVD feels no prior.
    EXPECT_GE(result.ensemble->converged, 9990) << method;
    const nlohmann::json known = expected()["parameters"];
    for (std::size_t i = 0; i < 6; ++i) {
      const Spread& spread = result.ensemble->parameters[i];
      const double sigma = known[i]["sigma"];
      EXPECT_NEAR(spread.sigma, sigma, 0.02 * sigma);
      EXPECT_NEAR(spread.q500, known[i]["value"].get<double>(), 0.1 * sigma);
      EXPECT_NEAR(spread.q975 - spread.q025, 3.92 * sigma, 0.2 * sigma);
    }
  }
}

TEST(Estimate, IsFoundFromStartsThatTrapTooFewOrTooManyModes) {
  for (const double speed : {1400, 1750, 1850, 2000}) {
    Study study = published_table({"unknown.sigma=300"});
    study.environment.layers[1].speed.values.assign(6, speed);
    SCOPED_TRACE(speed);
    expect_published_profile(invert(study), 0.2);
  }
}

TEST(Estimate, PullsASlowHalfSpaceUpUntilEveryMeasuredModeIsTrapped) {
  for (const double speed : {1490, 1650, 1790}) {
    Study study = published_table({"sediment.speed=[1550, 1650]"});
    study.environment.halfspace.speed = speed;
    study.unknowns.push_back({"halfspace.speed", 200});
    const Inversion result = invert(study);
    EXPECT_EQ(result.status, Status::converged) << speed;
    EXPECT_NEAR(result.parameters.back().value, 1800, 0.5) << speed;
  }
}

TEST(Estimate, NamesAModeThatNoModelTraps) {
  const Inversion result = invert(published_table({"halfspace.speed=1750"}));
  EXPECT_EQ(result.status, Status::missing_mode);
  EXPECT_THAT(result.run.warnings, Contains(HasSubstr("does not trap mode 3 at 50 Hz")));
  EXPECT_TRUE(std::isnan(result.fit.at(3).predicted));
}

TEST(Estimate, RecoversDensityThicknessAndLossyMedia) {
  for (const Loss loss : {Loss::first_order, Loss::exact}) {
    Study study = published_table({"sediment.speed=[1495, 1700]", "sediment.attenuation=0.8"});
    study.solver.loss = loss;
    study.data = simulate(study).data;
    study.environment.layers[1] = {"sediment", 34, {{1550, 1650}}, {{1.9}}, {{0.8}}};
    study.unknowns = {
        {"sediment.speed", 100}, {"sediment.density", 0.5}, {"sediment.thickness", 10}};
    const Inversion result = invert(study);
    EXPECT_EQ(result.status, Status::converged);
    const std::array truth{1495.0, 1700.0, 1.6, 40.0};
    for (std::size_t i = 0; i < truth.size(); ++i) {
      EXPECT_NEAR(result.parameters[i].value, truth.at(i), 0.1 * result.parameters[i].sigma);
    }
  }
}

TEST(Estimate, SkipsMissingPicksWithTheirCovariance) {
  Study study = published_table();
  Study shorter = study;
  shorter.data[0].rows.erase(shorter.data[0].rows.begin() + 5);
  study.data[0].rows[5].value = missing;
  study.data[0].covariance.assign(13UL * 13, 0);
  for (std::size_t i = 0; i < 13; ++i) {
    study.data[0].covariance[i * 14] = i == 5 ? 1 : 1e-10;
  }
  study.data.insert(study.data.begin(), {.rows = {{50, 1}}});
  const Inversion result = invert(study);
  EXPECT_EQ(result.fit.size(), 12);
  EXPECT_NEAR(result.parameters[5].sigma, invert(shorter).parameters[5].sigma, 1e-6);
}

TEST(Estimate, WarnsOfWhatItsNumbersHide) {
  const auto warnings = [](const std::vector<std::string>& overrides) {
    return invert(published_table(overrides)).run.warnings;
  };
  EXPECT_THAT(warnings({"sediment.speed=1600"}), Contains(HasSubstr("does not explain them")));
  EXPECT_THAT(warnings({"unknown.bounds=[1496, 1800]"}), Contains(HasSubstr("on a bound")));
  EXPECT_THAT(warnings({"solver.tolerance=1e-5"}), Contains(HasSubstr("the tolerance is")));
  EXPECT_THAT(warnings({"uncertain=[{name='sediment.density', sigma=0.1}]"}),
              Contains(HasSubstr("only an [ensemble]")));
  EXPECT_THAT(
      warnings(
          {"unknown=[{name='sediment.speed', sigma=100}, {name='array.tilt', bounds=[-1, 3]}]"}),
      Contains("the data do not depend on array.tilt"));
}

TEST(Estimate, SaysWhenTheIterationsRanOut) {
  const Inversion result = invert(published_table({"solver.max_iterations=1"}));
  EXPECT_EQ(result.status, Status::max_iterations);
  EXPECT_EQ(result.iterations, 1);
}

TEST(Estimate, NeedsUnknownsAndValues) {
  Study study = published_table();
  study.data[0].rows = {{50, 1}};
  EXPECT_THAT([&] { return invert(study); },
              ThrowsMessage<InputError>(HasSubstr("no measured values")));
  study.unknowns.clear();
  EXPECT_THAT([&] { return invert(study); }, ThrowsMessage<InputError>(HasSubstr("no unknowns")));
}

}  // namespace
}  // namespace subbottom::testing
