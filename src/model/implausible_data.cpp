// Implausible data: fill values, decibels where amplitudes belong, and dead sensors.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/data_kinds.hpp"
#include "model/fill_values.hpp"
#include "model/implausible.hpp"

namespace subbottom {
namespace {

void warn_of_picks(const DataSet& set, std::vector<std::string>& warnings) {
  const std::vector<Datum>& rows = set.rows;
  const DataKind& kind = data_kind(set.kind);
  if (const auto row = first_fill(rows.size(), [&](std::size_t i) { return rows[i].value; })) {
    warn_once({set.file, rows[*row].line, "value"},
              fmt::format("{:g}, for {}, is far from the other values and looks like a fill "
                          "value; leave a missing pick empty",
                          rows[*row].value, describe(kind, rows[*row])),
              warnings);
  }
  // Noise takes a small loss below zero, but not by several sigmas.
  const auto is_gain = [](const Datum& row) { return row.value < -3 * row.sigma; };
  if (const auto gains = std::ranges::count_if(rows, is_gain);
      kind.measure == Measure::bottom_loss && 4 * gains > std::ssize(rows)) {
    const Datum& first = *std::ranges::find_if(rows, is_gain);
    warn_once({set.file, first.line, "bottom_loss"},
              fmt::format("{:g} dB is a gain, as are {} of {} rows; a loss is -20 log10 |R|, so "
                          "check the sign",
                          first.value, gains, rows.size()),
              warnings);
  }
}

// Interference spreads amplitudes by about half their mean, whatever their unit (Rayleigh's
// distribution). In decibels that is 5.6 dB, which is little beside a loss or a level.
bool looks_like_decibels(const FieldData& data) {
  constexpr double lowest = 10, highest = 250;  // dB, from a short path's loss to a loud level
  constexpr double rayleigh_spread = 0.52;      // Of the mean.
  constexpr double spread_error = 0.37;         // Of that, times the root of the count.
  constexpr double widest_spread = 0.3;
  // A known source that is so many times the data is an amplitude in their unit.
  constexpr double least_loss = 10, most_loss = 1e5;
  double squares = 0, count = 0;
  for (const ToneData& tone : data.tones) {
    double mean = 0;
    for (const std::complex<double> value : tone.values) {
      if (value.real() < lowest || value.real() > highest) {
        return false;
      }
      mean += value.real() / static_cast<double>(tone.values.size());
    }
    const double loss = tone.source_magnitude / mean;
    if (loss > least_loss && loss < most_loss) {
      return false;
    }
    if (loss <= least_loss) {  // Sound fades, so these are not amplitudes of that source.
      continue;
    }
    for (const std::complex<double> value : tone.values) {
      squares += std::pow(value.real() / mean - 1, 2);
    }
    count += static_cast<double>(tone.values.size()) - 1;
  }
  return count == 0 ||
         std::sqrt(squares / count) <
             std::min(widest_spread, rayleigh_spread - spread_error / std::sqrt(count));
}

void warn_of_tone(const Study& study, const FieldData& data, const ToneData& tone,
                  std::vector<std::string>& warnings) {
  const std::size_t sensors = tone.receivers.size();
  const bool matrix = data.kind == "covariance";
  const auto warn = [&](std::size_t i, const std::string& text) {
    const Receiver& receiver = tone.receivers[i % sensors];
    warn_once(
        {data.file, 0,
         fmt::format(
             "at {:g} Hz and depth {:g} m{}", tone.frequency, receiver.depth,
             std::isnan(receiver.range) ? "" : fmt::format(" and range {:g} m", receiver.range))},
        fmt::format("a value of this {} {}", data.kind, text), warnings);
  };
  const auto real_part = [&](std::size_t i) { return tone.values[i].real(); };
  if (const auto i = first_fill(tone.values.size(), real_part)) {
    warn(*i, fmt::format("is {:g}, far from the others, and looks like a fill value; leave it out",
                         real_part(*i)));
  }
  for (std::size_t i = 0; i < tone.values.size(); i += matrix ? sensors + 1 : 1) {
    const double depth = tone.receivers[i % sensors].depth + study.array.offset;
    if (tone.values[i] == 0.0 && depth > study.environment.surface_depth) {
      warn(i,
           "is exactly 0, as from a dead sensor or a dropout, and is fitted as a null; leave "
           "such values out");
      break;
    }
  }
}

}  // namespace

void warn_of_data(const Study& study, std::vector<std::string>& warnings) {
  for (const DataSet& set : study.data) {
    warn_of_picks(set, warnings);
  }
  for (const FieldData& data : study.fields) {
    for (const ToneData& tone : data.tones) {
      warn_of_tone(study, data, tone, warnings);
    }
    if (data.kind != "covariance" && looks_like_decibels(data)) {
      warn_once({data.file, 0, data.kind == "magnitude" ? "value" : "real"},
                fmt::format("{:g} and the other values look like decibels, but are fitted as "
                            "amplitudes; {}",
                            data.tones[0].values[0].real(), from_decibels),
                warnings);
    }
  }
}

}  // namespace subbottom
