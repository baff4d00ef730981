#include "backend/modules.hpp"

#include <dlfcn.h>

#include "subbottom/error.hpp"

namespace subbottom {
namespace {

namespace fs = std::filesystem;

// Of the shared library that holds this code, or else of the program.
fs::path own_folder() {
  std::error_code ignored;
  Dl_info info{};
  const bool shared = dladdr(reinterpret_cast<void*>(&own_folder), &info) != 0 &&
                      fs::path(info.dli_fname).filename().string().find(".so") != std::string::npos;
  return fs::canonical(shared ? info.dli_fname : "/proc/self/exe", ignored).parent_path();
}

// Found as it is loaded: a library's name may be relative, and the working folder may change.
const fs::path folder_at_load = own_folder();

}  // namespace

SharedLibrary::SharedLibrary(const std::string& name, const std::string& debian_package)
    : handle_(dlopen(name.c_str(), RTLD_LAZY)) {
  if (handle_ == nullptr) {
    throw RunError(std::string(dlerror()) + "; on Debian or Ubuntu, install " + debian_package);
  }
}

void* SharedLibrary::symbol(const char* name) const {
  void* found = dlsym(handle_, name);
  if (found == nullptr) {
    throw RunError(dlerror());
  }
  return found;
}

fs::path find_module(const std::string& file) {
  const fs::path& own = folder_at_load;
  // Modules are in PREFIX/lib/subbottom. This code is in PREFIX/bin, in PREFIX/lib, or in
  // PREFIX/lib/pythonX.Y/site-packages/subbottom.
  const bool in_python = own.parent_path().filename().string().ends_with("-packages");
  const fs::path path = own / (in_python ? "../../../.." : "..") / "lib/subbottom" / file;
  std::error_code ignored;
  return path.is_absolute() && fs::exists(path, ignored) ? path : fs::path();
}

}  // namespace subbottom
