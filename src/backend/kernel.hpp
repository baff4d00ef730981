// What an executor knows of a kernel. To add one, see register.hpp.
#pragma once

#include <cstddef>
#include <vector>

namespace subbottom {

namespace cpu {
class CpuExecutor;
}

struct KernelType {
  const char* name;   ///< The same in the program and in the CUDA module.
  std::size_t size;   ///< Of its arguments.
  const char* stage;  ///< Under which it is timed.
  void (*run_on_cpu)(cpu::CpuExecutor& executor, const void* kernel, int count);
};

/// The stage of kernels that handle one member in a call.
inline constexpr const char* member_stage = "updates";

/// Defined by the kernel's registration, so a program that runs an unregistered one does not link.
template <class Kernel>
[[nodiscard]] const KernelType& kernel_type();

/// All that are linked into the program. Registrations fill it before `main`.
[[nodiscard]] std::vector<const KernelType*>& registered_kernels();

}  // namespace subbottom
