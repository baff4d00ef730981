// A table of the reflection coefficient, or of the bottom loss, against angle.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/table/reader.hpp"
#include "io/tables.hpp"
#include "io/warning.hpp"
#include "model/limits.hpp"

namespace subbottom {

DataSet read_reflection_table(std::string_view text, const std::string& file,
                              const std::string& kind, std::vector<std::string>& warnings) {
  using table::Dimension;
  enum { hertz, angle, re, im, loss, error, supported, label };
  const table::Columns columns(
      {{"frequency", Dimension::frequency, true, {"freq", "f"}},
       {"grazing_angle", Dimension::angle, true, {"grazing", "angle"}},
       {"real", Dimension::count, false, {"re", "real_part"}},
       {"imag", Dimension::count, false, {"im", "imaginary", "imaginary_part"}},
       {"bottom_loss", Dimension::level, false, {"value", "loss", "bl"}},
       {"sigma", Dimension::level, false, {"σ", "std", "error", "uncertainty"}},
       {"supported", Dimension::count},
       {"kind", Dimension::text}});
  table::Reader reader(text, file, columns, warnings,
                       [](const table::Heading& heading, const Location& /*where*/) {
                         return !table::lower_case(heading.text).starts_with("d/d ");
                       });
  const bool of_loss =
      kind == "bottom_loss" || (reader.has(loss) && !reader.has(re) && !reader.has(im));
  if (of_loss ? !reader.has(loss) && reader.has(re) : reader.has(re) != reader.has(im)) {
    throw InputError(reader.at(of_loss          ? loss
                               : reader.has(re) ? im
                                                : re),
                     "the header has no such column",
                     "give real and imag, or else bottom_loss in dB");
  }
  if (!of_loss && table::lower_case(reader.unit(error)) == "db") {
    throw InputError(reader.at(error), "a coefficient's parts are not in dB",
                     "give their own standard deviation");
  }
  reader.limit_rows(limits::data / (of_loss ? 1 : 2), "rows of reflections");
  DataSet set{.kind = of_loss ? "bottom_loss" : "reflection", .file = file};
  const double usual = of_loss ? 0.5 : 0.01;
  int rows = 0, skipped = 0;
  for (; reader.next(); ++rows) {
    const double first = reader.number_or_missing(of_loss ? loss : re),
                 second = of_loss ? 0 : reader.number_or_missing(im);
    const bool used =
        !std::isnan(first + second) && (!reader.has(supported) || reader.integer(supported) != 0);
    skipped += used ? 0 : 1;
    for (int part = 0; part < (of_loss ? 1 : 2); ++part) {
      set.rows.push_back({.frequency = reader.number(hertz),
                          .value = !used       ? missing
                                   : part == 0 ? first
                                               : second,
                          .sigma = reader.has(error) ? reader.number_or_missing(error) : usual,
                          .line = reader.line(),
                          .grazing_angle = reader.number(angle),
                          .imaginary = part == 1});
    }
  }
  if (skipped < rows && !reader.has(error)) {
    warnings.push_back(warning({file, 0, "sigma"}, fmt::format("there is none, so {}{} is assumed",
                                                               usual, of_loss ? " dB" : "")));
  }
  if (skipped > 0 && reader.has(of_loss ? loss : re)) {
    warnings.push_back(warning(
        {.file = file},
        fmt::format("{} of {} rows have no value or are not supported, and an inversion skips them",
                    skipped, rows)));
  }
  if (rows > 10 && reader.unit(angle).empty() &&
      std::ranges::max(set.rows, {}, &Datum::grazing_angle).grazing_angle < 1.6) {
    throw InputError({file, 0, "grazing_angle"}, "these look like radians",
                     R"x(name the unit, as in "grazing_angle (rad)" or "grazing_angle (deg)")x");
  }
  return set;
}

}  // namespace subbottom
