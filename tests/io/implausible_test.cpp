// Studies that are built in code are judged as files are.
#include "model/implausible.hpp"

#include <gmock/gmock.h>

#include "model/fill_values.hpp"
#include "subbottom/subbottom.hpp"

namespace subbottom::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

Study study_under(std::vector<Layer> layers) {
  return {.environment = {.layers = std::move(layers), .halfspace = {.speed = 1800, .density = 2}},
          .source = {.depth = 10, .range = 5000}};
}

TEST(Implausible, EveryFunctionNamesWaterThatIsNotWater) {
  Study study = study_under({{"water", 40, {{1200}}}});
  const auto named = Contains(HasSubstr("1200 m/s, as the speed of \"water\"")).Times(1);
  study.unknowns = {{"halfspace.speed", 50}};
  study.data = {{"wavenumber", {{30, 1, 0.145, 1e-3}}}};
  EXPECT_THAT(modes(study.environment, {30}).run.warnings, named);
  EXPECT_THAT(field(study, {{30}, {}, {20}}).run.warnings, named);
  EXPECT_THAT(simulate(study).run.warnings, named);
  EXPECT_THAT(resolve(study).run.warnings, named);
  EXPECT_THAT(invert(study).run.warnings, named);
}

TEST(Implausible, OddGuidesThatExistPass) {
  const Layer water{"water", 40, {{1500}}};
  for (const std::vector<Layer>& layers : std::vector<std::vector<Layer>>{
           {{"tank", 0.05, {{1482}}}},
           {{"air", 100, {{340}}, {{0.0012}}}, water},
           {{"ice", 2, {{3500}}, {{0.9}}, {{0.4}}}, water},
           {water, {"gassy", 2, {{200}}, {{1.4}}, {{5}}}},
           {water, {"basalt", 200, {{5250}}, {{2.7}}}},
           {{"trench", 10'900, {{1540, 1480, 1670}, {0, 1000, 10'900}}}},
           {{"lake", 30, {{1490, 1488, 1430, 1425}, {0, 8, 10, 28}}}}}) {
    EXPECT_THAT(input_warnings(study_under(layers)), IsEmpty()) << layers[0].name;
  }
}

TEST(Implausible, ADeepCastMustReachNearlyToTheFloor) {
  EXPECT_THAT(input_warnings(study_under({{"water", 2500, {{1520, 1490}, {0, 2000}}}})),
              ElementsAre(HasSubstr("20% of the layer is extrapolated")));
}

TEST(Implausible, ATrackInCodeIsJudged) {
  Study study = study_under({{"water", 40, {{1500}}}});
  study.track.environment = {{{"water.thickness"}, {0, 100, 101}, {40, 40, 90}}};
  EXPECT_THAT(input_warnings(study), ElementsAre(HasSubstr("a slope of 50 in 1")));
  study.track.environment = {{{"water.thickness"}, {40, 60}, {0, 30'000}}};
  EXPECT_THROW(static_cast<void>(input_warnings(study)), InputError);
}

TEST(Implausible, DataNameFillValuesAndGains) {
  Study study = study_under({{"water", 40, {{1500}}}});
  study.data = {{"arrival_time", {{30, 1, 3.4, 0.01}, {30, 2, -999, 0.01}}},
                {"bottom_loss", {{30, 0, -6, 0.5}, {30, 0, -8, 0.5}}}};
  EXPECT_THAT(input_warnings(study),
              ElementsAre(HasSubstr("-999, for mode 2 at 30 Hz"), HasSubstr("-6 dB is a gain")));
}

TEST(FillValues, CountOnlyWhereTheyStandApart) {
  const auto first_in = [](const std::vector<double>& values) {
    return first_fill(values.size(), [&](std::size_t i) { return values[i]; });
  };
  EXPECT_EQ(first_in({990, 999, 1010}), std::nullopt);
  EXPECT_EQ(first_in({9.8, 9.9, 9.99}), std::nullopt);
  EXPECT_EQ(first_in({999}), std::nullopt);
  EXPECT_EQ(first_in({90, missing, 999.99F, 110}), 2);
  EXPECT_EQ(first_in({90, 1000, 110}), std::nullopt);
}

}  // namespace
}  // namespace subbottom::testing
