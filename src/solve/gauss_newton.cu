// Registers the kernels of a Gauss-Newton iteration.
#include "backend/register.hpp"
#include "kernels/invert/acceptance.hpp"
#include "kernels/invert/advance.hpp"
#include "kernels/invert/begin.hpp"
#include "kernels/invert/differences.hpp"
#include "kernels/invert/truncate.hpp"
#include "kernels/invert/weigh.hpp"

namespace subbottom {

SUBBOTTOM_REGISTER_KERNEL(kernels::Begin);
SUBBOTTOM_REGISTER_KERNEL(kernels::ForwardDifferences);
SUBBOTTOM_REGISTER_KERNEL(kernels::Weigh);
SUBBOTTOM_REGISTER_KERNEL(kernels::AddNoise);
SUBBOTTOM_REGISTER_KERNEL(kernels::Huber);
SUBBOTTOM_REGISTER_KERNEL(kernels::Truncate);
SUBBOTTOM_REGISTER_KERNEL(kernels::StepAcceptance);
SUBBOTTOM_REGISTER_KERNEL(kernels::Advance);

}  // namespace subbottom
