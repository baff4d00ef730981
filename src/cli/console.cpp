#include "cli/console.hpp"

#include <fmt/core.h>

#include "core/terminal.hpp"
#include "output/table.hpp"

namespace subbottom::cli {

void say(std::string_view kind, std::string_view text) {
  write_line(fmt::format("{}: {}", kind, output::printable(text)));
}

}  // namespace subbottom::cli
