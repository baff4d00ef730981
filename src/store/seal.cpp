#include "store/seal.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <numeric>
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
constexpr std::int64_t block_size = 128 << 10;              // It stays in the cache.

// For the file's first `size` bytes. None if they cannot be read.
std::optional<std::string> seal_of(int file, std::int64_t size) {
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

// How many of the label's characters stand at that place.
std::int64_t likeness_to_label(int file, std::int64_t place) {
  Bytes text(seal_label.size(), '\0');
  return place < 0 || !read_at(file, place, text)
             ? 0
             : std::inner_product(text.begin(), text.end(), seal_label.begin(), 0, std::plus{},
                                  std::equal_to{});
}

// Where the last whole label starts, or -1.
std::int64_t last_label(int file, std::int64_t size) {
  Bytes block;
  for (std::int64_t end = size; end > 0; end -= block_size) {
    const std::int64_t start = std::max<std::int64_t>(end - block_size, 0);
    block.resize(std::min(end + seal_size, size) - start);  // A label may span two blocks.
    if (!read_at(file, start, block)) {
      break;
    }
    if (const std::size_t at = block.rfind(seal_label); at != Bytes::npos) {
      return start + static_cast<std::int64_t>(at);
    }
  }
  return -1;
}

// Where the seal starts, or would if it were whole. It is negative if the file has none.
std::int64_t place_of_seal(int file) {
  constexpr std::int64_t whole = seal_label.size();
  const std::int64_t size = lseek(file, 0, SEEK_END);
  const std::int64_t data_end = end_of_hdf5(file);
  if (likeness_to_label(file, data_end) == whole) {
    return data_end;
  }
  if (likeness_to_label(file, size - seal_size) == whole) {
    return size - seal_size;
  }
  if (size == data_end) {
    return -1;
  }
  // Damage may have taken the label too, but what is left of a seal still follows HDF5's data.
  const bool fills_the_rest = data_end >= 0 && data_end < size && size - data_end <= seal_size;
  if (fills_the_rest || likeness_to_label(file, data_end) > whole / 4) {
    return data_end;
  }
  return last_label(file, size);  // Bytes that were lost or gained have moved it.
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
  const std::int64_t place = place_of_seal(file);
  std::string stored(seal_size, '\0');
  if (place >= 0 && (!read_at(file, place, stored) || seal_of(file, place) != stored)) {
    throw InputError({.file = path}, "this file is damaged: it does not match its checksum",
                     "copy it again, or repeat the run");
  }
}

}  // namespace subbottom
