#include "backend/cuda/kernel_table.hpp"

#include <string>
#include <string_view>
#include <unordered_map>

#include "subbottom/error.hpp"

namespace subbottom::cuda {
namespace {

std::unordered_map<std::string_view, DeviceKernel>& kernel_table() {
  static std::unordered_map<std::string_view, DeviceKernel> table;
  return table;
}

}  // namespace

bool add_kernel(const char* name, DeviceKernel kernel) {
  return kernel_table().emplace(name, kernel).second;
}

const DeviceKernel& find_kernel(const KernelType& type) {
  const auto found = kernel_table().find(type.name);
  if (found == kernel_table().end() || found->second.size != type.size) {
    throw RunError(std::string("the CUDA module lacks this build's kernel ") + type.name +
                   "; rebuild both");
  }
  return found->second;
}

}  // namespace subbottom::cuda
