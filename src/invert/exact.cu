// Registers the kernel of the exact inversion.
#include "backend/register.hpp"
#include "kernels/invert/gelfand_levitan.hpp"

namespace subbottom {

SUBBOTTOM_REGISTER_KERNEL(kernels::GelfandLevitan);

}  // namespace subbottom
