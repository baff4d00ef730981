// How much of a field is not in its trapped modes: sound steeper than the critical angle, and the
// head wave. The parabolic equation carries both, so a short march of it is set against the modes.
#pragma once

#include <optional>

#include "backend/runtime.hpp"
#include "subbottom/modes.hpp"

namespace subbottom {

/// Where a field is wanted. Each guide is level, and has its own frequencies.
struct Listening {
  std::vector<Waveguide> guides{};
  double source_depth = 0;       ///< m, like the rest
  std::vector<double> depths{};  ///< Of the phones.
  std::vector<double> ranges{};
};

/// The share is the root mean square of what is left out, over that of the whole field.
struct SteepSound {
  double frequency = 0;  ///< Hz
  double range = 0;      ///< m
  double share = 0;
};

/// Beyond this share, levels err by about a decibel.
inline constexpr double notable_share = 0.12;

/// At a sample of the frequencies and ranges. Those where it is surely slight are left out.
/// A warning says if the march cannot be made.
[[nodiscard]] std::vector<SteepSound> steep_sound(const Listening& listening, Runtime& runtime,
                                                  const RunOptions& run,
                                                  std::vector<std::string>& warnings);

/// One warning for all whose share is above `least`, if any is.
void warn_of_steep_sound(const std::vector<SteepSound>& found, double least,
                         std::vector<std::string>& warnings);

}  // namespace subbottom
