// Registers the kernels that predict modal data.
#include "backend/register.hpp"
#include "kernels/observe/amplitude_ratio.hpp"
#include "kernels/observe/attenuation.hpp"
#include "kernels/observe/cutoff.hpp"
#include "kernels/observe/group_speed.hpp"
#include "kernels/observe/group_speed_features.hpp"
#include "kernels/observe/wavenumber.hpp"

namespace subbottom {

SUBBOTTOM_REGISTER_KERNEL(kernels::Predict<kernels::Wavenumber>);
SUBBOTTOM_REGISTER_KERNEL(kernels::Predict<kernels::GroupSpeed>);
SUBBOTTOM_REGISTER_KERNEL(kernels::Predict<kernels::ArrivalTime>);
SUBBOTTOM_REGISTER_KERNEL(kernels::Predict<kernels::Attenuation>);
SUBBOTTOM_REGISTER_KERNEL(kernels::Predict<kernels::AmplitudeRatio>);
SUBBOTTOM_REGISTER_KERNEL(kernels::Seek<kernels::DopplerWavenumber>);
SUBBOTTOM_REGISTER_KERNEL(kernels::Seek<kernels::CutoffFrequency>);
SUBBOTTOM_REGISTER_KERNEL(kernels::Seek<kernels::AiryFrequency>);
SUBBOTTOM_REGISTER_KERNEL(kernels::Seek<kernels::CrossingFrequency>);

}  // namespace subbottom
