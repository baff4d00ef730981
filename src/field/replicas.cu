// Registers the kernels that sum modes at an array, and score the sums.
#include "backend/register.hpp"
#include "kernels/field/replica.hpp"
#include "kernels/field/residual.hpp"
#include "kernels/field/score.hpp"

namespace subbottom {

SUBBOTTOM_REGISTER_KERNEL(kernels::Receive);
SUBBOTTOM_REGISTER_KERNEL(kernels::Replicate);
SUBBOTTOM_REGISTER_KERNEL(kernels::Score);
SUBBOTTOM_REGISTER_KERNEL(kernels::FieldResidual);

}  // namespace subbottom
