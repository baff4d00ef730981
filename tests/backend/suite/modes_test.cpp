// Modes and kernel matrices. The limits of `differences` are 1e-11 rad/m and the same modes.
#include <numeric>

#include "backend/suite/suite.hpp"
#include "forward/predictor.hpp"
#include "forward/self_check.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {

TEST_P(Batches, FindTheSameModesThoughTheirCountsDiffer) {
  const ModeOptions options{
      {5, 60, 400}, 1e-8, count_ == 33 ? Loss::exact : Loss::first_order, shelf_members(count_)};
  const ModesResult found = modes(muddy_shelf(), {30, 140}, options, run_);
  const ModesResult expected = modes(muddy_shelf(), {30, 140}, options, reference_);
  expect_agreement(differences(expected, found));
  ASSERT_EQ(found.modes.size(), expected.modes.size());
  std::vector<int> counts(count_);
  for (std::size_t i = 0; i < found.modes.size(); ++i) {
    ASSERT_NEAR(found.modes[i].wavenumber, expected.modes[i].wavenumber, 1e-11);
    ++counts[found.modes[i].member - 1];
  }
  if (count_ > 1) {
    EXPECT_EQ(std::ranges::min(counts), 0);
    EXPECT_GT(std::ranges::max(counts), kernels::longest_run);
  }
}

TEST_P(AnyBatch, FindsTheSameModesUnderSharedWater) {
  Environment environment = muddy_shelf();
  environment.layers[0].speed = {
      {1515, 1514, 1510, 1505, 1502, 1500, 1499, 1498, 1498, 1497, 1497}};
  ModeOptions options{.loss = Loss::first_order,
                      .members = {{"halfspace.speed"}, std::vector<double>(130)}};
  std::iota(options.members.values.begin(), options.members.values.end(), 1700);
  expect_agreement(differences(modes(environment, {30, 70}, options, reference_),
                               modes(environment, {30, 70}, options, run_)));
}

TEST_P(AnyBatch, FindsTheSameLossyModesUnderACast) {
  const ModeOptions options{.depths = {5, 60, 400},
                            .members = shelf_members(9),
                            .derivatives = true,
                            .by = {"water.thickness"}};
  expect_agreement(differences(modes(shelf_under_a_cast(), {30, 140}, options, reference_),
                               modes(shelf_under_a_cast(), {30, 140}, options, run_)));
}

TEST_P(AnyBatch, FindsTheSameModesAndDerivativesInRandomWaveguides) {
  for (int seed = 0; seed < cases(20); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    auto [environment, frequency] = random_waveguide(draw);
    const ModeOptions options{.loss = seed % 3 == 2 ? Loss::exact : Loss::first_order};
    expect_agreement(differences(modes(environment, {frequency}, options, reference_),
                                 modes(environment, {frequency}, options, run_)));

    environment.surface.kind = BoundaryKind::vacuum;
    Study study = study_of(environment, modes(environment, {frequency}, {}, reference_).modes);
    study.data[0].rows.resize(std::min<std::size_t>(study.data[0].rows.size(), 20));
    study.data[0].rows.push_back({frequency / 50, 9});  // Past cutoff.
    study.solver.loss = options.loss;
    const auto expected = simulate(study, {.derivatives = true}, reference_).kernel_matrix;
    const auto found = simulate(study, {.derivatives = true}, run_).kernel_matrix;
    Difference derivative;
    for (std::size_t i = 0; i < expected.size(); ++i) {
      widen(derivative, found.at(i), expected[i], std::abs(expected[i]) + 1e-3);
    }
    EXPECT_LT(derivative.largest, 1e-6);
  }
}

// Member 3 of every 5 is too deep to mesh. The last datum is so far past cutoff that its mesh must
// grow several times over once the solve is under way.
TEST_P(Batches, SpoilNoMemberForAFailingOne) {
  Study study{.environment = muddy_shelf(), .data = {{.rows = {{25, 1}, {80, 2}, {80, 150}}}}};
  const ParameterMap varying(study, Parameters(study.environment).find("water.thickness", {}), 1);
  const ForwardModel model(study, study.data, varying, true, 1e-8);
  std::vector<double> depths(count_);
  for (int i = 0; i < count_; ++i) {
    depths[i] = i % 5 == 3 ? 1e9 : 70 + i % 31;
  }
  const auto solve = [&](Runtime& runtime) {
    const Lease executors = runtime.acquire(model.workload(count_), count_);
    Executor& executor = executors[0];
    Predictor predictor(executor, model, count_, true);
    executor.upload(predictor.values.data, depths.data(), depths.size() * sizeof(double));
    predictor.predict(nullptr, count_);
    return std::pair(HostTable(executor, predictor.plain().state, 3),
                     HostTable(executor, predictor.plain().wavenumber, 3));
  };
  const auto [state, found] = solve(*runtime_);
  const auto expected = solve(*open_runtime(reference_)).second;
  using enum kernels::ModeState;
  for (int i = 0; i < count_; ++i) {
    for (int item = 0; item < 3; ++item) {
      ASSERT_EQ(state(item, i), i % 5 == 3 ? failed : item == 2 ? cut_off : trapped);
      if (i % 5 != 3) {
        ASSERT_NEAR(found(item, i), expected(item, i), 1e-11);
      }
    }
  }
}

}  // namespace subbottom::testing
