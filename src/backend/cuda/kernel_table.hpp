// The kernels that the module holds, by the names under which the program asks for them.
#pragma once

#include "backend/kernel.hpp"

namespace subbottom::cuda {

class CudaExecutor;

struct DeviceKernel {
  std::size_t size;  ///< Of its arguments.
  void (*launch)(CudaExecutor& executor, const void* kernel, int count);
};

/// Registrations call this as the module is loaded. False if the name was taken.
bool add_kernel(const char* name, DeviceKernel kernel);

/// Throws a RunError if the module has no such kernel, or has it with other arguments.
const DeviceKernel& find_kernel(const KernelType& type);

}  // namespace subbottom::cuda
