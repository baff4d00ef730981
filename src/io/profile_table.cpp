// A table of a layer's speed, density or attenuation against depth.
#include <fmt/core.h>

#include <algorithm>

#include "io/profile_columns.hpp"
#include "io/table/reader.hpp"
#include "io/tables.hpp"
#include "io/warning.hpp"
#include "model/limits.hpp"
#include "model/validate_parts.hpp"

namespace subbottom {
namespace {

using table::Dimension;

constexpr int depth_column = 0;
constexpr int value_column = 1;

// One file may serve all three properties, so the two that are not wanted are known but unread.
table::Columns profile_columns(const std::string& property) {
  std::vector<table::Column> columns{
      depth_heading(),
      {"speed",
       Dimension::speed,
       false,
       {"speeds", "sound_speed", "speed_of_sound", "velocity", "sound_velocity", "c", "cp", "vp",
        "c(z)", "p_wave_speed", "p_wave_velocity", "sv", "svel", "svCM", "ssp"}},
      {"density", Dimension::density, false, {"rho", "ρ", "dens", "bulk_density"}},
      {"attenuation", Dimension::attenuation, false, {"alpha", "α", "atten", "attn"}},
  };
  std::swap(columns[value_column], *std::ranges::find(columns, property, &table::Column::name));
  columns[value_column].required = true;
  columns[2].dimension = Dimension::text;
  columns[3].dimension = Dimension::text;
  return table::Columns(std::move(columns));
}

// A CTD's C, T and S are conductivity, temperature and salinity. Seawater's conductivity is up to
// 7 S/m, or 70 mS/cm.
void refuse_conductivity(const ProfileTable& read, const std::string& file) {
  constexpr double lowest = 2, highest = 100;
  const std::vector<double>& values = read.profile.values;
  if (std::ranges::all_of(values, [](double c) { return c > lowest && c < highest; })) {
    throw InputError({file, read.lines.front(), "speed"},
                     fmt::format("{:g} is no speed of sound in water: beside a temperature, the "
                                 "column C is a conductivity",
                                 values.front()),
                     "add a column \"speed\" with the sound speed in m/s");
  }
}

}  // namespace

void put_in_order(ProfileTable& read, const std::string& file) {
  std::vector<double>& depths = read.profile.depths;
  const bool upwards = depths.front() > depths.back() && depths[0] > depths[1];
  for (std::size_t i = 1; i < depths.size(); ++i) {
    const Location where{file, read.lines[i], "depth"};
    if (depths[i] == depths[i - 1]) {
      throw InputError(where,
                       fmt::format("{} is a duplicate of line {}", depths[i], read.lines[i - 1]),
                       "keep one row for each depth; for a jump, start a new layer");
    }
    if ((depths[i] < depths[i - 1]) != upwards) {
      throw InputError(where,
                       fmt::format("{} is out of order after {} on line {}", depths[i],
                                   depths[i - 1], read.lines[i - 1]),
                       "sort the rows by depth, keeping only the down-cast or the up-cast");
    }
  }
  if (upwards) {
    std::ranges::reverse(depths);
    std::ranges::reverse(read.profile.values);
    std::ranges::reverse(read.lines);
  }
  if (depths.front() < 0) {
    throw InputError({file, read.lines.front(), "depth"},
                     fmt::format("{} is negative", depths.front()),
                     "give depths as positive numbers, downwards from the layer's top");
  }
}

ProfileTable read_profile_table(std::string_view text, const std::string& file,
                                const std::string& property, std::vector<std::string>& warnings) {
  const table::Columns columns = profile_columns(property);
  // A cast has many other columns. Only one such as "speed_corrected" may be the one meant.
  bool has_temperature = false;
  const auto if_alike = [&](const table::Heading& heading, const Location& /*where*/) {
    const std::string name = table::lower_case(heading.name);
    has_temperature = has_temperature || name == "t" || name.starts_with("temp");
    return heading.match != table::Match::none;
  };
  table::Reader reader(text, file, columns, warnings, if_alike);
  ProfileTable read;
  int skipped = 0;
  Location first_skipped;
  while (reader.next()) {
    if (reader.text(value_column).empty()) {
      first_skipped = skipped++ == 0 ? reader.at(value_column) : first_skipped;
      continue;
    }
    read.profile.depths.push_back(reader.number(depth_column));
    read.profile.values.push_back(reader.number(value_column));
    read.lines.push_back(reader.line());
    if (std::ssize(read.lines) > limits::nodes) {
      check_count(std::ssize(read.lines), limits::nodes, "profile nodes", {file, reader.line()});
    }
  }
  if (read.lines.empty()) {
    throw InputError(first_skipped, "the column is empty", "give a value for at least one depth");
  }
  if (skipped > 0) {
    warnings.push_back(warning(first_skipped, fmt::format("{} of {} rows are empty, and skipped",
                                                          skipped, skipped + read.lines.size())));
  }
  if (property == "speed" && has_temperature &&
      table::lower_case(reader.heading(value_column)) == "c") {
    refuse_conductivity(read, file);
  }
  put_in_order(read, file);
  return read;
}

}  // namespace subbottom
