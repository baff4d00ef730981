// The study file, and --set.
#include "io/inputs.hpp"
#include "subbottom/read.hpp"
#include "support/files.hpp"

namespace subbottom::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

// Lines 1-11. What a test appends starts on line 12, in the table of the mud.
const std::string shelf = R"([halfspace]
speed = 1800
density = 1.9
[[layer]]
thickness = 40
speed = 1500
[[layer]]
name = "mud"
thickness = 20
speed = [1550, 1600]
density = 1.6
)";
const std::string data = "[[data]]\nkind = 'wavenumber'\nfile = 'k.csv'\n";
const std::string unknown = "[[unknown]]\nname = 'mud.speed'\nsigma = 50\n";

Study read(const std::string& text, const ReadOptions& options = {}) {
  const ScratchFolder folder;
  folder.write("k.csv", "frequency,mode,value,sigma\n50,1,0.2,1e-5\n");
  folder.write("cast.csv", "depth,speed\n0,1510\n45,1490\n");
  folder.write("fill.csv", "depth,speed\n0,1510\n45,9999\n");
  folder.write("km.csv", "depth,speed\n0,1510\n0.04,1490\n");
  folder.write("deep.csv", "depth,speed\n40,1550\n60,1600\n");
  folder.write("late.csv", "depth,speed\n10,1550\n30,1600\n");
  return read_study(folder.write("s.toml", text), options);
}

Study with_text(const std::string& more) { return read(shelf + more); }
Study with_set(const std::string& entry) { return read(shelf + unknown + data, {{entry}}); }

TEST(StudyFile, FillsInDefaults) {
  const Study study = with_text("");
  const Layer& water = study.environment.layers.at(0);
  EXPECT_EQ(water.name, "layer1");
  EXPECT_THAT(water.density.values, ElementsAre(1));
  EXPECT_THAT(water.attenuation.values, ElementsAre(0));
  EXPECT_EQ(study.solver.method, Method::stochastic);
  EXPECT_EQ(study.solver.loss, Loss::exact);
  EXPECT_EQ(study.ensemble.members, 0);
  EXPECT_THAT(study.provenance.warnings, IsEmpty());
  EXPECT_THAT(with_text("[ensemble]\n").ensemble,
              ::testing::FieldsAre(1000, 1, true, true, false, std::nullopt, std::nullopt, 0, 0));
}

TEST(StudyFile, ReadsEveryTable) {
  const Study study = with_text(
      unknown + "bounds = [1400, 1700]\ncorrelation_length = 5\nsmoothness = 2\n" + data +
      "[[uncertain]]\nname = 'mud.density'\nsigma = 0.1\n"
      "[source]\ndepth = 10\nrange = 5e3\ntime = 2\n"
      "[array]\ndepths = [5, 15]\noffset = 1\ntilt = 2\nbow = 3\n"
      "[solver]\nmethod = 'svd'\nrank = 1\nloss = 'exact'\ntolerance = 1e-9\nmax_iterations = 9\n"
      "[ensemble]\nmembers = 1e4\nseed = 7\nperturb = ['start']\n");
  using ::testing::_;
  using ::testing::FieldsAre;
  EXPECT_THAT(study.unknowns, ElementsAre(FieldsAre("mud.speed", 50, std::array{1400.0, 1700.0}, 5,
                                                    2, Basis::nodes, _, _, _, _)));
  EXPECT_EQ(study.uncertain.at(0).sigma, 0.1);
  EXPECT_THAT(study.data.at(0).rows,
              ElementsAre(FieldsAre(50, 1, 0.2, 1e-5, 2, _, _, _, 0, _, _, _, false)));
  EXPECT_THAT(study.source, FieldsAre(10, 5000, 2, 0));
  EXPECT_THAT(study.array, FieldsAre(ElementsAre(5, 15), 1, 2, 3));
  EXPECT_THAT(study.solver, FieldsAre(Method::svd, 1e-9, Loss::exact, 9, 1, 1, false, _, false, _,
                                      std::nullopt, 0.01, std::nullopt, std::nullopt, 16));
  EXPECT_THAT(study.ensemble, FieldsAre(10000, 7, false, false, true, _, _, 0, 0));
  EXPECT_EQ(study.provenance.files.at(1).name, "k.csv");
}

TEST(StudyFile, AModeSolveIgnoresDataThatItCannotRead) {
  const std::string text = shelf + "[[data]]\nkind = 'pressure'\n[solver]\nmethod = 'global'\n";
  EXPECT_THAT(read(text, {.environment_only = true}).data, IsEmpty());
  EXPECT_THROW(read(text), InputError);
}

TEST(StudyFile, SuggestsTheKeyOrPlaceThatWasMeant) {
  expect_refusals(with_text, {{"atenuation = 1\n",
                               "s.toml:12: layer[1].atenuation: there is no key \"atenuation\"; "
                               "did you mean \"attenuation\"?"},
                              {"[solvers]\n", "did you mean \"solver\"?"},
                              {"[solver]\nmethod = 'SVD'\n", "did you mean \"svd\"?"},
                              {"members = 100\n", "move it under [ensemble]"},
                              {"method = 'svd'\n", "move it under [solver]"},
                              {"title = 'Bay'\n", "move it above the first table"},
                              {"shear_speed = 100\n", "not supported"},
                              {"[[unknown]]\nname = 'mud.sped'\n",
                               "s.toml:13: unknown[0].name: there is no parameter"}});
}

TEST(StudyFile, ExplainsSlipsOfSyntaxAndType) {
  expect_refusals(with_text,
                  {{"attenuation = 0,2\n", "s.toml:12: attenuation:"},
                   {"attenuation = “a.csv”\n", "straight quotes"},
                   {"attenuation = \"c:\\work\"\n", "forward slashes"},
                   {"attenuation = [0.1,", "not truncated"},
                   {"density = 2\n", "give each key once"},
                   {"attenuation = '0.2'\n", "without quotes"},
                   {"attenuation = nan\n", "not a finite number"},
                   {"attenuation = [[0, 0.1], [20, 0.2]]\n", "name a table of depth,"},
                   {"attenuation = 'a.csv'\n", "s.toml:12: layer[1].attenuation: the file"},
                   {"[[layer]]\nthickness = 1\nspeed = 1700\n", "density: it is missing"},
                   {"[ensemble]\nmembers = 2.5\n", "not a whole number"}});
}

TEST(StudyFile, PlacesBadValuesOnTheirLines) {
  expect_refusals(
      with_text,
      {{"attenuation = [\n0.1,\n-1]\n", "s.toml:14: layer[1].attenuation[1]: -1 is negative"},
       {unknown + "bounds = [1, 2, 3]\n", "s.toml:15: unknown[0].bounds"},
       {unknown + unknown, "s.toml:16: unknown[1].name: mud.speed[0] is already listed"},
       {data + data, "s.toml:17: data[1].file"}});
}

TEST(StudyFile, ProfileDepthsCountFromTheLayersTop) {
  EXPECT_THAT(with_set("layer1.speed=cast.csv").environment.layers[0].speed.depths,
              ElementsAre(0, 45));
  expect_refusals(with_set,
                  {{"mud.speed=deep.csv", "deep.csv:2: depth: depths run from 40 to 60"}});
}

TEST(StudyFile, WarnsOfValuesThatLookLikeSlips) {
  expect_warnings([](const std::string& entry) { return with_set(entry).provenance.warnings; },
                  {{"layer1.speed=km.csv", "the last value is held below"},
                   {"mud.speed=late.csv", "the first value is held above"},
                   {"layer1.speed=fill.csv", "fill.csv:3: speed: 9999 follows 1510"},
                   {"mud.density=[1,6, 1,8]", "decimal comma"},
                   {"unknown.name=mud.density", "looks like kg/m³"},
                   {"solver.rank=1", "no effect unless the method is \"svd\""}});
}

TEST(Overrides, ReachALayerByNameOrIndex) {
  for (const char* entry : {"mud.speed[1]=1650", "layer.mud.speed=[1550,1650]",
                            "layer[1].speed[1] = 1650", "layer.1.speed.1=1650"}) {
    EXPECT_THAT(with_set(entry).environment.layers[1].speed.values, ElementsAre(1550, 1650))
        << entry;
  }
}

TEST(Overrides, AddWhatTheFileLacksAndTakeBareWords) {
  EXPECT_EQ(with_set("ensemble.members=50").ensemble.members, 50);
  EXPECT_EQ(with_set("solver.method=tikhonov").solver.method, Method::tikhonov);
  EXPECT_EQ(with_set("title=2024").title, "2024");
  EXPECT_EQ(with_set("unknown.sigma=5").unknowns[0].sigma, 5);
  EXPECT_TRUE(with_set("ensemble.perturb=[data,start]").ensemble.perturb_start);
}

TEST(Overrides, ChangeOneNodeOfATable) {
  const Study study = read(shelf, {{"layer1.speed=cast.csv", "layer1.speed[1]=1480"}});
  EXPECT_THAT(study.environment.layers[0].speed.values, ElementsAre(1510, 1480));
}

TEST(Overrides, AreCheckedAsTheFileIs) {
  expect_refusals(with_set, {{"mud.density=1600", "--set mud.density: 1600 looks like a density"},
                             {"mud.speed=1500,1600", "or [1500, 1600.5]"},
                             {"mudd.speed=1500", "did you mean \"mud\"?"},
                             {"mud.speed[2]=1500", "has no item [2]"},
                             {"layer.speed=1500", "say which"},
                             {"ensemble.members", "there is no value"},
                             {"mud..speed=1", "this is not a key"}});
}

}  // namespace
}  // namespace subbottom::testing
