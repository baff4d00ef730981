// Whatever the bytes, a reader must give a result or an InputError: no other exception, no fault
// that a sanitizer sees, and no great use of time or memory.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "io/encoding.hpp"
#include "subbottom/error.hpp"

namespace subbottom {

/// Gives the bytes, as a file's text, to the reader that their length picks.
template <class... Read>
int fuzz(const std::uint8_t* data, std::size_t size, const Read&... reads) {
  std::optional<std::string> text = to_utf8({data, data + size});
  if (!text || text->find('\0') != std::string::npos) {
    return 0;
  }
  normalise_line_ends(*text);
  const auto attempt = [&](const auto& read) {
    try {
      read(*text);
      return true;
    } catch (const InputError&) {
      return false;
    }
  };
  std::size_t index = 0;
  ((index++ == size % sizeof...(reads) && attempt(reads)), ...);
  return 0;
}

}  // namespace subbottom
