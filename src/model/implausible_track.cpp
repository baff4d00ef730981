// Implausible tables of parameters along a track.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/fill_values.hpp"
#include "model/implausible.hpp"
#include "model/parameters.hpp"

namespace subbottom {
namespace {

// A layer's thickness along a track, with two rows or more.
struct Soundings {
  const RangeTable& table;
  const std::vector<int>& lines;
  std::size_t column;

  [[nodiscard]] std::size_t size() const { return table.ranges.size(); }
  [[nodiscard]] double depth(std::size_t row) const {
    return table.values[row * table.parameters.size() + column];
  }
  // From the row before.
  [[nodiscard]] double slope(std::size_t row) const {
    return (depth(row) - depth(row - 1)) / (table.ranges[row] - table.ranges[row - 1]);
  }
  [[nodiscard]] Location at(std::size_t row) const {
    return {table.file, row < lines.size() ? lines[row] : 0, table.parameters[column]};
  }
};

struct Cliff {
  std::size_t first = 0;  // Rows; they are equal if there is none.
  std::size_t last = 0;
  double height = 0;  // m
};

// The highest run of rows that is steeper than 45°, at which no sediment rests.
Cliff highest_cliff(const Soundings& soundings) {
  constexpr double steepest = 1;
  Cliff highest;
  std::size_t first = 0;
  for (std::size_t row = 1; row < soundings.size(); ++row) {
    const double slope = soundings.slope(row);
    if (std::abs(slope) <= steepest) {
      first = row;
    } else if (first + 1 < row && slope * soundings.slope(row - 1) < 0) {
      first = row - 1;
    }
    if (const double height = std::abs(soundings.depth(row) - soundings.depth(first));
        height > highest.height) {
      highest = {first, row, height};
    }
  }
  return highest;
}

void judge_slopes(const Soundings& soundings, double water_depth,
                  std::vector<std::string>& warnings) {
  constexpr double scatter = 0.02;  // Of the water's depth, between soundings that are close.
  const auto [first, last, height] = highest_cliff(soundings);
  if (height <= scatter * water_depth) {
    return;
  }
  const std::vector<double>& ranges = soundings.table.ranges;
  const double from = soundings.depth(first), to = soundings.depth(last);
  const std::string cause = fmt::format(
      "it goes from {:g} m at range {:g} m to {:g} m at range {:g} m, a slope of "
      "{:.3g} in 1",
      from, ranges[first], to, ranges[last], height / (ranges[last] - ranges[first]));
  const std::string remedy = "check that ranges and depths are not swapped, and that both are in m";
  // Ranges that stand as depths start at 0 and rise throughout, or else pass every ocean's floor.
  const bool starts_as_range = first == 0 && last + 1 == soundings.size() && from == 0 &&
                               ranges[0] > 0 && to > 2 * ranges[last];
  if (starts_as_range || std::max(from, to) > deepest_ocean) {
    throw InputError(soundings.at(to > from ? last : first), cause + ", which no seafloor has",
                     remedy);
  }
  warn_once(soundings.at(last), cause + "; unless this is a cliff, " + remedy, warnings);
}

}  // namespace

void judge_range_table(const RangeTable& table, const std::vector<int>& lines,
                       const Environment& environment, std::vector<std::string>& warnings) {
  if (table.parameters.empty()) {
    return;
  }
  warn_of_members({table.parameters, table.values, table.file, lines}, environment, warnings);
  // Ranges that do not rise are for validate() to refuse.
  const std::vector<double>& ranges = table.ranges;
  if (ranges.size() < 2 ||
      std::ranges::adjacent_find(ranges, std::greater_equal{}) != ranges.end()) {
    return;
  }
  const Parameters parameters(environment);
  const double water_depth = environment.layers[0].thickness;
  bool changes_gently = true;
  for (std::size_t column = 0; column < table.parameters.size(); ++column) {
    const Soundings soundings{table, lines, column};
    const int index = parameters.find(table.parameters[column], {})[0];
    if (parameters[index].quantity == Quantity::thickness &&
        !first_fill(ranges.size(), [&](std::size_t row) { return soundings.depth(row); })) {
      changes_gently = changes_gently && highest_cliff(soundings).height == 0;
      judge_slopes(soundings, water_depth, warnings);
    }
  }
  if (changes_gently && std::max(-ranges.front(), ranges.back()) < water_depth) {
    warn_once({table.file, lines.empty() ? 0 : lines.back(), "range"},
              fmt::format("the table ends at {:g} m, which is less than the water's depth; if its "
                          "ranges are in km, head the column \"range (km)\"",
                          ranges.back()),
              warnings);
  }
}

}  // namespace subbottom
