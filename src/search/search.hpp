// `invert` for a valid study, where it needs whole populations of models.
#pragma once

#include "backend/runtime.hpp"
#include "cluster/long_run.hpp"
#include "subbottom/invert.hpp"

namespace subbottom::search {

/// For a study that is searched. Its run has the tolerance and its own warnings.
[[nodiscard]] Inversion invert(const Study& study, Runtime& runtime, const LongRun& run,
                               const MemberSink& sink);

/// Adds any sampling and scans to an estimate that was found otherwise.
void explore(const Study& study, Runtime& runtime, const LongRun& run, Inversion& result);

/// What another rank answers with, for models or their slopes. The arguments must outlive it.
[[nodiscard]] cluster::Server server(cluster::Service service, const Study& study, Runtime& runtime,
                                     const LongRun& run);

/// Tries so many models from the prior, for a forecast to time.
[[nodiscard]] std::function<void(std::int64_t models)> trial(const Study& study, Runtime& runtime,
                                                             const LongRun& run);

/// About how many such models its search, scans and sampling are worth.
[[nodiscard]] double expected_models(const Study& study, int unknowns);

}  // namespace subbottom::search
