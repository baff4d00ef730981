// Waveguides whose modes were computed by spectral elements, on every instruction set.
#include <gtest/gtest.h>

#include <algorithm>
#include <sstream>

#include "backend/cpu/instruction_set.hpp"
#include "support/files.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

struct Expected {
  std::vector<double> frequencies;
  std::vector<double> depths;
  std::vector<Mode> modes;
  std::vector<std::vector<double>> squared_shapes;  // By depth.
};

Expected read_expected(const std::string& name) {
  std::ifstream file(source_file("tests/cases/modes/" + name + ".expected.csv"));
  Expected expected;
  std::string line;
  std::getline(file, line);
  for (std::size_t at = line.find('@'); at != std::string::npos; at = line.find('@', at + 1)) {
    expected.depths.push_back(std::stod(line.substr(at + 1)));
  }
  expected.squared_shapes.resize(expected.depths.size());
  while (std::getline(file, line)) {
    std::ranges::replace(line, ',', ' ');
    std::istringstream row(line);
    Mode& mode = expected.modes.emplace_back();
    row >> mode.frequency >> mode.number >> mode.wavenumber >> mode.group_speed >> mode.attenuation;
    for (std::vector<double>& column : expected.squared_shapes) {
      row >> column.emplace_back();
    }
    if (mode.number == 1) {
      expected.frequencies.push_back(mode.frequency);
    }
  }
  return expected;
}

Environment read_case(const std::string& name) {
  return read_study(source_file("tests/cases/modes/" + name + ".toml")).environment;
}

class KnownModes : public ::testing::TestWithParam<std::tuple<std::string, std::string>> {
 protected:
  void SetUp() override {
    const auto& [name, instructions] = GetParam();
    const auto supported = cpu::supported_instruction_sets();
    if (std::ranges::count(supported, instructions, &cpu::InstructionSet::name) == 0) {
      GTEST_SKIP() << "this processor lacks " << instructions;
    }
    setenv("SUBBOTTOM_SIMD", instructions.c_str(), 1);
    environment_ = read_case(name);
    expected_ = read_expected(name);
    ASSERT_FALSE(expected_.modes.empty());
  }
  void TearDown() override { unsetenv("SUBBOTTOM_SIMD"); }

  Environment environment_;
  Expected expected_;
};

TEST_P(KnownModes, AreAllFoundAtTheDefaultTolerance) {
  const ModesResult result =
      modes(environment_, expected_.frequencies, {.loss = Loss::first_order});
  EXPECT_EQ(result.run.backend, "cpu (" + std::get<1>(GetParam()) + ")");
  ASSERT_EQ(result.modes.size(), expected_.modes.size());
  for (std::size_t i = 0; i < result.modes.size(); ++i) {
    const Mode& found = result.modes[i];
    const Mode& known = expected_.modes[i];
    EXPECT_EQ(std::pair(found.frequency, found.number), std::pair(known.frequency, known.number));
    EXPECT_NEAR(found.wavenumber, known.wavenumber, 4e-10) << "row " << i;
    EXPECT_NEAR(found.group_speed, known.group_speed, 0.002) << "row " << i;
  }
}

TEST_P(KnownModes, HaveTheirAttenuationsAndShapes) {
  const ModesResult result =
      modes(environment_, expected_.frequencies, {expected_.depths, 1e-10, Loss::first_order});
  ASSERT_EQ(result.modes.size(), expected_.modes.size());
  for (std::size_t i = 0; i < result.modes.size(); ++i) {
    const Mode& known = expected_.modes[i];
    EXPECT_NEAR(result.modes[i].wavenumber, known.wavenumber, 1e-10) << "row " << i;
    EXPECT_NEAR(result.modes[i].attenuation, known.attenuation,
                std::max(8e-7 * known.attenuation, 2e-14));
    for (std::size_t d = 0; d < expected_.depths.size(); ++d) {
      const std::vector<double>& column = expected_.squared_shapes[d];
      EXPECT_NEAR(std::pow(result.shapes[i * expected_.depths.size() + d], 2), column[i],
                  2e-7 * std::ranges::max(column));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Cases, KnownModes,
                         ::testing::Combine(::testing::Values("shelf", "cast", "munk", "slow-mud",
                                                              "hard-cap", "twin-ducts",
                                                              "near-cutoff"),
                                            ::testing::Values("baseline", "avx2", "avx512")),
                         [](const auto& test) {
                           std::string name =
                               std::get<0>(test.param) + "_" + std::get<1>(test.param);
                           std::ranges::replace(name, '-', '_');
                           return name;
                         });

TEST(NearCutoff, HasNoModeAtFiveHertzAndSaysSo) {
  const ModesResult result = modes(read_case("near-cutoff"), {5});
  EXPECT_TRUE(result.modes.empty());
  EXPECT_EQ(result.run.warnings, std::vector<std::string>{"no mode is trapped at 5 Hz"});
}

}  // namespace
}  // namespace subbottom::testing
