#include "backend/cpu/cpu_executor.hpp"

#include <algorithm>
#include <cstring>
#include <exception>

#include "backend/stop.hpp"
#include "backend/thread_pool.hpp"

namespace subbottom::cpu {

void CpuExecutor::begin_batch(int executors) {
  threads_ = std::max(resources_.threads / executors, 1);
  scratch_.resize(std::max<std::size_t>(scratch_.size(), threads_));
}

void CpuExecutor::end_batch() noexcept {
  std::size_t room = most_kept_bytes / sizeof(double);
  for (TileScratch& scratch : scratch_) {
    if (scratch.size > room) {
      scratch = {};
    }
    room -= scratch.size;
  }
}

std::size_t CpuExecutor::kept_bytes() const {
  std::size_t bytes = buffers_.kept_bytes();
  for (const TileScratch& scratch : scratch_) {
    bytes += scratch.size * sizeof(double);
  }
  return bytes;
}

void CpuExecutor::upload(void* memory, const void* host, std::size_t bytes) {
  std::memcpy(memory, host, bytes);
}

void CpuExecutor::download(void* host, const void* memory, std::size_t bytes) {
  std::memcpy(host, memory, bytes);
}

double* CpuExecutor::TileScratch::reserve(std::size_t doubles) {
  if (const std::size_t padded = doubles + BufferCache::alignment / sizeof(double); padded > size) {
    memory = std::make_unique_for_overwrite<double[]>(padded);
    size = padded;
  }
  void* start = memory.get();
  std::size_t space = size * sizeof(double);
  return static_cast<double*>(
      std::align(BufferCache::alignment, doubles * sizeof(double), start, space));
}

// The calling thread takes tiles too, so it never waits for a helper that has yet to get a core.
void CpuExecutor::for_each_tile(std::int64_t tiles,
                                const std::function<void(std::int64_t, TileScratch&)>& work) {
  std::atomic<std::int64_t> next = 0;
  std::atomic_flag failed;
  std::exception_ptr error;
  const auto take_tiles = [&](int thread) {
    try {
      for (std::int64_t tile = next++; tile < tiles; tile = next++) {
        check_stop(resources_.stop);
        work(tile, scratch_[thread]);
      }
    } catch (...) {
      next = tiles;
      if (!failed.test_and_set()) {
        error = std::current_exception();
      }
    }
  };
  if (const int threads = static_cast<int>(std::min<std::int64_t>(tiles, threads_)); threads > 1) {
    const ThreadPool::Tasks helpers(*resources_.pool, threads - 1,
                                    [&](int helper) { take_tiles(helper + 1); });
    take_tiles(0);
  } else {
    take_tiles(0);
  }
  if (error) {
    std::rethrow_exception(error);
  }
}

int CpuExecutor::compact(int* members, int count, const int* running) {
  const auto finished = [running](int member) { return running[member] == 0; };
  return static_cast<int>(std::remove_if(members, members + count, finished) - members);
}

}  // namespace subbottom::cpu
