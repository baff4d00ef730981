#include "io/kraken/env_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/kraken/fields.hpp"
#include "io/kraken/lookahead.hpp"
#include "io/kraken/media.hpp"
#include "io/kraken/options.hpp"
#include "model/limits.hpp"

namespace subbottom::kraken {
namespace {

// These depths are checked but not kept, so they may outnumber those of a mode solve.
constexpr int max_listed_depths = 100 * limits::depths;

std::vector<double> evenly_spaced(double first, double last, int count) {
  std::vector<double> values(count, last);
  for (int i = 0; i + 1 < count; ++i) {
    values[i] = first + (last - first) * i / (count - 1);
  }
  return values;
}

}  // namespace

EnvReader::EnvReader(std::string_view text, const std::string& file, Warnings& warnings)
    : in_(text, file), file_(file), warnings_(warnings) {}

std::optional<EnvProfile> EnvReader::next() {
  if (!first_ && !profile_follows()) {
    return std::nullopt;
  }
  first_ = false;
  EnvProfile profile{.file = file_, .title = title(), .nominal_frequency = nominal_frequency()};
  in_.begin("the number of media");
  const int media = read_count(in_, "number of media", 1, limits::layers, media_);
  media_ = media;

  in_.begin("the top options, such as 'CVW'");
  const std::string letters = in_.string("top options").value_or("");
  profile.options = parse_top_options(letters, in_.where("top options"), warnings_);
  if (profile.options.absorption == Absorption::francois_garrison) {
    profile.seawater = seawater();
  } else if (profile.options.absorption == Absorption::biological) {
    profile.biological_layers = biological_layers();
  }
  read_media(in_, media, profile, warnings_);
  run_settings(profile);
  profile.frequencies =
      profile.options.broadband ? frequencies() : std::vector{profile.nominal_frequency};
  return profile;
}

bool EnvReader::profile_follows() {
  if (holds_profile(in_.remainder())) {
    return true;
  }
  Lines lines(in_.remainder(), in_.remainder_line());
  const std::string_view line = lines.next_uncommented();
  if (!line.empty()) {
    warnings_.add(
        {file_, lines.number(), "end of file"},
        fmt::format("the text from {} on is not a profile and is not read{}", excerpt(line),
                    starts_with_number(line)
                        ? "; a list of frequencies needs B as the sixth top option"
                        : ""));
  }
  return false;
}

std::string EnvReader::title() {
  Lines lines(in_.remainder(), in_.remainder_line());
  std::string_view line = lines.next();
  // To KRAKEN, a comment just above the frequency is a title like any other.
  for (std::string_view below = lines.next();
       (line.starts_with('!') || line.starts_with('#')) && !starts_with_number(below);
       below = lines.next()) {
    in_.whole_line();
    line = below;
  }
  if (!line.empty() && !starts_with_quote(line)) {
    return std::string(in_.whole_line());
  }
  in_.begin("the title");
  std::string title = in_.string("title").value_or("");
  title.erase(title.find_last_not_of(' ') + 1);
  return title;
}

double EnvReader::nominal_frequency() {
  in_.begin("the frequency in Hz");
  const double frequency = read_finite(in_, "frequency", frequency_);
  check_frequency(frequency, in_.where("frequency"));
  if (in_.number_follows()) {
    warnings_.add(
        in_.where("frequency"),
        fmt::format("as in KRAKEN, only the first number of this line is read: {} Hz", frequency));
  }
  frequency_ = frequency;
  return frequency;
}

Seawater EnvReader::seawater() {
  in_.begin("temperature, salinity, pH and depth");
  seawater_ = {.temperature = read_within(in_, "temperature", -10, 60, "°C", seawater_.temperature),
               .salinity = read_within(in_, "salinity", 0, 400, "psu", seawater_.salinity),
               .ph = read_within(in_, "pH", 0, 14, "", seawater_.ph),
               .depth = read_within(in_, "mean depth", 0, 2e4, "m", seawater_.depth)};
  end_record(in_, warnings_);
  return seawater_;
}

std::vector<BiologicalLayer> EnvReader::biological_layers() {
  in_.begin("the number of biological layers");
  std::vector<BiologicalLayer> layers(read_count(in_, "biological layers", 0, limits::layers));
  if (!layers.empty()) {
    warnings_.add(in_.where("biological layers"),
                  "as in KRAKEN, their loss is added at the profile's nodes and interpolated "
                  "from there; a layer that holds no node has no effect");
  }
  for (BiologicalLayer& layer : layers) {
    in_.begin("a biological layer's top, bottom, resonance, quality factor and amplitude");
    layer.top = read_finite(in_, "top");
    layer.bottom = read_finite(in_, "bottom");
    if (layer.bottom < layer.top) {
      throw InputError(in_.where("bottom"), "the biological layer's thickness is negative",
                       "give its top first, then its bottom");
    }
    layer.resonance = read_within(in_, "resonance", 0, 1e7, "Hz");
    layer.quality = read_within(in_, "quality factor", 1e-6, 1e6, "");
    layer.amplitude = read_within(in_, "amplitude", 0, 1e6, "dB/km");
    end_record(in_, warnings_);
  }
  return layers;
}

void EnvReader::run_settings(EnvProfile& profile) {
  Lines lines(in_.remainder(), in_.remainder_line());
  lines.next_uncommented();
  if (starts_as_bellhop(in_.remainder())) {
    throw InputError({file_, lines.number(), "phase speeds"},
                     "this line holds a count of sources, as in a BELLHOP file",
                     "from here on give the lowest and highest phase speeds, the maximum range, "
                     "and the source and receiver depths");
  }
  phase_speed_limits(profile);
  // A file that ends among these may have lost later profiles.
  in_.begin("the maximum range in km");
  in_.real("maximum range");
  std::optional<Location> crowded;
  try {
    profile.sources = depths("the number of source depths", "source depths", sources_, crowded);
    profile.receivers =
        depths("the number of receiver depths", "receiver depths", receivers_, crowded);
  } catch (const InputError&) {
    if (!crowded) {
      throw;
    }
    throw InputError(*crowded,
                     "a count shares its line with values, as in old KRAKEN and BELLHOP files",
                     "after the phase speeds and the maximum range, give each count on a line of "
                     "its own and its depths on the next");
  }
}

void EnvReader::phase_speed_limits(EnvProfile& profile) {
  in_.begin("the lowest and highest phase speeds");
  const double lowest = read_finite(in_, "lowest phase speed", min_phase_speed_);
  const double highest = in_.real("highest phase speed").value_or(max_phase_speed_);
  const Location where = in_.where("highest phase speed");
  if (std::isnan(highest) || highest <= std::max(lowest, 0.0)) {
    throw InputError(where, fmt::format("{} is not above the lowest, {} m/s", highest, lowest),
                     "give the lowest phase speed, then a higher one");
  }
  if (highest < info(Quantity::speed).lowest) {
    check_value(Quantity::speed, highest, where);
  }
  profile.min_phase_speed = min_phase_speed_ = std::max(lowest, 0.0);
  profile.max_phase_speed = max_phase_speed_ = highest;
  profile.phase_speed_line = where.line;
  end_record(in_, warnings_);
}

// `crowded` is the first count with numbers after it on its line, which KRAKEN passes over.
DepthList EnvReader::depths(std::string_view layout, std::string_view field, int& count,
                            std::optional<Location>& crowded) {
  in_.begin(layout);
  count = read_count(in_, field, 1, max_listed_depths, count);
  if (!crowded && in_.number_follows()) {
    crowded = in_.where(field);
  }
  in_.begin("the depths counted above");
  std::vector<double> listed;
  for (int i = 0; i < count; ++i) {
    const double depth = read_finite(in_, field, 0.0);
    if (in_.ended_by_slash()) {
      listed = count > 2 && i == 2 ? evenly_spaced(listed.front(), listed.back(), count) : listed;
      break;
    }
    listed.push_back(depth);
  }
  end_record(in_, warnings_);
  return {std::move(listed), in_.first_line(), count,
          !in_.ended_by_slash() && in_.number_follows()};
}

std::vector<double> EnvReader::frequencies() {
  constexpr std::string_view field = "frequencies";
  in_.begin("the number of frequencies");
  const int count = read_count(in_, "number of frequencies", 1, limits::frequencies);
  in_.begin("the frequencies counted above");
  std::vector<double> listed;
  for (int i = 0; i < count; ++i) {
    if (const std::optional<double> frequency = in_.real(field)) {
      check_frequency(*frequency, in_.where(field));
      listed.push_back(*frequency);
    } else if (in_.ended_by_slash() && count > 2 && (i == 1 || i == 2)) {
      listed = evenly_spaced(listed.front(), listed.back(), count);
      break;
    } else {
      throw InputError(in_.where(field), fmt::format("number {} of {} is left out", i + 1, count),
                       "list them all, or give the first and last and a slash");
    }
  }
  if (in_.number_follows()) {
    warnings_.add(in_.where("number of frequencies"),
                  fmt::format("as in KRAKEN, only the {} counted above are read", count));
  } else if (in_.touches_end()) {
    warnings_.add(
        in_.where("last frequency"),
        fmt::format("the file has no line end after {} Hz; check that it is not cut short",
                    listed.back()));
  }
  std::set<double> seen;
  std::vector<double> distinct;
  for (const double frequency : listed) {
    if (seen.insert(frequency).second) {
      distinct.push_back(frequency);
    } else {
      warnings_.add(in_.where(field), fmt::format("{} Hz is repeated, but solved once", frequency));
    }
  }
  return distinct;
}

}  // namespace subbottom::kraken
