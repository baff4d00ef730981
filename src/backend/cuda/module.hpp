// The CUDA back end is a module that is loaded at run time, so that the program starts anywhere.
#pragma once

#include <memory>
#include <vector>

#include "backend/platform.hpp"

namespace subbottom::cuda {

/// Loads the module and opens its devices, or throws a RunError that says plainly why it cannot.
[[nodiscard]] std::unique_ptr<Platform> load_platform();

/// Program and module pass C++ objects to each other, so they must come from one build.
inline constexpr const char* interface_id = SUBBOTTOM_VERSION "/platform";

}  // namespace subbottom::cuda

/// The module's one entry. The caller owns the platform. Throws a RunError if there is no device,
/// or if the module lacks any of the program's kernels.
extern "C" __attribute__((visibility("default"))) subbottom::Platform* subbottom_open_cuda(
    const char* interface_id, const std::vector<const subbottom::KernelType*>& kernels);
