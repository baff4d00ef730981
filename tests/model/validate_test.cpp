// The checks on a study built in code, which are also those on one read from a file.
#include "model/validate.hpp"

#include <gmock/gmock.h>

#include "model/spelling.hpp"

namespace subbottom {
namespace {

Study shelf() {
  return {.environment = {.layers = {{"water", 40, {{1500}}}, {"mud", 20, {{1550, 1600}}, {{1.6}}}},
                          .halfspace = {.speed = 1800, .density = 1.9}},
          .unknowns = {{.name = "mud.speed", .sigma = 50}},
          .data = {{.rows = {{50, 1, 0.204, 1e-5}, {50, 2, 0.188, 1e-5}}}}};
}

struct Change {
  void (*apply)(Study&);
  std::string verdict;  // Part of the error, or "accepted".
};

void expect_verdicts(std::initializer_list<Change> changes) {
  for (const Change& change : changes) {
    Study study = shelf();
    change.apply(study);
    std::string verdict = "accepted";
    try {
      validate(study);
    } catch (const InputError& error) {
      verdict = error.what();
    }
    EXPECT_THAT(verdict, ::testing::HasSubstr(change.verdict));
  }
}

Layer& mud(Study& study) { return study.environment.layers[1]; }
Prior& prior(Study& study) { return study.unknowns[0]; }
Datum& row(Study& study) { return study.data[0].rows[1]; }

TEST(Validate, AcceptsWhatIsUnusualButMeaningful) {
  expect_verdicts({
      {[](Study& s) { mud(s).thickness = 0; }, "accepted"},
      {[](Study& s) {
         mud(s).name = "Schlick ö-2";
         s.unknowns.clear();
       },
       "accepted"},
      {[](Study& s) {
         row(s) = {50, 2};
       },
       "accepted"},
      {[](Study& s) {
         prior(s) = {.name = "mud.speed[1]", .bounds = {{1600, 1700}}};
       },
       "accepted"},
      {[](Study& s) {
         row(s).sigma = missing;
         s.data[0].covariance = {1e-10, 0, 0, 1e-10};
       },
       "accepted"},
  });
}

TEST(Validate, RefusesImpossibleEnvironments) {
  expect_verdicts({
      {[](Study& s) { mud(s).thickness = -1; }, "layer[1].thickness: -1 is negative"},
      {[](Study& s) { mud(s).speed.values[1] = missing; },
       "layer[1].speed[1]: nan is not a finite"},
      {[](Study& s) { mud(s).speed.values[0] = 1.55; }, "give it in m/s: 1550"},
      {[](Study& s) { mud(s).speed.values.clear(); }, "there is no value"},
      {[](Study& s) {
         mud(s).speed.depths = {5, 5};
       },
       "depth 5 follows 5"},
      {[](Study& s) { mud(s).speed.depths = {5}; }, "1 depths for 2 values"},
      {[](Study& s) {
         mud(s).speed.bends = {{-1e4, 0}};
       },
       "is too large"},
      {[](Study& s) { mud(s).name = "Water"; }, "two layers are named"},
      {[](Study& s) { mud(s).name = "halfspace"; }, "is reserved"},
      {[](Study& s) { mud(s).name = "mud.1"; }, "cannot be part of a parameter's name"},
      {[](Study& s) { s.environment.halfspace.density = 1900; }, "give it in g/cm³: 1.9"},
      {[](Study& s) { s.environment.layers.clear(); }, "there are no layers"},
      {[](Study& s) { s.source.depth = -5; }, "source.depth: -5 is less than 0"},
  });
}

TEST(Validate, RefusesPriorsThatSayNothingOrContradictTheStudy) {
  expect_verdicts({
      {[](Study& s) { prior(s).sigma.reset(); }, "neither sigma nor bounds"},
      {[](Study& s) { prior(s).sigma = 0; }, "unknown[0].sigma: 0 is not positive"},
      {[](Study& s) {
         prior(s).bounds = {1700, 1500};
       },
       "1700 is not below 1500"},
      {[](Study& s) {
         prior(s).bounds = {1500, 1580};
       },
       "mud.speed[1] is 1600, outside"},
      {[](Study& s) { prior(s).name = "source.range"; }, "has no value"},
      {[](Study& s) { prior(s).smoothness = -1; }, "smoothness: -1 is out of range"},
      {[](Study& s) {
         prior(s) = {"mud.thickness", 1, {}, 5};
       },
       "is not a profile"},
      {[](Study& s) {
         s.uncertain = {{"mud.speed[1]", 1}};
       },
       "already listed in unknown[0]"},
  });
}

TEST(Validate, RefusesDataThatCannotBeMeant) {
  expect_verdicts({
      {[](Study& s) { row(s).mode = 0; }, "data[0].rows[1].mode: 0 is out of range"},
      {[](Study& s) { row(s).mode = 1; }, "is a duplicate of rows[0]"},
      {[](Study& s) { row(s).value = 0.03; }, "is a phase speed of"},
      {[](Study& s) { row(s).value = -999; }, "not a positive, finite wavenumber"},
      {[](Study& s) { row(s).sigma = 0; }, "sigma: 0 is not positive"},
      {[](Study& s) { row(s).sigma = missing; }, "the value has no sigma"},
      {[](Study& s) { s.data[0].kind = "reflection"; }, "grazing_angle"},
      {[](Study& s) {
         s.data[0].covariance = {1, 0, 0};
       },
       "3 entries for 2 rows"},
      {[](Study& s) {
         s.data[0].covariance = {1, 0, 0, 0};
       },
       "the variance 0"},
      {[](Study& s) {
         s.data[0].covariance = {1, 0.5, 0, 1};
       },
       "not symmetric"},
  });
}

TEST(Validate, RefusesSizesBeyondTheLimits) {
  expect_verdicts({
      {[](Study& s) { s.environment.layers.resize(1001); }, "1001 layers are over the limit"},
      {[](Study& s) { mud(s).speed.values.resize(100'001, 1600); }, "profile nodes are over"},
      {[](Study& s) { mud(s).speed.values.resize(2001, 1600); }, "2001 unknown parameters"},
      {[](Study& s) { s.ensemble.members = 2'000'000'000; }, "ensemble.members"},
      {[](Study& s) { s.solver.rank = 3; }, "from 1 to 2"},
      {[](Study& s) { s.solver.tolerance = 0; }, "solver.tolerance"},
  });
}

TEST(Locate, FallsBackOnTheTableAndThenTheFile) {
  const Provenance provenance{.files = {{"s.toml"}}, .locations = {{"layer[1]", {"s.toml", 7}}}};
  using ::testing::FieldsAre;
  EXPECT_THAT(locate(provenance, "layer[1].speed[3]"), FieldsAre("s.toml", 7, "layer[1].speed[3]"));
  EXPECT_THAT(locate(provenance, "data"), FieldsAre("s.toml", 0, "data"));
}

TEST(Suggest, NamesACloseWordOrElseListsThemAll) {
  EXPECT_EQ(suggest("DESNITY", {"speed", "density"}), "did you mean \"density\"?");
  EXPECT_EQ(suggest("rho", {"speed", "density"}), "use one of: speed, density");
}

}  // namespace
}  // namespace subbottom
