#include "output/data.hpp"

#include <algorithm>
#include <cmath>

namespace subbottom::output {
namespace {

std::vector<std::string> units_of(std::span<const DataRow> rows) {
  std::vector<std::string> units;
  for (const DataRow& row : rows) {
    units.emplace_back(row.kind->unit);
  }
  return units;
}

// A column that only some rows have. It is missing in the others.
struct Optional {
  const char* name;
  const char* unit;
  const char* long_name;
  double (*of)(const DataRow&);

  [[nodiscard]] bool in(std::span<const DataRow> rows) const {
    return std::ranges::any_of(rows, [this](const DataRow& row) { return !std::isnan(of(row)); });
  }
};

constexpr Optional frequency_column{
    "frequency", "Hz", "frequency",
    [](const DataRow& row) { return row.kind->has_frequency() ? row.datum.frequency : missing; }};
constexpr Optional imaginary_column{
    "imaginary", "", "1 for a coefficient's imaginary part, which follows its real part",
    [](const DataRow& row) {
      return !row.kind->is_reflection() ? missing : row.datum.imaginary ? 1 : 0;
    }};
constexpr Optional stated_bias{"bias", "", "stated bias", [](const DataRow& row) {
                                 return row.datum.bias == 0 ? missing : row.datum.bias;
                               }};
constexpr std::array<Optional, 6> settings{{
    {"range", "m", "range along the track", [](const DataRow& row) { return row.datum.range; }},
    {"path_length", "m", "length of the path",
     [](const DataRow& row) { return row.datum.path_length; }},
    {"other_mode", "", "the mode that it crosses",
     [](const DataRow& row) { return row.kind->has_other_mode ? row.datum.other_mode : missing; }},
    {"depth", "m", "receiver depth",
     [](const DataRow& row) { return row.kind->has_depth() ? row.datum.depth : missing; }},
    {"source_speed", "m/s", "source speed",
     [](const DataRow& row) {
       return row.kind->has_source_speed() ? row.datum.source_speed : missing;
     }},
    {"grazing_angle", "degrees", "grazing angle",
     [](const DataRow& row) { return row.datum.grazing_angle; }},
}};

}  // namespace

std::string common_unit(const std::vector<std::string>& units, const std::string& listed_in) {
  const bool alike = !units.empty() && std::ranges::count(units, units[0]) == std::ssize(units);
  return alike ? units[0] : "see " + listed_in;
}

Lines::Lines(std::span<const DataRow> all) : rows(all) {
  auto starts = std::make_shared<std::vector<std::size_t>>();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (!rows[i].datum.imaginary) {
      starts->push_back(i);
    }
  }
  first = std::move(starts);
}

void Lines::put(Json& json, std::size_t line,
                const std::function<double(std::size_t)>& of_row) const {
  const std::size_t row = (*first)[line];
  rows[row].kind->is_complex() ? json.numbers(std::array{of_row(row), of_row(row + 1)})
                               : json.value(of_row(row));
}

Table data_table(std::span<const DataRow> rows) {
  const std::string unit = common_unit(units_of(rows), "kind");
  const Lines lines(rows);
  Table table{lines.first->size()};
  const auto any = [&](const auto& holds) { return std::ranges::any_of(rows, holds); };
  const auto column = [&](const char* name, const std::string& its_unit, auto of,
                          const char* style = ".7g") {
    table.add(
        name, its_unit, [lines, of](std::size_t i) { return of(lines.rows[(*lines.first)[i]]); },
        style);
  };
  const auto add = [&](const Optional& optional) {
    if (optional.in(rows)) {
      column(optional.name, optional.unit, optional.of);
    }
  };
  column("kind", "", [](const DataRow& row) { return row.kind->name; });
  add(frequency_column);
  if (!any([](const DataRow& row) { return row.kind->is_reflection(); }) ||
      any([](const DataRow& row) { return !row.kind->is_reflection(); })) {
    column("mode", "", [](const DataRow& row) {
      return row.kind->is_reflection() ? Cell(missing) : Cell(row.datum.mode);
    });
  }
  std::ranges::for_each(settings, add);
  if (any([](const DataRow& row) { return row.kind->is_complex(); })) {
    for (const int part : {0, 1}) {
      column(
          part == 0 ? "real" : "imag", "",
          [part](const DataRow& row) {
            return row.kind->is_complex() ? (&row)[part].datum.value : missing;
          },
          ".6f");
    }
  }
  if (rows.empty() || any([](const DataRow& row) { return !row.kind->is_complex(); })) {
    column(
        "value", unit,
        [](const DataRow& row) { return row.kind->is_complex() ? missing : row.datum.value; },
        "#.9g");
  }
  column(
      "sigma", unit, [](const DataRow& row) { return row.datum.sigma; }, ".3g");
  add(stated_bias);
  return table;
}

std::string write_data(Writer& file, const std::vector<DataRow>& rows) {
  const auto add = [&](const std::string& name, const std::string& unit,
                       const std::string& long_name, auto field) {
    file.add({name, {"datum"}, unit, long_name}, each(rows, field));
  };
  std::string unit = common_unit(units_of(rows), "data_unit");
  file.dimension("datum", rows.size());
  add("data_set", "", "[[data]] entry, from 1",
      [](const DataRow& row) { return row.data_set + 1; });
  add("data_kind", "", "kind", [](const DataRow& row) { return std::string(row.kind->name); });
  file.add({"data_unit", {"datum"}, "", "unit of the value"}, units_of(rows));
  add("data_frequency", "Hz", "frequency", frequency_column.of);
  add("data_mode", "", "mode number", [](const DataRow& row) { return row.datum.mode; });
  add("data_value", unit, "value", [](const DataRow& row) { return row.datum.value; });
  add("data_sigma", unit, "standard error", [](const DataRow& row) { return row.datum.sigma; });
  for (const Optional& column : {settings[0], settings[1], settings[2], settings[3], settings[4],
                                 settings[5], imaginary_column, stated_bias}) {
    if (column.in(rows)) {
      add(std::string("data_") + column.name, column.of == stated_bias.of ? unit : column.unit,
          column.long_name, column.of);
    }
  }
  return unit;
}

}  // namespace subbottom::output
