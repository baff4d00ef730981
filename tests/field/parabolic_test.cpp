// The parabolic equation against outside answers, and its adjoint against its tangent and
// differences.
#include <gmock/gmock.h>

#include <numeric>

#include "field/marches.hpp"
#include "field/matcher.hpp"
#include "kernels/pe/march.hpp"
#include "subbottom/subbottom.hpp"
#include "support/draw.hpp"

namespace subbottom {
namespace {

using Phasors = std::vector<std::complex<double>>;
const std::filesystem::path soft_clay = SUBBOTTOM_SOURCE_DIR "/tests/cases/soft-clay/study.toml";

double misfit(std::span<const std::complex<double>> found,
              std::span<const std::complex<double>> expected) {
  double squares = 0, power = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    squares += std::norm(found[i] - expected[i]);
    power += std::norm(expected[i]);
  }
  return std::sqrt(squares / power);
}

// The worst over the frequencies, for pressure and for vertical velocity.
std::array<double, 2> soft_clay_errors(std::vector<std::string> overrides) {
  overrides.emplace_back(
      "data=[{kind='pressure', file='pressure.csv'}, {kind='velocity_z', file='velocity_z.csv'}]");
  const Study study = read_study(soft_clay, {overrides});
  const Field found = field(study, {{200, 250, 315, 400, 500, 630, 800}});
  std::array<double, 2> worst{};
  for (std::size_t i = 0; i < 14; ++i) {
    const Phasors& own = i < 7 ? found.pressure : found.velocity_z;
    worst.at(i / 7) = std::max(worst.at(i / 7), misfit(std::span(own).subspan(i % 7 * 8, 8),
                                                       study.fields[i / 7].tones[i % 7].values));
  }
  return worst;
}

// The limits are the figures of docs/parabolic.md, and half a unit of their last digit.
TEST(Parabolic, MatchesTheFullWaveOverSoftClay) {
  using ::testing::DoubleNear, ::testing::ElementsAre, ::testing::Lt;
  EXPECT_THAT(soft_clay_errors({"solver.model=pe"}), ElementsAre(Lt(0.00635), Lt(0.0195)));
  EXPECT_LT(std::ranges::max(soft_clay_errors({"solver.model=pe", "solver.pade_terms=4"})), 0.03);
  EXPECT_THAT(soft_clay_errors({"solver.model=pe", "solver.field_tolerance=1e-3"}),
              ElementsAre(Lt(0.00255), Lt(0.00345)));
  EXPECT_THAT(soft_clay_errors({"solver.model=claerbout"}), ElementsAre(Lt(0.0715), Lt(0.225)));
  EXPECT_THAT(soft_clay_errors({"solver.loss=first-order"}),
              ElementsAre(DoubleNear(0.55, 0.005), DoubleNear(0.79, 0.005)));
}

// With no seabed at all, whatever the bottom of the mesh sends back is an error.
TEST(Parabolic, GivesLloydsMirrorInOpenWater) {
  for (const FieldModel model : {FieldModel::pe, FieldModel::claerbout}) {
    const Study study{.environment = {{{"water", 80, {{1500}}}}, {.speed = 1500}},
                      .source = {.depth = 25},
                      .solver = {.model = model}};
    const Field found = field(study, {{100}, {700, 1234, 3000}, {5, 33, 79}});
    std::array<Phasors, 3> expected;
    for (std::size_t i = 0; i < 9; ++i) {
      const double r = found.ranges[i / 3], omega = 200 * kernels::pi, k = omega / 1500;
      std::array<std::complex<double>, 3> sum{};
      for (const double sign : {1.0, -1.0}) {
        const double z = found.depths[i % 3] - sign * 25, distance = std::hypot(r, z);
        const std::complex<double> p = sign * std::polar(1 / distance, k * distance),
                                   v = p * std::complex(k, 1 / distance) /
                                       (1000 * omega * distance);
        sum = {sum[0] + p, sum[1] + v * r, sum[2] + v * z};
      }
      for (std::size_t part = 0; part < 3; ++part) {
        expected.at(part).push_back(sum.at(part));
      }
    }
    const double allowed = model == FieldModel::pe ? 0.01 : 0.04;
    EXPECT_LT(misfit(found.pressure, expected[0]), allowed);
    EXPECT_LT(misfit(found.velocity_r, expected[1]), allowed);
    EXPECT_LT(misfit(found.velocity_z, expected[2]), 2 * allowed);
  }
}

TEST(Parabolic, AgreesWithAdiabaticModesOnAGentleSlope) {
  for (const bool from_source : {true, false}) {
    Study study{
        .environment = {{{"water", 100, {{1510, 1495}}}},
                        {.speed = 1750, .density = 1.8, .attenuation = 0.3}},
        .source = {.depth = 40},
        .solver = {.loss = Loss::exact},
        .track = {{{{"water.thickness", "halfspace.speed"}, {0, 10'000}, {100, 1750, 90, 1760}}}}};
    study.track.from_source = from_source;
    const FieldOptions options{{50}, {8000, 10'000}, {10, 25, 40, 55, 70, 85}};
    const Field adiabatic = field(study, options);
    study.solver.model = FieldModel::pe;
    const Field marched = field(study, options);
    EXPECT_LT(misfit(marched.pressure, adiabatic.pressure), 0.03);
    EXPECT_LT(misfit(marched.velocity_z, adiabatic.velocity_z), 0.03);
    study.track = {};
    EXPECT_GT(misfit(field(study, options).pressure, adiabatic.pressure), 0.5);
  }
}

TEST(Parabolic, KeepsFourMembersTogetherInBoundedMemory) {
  const auto workload_at = [](const std::string& range) {
    const Matcher matcher(read_study(SUBBOTTOM_SOURCE_DIR "/examples/soft-clay/study.toml",
                                     {{"source.range=" + range}}),
                          1e-8);
    Workload workload = Propagator::Marches::workload(matcher.propagator(), 4e6);
    workload.members = 100;
    return workload;
  };
  const Workload near = workload_at("5e4"), far = workload_at("2e5");  // Both outgrow the tape.
  EXPECT_LT(far.bytes_per_member / near.bytes_per_member,
            std::sqrt(far.seconds_per_member / near.seconds_per_member));
  EXPECT_EQ(open_runtime({.backend = BackendChoice::cpu, .threads = 1})->acquire(far, 0).chunk(),
            4);
}

// What is unknown of the water decides which rows are taped, and which of them through M.
enum class Water : char { known, fine_speeds, speeds_and_depth, graded_density };

// Every kind of parameter, every component, and each kind of likelihood.
class Adjoint : public ::testing::TestWithParam<std::tuple<FieldModel, bool, Water>> {
 protected:
  Adjoint() {
    const auto [model, slopes, water] = GetParam();
    study.solver = {.method = Method::adjoint, .model = model};
    for (const char* name : {"mud.speed", "mud.thickness", "halfspace.speed", "source.depth",
                             "source.range", "array.offset", "array.tilt", "array.bow"}) {
      study.unknowns.push_back({name, 0.5});
    }
    for (const char* name :
         {"mud.density", "mud.attenuation", "halfspace.density", "halfspace.attenuation"}) {
      study.unknowns.push_back({name, 0.02});
    }
    if (water == Water::fine_speeds) {
      study.unknowns.push_back({.name = "water.speed", .sigma = 0.5, .count = 20});
    } else if (water == Water::speeds_and_depth) {
      study.unknowns.insert(study.unknowns.end(), {{"water.speed", 0.5}, {"water.thickness", 0.5}});
    } else if (water == Water::graded_density) {  // With bends, fixed depths, and an odd term.
      Layer& layer = study.environment.layers[0];
      layer.speed.bends = {{{3, -2}}, {{-1, 4}}};
      layer.density = {{1, 1.3}, {5, 30}};
      study.environment.layers[1].attenuation.depths = {1, 4};
      study.unknowns.push_back({"water.thickness", 0.5});
      study.solver.pade_terms = model == FieldModel::pe ? std::optional(5) : std::nullopt;
    }
    if (slopes) {
      study.unknowns[0].basis = Basis::gradient;
      study.track.environment = {{{"water.thickness"}, {0, 300, 700}, {41.3, 43, 39}}};
    }
    for (const char* kind : {"pressure", "velocity_r", "velocity_z", "magnitude"}) {
      FieldData& data = study.fields.emplace_back(FieldData{kind});
      for (const double frequency : {60.0, 110.0}) {
        data.tones.push_back({frequency, {{7}, {19}, {33}}});
        for (int i = 0; i < 6; ++i) {
          data.tones.back().values.emplace_back(1 + draw(), data.kind == "magnitude" ? 0 : draw());
        }
      }
    }
    study.fields[0].tones[0].source_magnitude = study.fields[0].tones[1].source_magnitude = 300;
    study.fields[0].tones[0].source_phase = 20;
    study.fields[1].flat_noise = true;
    study.fields[2].tones[0].noise = study.fields[2].tones[1].noise = 0.1;
    matcher.emplace(study, 1e-8);
    means = matcher->propagator().map().means();
    means.resize(matcher->propagator().map().unknowns);
  }

  double draw() { return chance.uniform(-0.9, 0.9); }

  std::vector<double> replica(Propagator::Marches& marches,
                              const std::vector<double>& models) const {
    return download(executor(), marches.forwards(models).data,
                    2UL * matcher->propagator().sensors());
  }
  [[nodiscard]] Executor& executor() const { return executors[0]; }

  testing::Draw chance{1};
  Study study{.environment = {{{"water", 41.3, {{1505, 1490, 1492}}},
                               {"mud", 6.1, {{1470, 1520}}, {{1.4, 1.6}}, {{0.1, 0.2}}}},
                              {.speed = 1650, .density = 1.9, .attenuation = 0.3}},
              .source = {.depth = 21, .range = 610},
              .array = {.offset = 0.3, .tilt = 3, .bow = 0.4}};
  std::optional<Matcher> matcher;
  std::vector<double> means;
  std::unique_ptr<Runtime> backend = open_runtime({.backend = BackendChoice::cpu, .threads = 1});
  Lease executors = backend->acquire({}, 1);
};

struct Tangents {
  using Scalar = kernels::Dual<double>;

  const std::vector<double>* direction;
  std::vector<double>* rates;

  [[nodiscard]] Scalar value(const kernels::MarchBatch& batch, int slot, int column) const {
    return {batch.values(slot, column), (*direction)[slot]};
  }
  void put(const kernels::MarchBatch& /*batch*/, std::ptrdiff_t place, Scalar part) const {
    (*rates)[place] = part.rate;
  }
};

TEST_P(Adjoint, IsTheTransposeOfTheTangent) {
  const ParameterMap& model = matcher->propagator().map();
  std::vector<double> moved = means;
  for (std::size_t j = 0; j < moved.size(); ++j) {
    moved[j] = matcher->propagator().is_geometry(static_cast<int>(j)) ? 0 : draw();
  }
  std::vector<double> direction(model.slots.size());
  for (std::size_t i = 0; i < direction.size() * moved.size(); ++i) {
    const std::size_t slot = i % direction.size(), j = i / direction.size();
    direction[slot] += moved[j] * (model.basis.empty() ? slot == j : model.basis[i]);
  }
  // With the whole tape, and with one so short that nearly all is marched again.
  for (const double tape_bytes : {1e9, 1.0}) {
    Propagator::Marches marches(matcher->propagator(), executor(), tape_bytes);
    std::vector<double> rates = replica(marches, means), cotangents = rates;
    kernels::MarchBatch batch = marches.batch();
    EXPECT_EQ(batch.span < batch.steps, tape_bytes == 1);
    batch.taped_rows = 0;
    std::vector<Tangents::Scalar> space(kernels::warp_size * kernels::MarchSpace(batch).size);
    for (int task = 0; task < batch.task_count; ++task) {
      kernels::March<Tangents::Scalar, Tangents>(batch, task, space.data(), {&direction, &rates})
          .forwards();
    }
    // Signed so that the product's terms cannot cancel by chance and leave only their rounding.
    std::ranges::transform(cotangents, rates, cotangents.begin(), [&](double size, double rate) {
      return std::copysign(draw() / size, rate);
    });
    const double forwards = std::inner_product(rates.begin(), rates.end(), cotangents.begin(), 0.0);
    const double backwards =
        std::inner_product(moved.begin(), moved.end(), marches.backwards(cotangents).begin(), 0.0);
    RecordProperty(tape_bytes == 1 ? "short" : "whole",
                   ::testing::PrintToString(backwards / forwards - 1));
    EXPECT_NEAR(backwards / forwards, 1, 1e-13);
  }
}

TEST_P(Adjoint, GivesTheCostsGradient) {
  Propagator::Marches marches(matcher->propagator(), executor(), 1e9);
  std::vector<double> slopes = replica(marches, means);
  matcher->differentiate(matcher->data(), slopes);
  const std::vector<double> gradient = marches.backwards(slopes);
  for (std::size_t j = 0; j < means.size(); ++j) {
    const std::string& name = matcher->propagator().map().coefficients[j].name;
    // A speed at the surface matters so little that rounding would swamp a short step.
    const double step = name.starts_with("water.speed") ? 1e-2 : 2e-5;
    const auto cost = [&](double change) {
      std::vector<double> model = means;
      model[j] += change;
      return matcher->scores(*backend, {}, model, false)[kernels::Score::cost];
    };
    const double difference =
        (8 * (cost(step) - cost(-step)) - cost(2 * step) + cost(-2 * step)) / (12 * step);
    EXPECT_NEAR(gradient[j] / difference, 1, 1e-5) << name;
  }
}

TEST_P(Adjoint, DoesNotDependOnTheRestOfItsBatch) {
  const auto gradient_of_first = [&](int count) {
    std::vector<double> models;
    for (int i = 0; i < count; ++i) {
      std::ranges::transform(means, std::back_inserter(models),
                             [i](double x) { return x + 0.002 * i; });
    }
    Propagator::Marches marches(matcher->propagator(), executor(), 1e9);
    std::vector<double> cotangents = replica(marches, models);
    cotangents.resize(cotangents.size() * count, 1);
    const std::vector<double> all = marches.backwards(cotangents);
    return std::vector(all.begin(), all.begin() + std::ssize(means));
  };
  EXPECT_EQ(gradient_of_first(1), gradient_of_first(17));
}

TEST_P(Adjoint, DoesNotDependOnTheTapesLength) {
  Propagator::Marches whole(matcher->propagator(), executor(), 1e9);
  const std::vector<double> cotangents = replica(whole, means),
                            gradient = whole.backwards(cotangents);
  const kernels::MarchBatch& batch = whole.batch();
  for (const int steps : {batch.steps - 1, batch.steps / 2, 1}) {
    Propagator::Marches parts(matcher->propagator(), executor(), 16.0 * steps * batch.taped_step());
    EXPECT_EQ(replica(parts, means), cotangents);
    EXPECT_LT(parts.batch().span, batch.steps);
    EXPECT_EQ(parts.backwards(cotangents), gradient) << steps;
  }
}

INSTANTIATE_TEST_SUITE_P(
    Parabolic, Adjoint,
    ::testing::Combine(::testing::Values(FieldModel::pe, FieldModel::claerbout), ::testing::Bool(),
                       ::testing::Values(Water::known, Water::fine_speeds, Water::speeds_and_depth,
                                         Water::graded_density)));

}  // namespace
}  // namespace subbottom
