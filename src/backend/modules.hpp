// What is loaded at run time, so that a run that does not use it starts sooner, and without it.
#pragma once

#include <filesystem>

namespace subbottom {

/// Empty if it was not built.
[[nodiscard]] std::filesystem::path find_module(const std::string& file);

/// Another project's library. It is never unloaded. What is missing is a RunError.
class SharedLibrary {
 public:
  SharedLibrary(const std::string& name, const std::string& debian_package);

  template <class Function>
  [[nodiscard]] Function* function(const char* name) const {
    return reinterpret_cast<Function*>(symbol(name));
  }

 private:
  [[nodiscard]] void* symbol(const char* name) const;

  void* handle_;
};

}  // namespace subbottom
