// A table of measured data, or of the rows to simulate.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/table/reader.hpp"
#include "io/tables.hpp"
#include "io/warning.hpp"
#include "model/data_kinds.hpp"
#include "model/limits.hpp"

namespace subbottom {
namespace {

using table::Dimension;

// In the order of data_columns().
enum DataColumn {
  frequency,
  mode,
  value,
  sigma,
  bias,
  other_mode,
  depth,
  source_speed,
  kind_label,
  range,
  path_length
};

table::Column value_heading(const DataKind& kind) {
  switch (kind.measure) {
    case Measure::wavenumber:
      return {"value",
              Dimension::wavenumber,
              false,
              {"wavenumbers", "horizontal_wavenumber", "k", "kr", "k_m", "k_n"}};
    case Measure::speed:
      return {
          "value", Dimension::speed, false, {"group_velocity", "speed", "velocity", "vg", "cg"}};
    case Measure::time:
      return {"value", Dimension::time, false, {"time", "arrival", "t"}};
    case Measure::loss:
      return {"value", Dimension::modal_loss, false, {"attenuation", "alpha", "α"}};
    case Measure::ratio:
      return {"value", Dimension::count, false, {"ratio"}, true};
    default:
      return {"value",
              Dimension::frequency,
              false,
              {"frequency", "freq", "f", std::string(kind.name.substr(0, kind.name.find('_')))}};
  }
}

table::Columns data_columns(const DataKind& kind) {
  table::Column values = value_heading(kind);
  values.aliases.insert(values.aliases.end(), {"values", std::string(kind.name)});
  table::Column sigmas{"sigma",
                       values.dimension,
                       false,
                       {"σ", "std", "sd", "stdev", "std_dev", "standard_deviation",
                        "standard_error", "error", "err", "uncertainty", "±"}};
  for (const char* suffix : {"_sigma", "_std", "_err", "_error", "_uncertainty"}) {
    for (const std::string& stem :
         {std::string("value"), std::string(kind.name), std::string("k")}) {
      sigmas.aliases.push_back(stem + suffix);
    }
  }
  sigmas.aliases.insert(sigmas.aliases.end(), {"sigma_k", "dk"});
  // A column that this kind lacks keeps its place, under a name that no heading has.
  const auto only_if = [](bool present, const table::Column& column) {
    return present ? column : table::Column{"no" + column.name + "here"};
  };
  return table::Columns({
      only_if(kind.has_frequency(),
              {"frequency", Dimension::frequency, true, {"freq", "f", "frequencies"}}),
      {"mode", Dimension::count, true, {"modes", "m", "n"}},
      values,
      sigmas,
      {"bias", values.dimension},
      only_if(kind.has_other_mode,
              {"other_mode", Dimension::count, true, {"mode2", "second_mode"}}),
      only_if(kind.has_depth(), {"depth", Dimension::length, true, {"z", "receiver_depth"}}),
      only_if(kind.has_source_speed(), {"source_speed", Dimension::speed}),
      {"kind", Dimension::text},
      {"range", Dimension::length},
      only_if(kind.measure == Measure::time || kind.measure == Measure::speed,
              {"path_length", Dimension::length}),
  });
}

void check_header(const table::Reader& reader) {
  for (const auto [stated, silent] :
       {std::array{value, sigma}, std::array{sigma, value}, std::array{value, bias}}) {
    if (reader.has(stated) && reader.has(silent) && reader.converts(stated) &&
        reader.unit(silent).empty()) {
      throw InputError(reader.at(silent),
                       fmt::format("its unit is ambiguous, since {} is in {}",
                                   reader.at(stated).field, reader.unit(stated)),
                       "name a unit in the header of both columns");
    }
  }
}

void check_label(const table::Reader& reader, const std::string& kind) {
  const std::string_view label = reader.text(kind_label);
  if (!label.empty() && table::lower_case(label) != kind) {
    throw InputError(reader.at(kind_label),
                     fmt::format("{} is not this table's kind, {}", table::quote(label), kind),
                     "give each kind a table and a [[data]] entry of its own");
  }
}

// One warning for all the rows of which something holds, placed at the first of them.
template <class Test>
void warn_of_rows(const DataSet& set, const char* field, std::string_view text, Test test,
                  std::vector<std::string>& warnings) {
  const auto first = std::ranges::find_if(set.rows, test);
  if (first != set.rows.end()) {
    warnings.push_back(
        warning({set.file, first->line, field},
                fmt::format("{} of {} rows {}", std::ranges::count_if(set.rows, test),
                            set.rows.size(), text)));
  }
}

}  // namespace

DataTable read_data_table(std::string_view text, const std::string& file, const std::string& kind,
                          std::vector<std::string>& warnings) {
  const DataKind& its = data_kind(kind);
  if (its.is_reflection()) {
    return {read_reflection_table(text, file, kind, warnings)};
  }
  const table::Columns columns = data_columns(its);
  const auto unless_derivative = [](const table::Heading& heading, const Location& /*where*/) {
    return !table::lower_case(heading.text).starts_with("d/d ");
  };
  table::Reader reader(text, file, columns, warnings, unless_derivative);
  check_header(reader);

  DataSet set{.kind = kind, .file = file};
  reader.limit_rows(reader.has(range) ? limits::track_rows : limits::data, "rows of data");
  while (reader.next()) {
    check_label(reader, kind);
    set.rows.push_back({.frequency = its.has_frequency() ? reader.number(frequency) : 0,
                        .mode = reader.integer(mode),
                        .value = reader.number_or_missing(value),
                        .sigma = reader.number_or_missing(sigma),
                        .line = reader.line(),
                        .other_mode = its.has_other_mode ? reader.integer(other_mode) : 0,
                        .depth = its.has_depth() ? reader.number(depth) : missing,
                        .source_speed = reader.number_or_missing(source_speed),
                        .bias = reader.text(bias).empty() ? 0 : reader.number(bias),
                        .range = reader.has(range) ? reader.number(range) : missing,
                        .path_length = reader.number_or_missing(path_length)});
  }
  if (reader.has(value)) {
    const auto is_missing = [](const Datum& row) { return std::isnan(row.value); };
    warn_of_rows(set, "value", "are missing picks, which an inversion skips", is_missing, warnings);
    const auto is_vague = [&its](const Datum& row) {
      return its.is_positive() && row.sigma >= row.value;
    };
    warn_of_rows(set, "sigma", "have a sigma as large as their value; check its unit", is_vague,
                 warnings);
  }
  return {std::move(set), reader.converts(value)};
}

}  // namespace subbottom
