// The CUDA executor's batched linear algebra, through cuBLAS and cuSOLVER.
#include "backend/cuda/cuda_executor.hpp"
#include "backend/cuda/launch.cuh"
#include "kernels/algebra/jacobi.hpp"

namespace subbottom::cuda {
namespace {

using kernels::Matrices;

// cusolverDnDgesvdjBatched takes no more rows or columns than this.
constexpr int largest_library_svd = 32;

// Matrices with no gaps between their columns.
struct Packed : Temporary<double> {
  Packed(const Stream& stream, int rows, int columns, int count)
      : Temporary(stream, std::size_t{1} * rows * columns * count),
        matrices{data(), rows, columns, rows, std::ptrdiff_t{rows} * columns} {}

  Matrices matrices;
};

// Some routines take a batch as a device array of pointers.
struct Pointers : Temporary<double*> {
  Pointers(const Stream& stream, const Matrices& matrices, int count) : Temporary(stream, count) {
    launch(stream, kernels::PointAt{matrices, data()}, count);
  }
};

// Leaves R in the upper triangle.
void factor_qr(const Stream& stream, cublasHandle_t blas, const Matrices& a, int count) {
  const Packed tau(stream, a.columns, 1, count);
  const Pointers each_a(stream, a, count);
  const Pointers each_tau(stream, tau.matrices, count);
  int info = 0;  // Unlike cuSOLVER's, it is on the host.
  SUBBOTTOM_CUDA_CALL(cublasDgeqrfBatched, blas, a.rows, a.columns, each_a.data(), a.leading,
                      each_tau.data(), &info, count);
  if (info != 0) {
    fail("cublasDgeqrfBatched", "argument " + std::to_string(-info) + " was refused", false);
  }
}

void small_svd(const Stream& stream, cusolverDnHandle_t solver, gesvdjInfo_t settings,
               const Matrices& square, const Matrices& singular_values, const Matrices& v,
               int* failed, int count) {
  const int n = square.rows;
  const Packed values(stream, n, 1, count);
  const Packed left(stream, n, n, count);
  const Packed right(stream, n, n, count);
  const Temporary<int> info(stream, count);
  int work_size = 0;
  SUBBOTTOM_CUDA_CALL(cusolverDnDgesvdjBatched_bufferSize, solver, CUSOLVER_EIG_MODE_VECTOR, n, n,
                      square.data, n, values.data(), left.data(), n, right.data(), n, &work_size,
                      settings, count);
  const Temporary<double> work(stream, work_size);
  // It sorts by default, and returns V rather than Vᵀ.
  SUBBOTTOM_CUDA_CALL(cusolverDnDgesvdjBatched, solver, CUSOLVER_EIG_MODE_VECTOR, n, n, square.data,
                      n, values.data(), left.data(), n, right.data(), n, work.data(), work_size,
                      info.data(), settings, count);
  launch(stream,
         kernels::StoreSvd{values.matrices, right.matrices, info.data(), singular_values, v, failed,
                           stream.fault()},
         count);
}

// cuSOLVER's only batched SVD of this size works from AᵀA, which loses the small singular values.
void large_svd(const Stream& stream, const Matrices& square, const Matrices& singular_values,
               const Matrices& v, int* failed, int count) {
  const int n = square.rows;
  const Packed columns(stream, n, n, count);
  const Packed rotations(stream, n, n, count);
  const Packed lengths(stream, n, 1, count);
  const Packed negligible(stream, 1, 1, count);
  const Temporary<int> rotated(stream, std::size_t{1} * kernels::Jacobi::most_sweeps * count);
  const kernels::Jacobi jacobi{n,
                               count,
                               {columns.data(), count},
                               {rotations.data(), count},
                               {lengths.data(), count},
                               {negligible.data(), count},
                               {rotated.data(), count}};
  launch(stream, kernels::LoadJacobi{jacobi, square}, count);
  for (int sweep = 0; sweep < kernels::Jacobi::most_sweeps; ++sweep) {
    for (int step = 0; step < jacobi.steps(); ++step) {
      launch(stream, kernels::RotatePairs{jacobi, sweep, step}, jacobi.pairs() * count);
    }
  }
  launch(stream, kernels::MeasureColumns{jacobi}, n * count);
  launch(stream, kernels::StoreJacobi{jacobi, singular_values, v, failed}, n * count);
}

}  // namespace

cublasHandle_t CudaExecutor::blas() {
  cudaStream_t stream = stream_.use();
  if (!blas_) {
    cublasHandle_t handle = nullptr;
    SUBBOTTOM_CUDA_CALL(cublasCreate, &handle);
    blas_.reset(handle);
    SUBBOTTOM_CUDA_CALL(cublasSetStream, handle, stream);
  }
  return blas_.get();
}

cusolverDnHandle_t CudaExecutor::solver() {
  cudaStream_t stream = stream_.use();
  if (!solver_) {
    gesvdjInfo_t settings = nullptr;
    SUBBOTTOM_CUDA_CALL(cusolverDnCreateGesvdjInfo, &settings);
    jacobi_settings_.reset(settings);
    cusolverDnHandle_t handle = nullptr;
    SUBBOTTOM_CUDA_CALL(cusolverDnCreate, &handle);
    solver_.reset(handle);
    SUBBOTTOM_CUDA_CALL(cusolverDnSetStream, handle, stream);
  }
  return solver_.get();
}

void CudaExecutor::multiply(Transpose transpose_a, const Matrices& a, const Matrices& b,
                            const Matrices& product, int count) {
  const double one = 1;
  const double zero = 0;
  SUBBOTTOM_CUDA_CALL(
      cublasDgemmStridedBatched, blas(), transpose_a == Transpose::yes ? CUBLAS_OP_T : CUBLAS_OP_N,
      CUBLAS_OP_N, product.rows, product.columns, b.rows, &one, a.data, a.leading, a.stride, b.data,
      b.leading, b.stride, &zero, product.data, product.leading, product.stride, count);
}

void CudaExecutor::cholesky_solve(const Matrices& a, const Matrices& b, int* failed, int count) {
  const Pointers each_a(stream_, a, count);
  const Pointers each_b(stream_, b, count);
  const Temporary<int> info(stream_, 1);
  // Cleared, since a routine need not write it when all is well.
  SUBBOTTOM_CUDA_CALL(cudaMemsetAsync, info.data(), 0, sizeof(int), stream_.use());
  SUBBOTTOM_CUDA_CALL(cusolverDnDpotrfBatched, solver(), CUBLAS_FILL_MODE_LOWER, a.rows,
                      each_a.data(), a.leading, failed, count);
  SUBBOTTOM_CUDA_CALL(cusolverDnDpotrsBatched, solver(), CUBLAS_FILL_MODE_LOWER, a.rows, b.columns,
                      each_a.data(), a.leading, each_b.data(), b.leading, info.data(), count);
  cuda::launch(stream_,
               kernels::RaiseFault{info.data(), stream_.fault(), kernels::Fault::bad_argument}, 1);
  cuda::launch(stream_, kernels::CheckSolution{b, failed, stream_.fault()}, count);
}

void CudaExecutor::svd(const Matrices& a, const Matrices& singular_values, const Matrices& v,
                       int* failed, int count) {
  if (a.rows > a.columns) {
    factor_qr(stream_, blas(), a, count);
  }
  const Packed square(stream_, a.columns, a.columns, count);
  cuda::launch(stream_, kernels::MakeSquare{a, square.matrices, failed}, count);
  if (a.columns <= largest_library_svd) {
    cusolverDnHandle_t handle = solver();
    small_svd(stream_, handle, jacobi_settings_.get(), square.matrices, singular_values, v, failed,
              count);
  } else {
    large_svd(stream_, square.matrices, singular_values, v, failed, count);
  }
}

}  // namespace subbottom::cuda
