#include "backend/cpu/cpu_executor.hpp"

#include <omp.h>

#include <algorithm>
#include <cstring>
#include <exception>
#include <new>

#include "backend/stop.hpp"
#include "kernels/modes/workspace.hpp"

namespace subbottom::cpu {
namespace {

constexpr std::size_t alignment = 64;

}  // namespace

CpuExecutor::CpuExecutor(int threads, InstructionSet instructions, const std::atomic<bool>* stop)
    : instructions_(instructions), stop_(stop), scratch_(threads) {}

void* CpuExecutor::allocate(std::size_t bytes) {
  return ::operator new (bytes, std::align_val_t{alignment});
}

void CpuExecutor::release(void* memory) noexcept {
  ::operator delete (memory, std::align_val_t{alignment});
}

void CpuExecutor::upload(void* memory, const void* host, std::size_t bytes) {
  std::memcpy(memory, host, bytes);
}

void CpuExecutor::download(void* host, const void* memory, std::size_t bytes) {
  std::memcpy(host, memory, bytes);
}

void CpuExecutor::solve_tile(const kernels::ModeBatch& batch, std::int64_t first_task,
                             TileScratch& scratch) const {
  for (;;) {
    const std::size_t doubles =
        kernels::scratch_per_lane(batch, scratch.capacity) * instructions_.lanes;
    if (const std::size_t size = doubles + alignment / sizeof(double); size > scratch.size) {
      scratch.memory = std::make_unique_for_overwrite<double[]>(size);
      scratch.size = size;
    }
    void* start = scratch.memory.get();
    std::size_t space = scratch.size * sizeof(double);
    std::align(alignment, doubles * sizeof(double), start, space);
    const int needed =
        instructions_.solve_tile(batch, first_task, static_cast<double*>(start), scratch.capacity);
    if (needed == 0) {
      return;
    }
    scratch.capacity = needed + needed / 8;
  }
}

template <class Work>
void CpuExecutor::for_each_tile(std::int64_t tasks, int lanes, const Work& work) const {
  const std::int64_t tiles = (tasks + lanes - 1) / lanes;
  const int threads = static_cast<int>(std::clamp<std::int64_t>(tiles, 1, std::ssize(scratch_)));
  if (threads == 1) {
    for (std::int64_t tile = 0; tile < tiles; ++tile) {
      check_stop(stop_);
      work(tile * lanes, 0);
    }
    return;
  }
  std::exception_ptr error;  // None may leave a parallel region.
#pragma omp parallel for num_threads(threads) schedule(dynamic)
  for (std::int64_t tile = 0; tile < tiles; ++tile) {
    try {
      check_stop(stop_);
      work(tile * lanes, omp_get_thread_num());
    } catch (...) {
#pragma omp critical
      error = std::current_exception();
    }
  }
  if (error) {
    std::rethrow_exception(error);
  }
}

void CpuExecutor::solve_modes(const kernels::ModeBatch& batch) {
  for_each_tile(batch.tasks(), instructions_.lanes, [&](std::int64_t first, int thread) {
    solve_tile(batch, first, scratch_[thread]);
  });
}

void CpuExecutor::march(const kernels::MarchBatch& batch) {
  for_each_tile(batch.task_count, instructions_.march_lanes,
                [&](std::int64_t first, int /*thread*/) {
                  instructions_.march_tile(batch, static_cast<int>(first));
                });
}

void CpuExecutor::for_each(const MemberKernel& kernel, int count) {
  std::visit(
      [count](const auto& call) {
        for (int i = 0; i < count; ++i) {
          call(i);
        }
      },
      kernel);
}

int CpuExecutor::compact(int* members, int count, const int* running) {
  const auto finished = [running](int member) { return running[member] == 0; };
  return static_cast<int>(std::remove_if(members, members + count, finished) - members);
}

}  // namespace subbottom::cpu
