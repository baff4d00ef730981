// Checks on a study, the same whether it was read from a file or built in code.
// Each throws an InputError, placed with the study's provenance where it has one.
#pragma once

#include "subbottom/modes.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

void validate(const Environment& environment, const Provenance& provenance = {});

/// Everything that can be checked without solving for modes, the environment included.
void validate(const Study& study);

/// Each column must name one parameter, once, and hold values that make sense for it.
void validate(const Members& members, const Environment& environment);

/// Where a key such as "unknown[0].sigma" was given; failing that its table; failing that the file.
[[nodiscard]] Location locate(const Provenance& provenance, const std::string& key);

/// Whether the study's file or its overrides choose `solver.loss`, and do not leave the default.
[[nodiscard]] inline bool names_loss(const Study& study) {
  return study.provenance.locations.contains("solver.loss");
}

}  // namespace subbottom
