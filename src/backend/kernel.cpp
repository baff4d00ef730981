#include "backend/kernel.hpp"

namespace subbottom {

std::vector<const KernelType*>& registered_kernels() {
  static std::vector<const KernelType*> all;
  return all;
}

}  // namespace subbottom
