// The batch interface. Algorithms are written once above it; a back end only holds memory,
// launches kernels and calls its linear algebra library.
#pragma once

#include <concepts>
#include <cstddef>

#include "backend/kernel.hpp"
#include "kernels/number/table.hpp"

namespace subbottom {

enum class Transpose { no, yes };

/// A queue of work on some processor, for use by one thread at a time. Operations take effect in
/// order. Unless they are marked as the host's, pointers are to memory that it allocated.
class Executor {
 public:
  virtual ~Executor() = default;

  /// The runtime calls these around each batch, in which so many executors work side by side. At
  /// its end, an executor lets go of what is too large to keep.
  virtual void begin_batch(int /*executors*/) {}
  virtual void end_batch() noexcept {}

  /// The memory is not cleared.
  [[nodiscard]] virtual void* allocate(std::size_t bytes) = 0;
  /// `bytes` is what was asked for.
  virtual void release(void* memory, std::size_t bytes) noexcept = 0;
  virtual void upload(void* memory, const void* host, std::size_t bytes) = 0;
  virtual void download(void* host, const void* memory, std::size_t bytes) = 0;
  /// Returns when all that was asked of it is done.
  virtual void wait() {}

  /// Calls the kernel with 0 to count - 1, in any order.
  template <std::invocable<int> Kernel>
  void for_each(const Kernel& kernel, int count) {
    launch(kernel_type<Kernel>(), &kernel, count);
  }

  /// Solves a batch that holds its own count of tasks.
  template <class Batch>
  requires(!std::invocable<Batch, int>) void run(const Batch& batch) {
    launch(kernel_type<Batch>(), &batch, 1);
  }

  /// What both of those call. `kernel` is the host's, and is not needed after the call.
  virtual void launch(const KernelType& type, const void* kernel, int count) = 0;

  /// product = a b, or aᵀ b, for `count` members.
  virtual void multiply(Transpose transpose_a, const kernels::Matrices& a,
                        const kernels::Matrices& b, const kernels::Matrices& product,
                        int count) = 0;

  /// Overwrites each single column b with a⁻¹ b, and spoils a. Sets `failed` to 0 for a member
  /// whose matrix is positive definite, and to something else for the others.
  virtual void cholesky_solve(const kernels::Matrices& a, const kernels::Matrices& b, int* failed,
                              int count) = 0;

  /// Singular values, largest first, and right singular vectors (columns of v) of matrices of any
  /// shape, which are spoilt. There are as many as a has columns. `failed` is as above.
  virtual void svd(const kernels::Matrices& a, const kernels::Matrices& singular_values,
                   const kernels::Matrices& v, int* failed, int count) = 0;

  /// Keeps, in order, the members whose entry in `running` is not 0. Returns how many they are.
  [[nodiscard]] virtual int compact(int* members, int count, const int* running) = 0;
};

}  // namespace subbottom
