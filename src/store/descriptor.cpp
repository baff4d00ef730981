#include "store/descriptor.hpp"

#include "store/pending_file.hpp"

namespace subbottom {

bool read_at(int file, std::int64_t place, std::span<char> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = pread(file, bytes.data(), bytes.size(), place);
    if (count <= 0) {
      return false;
    }
    bytes = bytes.subspan(count);
    place += count;
  }
  return true;
}

void write_at(int file, std::int64_t& place, std::string_view bytes, const std::string& name) {
  while (!bytes.empty()) {
    const ssize_t count = pwrite(file, bytes.data(), bytes.size(), place);
    if (count < 0) {
      throw write_error(name);
    }
    bytes.remove_prefix(count);
    place += count;
  }
}

}  // namespace subbottom
