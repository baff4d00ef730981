// Markov chains from the posterior, by parallel tempering.
#pragma once

#include "search/polish.hpp"

namespace subbottom::search {

/// Steps between draws, and draws before the first that is kept.
[[nodiscard]] int thinning_of(const Sampling& sampling, int unknowns);
[[nodiscard]] std::int64_t warm_up_of(const Sampling& sampling);

/// The chains start from those of the minima that could matter. The best must come first.
[[nodiscard]] Posterior sample_posterior(const Objective& objective,
                                         const std::vector<Minimum>& minima);

}  // namespace subbottom::search
