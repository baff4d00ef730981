// Runs the batch interface on the calling thread, with helpers for the tiles of a mode solve.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "backend/cpu/instruction_set.hpp"
#include "backend/executor.hpp"

namespace subbottom::cpu {

class CpuExecutor final : public Executor {
 public:
  CpuExecutor(int threads, InstructionSet instructions, const std::atomic<bool>* stop);

  void* allocate(std::size_t bytes) override;
  void release(void* memory) noexcept override;
  void upload(void* memory, const void* host, std::size_t bytes) override;
  void download(void* host, const void* memory, std::size_t bytes) override;

  void solve_modes(const kernels::ModeBatch& batch) override;
  void march(const kernels::MarchBatch& batch) override;
  void for_each(const MemberKernel& kernel, int count) override;
  int compact(int* members, int count, const int* running) override;

  // In linear_algebra.cpp.
  void multiply(Transpose transpose_a, const kernels::Matrices& a, const kernels::Matrices& b,
                const kernels::Matrices& product, int count) override;
  void cholesky_solve(const kernels::Matrices& a, const kernels::Matrices& b, int* failed,
                      int count) override;
  void svd(const kernels::Matrices& a, const kernels::Matrices& singular_values,
           const kernels::Matrices& v, int* failed, int count) override;

 private:
  /// One thread's scratch for the mode kernel. It grows to the largest mesh met so far.
  struct TileScratch {
    std::unique_ptr<double[]> memory;  // Not cleared.
    std::size_t size = 0;
    int capacity = 64;
  };

  /// Calls `work(first task, thread)` for each tile.
  template <class Work>
  void for_each_tile(std::int64_t tasks, int lanes, const Work& work) const;
  void solve_tile(const kernels::ModeBatch& batch, std::int64_t first_task,
                  TileScratch& scratch) const;

  InstructionSet instructions_;
  const std::atomic<bool>* stop_;
  std::vector<TileScratch> scratch_;
};

}  // namespace subbottom::cpu
