// Whole inversions. The limits of `differences` are 1e-6 sigmas and the same statuses.
#include "api/self_check.hpp"
#include "backend/suite/suite.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

Recorded expect_same_inversion(const Study& study, const RunOptions& reference,
                               const RunOptions& run) {
  const Recorded expected(study, reference);
  Recorded found(study, run);
  expect_agreement(differences(expected, found));
  EXPECT_EQ(found.members.status.size(), study.ensemble.members);
  for (std::size_t i = 0; i < expected.parameters.size(); ++i) {
    EXPECT_NEAR(found.parameters[i].value, expected.parameters[i].value,
                1e-6 * expected.parameters[i].sigma);
  }
  return found;
}

}  // namespace

TEST_P(Batches, InvertAlikeWithFailingMembersAmongThem) {
  for (const std::string method : {"stochastic", "svd"}) {
    SCOPED_TRACE(method);
    // A slow half-space cuts a measured mode off.
    Study study = published_table(
        {"solver.method=" + method, "uncertain=[{name='halfspace.speed', sigma=20}]"});
    study.ensemble.members = count_;
    const Recorded found = expect_same_inversion(study, reference_, run_);
    if (count_ > 7) {
      EXPECT_GT(std::ranges::count(found.members.status, Status::missing_mode), 0);
      EXPECT_GT(found.ensemble->converged, count_ / 2);
    }
  }
}

TEST_P(AnyBatch, InvertsAlikeWithEveryOption) {
  const std::vector<std::vector<std::string>> variants{
      {"solver.method=tikhonov", "solver.regularization=3", "unknown.smoothness=5"},
      {"ensemble.perturb=['data', 'prior', 'start']"},
      {"solver.method=svd", "solver.rank=5", "unknown.correlation_length=9"},
      {"unknown.bounds=[1480, 1690]", "sediment.speed=[1490, 1530, 1570, 1610, 1650, 1680]"},
      {"solver.loss=exact", "sediment.attenuation=0.2"}};
  for (const std::vector<std::string>& overrides : variants) {
    SCOPED_TRACE(overrides.front());
    Study study = published_table(overrides);
    study.ensemble.members = 7;
    expect_same_inversion(study, reference_, run_);
  }
}

TEST_P(AnyBatch, InvertsEveryKindOfDataAlike) {
  Study study = observables({"ensemble.members=33", "solver.robust=true", "halfspace.speed=1790"});
  study.unknowns[2] = {.name = "sediment.speed", .sigma = 10, .basis = Basis::gradient};
  study.unknowns[3] = {"source.depth", 1};
  EXPECT_EQ(expect_same_inversion(study, reference_, run_).ensemble->converged, 33);
}

TEST_P(AnyBatch, WhitensCorrelatedDataAlike) {
  Study study = published_table({"ensemble.members=7"});
  DataSet second = study.data[0];
  second.file.clear();
  study.data[0].rows.resize(4);
  second.rows.erase(second.rows.begin(), second.rows.begin() + 4);
  const int n = static_cast<int>(second.rows.size());
  for (int i = 0; i < n * n; ++i) {
    second.covariance.push_back(second.rows[i / n].sigma * second.rows[i % n].sigma *
                                std::pow(0.6, std::abs(i / n - i % n)));
  }
  study.data.push_back(second);
  EXPECT_EQ(expect_same_inversion(study, reference_, run_).ensemble->converged, 7);
}

TEST_P(AnyBatch, InvertsAlikeWithSixtyUnknownsForManyDataOrFew) {
  for (const Method method : {Method::stochastic, Method::svd}) {
    for (const std::size_t data : {200, 13}) {
      SCOPED_TRACE(data);
      Study study = check_study(60, method);
      study.ensemble.members = 2;
      study.data[0].rows.clear();
      std::vector<double> frequencies(40);
      std::ranges::generate(frequencies, [next = 30.0]() mutable { return next += 5; });
      for (const Mode& mode : modes(check_environment(60), frequencies, {}, reference_).modes) {
        if (mode.phase_speed() < 1780 && study.data[0].rows.size() < data) {
          study.data[0].rows.push_back({mode.frequency, mode.number, mode.wavenumber, 1e-5});
        }
      }
      ASSERT_EQ(study.data[0].rows.size(), data);
      EXPECT_EQ(expect_same_inversion(study, reference_, run_).status, Status::converged);
    }
  }
}

TEST_P(AnyBatch, InvertsATrackAlike) {
  Study study = published_table();
  const std::vector<Datum> rows = std::exchange(study.data[0].rows, {});
  for (int station = 0; station < 33; ++station) {
    for (Datum datum : std::span(rows).first(13 - station % 3)) {
      datum.range = 10.0 * station * station;
      datum.value += 2e-5 * std::sin(station / 5.0);
      study.data[0].rows.push_back(datum);
    }
  }
  study.track.environment = {{{"water.thickness"}, {0, 10'000}, {40, 40.02}}};
  const Inversion result = invert(study, run_);
  const TrackEstimate expected = *invert(study, reference_).track;
  ASSERT_EQ(result.status, Status::converged);
  ASSERT_EQ(result.track->values.size(), 33 * 6);
  for (std::size_t i = 0; i < expected.values.size(); ++i) {
    EXPECT_NEAR(result.track->values[i], expected.values[i], 1e-6 * expected.sigmas[i]);
    EXPECT_NEAR(result.track->sigmas[i], expected.sigmas[i], 1e-6 * expected.sigmas[i]);
  }
}

TEST_P(AnyBatch, PassesItsSelfCheck) {
  const Comparison result = check_backends(run_);
  expect_agreement(result.backends.back().differences);
  EXPECT_TRUE(result.backends.back().passes()) << result.backends.back().problem;
}

}  // namespace subbottom::testing
