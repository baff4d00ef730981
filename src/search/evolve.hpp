// The global search.
#pragma once

#include "search/polish.hpp"

namespace subbottom::search {

struct Search {
  std::vector<Minimum> minima{};     ///< The best first. There is at least one.
  std::vector<Candidate> history{};  ///< The best model after each generation and step.
  /// The least mismatch at the first look, over that in the other time convention.
  double convention_ratio = missing;
};

[[nodiscard]] int population_size(int unknowns);

/// `starts` is how many distinct models are polished, besides the best. It ends sooner than
/// `rounds` if a round gains nothing.
[[nodiscard]] Search evolve(const Objective& objective, int starts, int rounds = 6);

/// The steps in the source's range and depth (m) over which the field changes little.
[[nodiscard]] std::array<double, 2> source_cells(const Objective& objective);

}  // namespace subbottom::search
