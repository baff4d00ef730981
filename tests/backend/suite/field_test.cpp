// Fields, their likelihoods, and searches.
#include <gmock/gmock.h>

#include "api/self_check.hpp"
#include "backend/suite/suite.hpp"
#include "field/matcher.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::Pointwise;

constexpr std::array adjoint_truth{20.0, 1520.0};

// The pressure of `field_study`, marched over a short range, with members that start anywhere.
Study adjoint_study(FieldModel model) {
  Study study = field_study();
  study.source = {.depth = adjoint_truth[0], .range = 300};
  study.solver.model = model;
  study.fields.resize(1);
  study.fields[0].tones[0].values = field(study, {{50}}, {.backend = BackendChoice::cpu}).pressure;
  study.source.depth += 0.5;
  study.solver.method = Method::adjoint;
  study.ensemble = {.members = 3, .perturb_start = true};
  return study;
}

struct Descents {
  Inversion result;
  std::vector<double> ends;
  std::vector<double> paths;
};

Descents descend(const Study& study, const RunOptions& run) {
  Descents all;
  all.result = invert(study, run, [&](const MemberBlock& block) {
    all.ends.insert(all.ends.end(), block.values.begin(), block.values.end());
    all.paths.insert(all.paths.end(), block.paths.begin(), block.paths.end());
  });
  return all;
}

// Of the samples, but for a constant. The study has field data and independent Gaussian priors.
std::vector<double> log_densities(const Study& study, const Inversion& result,
                                  const RunOptions& run) {
  const std::vector<double>& models = result.posterior.value().values;
  const Matcher matcher(study, result.run.tolerance);
  const std::vector<double> scores = matcher.scores(*open_runtime(run), run, models, false);
  const std::vector<double> means = matcher.propagator().map().means();
  const std::size_t n = study.unknowns.size();
  std::vector<double> densities;
  for (std::size_t i = 0; i < models.size() / n; ++i) {
    double cost = scores.at(i * matcher.score_rows() + kernels::Score::cost);
    for (std::size_t j = 0; j < n; ++j) {
      cost += std::pow((models[i * n + j] - means[j]) / study.unknowns[j].sigma.value(), 2) / 2;
    }
    densities.push_back(-cost);
  }
  return densities;
}

// Zero if two lists differ by a constant.
double spread_of_gaps(const std::vector<double>& a, const std::vector<double>& b) {
  Difference gap;
  for (std::size_t i = 0; i < a.size(); ++i) {
    widen(gap, a[i] - a[0], b.at(i) - b[0]);
  }
  return gap.largest;
}

}  // namespace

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

    const Study study = adjoint_study(model);
    const Descents expected = descend(study, reference_), found = descend(study, run_);
    ASSERT_EQ(found.result.status, Status::converged);
    ASSERT_EQ(found.paths.size(), expected.paths.size());
    ASSERT_EQ(found.ends.size(), study.ensemble.members * study.unknowns.size());
    const std::size_t n = study.unknowns.size(), row = n + 2;
    for (std::size_t i = 0; i < found.ends.size(); ++i) {
      const Estimate& estimate = expected.result.parameters[i % n];
      EXPECT_NEAR(estimate.value, adjoint_truth.at(i % n), estimate.sigma);
      EXPECT_NEAR(found.result.parameters[i % n].value, estimate.value, 0.01 * estimate.sigma);
      EXPECT_NEAR(found.ends[i], expected.ends[i], 0.01 * estimate.sigma);
      // Rounding has not yet turned the first steps.
      const auto at = [&](std::size_t step) {
        return (i / n * path_points + step) * row + 2 + i % n;
      };
      EXPECT_GT(std::abs(found.paths[at(2)] - found.paths[at(0)]), 1e-3 * estimate.sigma);
      EXPECT_NEAR(found.paths[at(2)], expected.paths[at(2)], 1e-6 * estimate.sigma);
    }
  }
}

TEST_P(AnyBatch, SolvesAFieldsMembersAlike) {
  Study study = field_study();
  study.fields[1].rician = false;
  study.solver.method = Method::tikhonov;
  study.uncertain = {{.name = "halfspace.density", .sigma = 0.02}};
  study.ensemble.members = 3;
  const Recorded expected(study, reference_), found(study, run_);
  ASSERT_EQ(found.members.values.size(), 3 * study.unknowns.size());
  EXPECT_EQ(found.members.status, std::vector(3, Status::converged));
  for (std::size_t i = 0; i < found.members.values.size(); ++i) {
    const double sigma = expected.parameters[i % study.unknowns.size()].sigma;
    EXPECT_NEAR(found.members.values[i], expected.members.values[i], 0.02 * sigma);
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
  study.sampling = {.draws = 100, .chains = 3, .temperatures = 2, .thinning = 1};
  study.scans = {{{"source.depth", "sediment.speed[0]"}, 7}};
  const Recorded expected(study, reference_), found(study, run_);
  expect_agreement(differences(expected, found));
  EXPECT_NEAR(found.parameters[0].value, 20, found.parameters[0].sigma);

  ASSERT_EQ(found.surfaces.size(), 1);
  const Surface &scan = found.surfaces[0], &expected_scan = expected.surfaces.at(0);
  EXPECT_EQ(scan.axes, expected_scan.axes);
  ASSERT_EQ(scan.mismatch.size(), 7 * 7);
  EXPECT_THAT(scan.mismatch, Pointwise(DoubleNear(1e-9), expected_scan.mismatch));
  // Densities count from each search's own estimate.
  EXPECT_LT(spread_of_gaps(scan.log_density, expected_scan.log_density), 1e-5);

  // Rounding may turn a chain, so samples agree in their statistics. But each must have the density
  // that the reference gives it.
  const Posterior &samples = found.posterior.value(),
                  &expected_samples = expected.posterior.value();
  ASSERT_EQ(samples.values.size(), 300 * study.unknowns.size());
  EXPECT_LT(spread_of_gaps(samples.log_density, log_densities(study, found, reference_)), 1e-5);
  for (std::size_t i = 0; i < study.unknowns.size(); ++i) {
    const Spread& spread = expected_samples.parameters[i];
    EXPECT_NEAR(samples.parameters[i].mean, spread.mean, 0.6 * spread.sigma);
    EXPECT_NEAR(samples.parameters[i].sigma, spread.sigma, 0.4 * spread.sigma);
  }
}

}  // namespace subbottom::testing
