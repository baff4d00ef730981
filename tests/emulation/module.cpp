// The CUDA module's own sources, and a loader that displaces the program's when both are linked.
#include "emulation/thrust_policy.hpp"

// Only after the policy.
#include "backend/cuda/cuda_platform.cpp"
#include "backend/cuda/kernel_table.cpp"
#include "backend/cuda/stream.cpp"
#include "device_sources.hpp"  // Every .cu file, as the build lists them.

std::unique_ptr<subbottom::Platform> subbottom::cuda::load_platform() {
  return std::unique_ptr<Platform>(subbottom_open_cuda(interface_id, registered_kernels()));
}
