// Data tables and their covariances. The forms that all tables share are tested here.
#include <numbers>

#include "io/inputs.hpp"
#include "io/tables.hpp"

namespace subbottom::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;
using Warnings = std::vector<std::string>;

const std::string header = "frequency,mode,value,sigma\n";
const std::string rows = "25,1,0.0969,1e-05\n50,2,0.1881,2e-05\n";
const std::string spaced_rows = "25 1 0.0969 1e-05\n50 2 0.1881 2e-05\n";

Warnings read_data(const std::string& text) {
  Warnings warnings;
  static_cast<void>(read_data_table(text, "d.csv", "wavenumber", warnings));
  return warnings;
}

void expect_same_rows(std::initializer_list<std::string> texts) {
  using ::testing::_;
  using ::testing::DoubleEq;
  using ::testing::FieldsAre;
  for (const std::string& text : texts) {
    SCOPED_TRACE(text);
    Warnings warnings;
    EXPECT_THAT(
        read_data_table(text, "d.csv", "wavenumber", warnings).set.rows,
        ElementsAre(FieldsAre(25, 1, DoubleEq(0.0969), DoubleEq(1e-5), _, _, _, _, _, _, _, _, _),
                    FieldsAre(50, 2, DoubleEq(0.1881), DoubleEq(2e-5), _, _, _, _, _, _, _, _, _)));
    EXPECT_THAT(warnings, IsEmpty());
  }
}

TEST(DataTable, ReadsWhatSpreadsheetsSave) {
  expect_same_rows({
      header + rows,
      "März;;;\n;;;\nf;Mode;k;Sigma\n25;1;0,0969;1,00E-05\n50;2;0,1881;2,00E-05\n;;;\n",
      "sep=;\nf;m;k;sigma\n25;1;0.0969;1e-5\n50;2;0.1881;2e-5\n",
      header + "25,1,\"0,0969\",\"0,00001\"\n50,2,\"0,1881\",\"0,00002\"\n",
      "f\tm\tk\tsigma\t\n25\t1\t0.0969\u00A0\t1e\u221205\t\n\n50\t2\t0.1881\t2e-05\t\n",
      "\"Frequency\n(Hz)\",mode,value,sigma\n" + rows,
  });
}

TEST(DataTable, ReadsWhatProgramsWrite) {
  expect_same_rows({
      " FREQ(HZ)  MODE  K(1/M)  SIGMA\n 25.0  1  0.969D-01  0.1D-04\n 50.0  2  .1881  0.2000-004\n",
      "# frequency mode value sigma\n2.5e+01 1.0e+00 9.69e-02 1e-05\n5e+01 2e+00 1.881e-01 2e-05\n",
      "# frequency,mode,value,sigma\n" + spaced_rows,
      "," + header + "0,25,1,0.0969,1e-05\n1,50,2,0.1881,2e-05\n",
      "\"f\" \"m\" \"k\" \"sigma\"\n\"1\" 25 1 0.0969 1e-05\n\"2\" 50 2 0.1881 2e-05\n",
      "| f | m | k | sigma |\n|---|---|---|---|\n| 25 | 1 | 0.0969 | 1e-5 |\n|50|2|0.1881|2e-5|\n",
      "```csv\n" + header + rows + "```\n",
      "f,m,k,sigma,d/d mud.speed\n25,1,0.0969,1e-05,-3\n50,2,0.1881,2e-05,-4\n",
  });
}

TEST(DataTable, PassesOverTitlesCommentsAndNotes) {
  expect_same_rows({
      "Run 3, 2024\n% made by hand\n" + header + "#### 2 picks\n" + rows + "#25,2,0.08,1e-5\n",
      header + "25,1,0.0969,1e-05 # weak\n" + header + "50,2,0.1881,2e-05 ! good\n",
      "f,m,k,sigma,Notes\n25,1,0.0969,1e-05,\"weak, late\"\n50,2,0.1881,2e-05\n",
      header + "-,-,-,\n" + rows,
      header + "25,1,0.0969,1e-05\n50,2,0.1881,2e-05",
  });
}

TEST(DataTable, KnowsColumnsByTheirUsualNamesInAnyOrder) {
  expect_same_rows({
      "Frequency (Hz),Mode No.,Horizontal wavenumber [1/m],Standard error (rad/m)\n" + rows,
      "freq_hz,Mode #,k_r,k_err\n" + rows,
      "f,n,Wavenumber,Wavenumber error\n" + rows,
      "f,m,k_m,±\n" + rows,
      "Frequency f (Hz) Mode number Wavenumber Standard error\n" + spaced_rows,
      "f m sigma k\n25 1 1e-5 0.0969\n50 2 2e-5 0.1881\n",
      "SIGMA,VALUE,MODE,FREQUENCY\n1e-5,0.0969,1,25\n2e-5,0.1881,2,50\n",
  });
}

TEST(DataTable, ConvertsUnitsInOrUnderTheHeader) {
  const std::string scaled = "0.025,1,96.9,0.01\n0.05,2,188.1,0.02\n";
  expect_same_rows({"f (kHz),m,k [rad/km],sigma in km^-1\n" + scaled,
                    header + "kHz,-,rad/km,rad/km\n" + scaled});
  Warnings warnings;
  const DataTable table =
      read_data_table("f,m,k (cycles/m)\n25,1,0.5\n", "d.csv", "wavenumber", warnings);
  EXPECT_DOUBLE_EQ(table.set.rows.at(0).value, std::numbers::pi);
}

TEST(DataTable, RefusesWhatIsAmbiguous) {
  expect_refusals(
      read_data,
      {{rows, "d.csv:1: header: no line names"},
       {rows + header + rows, "d.csv:1: numbers stand above the header"},
       {"f,m,k,sigma (%)\n" + rows, "d.csv:1: sigma: \"%\" is not a unit"},
       {"f,m,k,sigma x 10^5\n" + rows, "is not a unit"},
       {"f,m,k (rad/km),sigma\n" + rows, "d.csv:1: sigma: its unit is ambiguous"},
       {"f (Hz),m,k,sigma\nkHz,-,-,-\n" + rows, "d.csv:2: frequency: \"kHz\" contradicts"},
       {"f,m,value,wavenumber\n" + rows, "value: two columns give it"},
       {"f;m;k\n1.000;1;4\n", "d.csv:2: frequency: \"1.000\" is ambiguous"},
       {"f;m;k\n25;1;0,09\n50;1;0.2\n", R"(d.csv:3: value: "0.2" and "0,09" on line 2 mix)"},
       {header + "25,1,0,0969,0,00001\n", "d.csv:2: column 5: the row has 6 cells"}});
}

TEST(DataTable, RefusesCellsThatAreNotNumbers) {
  expect_refusals(read_data,
                  {{header + "25,1,NaN,1e-5\n", "d.csv:2: value: \"NaN\" is not a finite number"},
                   {header + "25,1,*****,1e-5\n", "or nothing for a missing pick"},
                   {header + "25,1.5,0.09,1e-5\n", "mode: \"1.5\" is not a whole number"},
                   {header + ",1,0.09,1e-5\n", "frequency: the cell is empty"},
                   {header + "50-100,1,0.09,1e-5\n", "frequency: \"50-100\""},
                   {header + "\"1,000.5\",1,4,1e-5\n", "has a thousands separator"}});
}

TEST(DataTable, ASpreadsheetErrorIsNotAComment) {
  for (const char* cell : {"#N/A", "#DIV/0!", "#NV", "#VALEUR!", "#¿NOMBRE?", "#####"}) {
    expect_refusals(read_data, {{header + rows + cell + ",1,0.31,1e-5\n", "d.csv:4: frequency"}});
  }
}

TEST(DataTable, NoticesTruncation) {
  expect_refusals(read_data,
                  {{header, "a header but no rows"},
                   {header + rows + "75,1,0.3", "as if truncated"},
                   {header + rows + "75,1,0.31,1e-0", "sigma: the file looks truncated"}});
  expect_warnings(read_data, {{"f,m,k\n25,1,0.0969\n50,1,0.2041\n75,1,0.3", "may be truncated"}});
}

TEST(DataTable, RefusesColumnsThatWouldChangeItsMeaning) {
  expect_refusals(read_data, {{"f,m,k,range_km\n25,1,0.09,\n", "range: the cell is empty"},
                              {"f,m,k,kind\n25,1,0.09,group_speed\n", "d.csv:2: kind"}});
}

TEST(DataTable, WarnsOfWhatItLeavesOut) {
  expect_warnings(read_data,
                  {{header + rows + "75,1,,\n", "d.csv:4: value: 1 of 3 rows are missing"},
                   {"f,m,k,sigam\n" + rows, "ignored; did you mean \"sigma\"?"},
                   {header + "25,1,0.09,1\n", "a sigma as large as their value"}});
}

TEST(DataTable, StopsAtTheLimitOfRows) {
  std::string text = "f,m\n";
  for (int i = 0; i < 100'001; ++i) {
    text += "25,1\n";
  }
  EXPECT_THROW(read_data(text), InputError);
}

std::vector<double> covariance(const std::string& text, const std::string& table,
                               Warnings& warnings) {
  Warnings of_table;
  DataTable data = read_data_table(table, "d.csv", "wavenumber", of_table);
  read_covariance(text, "c.csv", data, warnings);
  return data.set.covariance;
}

TEST(Covariance, ReadsMatricesWithOrWithoutLabels) {
  for (const char* text :
       {"1e-10,5e-11\n5e-11,4e-10\n", "   1.0D-10   5.0D-11\n   5.0D-11   4.0D-10\n",
        "Errors\n1,0E-10;5,0E-11\n5,0E-11;4,0E-10\n", ",0,1\n0,1e-10,5e-11\n1,5e-11,4e-10\n",
        "0,1\n1e-10,5e-11\n5e-11,4e-10\n", ",a,b\na,1e-10,5e-11\nb,5e-11,4e-10\n"}) {
    Warnings warnings;
    EXPECT_THAT(covariance(text, header + rows, warnings), ElementsAre(1e-10, 5e-11, 5e-11, 4e-10))
        << text;
    EXPECT_THAT(warnings, IsEmpty()) << text;
  }
}

TEST(Covariance, MayLeaveOutMissingPicks) {
  Warnings warnings;
  EXPECT_THAT(
      covariance("1e-10,5e-11\n5e-11,4e-10\n", "f,m,k\n25,1,0.09\n50,1,\n50,2,0.18\n", warnings),
      ElementsAre(1e-10, 0, 5e-11, 0, 4e-10, 0, 5e-11, 0, 4e-10));
}

TEST(Covariance, RefusesOtherShapesAndScales) {
  Warnings warnings;
  expect_refusals(
      [&](const std::string& text) { covariance(text, "f,m,k\n25,1,0.09\n500,2,2\n", warnings); },
      {{"1e-10,0\n", "are not square"},
       {"1e-10,0\n0\n", "c.csv:2: matrix: the row has 1 cell but"},
       {"1e-10,0,0\n0,1e-10,0\n0,0,1e-10\n", "it is 3 by 3, but d.csv has 2 rows"},
       {"1,0.5\n0.5,1\n", "not correlations"},
       {"C =\n\n  1.0e-10 *\n\n  0.01  0.005\n  0.005  0.04\n", "c.csv:3: matrix: \"1.0e-10 *\""},
       {"in (rad/km)^2\n1e-4,0\n0,1e-4\n", "c.csv:1: header"}});
  expect_refusals([&](const std::string& table) { covariance("1e-4\n", table, warnings); },
                  {{"f,m,k (rad/km)\n25,1,96.9\n", "its unit is ambiguous"}});
}

TEST(Covariance, WarnsOfSigmasThatItOverrules) {
  const auto read = [](const std::string& text) {
    Warnings warnings;
    covariance(text, header + rows, warnings);
    return warnings;
  };
  expect_warnings(read, {{"1e-10,0\n0,9e-10\n", "d.csv:3: sigma: 1 of 2 rows disagree"}});
}

}  // namespace
}  // namespace subbottom::testing
