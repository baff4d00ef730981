#include "track/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "invert/warnings.hpp"

namespace subbottom::track {

void warn_of_track(const Study& study, Inversion& result) {
  std::vector<std::string>& warnings = result.run.warnings;
  if (const auto loose = std::ranges::count_if(
          result.fit, [](const Fit& fit) { return fit.path_bound > fit.datum.sigma; });
      loose > 0) {
    warnings.push_back(
        fmt::format("for {} path data, the seabed's variation along the path could matter more "
                    "than their sigma",
                    loose));
  }
  const TrackEstimate& track = *result.track;
  for (std::size_t j = 0; j < result.parameters.size(); ++j) {
    const Estimate& unknown = result.parameters[j];
    int bounded = 0;
    for (std::size_t k = j; k < track.values.size(); k += result.parameters.size()) {
      bounded +=
          track.values[k] == unknown.lower_bound || track.values[k] == unknown.upper_bound ? 1 : 0;
    }
    if (bounded > 0) {
      warnings.push_back(
          fmt::format("{} lies on a bound at {} ranges, which its sigma does not allow for",
                      unknown.name, bounded));
    }
  }
  if (!study.uncertain.empty() && !result.ensemble) {
    warnings.emplace_back(
        "the sigmas leave out the uncertain parameters, which only an [ensemble] draws");
  }
  warn_of_fit(study, result, warnings);
  if (result.ensemble) {
    warn_of_ensemble(*result.ensemble, warnings);
  }
}

}  // namespace subbottom::track
