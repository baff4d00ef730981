// What a reader of a track's numbers should know before trusting them.
#pragma once

#include "subbottom/invert.hpp"

namespace subbottom::track {

/// Adds to the result's warnings.
void warn_of_track(const Study& study, Inversion& result);

}  // namespace subbottom::track
