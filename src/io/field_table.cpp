// Tables of snapshots, magnitudes or cross-spectra.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/table/reader.hpp"
#include "io/tables.hpp"
#include "io/warning.hpp"
#include "model/fill_values.hpp"
#include "model/implausible.hpp"
#include "model/limits.hpp"

namespace subbottom {
namespace {

using table::Dimension;

enum FieldColumn { frequency_cell, depth_cell, range_cell, snapshot_cell, real_cell, imag_cell };

// A matrix's row stands as its snapshot, and its column as its depth.
table::Columns field_columns(const std::string& kind, bool written_by_field) {
  const bool matrix = kind == "covariance", magnitudes = kind == "magnitude" && !written_by_field;
  const bool by_component = written_by_field && kind.starts_with("velocity");
  const Dimension dimension = kind.starts_with("velocity") ? Dimension::speed
                              : matrix                     ? Dimension::count
                                                           : Dimension::pressure;
  using Heading = table::Column;
  return table::Columns(
      {{"frequency", Dimension::frequency, true, {"freq", "f"}},
       matrix ? Heading{"column", Dimension::count, true, {"col", "j"}}
              : Heading{"depth", Dimension::length, true, {"z", "receiver_depth"}},
       {"range", Dimension::length, false, {"r", "distance"}},
       matrix ? Heading{"row", Dimension::count, true, {"i"}}
              : Heading{"snapshot", Dimension::count},
       magnitudes     ? Heading{"value", dimension, true, {"magnitude", "amplitude"}, true}
       : by_component ? Heading{kind + "_real", dimension, true, {}, true}
                      : Heading{"real", dimension, true, {"re", "real_part"}, true},
       magnitudes ? Heading{"imag"}
       : by_component
           ? Heading{kind + "_imag", dimension, true, {}, true}
           : Heading{"imag", dimension, true, {"im", "imaginary", "imaginary_part"}, true}});
}

struct ToneCells {  // Of one frequency.
  std::map<std::pair<double, double>, std::map<int, std::complex<double>>> by_sensor;
  std::map<int, int> lines;  // Where each snapshot begins.
};

ToneData tone_of(double hertz, const ToneCells& cells, bool matrix, const std::string& file) {
  ToneData tone{hertz};
  for (const auto& [snapshot_number, line] : cells.lines) {
    for (const auto& [place, values] : cells.by_sensor) {
      if (!values.contains(snapshot_number)) {
        throw InputError({file, line, matrix ? "row" : "snapshot"},
                         matrix ? fmt::format("at {} Hz, row {} lacks column {}", hertz,
                                              snapshot_number, place.second)
                                : fmt::format("at {} Hz, snapshot {} lacks the sensor at {} m",
                                              hertz, snapshot_number, place.second),
                         "give a value for every sensor each time");
      }
      tone.values.push_back(values.at(snapshot_number));
    }
  }
  for (const auto& [place, values] : cells.by_sensor) {
    tone.receivers.push_back(
        {matrix ? missing : place.second, std::isinf(place.first) ? missing : place.first});
  }
  return tone;
}

bool names_velocity(const table::Heading& heading) {
  const std::string name = table::letters(heading.name);
  return name.starts_with("velocityr") || name.starts_with("velocityz");
}

bool was_written_by_field(std::string_view text, const std::string& file) {
  const table::Columns columns({{"frequency", Dimension::frequency}});
  std::vector<std::string> unheard;
  int velocities = 0;
  try {
    const table::Reader header(text, file, columns, unheard,
                               [&](const table::Heading& heading, const Location& /*where*/) {
                                 velocities += names_velocity(heading) ? 1 : 0;
                                 return false;
                               });
  } catch (const InputError&) {
    return false;  // The reader that knows all the columns will say why.
  }
  return velocities == 4;
}

}  // namespace

std::vector<ToneData> read_field_table(std::string_view text, const std::string& file,
                                       const std::string& kind,
                                       std::vector<std::string>& warnings) {
  const bool matrix = kind == "covariance";
  // A table that `field` wrote has the pressure, and beside it the velocities and the loss.
  const bool written = !matrix && was_written_by_field(text, file);
  const table::Columns columns = field_columns(kind, written);
  table::Reader reader(
      text, file, columns, warnings, [&](const table::Heading& heading, const Location& where) {
        const std::string name = table::letters(heading.name);
        const bool beside = names_velocity(heading) || name.starts_with("transmissionloss");
        if (beside && !written && kind.starts_with("velocity")) {
          throw InputError(where, "in this table, real and imag are the pressure's",
                           "keep the velocity's two columns, and name them real and imag");
        }
        return !beside && !(written && (name == "real" || name == "imag"));
      });
  if (kind == "magnitude" && reader.has(imag_cell) && !written) {
    throw InputError(reader.at(imag_cell), "a magnitude has no imaginary part",
                     "give complex values as kind = \"pressure\"");
  }
  check_same_unit(reader, real_cell, imag_cell);
  std::map<double, ToneCells> all;
  reader.limit_rows(limits::field_points, "rows of field data");
  std::int64_t skipped = 0;
  std::optional<Location> repeat;
  while (reader.next()) {
    std::complex<double> value{reader.number_or_missing(real_cell),
                               reader.has(imag_cell) ? reader.number_or_missing(imag_cell) : 0};
    value = written && kind == "magnitude" ? std::abs(value) : value;
    const double hertz = reader.number(frequency_cell);
    const std::pair place{reader.has(range_cell) && !matrix ? reader.number(range_cell) : HUGE_VAL,
                          reader.number(depth_cell)};
    const int number = reader.has(snapshot_cell) ? reader.integer(snapshot_cell) : 1;
    if (std::isnan(value.real() + value.imag())) {
      ++skipped;
      continue;
    }
    if (kind == "magnitude" && value.real() < 0) {
      throw InputError(
          reader.at(real_cell), fmt::format("a magnitude is negative: {}", reader.text(real_cell)),
          is_fill(value.real()) ? "if this is a fill value, leave the cell empty" : from_decibels);
    }
    all[hertz].lines.try_emplace(number, reader.line());
    if (!all[hertz].by_sensor[place].try_emplace(number, value).second && !repeat) {
      repeat = reader.at(depth_cell);
    }
  }
  if (repeat) {
    throw InputError(*repeat, "this sensor has a value already",
                     "give each once, or number the repeats in a snapshot column");
  }
  if (skipped > 0) {
    warnings.push_back(
        warning({.file = file}, fmt::format("{} rows have no value, and are skipped", skipped)));
  }
  std::vector<ToneData> tones;
  std::ranges::transform(all, std::back_inserter(tones), [&](const auto& entry) {
    return tone_of(entry.first, entry.second, matrix, file);
  });
  if (tones.empty()) {
    throw InputError({.file = file}, "it has no values",
                     "give a row for each frequency and sensor");
  }
  return tones;
}

void check_same_unit(const table::Reader& reader, int real, int imag) {
  if (reader.has(imag) && reader.unit(real) != reader.unit(imag) &&
      (reader.converts(real) || reader.converts(imag))) {
    throw InputError(reader.at(imag), "its unit is not that of real",
                     "name one unit in the header of both columns");
  }
}

}  // namespace subbottom
