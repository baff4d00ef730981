// The tables that `extract` reads.
#include <fmt/core.h>

#include <cmath>

#include "io/table/reader.hpp"
#include "io/tables.hpp"
#include "io/text.hpp"
#include "io/warning.hpp"
#include "subbottom/read.hpp"

namespace subbottom {

using table::Dimension;

PressureTable read_pressure(const std::filesystem::path& path, Provenance& provenance,
                            const std::vector<InputFile>& texts) {
  enum {
    frequency_column,
    range_column,
    phone_column,
    real_column,
    imag_column,
    source_height,
    receiver_height
  };
  const table::Columns columns(
      {{"frequency", Dimension::frequency, true, {"freq", "f"}},
       {"range", Dimension::length, true, {"r", "distance"}},
       {"depth", Dimension::length, false, {"z", "receiver_depth"}},
       {"real", Dimension::pressure, true, {"re", "real_part"}, true},
       {"imag", Dimension::pressure, true, {"im", "imaginary", "imaginary_part"}, true},
       {"source_height", Dimension::length},
       {"receiver_height", Dimension::length}});
  const InputFile& file = provenance.files.emplace_back(read_input(path, texts));
  PressureTable found{.file = path};
  table::Reader reader(file.text, found.file, columns, provenance.warnings);
  check_same_unit(reader, real_column, imag_column);
  std::int64_t skipped = 0;
  while (reader.next()) {
    const Pressure row{
        reader.number(frequency_column),
        reader.number(range_column),
        reader.has(phone_column) ? reader.number(phone_column) : missing,
        {reader.number_or_missing(real_column), reader.number_or_missing(imag_column)},
        reader.has(source_height) ? reader.number(source_height) : missing,
        reader.has(receiver_height) ? reader.number(receiver_height) : missing};
    if (!(row.frequency > 0 && row.range >= 0)) {
      throw InputError(reader.at(row.frequency > 0 ? range_column : frequency_column),
                       "it must be positive",
                       "give the tone in Hz, and the distance from the source in m");
    }
    if (std::isnan(row.value.real() + row.value.imag())) {
      ++skipped;
    } else {
      found.rows.push_back(row);
    }
  }
  if (skipped > 0) {
    provenance.warnings.push_back(
        warning({found.file, 0, "real"},
                fmt::format("{} rows have no pressure, and are skipped", skipped)));
  }
  return found;
}

Navigation read_navigation(const std::filesystem::path& path, Provenance& provenance,
                           const std::vector<InputFile>& texts) {
  enum { time_column, range_column };
  const table::Columns columns({{"time", Dimension::time, true, {"t", "elapsed"}},
                                {"range", Dimension::length, true, {"r", "distance"}}});
  const InputFile& file = provenance.files.emplace_back(read_input(path, texts));
  Navigation found{.file = path};
  table::Reader reader(file.text, found.file, columns, provenance.warnings);
  std::optional<Location> disorder;
  while (reader.next()) {
    const double now = reader.number(time_column);
    if (!found.times.empty() && now <= found.times.back() && !disorder) {
      disorder = reader.at(time_column);
    }
    found.times.push_back(now);
    found.ranges.push_back(reader.number(range_column));
  }
  if (disorder) {
    throw InputError(*disorder, "it is not later than the row before",
                     "sort the rows, and give each time once");
  }
  return found;
}

}  // namespace subbottom
