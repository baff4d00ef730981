#include "backend/cpu/buffer_cache.hpp"

#include <algorithm>
#include <bit>
#include <new>
#include <utility>

// So that AddressSanitizer still sees an overrun, or a use after release.
#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(memory, bytes)
#define ASAN_UNPOISON_MEMORY_REGION(memory, bytes)
#endif

namespace subbottom::cpu {
namespace {

constexpr std::align_val_t block_alignment{BufferCache::alignment};

// Four sizes to an octave, so that nearly equal requests share blocks.
std::size_t block_size(std::size_t bytes) {
  const std::size_t step = std::max(std::bit_floor(bytes) / 4, BufferCache::alignment);
  return std::max<std::size_t>((bytes + step - 1) / step, 1) * step;
}

}  // namespace

void* BufferCache::allocate(std::size_t bytes) {
  if (bytes > most_kept_bytes) {
    return ::operator new(bytes, block_alignment);
  }
  const std::size_t size = block_size(bytes);
  Block*& first = free_lists_[size];
  void* memory = first;
  if (first == nullptr) {
    memory = ::operator new(size, block_alignment);
  } else {
    ASAN_UNPOISON_MEMORY_REGION(first, sizeof(Block));
    first = first->next;
    kept_bytes_ -= size;
  }
  ASAN_POISON_MEMORY_REGION(memory, size);
  ASAN_UNPOISON_MEMORY_REGION(memory, bytes);
  return memory;
}

void BufferCache::release(void* memory, std::size_t bytes) noexcept {
  if (bytes > most_kept_bytes) {
    ::operator delete(memory, block_alignment);
    return;
  }
  const std::size_t size = block_size(bytes);
  if (kept_bytes_ + size > most_kept_bytes) {
    clear();  // Or sizes that are no longer asked for would hold the room for good.
  }
  Block*& first = free_lists_.find(size)->second;
  ASAN_UNPOISON_MEMORY_REGION(memory, sizeof(Block));
  first = new (memory) Block{first};
  ASAN_POISON_MEMORY_REGION(memory, size);
  kept_bytes_ += size;
}

void BufferCache::clear() noexcept {
  for (auto& [size, first] : free_lists_) {
    while (first != nullptr) {
      ASAN_UNPOISON_MEMORY_REGION(first, size);
      ::operator delete(std::exchange(first, first->next), block_alignment);
    }
  }
  kept_bytes_ = 0;
}

}  // namespace subbottom::cpu
