// The CUDA back end is a module that is loaded at run time, so that the program starts anywhere.
#pragma once

#include <memory>
#include <string>

#include "backend/backend.hpp"

namespace subbottom::cuda {

/// Loads the module and opens its devices, or throws a RunError that says plainly why it cannot.
[[nodiscard]] std::unique_ptr<Backend> load_backend();

/// Program and module pass C++ objects to each other, so they must come from one build.
[[nodiscard]] inline std::string interface_id() {
  return std::string(SUBBOTTOM_VERSION) + "/" + std::to_string(std::variant_size_v<MemberKernel>) +
         "/" + std::to_string(sizeof(MemberKernel)) + "/" +
         std::to_string(sizeof(kernels::ModeBatch));
}

}  // namespace subbottom::cuda

/// The module's one entry. The caller owns the back end. Throws a RunError if there is no device.
extern "C" __attribute__((visibility("default"))) subbottom::Backend* subbottom_open_cuda(
    const char* interface_id);
