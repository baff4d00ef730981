// What the program says on standard error.
#pragma once

#include <string_view>

namespace subbottom::cli {

/// "kind: text" on a line of its own.
void say(std::string_view kind, std::string_view text);

}  // namespace subbottom::cli
