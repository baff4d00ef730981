// Units in a table's titles and comments.
#include "io/inputs.hpp"
#include "io/tables.hpp"

namespace subbottom::testing {
namespace {

using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

const std::string titled_cast = "depth,speed\n0,1500\n100,1490\n";

// The last depth and speed, and the warnings.
struct CastEnd {
  explicit CastEnd(const std::string& text) {
    const Profile profile = read_profile_table(text, "c.csv", "speed", warnings).profile;
    depth = profile.depths.back();
    speed = profile.values.back();
  }
  std::vector<std::string> warnings;
  double depth;
  double speed;
};

TEST(StatedUnits, APlainStatementIsFollowed) {
  for (const std::string& text :
       {"# depth in feet\n" + titled_cast, "Cast 12: Depths are given in ft.\n" + titled_cast,
        "% depth [ft], sound speed [m/s]\n" + titled_cast, "Units: feet, m/s\n" + titled_cast,
        "Units: m/s, feet\n" + titled_cast, "# depth (ft) speed (m/s)\n" + titled_cast,
        "# ft m/s\n# depth: ft\n" + titled_cast,
        "XBT with all depths in feet below the surface,\n" + titled_cast,
        "# depth_units = \"feet\"\n" + titled_cast, "# units: depth=ft; speed=m/s\n" + titled_cast,
        titled_cast + "# depth in feet\n",
        std::string("depth,speed\n# depth in feet\n0,1500\n100,1490\n")}) {
    SCOPED_TRACE(text);
    const CastEnd end(text);
    EXPECT_DOUBLE_EQ(end.depth, 30.48);
    EXPECT_EQ(end.speed, 1490);
    EXPECT_THAT(end.warnings, ElementsAre(HasSubstr("depth: it is converted from f")));
  }
  EXPECT_DOUBLE_EQ(CastEnd("# speed of sound in feet per second\n" + titled_cast).speed, 454.152);
}

TEST(StatedUnits, ADoubtfulOneIsNamedAndChangesNothing) {
  for (const std::string& text :
       {"# water depth in fathoms\n" + titled_cast, "Depth (ft): 240\n" + titled_cast,
        "# depth in feet originally\n" + titled_cast, "Profile (feet)\n" + titled_cast,
        "# depth in dbar\n" + titled_cast, "# depth in ft\n# depth in m\n" + titled_cast,
        "# converted from metres to feet\n" + titled_cast, "# ft m/s\n" + titled_cast,
        std::string("# depth in feet\ndepth (m),speed\n0,1500\n100,1490\n"),
        std::string("depth,speed\n0,1500\n# depth in feet\n100,1490\n"),
        std::string("depth,speed\n0,1500\n100,1490 # ft\n")}) {
    SCOPED_TRACE(text);
    const CastEnd end(text);
    EXPECT_EQ(end.depth, 100);
    EXPECT_THAT(end.warnings, ElementsAre(HasSubstr("depth: this line names")));
  }
}

TEST(StatedUnits, OrdinaryTitlesDrawNoWarning) {
  for (const char* title :
       {"# depth in m, speed in m/s", "Station 4, 12 km off Ft Pierce, in US waters",
        "# converted from feet", "Water depth: 240 ft", "# 3.5kHz survey at 5 knots, 1km line",
        "Date (dd mm yyyy), time hh:mm", "# temperature in degrees, gain in dB",
        "# depth in metres (not feet)"}) {
    SCOPED_TRACE(title);
    const CastEnd end(title + ('\n' + titled_cast));
    EXPECT_EQ(end.depth, 100);
    EXPECT_THAT(end.warnings, IsEmpty());
  }
}

TEST(StatedUnits, ThoseOfOtherColumnsDrawNoWarning) {
  EXPECT_THAT(CastEnd("# pressure in dbar\npressure,depth,speed\n9,9,1500\n").warnings, IsEmpty());
}

TEST(StatedUnits, AListGivesEachColumnItsOwn) {
  const Environment guide{.layers = {{"water", 40, {{1500}}}}, .halfspace = {.speed = 1800}};
  std::vector<std::string> warnings;
  const std::string body = "range,depth\n0,40\n2,50\n";
  const RangeTable table = read_range_table("# units: km, m\n" + body, "b.csv", guide, warnings);
  EXPECT_THAT(table.ranges, ElementsAre(0, 2000));
  EXPECT_THAT(table.values, ElementsAre(40, 50));
  EXPECT_THAT(read_range_table("# units: km\n" + body, "b.csv", guide, warnings).ranges,
              ElementsAre(0, 2));
}

TEST(StatedUnits, DataAreConvertedWithTheirSigmas) {
  const std::string body = "frequency,mode,value,sigma\n50,1,2500,4\n";
  std::vector<std::string> warnings;
  const auto read = [&](const std::string& title) {
    return read_data_table(title + body, "d.csv", "arrival_time", warnings).set.rows.at(0);
  };
  EXPECT_EQ(read("# water speed in m/s\n").value, 2500);
  EXPECT_THAT(warnings, IsEmpty());
  EXPECT_THAT(read("# units: Hz, ms\n").value, DoubleEq(2.5));
  EXPECT_THAT(read("# units: Hz, ms\n").sigma, DoubleEq(0.004));
  expect_refusals(read, {{"# arrival time in ms\n", "sigma: its unit is ambiguous"}});
}

TEST(StatedUnits, DecibelsAreNoRatioAndNoLossPerWavelength) {
  std::vector<std::string> warnings;
  const auto ratios = [&](const std::string& heading) {
    return read_data_table(heading + "\n50,2,10,-6,1\n", "d.csv", "amplitude_ratio", warnings);
  };
  expect_refusals(ratios, {{"f,mode,depth,ratio (dB),sigma", "10^(L/20)"}});
  static_cast<void>(ratios("Mode ratios in dB\nf,mode,depth,ratio,sigma"));
  static_cast<void>(
      read_profile_table("# in dB/(m kHz)\nz,alpha\n0,0.2\n", "a.csv", "attenuation", warnings));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("d.csv:1: value: this line names decibels"),
                                    HasSubstr("a.csv:1: attenuation: this line names")));
}

}  // namespace
}  // namespace subbottom::testing
