// Remedies for misspelt names.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "subbottom/error.hpp"

namespace subbottom {

/// "did you mean ...?" if one of the choices is close to the word, or else a list of them.
[[nodiscard]] std::string suggest(std::string_view word, const std::vector<std::string>& choices);

/// In quotation marks for a message, on one line and cut to a readable length.
[[nodiscard]] std::string quote(std::string_view text);

/// The index of a word among the choices. Refuses any other.
[[nodiscard]] std::size_t choose(const std::string& word, const std::vector<std::string>& choices,
                                 const Location& where);

}  // namespace subbottom
