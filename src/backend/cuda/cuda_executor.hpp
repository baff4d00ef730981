// Runs the batch interface on one stream of one device.
#pragma once

#include <optional>

#include "backend/cuda/stream.hpp"
#include "backend/executor.hpp"

namespace subbottom::cuda {

class CudaExecutor final : public Executor {
 public:
  /// The mode kernel gets at most this many threads, and bytes of scratch.
  CudaExecutor(int device, int threads, std::size_t pool_bytes)
      : stream_(device), threads_(threads), pool_size_(pool_bytes / sizeof(double)) {}
  CudaExecutor(const CudaExecutor&) = delete;
  CudaExecutor& operator=(const CudaExecutor&) = delete;
  /// The libraries' handles must go while their device is the thread's.
  ~CudaExecutor() override { stream_.make_current(); }

  void* allocate(std::size_t bytes) override { return stream_.allocate(bytes); }
  void release(void* memory) noexcept override { stream_.release(memory); }
  void upload(void* memory, const void* host, std::size_t bytes) override {
    stream_.upload(memory, host, bytes);
  }
  void download(void* host, const void* memory, std::size_t bytes) override {
    stream_.download(host, memory, bytes);
  }
  void wait() override { stream_.wait(); }

  // In modes.cu.
  void solve_modes(const kernels::ModeBatch& batch) override;

  // In members.cu.
  void march(const kernels::MarchBatch& batch) override;
  void for_each(const MemberKernel& kernel, int count) override;
  int compact(int* members, int count, const int* running) override;

  // In linear_algebra.cu.
  void multiply(Transpose transpose_a, const kernels::Matrices& a, const kernels::Matrices& b,
                const kernels::Matrices& product, int count) override;
  void cholesky_solve(const kernels::Matrices& a, const kernels::Matrices& b, int* failed,
                      int count) override;
  void svd(const kernels::Matrices& a, const kernels::Matrices& singular_values,
           const kernels::Matrices& v, int* failed, int count) override;

 private:
  // Made on first use, which a mode solve alone never pays for.
  cublasHandle_t blas();
  cusolverDnHandle_t solver();
  double* pool();

  Stream stream_;
  int threads_;
  std::size_t pool_size_;
  std::optional<Temporary<double>> pool_;
  Owned<cublasHandle_t, cublasDestroy> blas_;
  Owned<cusolverDnHandle_t, cusolverDnDestroy> solver_;
  Owned<gesvdjInfo_t, cusolverDnDestroyGesvdjInfo> jacobi_settings_;
};

}  // namespace subbottom::cuda
