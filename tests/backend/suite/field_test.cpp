// Fields, their likelihoods, and searches.
#include "api/self_check.hpp"
#include "backend/suite/suite.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {

TEST_P(Batches, GiveTheSameAdiabaticField) {
  Study study{.environment = muddy_shelf(), .array = {.depths = {15, 40, 55}, .tilt = 2}};
  study.source.depth = 30;
  study.track.environment = {
      {.parameters = {"water.thickness"}, .ranges = {0, 9000}, .values = {80, 65}}};
  FieldOptions options{.frequencies = {45}, .ranges = std::vector<double>(count_)};
  std::ranges::generate(options.ranges, [range = 2000.0]() mutable { return range += 11; });
  const Field expected = field(study, options, reference_), found = field(study, options, run_);
  ASSERT_EQ(found.pressure.size(), 3U * count_);
  for (const auto part : {&Field::pressure, &Field::velocity_r, &Field::velocity_z}) {
    for (std::size_t i = 0; i < found.pressure.size(); ++i) {
      ASSERT_LT(std::abs((found.*part)[i] / (expected.*part)[i] - 1.0), 1e-5);
    }
  }
}

TEST_P(AnyBatch, MarchesAndDescendsAlike) {
  for (const FieldModel model : {FieldModel::pe, FieldModel::claerbout}) {
    expect_agreement(compare_marches(model, reference_, run_));
  }
}

TEST_P(AnyBatch, InvertsReflectionsAlike) {
  const Recorded found(reflection_study(), run_);
  expect_agreement(differences(Recorded(reflection_study(), reference_), found));
  EXPECT_EQ(found.exact.value().converged, 3);
}

TEST_P(AnyBatch, SearchesScansAndSamplesAlike) {
  Study study = field_study();
  study.solver.method = Method::global;
  study.sampling = {.draws = 8, .chains = 2, .temperatures = 2, .thinning = 1};
  const Recorded expected(study, reference_), found(study, run_);
  expect_agreement(differences(expected, found));
  EXPECT_NEAR(found.parameters[0].value, 20, found.parameters[0].sigma);
  EXPECT_EQ(found.posterior.value().values.size(), 16 * study.unknowns.size());
}

}  // namespace subbottom::testing
