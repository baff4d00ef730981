// Standard error, which messages, the log and the progress line share. Any thread may write.
#pragma once

#include <string_view>

namespace subbottom {

/// Writes a whole line, in the place of any status line.
void write_line(std::string_view text);

/// For a terminal: a line that the next one overwrites. An empty text removes it.
void show_status(std::string_view text);

}  // namespace subbottom
