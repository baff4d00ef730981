// Registers kernels, from a .cu file beside the code that uses them and in namespace subbottom.
//
// The build finds each such file and compiles it twice: as C++ into its folder's library, and with
// SUBBOTTOM_FOR_DEVICE into the CUDA module. So one line registers a kernel with both back ends.
#pragma once

#include <typeinfo>

#ifdef SUBBOTTOM_FOR_DEVICE

#include "backend/cuda/cuda_executor.hpp"
#include "backend/cuda/launch.cuh"

namespace subbottom::cuda {

template <class Kernel>
bool is_registered = false;

}  // namespace subbottom::cuda

#define SUBBOTTOM_REGISTER(Kernel, stage, call)                                                 \
  template <>                                                                                   \
  bool cuda::is_registered<Kernel> =                                                            \
      cuda::add_kernel(typeid(Kernel).name(),                                                   \
                       {sizeof(Kernel), [](cuda::CudaExecutor& executor, const void* arguments, \
                                           [[maybe_unused]] int count) {                        \
                          const auto& kernel = *static_cast<const Kernel*>(arguments);          \
                          call;                                                                 \
                        }})

#define SUBBOTTOM_EACH_MEMBER cuda::launch(executor.stream(), kernel, count)

#else

#include "backend/cpu/cpu_executor.hpp"

namespace subbottom::cpu {

template <class Kernel>
bool is_registered = false;

// The copy tells the compiler that the kernel's stores cannot change its arguments.
template <class Kernel>
void each_member(const Kernel kernel, int count) {  // NOLINT(performance-unnecessary-value-param)
  for (int i = 0; i < count; ++i) {
    kernel(i);
  }
}

}  // namespace subbottom::cpu

#define SUBBOTTOM_REGISTER(Kernel, stage, call)                                                 \
  template <>                                                                                   \
  const KernelType& kernel_type<Kernel>() {                                                     \
    static const KernelType type{typeid(Kernel).name(), sizeof(Kernel), stage,                  \
                                 []([[maybe_unused]] cpu::CpuExecutor& executor,                \
                                    const void* arguments, [[maybe_unused]] int count) {        \
                                   const auto& kernel = *static_cast<const Kernel*>(arguments); \
                                   call;                                                        \
                                 }};                                                            \
    return type;                                                                                \
  }                                                                                             \
  template <>                                                                                   \
  bool cpu::is_registered<Kernel> =                                                             \
      registered_kernels().emplace_back(&kernel_type<Kernel>()) != nullptr

#define SUBBOTTOM_EACH_MEMBER cpu::each_member(kernel, count)

#endif

/// For `Executor::for_each`: a struct whose `operator()(int) const` handles one member.
#define SUBBOTTOM_REGISTER_KERNEL(Kernel) \
  SUBBOTTOM_REGISTER(Kernel, member_stage, SUBBOTTOM_EACH_MEMBER)

/// For `Executor::run`: a batch that `function(executor, batch)` shares out in its own way. The
/// file defines that function for a CudaExecutor under SUBBOTTOM_FOR_DEVICE, and else for a
/// CpuExecutor.
#define SUBBOTTOM_REGISTER_BATCH(Batch, stage, function) \
  SUBBOTTOM_REGISTER(Batch, stage, function(executor, kernel))
