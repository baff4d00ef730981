#include "store/seal.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <optional>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "store/bytes.hpp"
#include "store/descriptor.hpp"
#include "store/pending_file.hpp"

namespace subbottom {
namespace {

constexpr std::string_view seal_label = "\nsubbottom XXH64 ";
constexpr std::int64_t seal_size = seal_label.size() + 17;  // With 16 digits and a newline.

// For the file's first `size` bytes. None if they cannot be read.
std::optional<std::string> seal_of(int file, std::int64_t size) {
  constexpr std::int64_t block_size = 128 << 10;  // It stays in the cache.
  XXH64_state_t state;
  XXH64_reset(&state, 0);
  Bytes block;
  for (std::int64_t place = 0; place < size; place += block_size) {
    block.resize(std::min(block_size, size - place));
    if (!read_at(file, place, block)) {
      return std::nullopt;
    }
    XXH64_update(&state, block.data(), block.size());
  }
  return fmt::format("{}{:016x}\n", seal_label, XXH64_digest(&state));
}

// Where HDF5's data end, by a superblock of version 2 or 3 with 8-byte addresses; or else -1.
std::int64_t end_of_hdf5(int file) {
  constexpr std::string_view signature = "\x89HDF\r\n\x1a\n";
  constexpr std::size_t end_address_at = 28;
  Bytes head(end_address_at + sizeof(std::int64_t), '\0');
  const bool known = read_at(file, 0, head) && head.starts_with(signature) &&
                     head[signature.size()] >= 2 && head[signature.size() + 1] == 8;
  return known ? unpacked<std::int64_t>(head.substr(end_address_at)) : -1;
}

}  // namespace

void add_seal(const std::filesystem::path& path, const std::string& name) {
  const Descriptor file(open(path.c_str(), O_RDWR | O_CLOEXEC));
  if (file < 0) {
    throw write_error(name);
  }
  // The file must reach the disk anyway. Started now, that goes on while it is summed.
  sync_file_range(file, 0, 0, SYNC_FILE_RANGE_WRITE);
  std::int64_t end = lseek(file, 0, SEEK_END);
  const std::optional<std::string> seal = seal_of(file, end);
  if (!seal) {
    throw write_error(name);
  }
  write_at(file, end, *seal, name);
}

void check_seal(const std::filesystem::path& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  const std::int64_t end = lseek(file, 0, SEEK_END) - seal_size;
  std::string stored(seal_size, '\0');
  if (end < 0 || !read_at(file, end, stored)) {
    return;
  }
  // Damage may have taken the label too, but what is left of a seal still follows HDF5's data.
  const std::int64_t data_end = end_of_hdf5(file);
  const bool sealed =
      stored.starts_with(seal_label) || (data_end >= end && data_end < end + seal_size);
  if (sealed && seal_of(file, end) != stored) {
    throw InputError({.file = path}, "this file is damaged: it does not match its checksum",
                     "copy it again, or repeat the run");
  }
}

}  // namespace subbottom
