// `invert` and `simulate` for a valid study along a track.
#pragma once

#include "backend/runtime.hpp"
#include "cluster/long_run.hpp"
#include "subbottom/invert.hpp"

namespace subbottom::track {

/// Its run has the tolerance and the track's own warnings.
[[nodiscard]] Inversion invert(const Study& study, Runtime& runtime, const LongRun& run);

/// What another rank answers with, for stations or for members. The arguments must outlive it.
[[nodiscard]] cluster::Server server(cluster::Service service, const Study& study, Runtime& runtime,
                                     const LongRun& run);

/// Predicts the first stations once, for a forecast to time.
[[nodiscard]] std::function<void(std::int64_t stations)> trial(const Study& study, Runtime& runtime,
                                                               const LongRun& run);

/// Each datum's value in study order, in the environment that is given along the track.
[[nodiscard]] std::vector<double> predict(const Study& study, Runtime& runtime,
                                          const RunOptions& run, double tolerance);

}  // namespace subbottom::track
