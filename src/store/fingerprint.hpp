// What tells one study from another, whatever its files' names, comments and layout.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "subbottom/study.hpp"

namespace subbottom {

/// A digest of each part, by the words for it in a message. It leaves out how many members an
/// ensemble has and keeps. Checkpoints hold it: what a study gains must be a part of its own, which
/// is absent by default.
using Fingerprint = std::map<std::string, std::uint64_t>;

[[nodiscard]] Fingerprint fingerprint(const Study& study);

}  // namespace subbottom
