// Finds and loads the CUDA module. This file is part of the program, and uses nothing of CUDA's.
#include <dlfcn.h>

#include "backend/cuda/module.hpp"
#include "backend/modules.hpp"
#include "subbottom/error.hpp"

namespace subbottom::cuda {
// Neither library is ever unloaded: both leave threads and exit handlers behind.
std::unique_ptr<Platform> load_platform() {
  if (dlopen("libcuda.so.1", RTLD_LAZY) == nullptr) {
    throw RunError("this machine has no NVIDIA driver (libcuda.so.1)");
  }
  const std::filesystem::path path = find_module("libsubbottom_cuda.so");
  if (path.empty()) {
    throw RunError(
        "subbottom was built without the CUDA toolkit; install version 12 or later, "
        "and build again from clean");
  }
  void* library = dlopen(path.c_str(), RTLD_NOW);
  void* entry = library == nullptr ? nullptr : dlsym(library, "subbottom_open_cuda");
  if (entry == nullptr) {
    throw RunError(std::string("the CUDA module cannot be loaded: ") + dlerror());
  }
  return std::unique_ptr<Platform>(
      reinterpret_cast<decltype(&subbottom_open_cuda)>(entry)(interface_id, registered_kernels()));
}

}  // namespace subbottom::cuda
