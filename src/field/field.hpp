// `field` for a KRAKEN file, which may have a waveguide for each frequency.
#pragma once

#include "subbottom/field.hpp"
#include "subbottom/modes.hpp"

namespace subbottom {

/// The waveguides take the place of the study's environment, and of the options' frequencies and
/// phase speed. There must be one at least.
[[nodiscard]] Field field(const Study& study, std::vector<Waveguide> guides,
                          const FieldOptions& options, const RunOptions& run);

}  // namespace subbottom
