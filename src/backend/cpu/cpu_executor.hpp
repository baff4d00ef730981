// Runs the batch interface on the calling thread, with helpers for the tiles of a SIMD kernel.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <vector>

#include "backend/cpu/buffer_cache.hpp"
#include "backend/cpu/simd_kernel.hpp"
#include "backend/executor.hpp"

namespace subbottom {
class ThreadPool;
}

namespace subbottom::cpu {

/// What a run's executors share.
struct Resources {
  std::shared_ptr<ThreadPool> pool;
  int threads;  ///< For all the executors of a batch together.
  InstructionSet instructions;
  const std::atomic<bool>* stop;
};

class CpuExecutor final : public Executor {
 public:
  /// Of scratch, between batches.
  static constexpr std::size_t most_kept_bytes = std::size_t{32} << 20U;

  explicit CpuExecutor(Resources resources) : resources_(std::move(resources)) {}

  void begin_batch(int executors) override;
  void end_batch() noexcept override;

  void* allocate(std::size_t bytes) override { return buffers_.allocate(bytes); }
  void release(void* memory, std::size_t bytes) noexcept override {
    buffers_.release(memory, bytes);
  }
  void upload(void* memory, const void* host, std::size_t bytes) override;
  void download(void* host, const void* memory, std::size_t bytes) override;

  void launch(const KernelType& type, const void* kernel, int count) override {
    type.run_on_cpu(*this, kernel, count);
  }
  int compact(int* members, int count, const int* running) override;

  // In linear_algebra.cpp.
  void multiply(Transpose transpose_a, const kernels::Matrices& a, const kernels::Matrices& b,
                const kernels::Matrices& product, int count) override;
  void cholesky_solve(const kernels::Matrices& a, const kernels::Matrices& b, int* failed,
                      int count) override;
  void svd(const kernels::Matrices& a, const kernels::Matrices& singular_values,
           const kernels::Matrices& v, int* failed, int count) override;

  /// Runs the batch's SimdKernel. A lane needs `lane_doubles(capacity)` of scratch.
  template <class Batch, class Size>
  void run_tiles(const Batch& batch, std::int64_t tasks, const Size& lane_doubles) {
    const SimdKernel<Batch> kernel = simd_kernel<Batch>(resources_.instructions.id);
    for_each_tile(
        (tasks + kernel.lanes - 1) / kernel.lanes, [&](std::int64_t tile, TileScratch& scratch) {
          while (const int needed =
                     kernel.run_tile(batch, tile * kernel.lanes,
                                     scratch.reserve(lane_doubles(scratch.capacity) * kernel.lanes),
                                     scratch.capacity)) {
            scratch.capacity = needed + needed / 8;
          }
        });
  }

  /// Buffers and scratch that it holds for later use.
  [[nodiscard]] std::size_t kept_bytes() const;

 private:
  /// One thread's scratch. It grows to the largest tile met so far.
  struct TileScratch {
    /// Aligned, and not cleared.
    [[nodiscard]] double* reserve(std::size_t doubles);

    std::unique_ptr<double[]> memory;
    std::size_t size = 0;
    int capacity = 64;
  };

  void for_each_tile(std::int64_t tiles,
                     const std::function<void(std::int64_t tile, TileScratch&)>& work);

  Resources resources_;
  int threads_ = 1;  // Its share in this batch.
  BufferCache buffers_;
  std::vector<TileScratch> scratch_;
};

}  // namespace subbottom::cpu
