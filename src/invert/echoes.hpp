// A study's reflection coefficient, as Gelfand and Levitan's equation takes it.
#pragma once

#include "kernels/invert/gelfand_levitan.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

struct Echoes {
  /// Of its highest frequency, as if the water were slower by `lowering` (m/s).
  explicit Echoes(const Study& study, double lowering = 0);

  double frequency = 0;
  bool has_others = false;  ///< There are data at other frequencies.
  double water_speed = 0;
  double step = 0;  ///< Of depth (m).
  int depths = 0;   ///< As many as the spacing of the angles allows, within reason.
  /// Degrees. Causality no longer tells how to fill a wider gap at grazing.
  static constexpr double widest_gap = 10.5;
  double shallowest = 0;
  double steepest = 0;  ///< Degrees
  std::vector<kernels::Echo> all;
};

}  // namespace subbottom
