// Runs the batch interface on one stream of one device.
#pragma once

#include <optional>
#include <span>

#include "backend/cuda/kernel_table.hpp"
#include "backend/cuda/stream.hpp"
#include "backend/executor.hpp"

namespace subbottom::cuda {

class CudaExecutor final : public Executor {
 public:
  /// The stream keeps twice `scratch_bytes`: the scratch, and as much again for buffers.
  CudaExecutor(int device, int resident_threads, std::size_t scratch_bytes)
      : stream_(device, 2 * scratch_bytes),
        resident_threads_(resident_threads),
        whole_scratch_size_(scratch_bytes / sizeof(double)) {}
  CudaExecutor(const CudaExecutor&) = delete;
  CudaExecutor& operator=(const CudaExecutor&) = delete;
  /// The libraries' handles must go while their device is the thread's.
  ~CudaExecutor() override { stream_.make_current(); }

  void* allocate(std::size_t bytes) override { return stream_.allocate(bytes); }
  void release(void* memory, std::size_t /*bytes*/) noexcept override { stream_.release(memory); }
  void upload(void* memory, const void* host, std::size_t bytes) override {
    stream_.upload(memory, host, bytes);
  }
  void download(void* host, const void* memory, std::size_t bytes) override {
    stream_.download(host, memory, bytes);
  }
  void wait() override { stream_.wait(); }

  void launch(const KernelType& type, const void* kernel, int count) override {
    find_kernel(type).launch(*this, kernel, count);
  }
  void end_batch() noexcept override;
  int compact(int* members, int count, const int* running) override;

  // In linear_algebra.cu.
  void multiply(Transpose transpose_a, const kernels::Matrices& a, const kernels::Matrices& b,
                const kernels::Matrices& product, int count) override;
  void cholesky_solve(const kernels::Matrices& a, const kernels::Matrices& b, int* failed,
                      int count) override;
  void svd(const kernels::Matrices& a, const kernels::Matrices& singular_values,
           const kernels::Matrices& v, int* failed, int count) override;

  // For kernels' registrations.
  [[nodiscard]] const Stream& stream() const { return stream_; }
  /// The threads of a large kernel that fill the device.
  [[nodiscard]] int resident_threads() const { return resident_threads_; }
  /// Working memory for any one kernel, kept from call to call.
  [[nodiscard]] std::span<double> scratch();

 private:
  // Made on first use, which a run without linear algebra never pays for.
  cublasHandle_t blas();
  cusolverDnHandle_t solver();

  Stream stream_;
  int resident_threads_;
  std::size_t whole_scratch_size_;  // Doubles.
  std::size_t scratch_size_ = whole_scratch_size_;
  std::optional<Temporary<double>> scratch_;
  Owned<cublasHandle_t, cublasDestroy> blas_;
  Owned<cusolverDnHandle_t, cusolverDnDestroy> solver_;
  Owned<gesvdjInfo_t, cusolverDnDestroyGesvdjInfo> jacobi_settings_;
};

}  // namespace subbottom::cuda
