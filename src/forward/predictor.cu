// Registers the kernels that expand a basis, and that start the search for modes.
#include "backend/register.hpp"
#include "kernels/observe/expand.hpp"
#include "kernels/observe/warm_start.hpp"

namespace subbottom {

SUBBOTTOM_REGISTER_KERNEL(kernels::Expand);
SUBBOTTOM_REGISTER_KERNEL(kernels::WarmStart);

}  // namespace subbottom
