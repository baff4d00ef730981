// Whether a mode exists, and with it any datum that is predicted from it.
#pragma once

#include <cstdint>

namespace subbottom::kernels {

/// A datum whose mode is cut off still has a value, which leads towards trapping it. One that needs
/// no mode counts as trapped, unless it fails.
enum class ModeState : std::int8_t { trapped, cut_off, failed };

}  // namespace subbottom::kernels
