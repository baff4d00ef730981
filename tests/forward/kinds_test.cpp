// Every kind of data: against shared answers, closed forms, and differences of its own values.
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <fstream>

#include "model/parameter_map.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

std::vector<double> values_of(const Study& study) {
  std::vector<double> values;
  for (const DataSet& set : simulate(study).data) {
    std::ranges::transform(set.rows, std::back_inserter(values), &Datum::value);
  }
  return values;
}

TEST(Kinds, MatchTheSharedValuesAndDerivatives) {
  const Study study = observables({"solver.tolerance=1e-10", "solver.loss=first-order"});
  const Simulation found = simulate(study, {.derivatives = true});
  const auto expected = nlohmann::json::parse(
      std::ifstream(SUBBOTTOM_SOURCE_DIR "/tests/cases/observables/expected.json"))["data"];
  const std::vector<double> values = values_of(study);
  ASSERT_EQ(values.size(), expected.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    SCOPED_TRACE(expected[i]["kind"]);
    EXPECT_NEAR(values[i] / expected[i]["value"].get<double>(), 1, 2.5e-9);
    double largest = 0;
    double error = 0;
    for (std::size_t p = 0; p < found.parameters.size(); ++p) {
      const double right = expected[i]["derivatives"][found.parameters[p]];
      largest = std::max(largest, std::abs(right) * *study.unknowns[p].sigma);
      error =
          std::max(error, std::abs(found.kernel_matrix[i * found.parameters.size() + p] - right) *
                              *study.unknowns[p].sigma);
    }
    EXPECT_LT(error / largest, expected[i]["kind"] == "airy_frequency" ? 6e-6 : 6e-9);
  }
}

// Returns the number of data that had values.
int expect_differences(Study study) {
  study.solver.tolerance = 1e-12;
  const Simulation found = simulate(study, {.derivatives = true});
  const ParameterMap model(study);
  const std::vector<double> centre = values_of(study);
  const std::size_t n = model.unknowns;
  std::vector<double> differences(found.kernel_matrix.size());
  for (std::size_t p = 0; p < n; ++p) {
    const auto moved = [&](double sigmas) {
      std::vector<double> values = model.means();
      values[p] += sigmas * *model.coefficients[p].sigma;
      Study other = study;
      other.unknowns.clear();
      model.assign(other, values);
      // A gradient's far node is beyond what a study may hold.
      if (Profile& mud = other.environment.layers[2].speed; !mud.depths.empty()) {
        mud = {{mud.values[0], std::lerp(mud.values[0], mud.values[1], 30 / mud.depths[1])},
               {0, 30}};
      }
      return values_of(other);
    };
    const std::vector<double> above = moved(1e-3), below = moved(-1e-3);
    for (std::size_t i = 0; i < centre.size(); ++i) {
      differences[i * n + p] = (above[i] - below[i]) / 2e-3;
    }
  }
  int checked = 0;
  for (std::size_t i = 0; i < centre.size(); ++i) {
    const double size = std::abs(std::ranges::max(std::span(differences).subspan(i * n, n), {},
                                                  [](double x) { return std::abs(x); }));
    for (std::size_t p = 0; p < n && !std::isnan(centre[i]); ++p) {
      EXPECT_NEAR(found.kernel_matrix[i * n + p] * *model.coefficients[p].sigma,
                  differences[i * n + p], 3e-4 * size + 1e-6 * std::abs(centre[i]))
          << "datum " << i << " by " << found.parameters[p];
    }
    checked += std::isnan(centre[i]) ? 0 : 1;
  }
  return checked;
}

// Receivers in both water layers and in the seabed, whose layers stretch or not, over graded
// density.
Study every_kind(Draw& draw) {
  const auto near = [&](double x) { return x * draw.uniform(0.9, 1.1); };
  const auto speed = [&](double c) { return c + draw.uniform(-10, 10); };
  Study study{
      .environment =
          {.layers = {{"mixed", near(15), {{speed(1520)}}},
                      {"water", near(35), {{speed(1515), speed(1495), speed(1490)}, {0, 12, 60}}},
                      {"mud",
                       near(12),
                       {{speed(1480), speed(1560)}},
                       {{1.3, near(1.6)}},
                       {{0.05, near(0.2)}}},
                      {"sand", near(20), {{speed(1650)}}, {{near(1.9)}}, {{0.4}}}},
           .halfspace = {.speed = speed(1850), .density = near(2.1), .attenuation = 0.2}},
      .source = {
          .depth = draw.uniform(2, 70), .range = 5000, .time = 2, .speed = draw.uniform(-8, 8)}};
  const Parameters parameters(study.environment, study.source);
  for (int p = 0; p < parameters.environment_size() + 4; ++p) {
    const Quantity quantity = parameters[p].quantity;
    const bool lossless = quantity == Quantity::attenuation && parameters.values()[p] == 0;
    if (!lossless) {
      study.unknowns.push_back(
          {parameters[p].name, quantity == Quantity::speed ? 10
                               : quantity == Quantity::density || quantity == Quantity::attenuation
                                   ? 0.05
                                   : 1});
    }
  }
  const double f = draw.uniform(60, 140);
  const std::vector<Datum> modes{{f, 1}, {f, 3}};
  DataSet ratios{.kind = "amplitude_ratio", .reference_mode = 2};
  for (const double depth : {near(7), near(30), near(56), near(66)}) {
    ratios.rows.push_back({.frequency = f, .mode = depth < 40 ? 1 : 3, .depth = depth});
  }
  study.data = {{"wavenumber", modes},
                {"group_speed", modes},
                {"arrival_time", modes},
                {"modal_attenuation", modes},
                ratios,
                {"cutoff_frequency", {{.mode = 1}, {.mode = 4}}},
                {"airy_frequency", {{.mode = 1}, {.mode = 2}}},
                {"crossing_frequency", {{.mode = 2, .other_mode = 1}}}};
  return study;
}

TEST(Kinds, HaveTheDerivativesOfTheirValuesByEveryParameter) {
  for (int seed = 0; seed < cases(4); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    EXPECT_EQ(expect_differences(every_kind(draw)), 17);
  }
}

TEST(Kinds, HaveThemByTheCoefficientsOfBasesAndWithExactLoss) {
  Draw draw(1);
  Study study = every_kind(draw);
  study.solver.loss = Loss::exact;
  study.unknowns = {{.name = "water.speed",
                     .sigma = 1,
                     .basis = Basis::shapes,
                     .shapes = {{0, 20, 30}, {"a", "b"}, {{3, 1, 0}, {-1, 2, 1}}}},
                    {.name = "mud.thickness", .sigma = 1},
                    {.name = "mud.speed", .sigma = 10, .basis = Basis::gradient},
                    {.name = "mud.density", .sigma = 0.1, .basis = Basis::slabs, .count = 3},
                    {.name = "sand.attenuation", .sigma = 0.1, .count = 3}};
  EXPECT_EQ(expect_differences(study), 17);
}

TEST(Kinds, SayWhichUseLosslessModesOnlyIfExactLossIsAskedFor) {
  EXPECT_THAT(simulate(observables({})).run.warnings, ::testing::IsEmpty());
  EXPECT_THAT(
      simulate(observables({"solver.loss=exact"})).run.warnings,
      ::testing::Contains(::testing::HasSubstr("group_speed data are predicted from lossless")));
}

TEST(Kinds, CutOffWherePekerisSays) {
  const Study study{.environment = pekeris(),
                    .data = {{"cutoff_frequency",
                              {{.mode = 1},
                               {.mode = 7, .value = 3, .sigma = 1},
                               {.mode = 40, .value = 2000, .sigma = 1}}}}};
  const double unit = 1500 / (2 * 100 * std::sqrt(1 - std::pow(1500.0 / 1800, 2)));
  EXPECT_THAT(values_of(study), ::testing::Pointwise(::testing::DoubleNear(1e-5),
                                                     {0.5 * unit, 6.5 * unit, 39.5 * unit}));
}

// Between walls, k² = ω²/c² - (mπ/D)², so k = k(ω + k v) is a quadratic.
TEST(Kinds, SolveTheDopplerShiftExactly) {
  Study study{.environment = pekeris(),
              .source = {.speed = 200},
              .data = {{.rows = {{50, 2}, {.frequency = 50, .mode = 2, .source_speed = -300}}}}};
  study.environment.halfspace.kind = BoundaryKind::vacuum;
  const auto exact = [](double v) {
    const double mach = v / 1500, k0 = 2 * std::numbers::pi * 50 / 1500,
                 vertical = 2 * std::numbers::pi / 100;
    return (k0 * mach + std::sqrt(k0 * k0 - (1 - mach * mach) * vertical * vertical)) /
           (1 - mach * mach);
  };
  EXPECT_THAT(values_of(study),
              ::testing::Pointwise(::testing::DoubleNear(1e-8), {exact(200), exact(-300)}));
}

// Against a dense table of group speeds, on a curve with several stationary points and crossings.
TEST(Kinds, TakeTheRootNearestTheMeasuredFrequency) {
  Study study = observables();
  std::vector<double> frequencies(1600);
  std::ranges::generate(frequencies, [f = 50.0]() mutable { return f += 0.1; });
  std::vector<double> second, third;
  for (const Mode& mode :
       modes(study.environment, frequencies, {.loss = Loss::first_order}).modes) {
    if (mode.number == 2 || mode.number == 3) {
      (mode.number == 2 ? second : third).push_back(mode.group_speed);
    }
  }
  std::array<std::vector<double>, 2> roots;
  for (std::size_t i = 1; i + 1 < frequencies.size(); ++i) {
    if ((third[i] - third[i - 1]) * (third[i + 1] - third[i]) < 0) {
      roots[0].push_back(frequencies[i]);
    }
    if ((third[i] - second[i]) * (third[i + 1] - second[i + 1]) < 0) {
      roots[1].push_back(frequencies[i] + 0.05);
    }
  }
  study.data = {{"airy_frequency"}, {"crossing_frequency"}};
  std::vector<double> expected;
  for (int kind = 0; kind < 2; ++kind) {
    ASSERT_GE(roots[kind].size(), 3);
    for (double measured = 55; measured < 130; measured += 4.3) {
      study.data[kind].rows.push_back({.mode = 3, .value = measured, .sigma = 1, .other_mode = 2});
      expected.push_back(std::ranges::min(roots[kind], {},
                                          [&](double root) { return std::abs(root - measured); }));
    }
  }
  EXPECT_THAT(values_of(study), ::testing::Pointwise(::testing::DoubleNear(0.06), expected));
}

TEST(Kinds, HaveNoValueWhereTheModelLacksThem) {
  Study study{
      .environment = pekeris(),
      .source = {.depth = 20, .range = 1000},
      .data = {{"group_speed", {{5, 3}}},
               {"amplitude_ratio", {{.frequency = 20, .mode = 3, .depth = 9}}},
               {"crossing_frequency", {{.mode = 1, .value = 400, .sigma = 1, .other_mode = 2}}}}};
  EXPECT_THAT(values_of(study), ::testing::Each(::testing::IsNan()));
  EXPECT_THAT(simulate(study).run.warnings.at(0),
              ::testing::HasSubstr("the crossing frequency of modes 1 and 2"));
}

}  // namespace
}  // namespace subbottom::testing
