#include "field/lost_modes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace subbottom {
namespace {

// " and 3 more frequencies up to 60 Hz", for all but the first.
std::string other_frequencies(const std::vector<LostModes>& some, const char* lead) {
  if (some.size() == 1) {
    return "";
  }
  return some.size() == 2 ? fmt::format("{} {} Hz", lead, some.back().frequency)
                          : fmt::format("{} {} more frequencies up to {} Hz", lead, some.size() - 1,
                                        some.back().frequency);
}

}  // namespace

void warn_of_lost_modes(const std::vector<LostModes>& all, std::vector<std::string>& warnings) {
  std::vector<LostModes> silent, thinned;
  for (const LostModes& one : all) {
    if (one.kept == 0 || one.kept < one.at_source) {
      (one.kept == 0 ? silent : thinned).push_back(one);
    }
  }
  std::ranges::sort(silent, {}, &LostModes::frequency);
  std::ranges::sort(thinned, {}, &LostModes::frequency);
  if (!silent.empty()) {
    const LostModes& first = silent.front();
    warnings.push_back(fmt::format(
        "no mode is trapped at {} Hz{}{}, so the field is zero", first.frequency,
        std::isnan(first.range) ? "" : fmt::format(" and a range of {:.0f} m", first.range),
        other_frequencies(silent, ", nor at")));
  }
  if (!thinned.empty()) {
    const auto [frequency, at_source, kept, range] = thinned.front();
    warnings.push_back(fmt::format(
        "at {} Hz, {} off on the way from the source, by the range {:.0f} m, and left out beyond{}",
        frequency,
        at_source == kept + 1 ? fmt::format("mode {} is cut", at_source)
                              : fmt::format("modes {} to {} are cut", kept + 1, at_source),
        range, other_frequencies(thinned, "; so are others at")));
  }
}

}  // namespace subbottom
