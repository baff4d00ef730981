#include "store/bytes.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace subbottom {

std::uint64_t digest(std::string_view bytes) { return XXH64(bytes.data(), bytes.size(), 0); }

}  // namespace subbottom
