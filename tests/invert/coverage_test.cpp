// Error bars are honest if truths drawn from the prior fall within them as often as they claim.
#include <gtest/gtest.h>

#include <iostream>

#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

struct Coverage {
  double linearised = 0;  // Within 1.96 sigma of the estimate.
  double ensemble = 0;    // Within the members' 95% interval.
};

// The study's data become those of `truth`, with errors. A mode that it lacks is a missing pick.
void observe(Study& study, const Environment& truth, Draw& draw) {
  Study observed = study;
  observed.environment = truth;
  observed.unknowns.clear();
  study.data = simulate(observed, {}, {.threads = 1}).data;
  for (Datum& datum : study.data[0].rows) {
    datum.value += datum.sigma * draw.normal();
  }
}

// `draw_truth` changes an environment, and returns the unknowns' true values.
template <class DrawTruth>
Coverage coverage_of(const Study& design, int trials, DrawTruth draw_truth) {
  Coverage covered;
  for (int trial = 0; trial < trials; ++trial) {
    Draw draw(trial);
    Study study = design;
    Environment truth = design.environment;
    const std::vector<double> values = draw_truth(truth, draw);
    observe(study, truth, draw);
    study.ensemble = {.members = 400, .seed = static_cast<std::uint64_t>(trial)};
    const Inversion result = invert(study);
    const double share = 1.0 / trials / static_cast<double>(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Estimate& estimate = result.parameters[i];
      const Spread& spread = result.ensemble->parameters[i];
      covered.linearised +=
          std::abs(values[i] - estimate.value) < 1.96 * estimate.sigma ? share : 0;
      covered.ensemble += values[i] > spread.q025 && values[i] < spread.q975 ? share : 0;
    }
  }
  std::cout << "covered: " << covered.linearised << " by sigma, " << covered.ensemble
            << " by members\n";
  return covered;
}

auto random_nodes(double sigma) {
  return [sigma](Environment& truth, Draw& draw) {
    for (double& speed : truth.layers[1].speed.values) {
      speed += sigma * draw.normal();
    }
    return truth.layers[1].speed.values;
  };
}

TEST(Coverage, HoldsForTheShelfProfile) {
  const Study design =
      published_table({"sediment.speed=[1495, 1536, 1577, 1618, 1659, 1700]", "unknown.sigma=30"});
  const Coverage covered = coverage_of(design, cases(400), random_nodes(30));
  EXPECT_NEAR(covered.linearised, 0.95, 0.02);
  EXPECT_NEAR(covered.ensemble, 0.95, 0.02);
}

TEST(Coverage, HoldsUnderAWidePrior) {
  const Coverage covered = coverage_of(published_table(), cases(300), random_nodes(100));
  EXPECT_NEAR(covered.linearised, 0.95, 0.02);
  EXPECT_NEAR(covered.ensemble, 0.95, 0.02);
}

TEST(Coverage, HoldsWithUniformPriorsAndAnUncertainDensity) {
  Study design = published_table({"sediment.speed=[1550, 1700]"});
  design.unknowns = {{"sediment.speed", 30}, {.name = "sediment.thickness", .bounds = {{35, 45}}}};
  design.uncertain = {{"sediment.density", 0.1}};
  for (Datum& datum : design.data[0].rows) {
    datum.sigma = 1e-4;
  }
  const Coverage covered = coverage_of(design, cases(1000), [](Environment& truth, Draw& draw) {
    std::vector<double> values = random_nodes(30)(truth, draw);
    values.push_back(truth.layers[1].thickness = draw.uniform(35, 45));
    truth.layers[1].density.values[0] += 0.1 * draw.normal();
    return values;
  });
  EXPECT_NEAR(covered.linearised, 0.93, 0.02);  // Sigma leaves the density out.
  EXPECT_NEAR(covered.ensemble, 0.95, 0.02);
}

}  // namespace
}  // namespace subbottom::testing
