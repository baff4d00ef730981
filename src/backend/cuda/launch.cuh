// Runs kernels on a stream.
#pragma once

#include "backend/cuda/stream.hpp"

// The emulation launches through Thrust, whose headers nvcc is spared.
#ifndef __CUDACC__
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>

#include "backend/cuda/thrust.cuh"
#endif

namespace subbottom::cuda {

#ifdef __CUDACC__
// Small blocks, since the largest kernels' registers leave room for few threads.
inline constexpr int block_size = 64;

// Not thrust::for_each, which sets launch bounds of its own. These let a thread have all 255
// registers; without them ptxas spills to fit more threads.
template <class Kernel>
__global__ void __launch_bounds__(block_size, 4)
    each_item(const __grid_constant__ Kernel kernel, int count) {
  if (const unsigned item = blockIdx.x * block_size + threadIdx.x; item < count) {
    kernel(static_cast<int>(item));
  }
}
#endif

/// Calls the kernel with 0 to count - 1. Neighbours share a warp.
template <class Kernel>
void launch(const Stream& stream, const Kernel& kernel, int count) {
  if (count == 0) {
    return;
  }
#ifdef __CUDACC__
  each_item<<<(count - 1) / block_size + 1, block_size, 0, stream.use()>>>(kernel, count);
#else
  with_thrust(stream, [&](const auto& policy) {
    thrust::for_each_n(policy, thrust::counting_iterator<int>(0), count, kernel);
  });
#endif
  check(cudaGetLastError(), "a kernel launch");
}

}  // namespace subbottom::cuda
