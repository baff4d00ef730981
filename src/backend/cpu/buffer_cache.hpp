// Host memory that is kept when it is released, since the next batch will ask for the like and
// fresh pages are slow.
#pragma once

#include <cstddef>
#include <unordered_map>

namespace subbottom::cpu {

/// For one thread at a time.
class BufferCache {
 public:
  static constexpr std::size_t alignment = 64;
  /// Several times what a chunk is meant to take.
  static constexpr std::size_t most_kept_bytes = std::size_t{8} << 20U;

  BufferCache() = default;
  BufferCache(const BufferCache&) = delete;
  BufferCache& operator=(const BufferCache&) = delete;
  ~BufferCache() { clear(); }

  [[nodiscard]] void* allocate(std::size_t bytes);
  void release(void* memory, std::size_t bytes) noexcept;

  [[nodiscard]] std::size_t kept_bytes() const { return kept_bytes_; }

 private:
  struct Block {
    Block* next;
  };

  void clear() noexcept;

  std::unordered_map<std::size_t, Block*> free_lists_;  // By size.
  std::size_t kept_bytes_ = 0;
};

}  // namespace subbottom::cpu
