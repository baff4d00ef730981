// Registers the kernel that expands a basis.
#include "backend/register.hpp"
#include "kernels/observe/expand.hpp"

namespace subbottom {

SUBBOTTOM_REGISTER_KERNEL(kernels::Expand);

}  // namespace subbottom
