// Registers the kernel that predicts reflection data.
#include "backend/register.hpp"
#include "kernels/observe/reflection.hpp"

namespace subbottom {

SUBBOTTOM_REGISTER_KERNEL(kernels::Predict<kernels::Reflection>);

}  // namespace subbottom
