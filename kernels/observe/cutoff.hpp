// Cutoff frequencies as data (Lin et al. 2004, appendix A). At cutoff a mode does not decay in the
// half-space, so it is a mode over a rigid bottom whose phase speed is the half-space's. The batch
// has that rigid bottom, which makes the condition smooth.
#pragma once

#include "kernels/observe/search.hpp"

namespace subbottom::kernels {

struct CutoffFrequency {
  static constexpr int runs = 1;

  SUBBOTTOM_KERNEL static void open(const Row& row, Bracket& /*bracket*/) {
    tuning(row) = row.datum().frequency;
  }

  SUBBOTTOM_KERNEL static bool update(const Row& row, Bracket& bracket) {
    const int item = row.datum().items[0];
    if (row.state(item) == ModeState::failed || ++bracket.rounds > 100) {
      row.set(not_a_number, ModeState::failed);
      return true;
    }
    double& frequency = tuning(row);
    const double omega = 2 * pi * frequency;
    const double speed = row(row.all.geometry.halfspace_speed);
    const bool propagates = row.state(item) == ModeState::trapped;
    const double k = propagates ? row.wavenumber(item) : 0;
    (k > omega / speed ? bracket.high : bracket.low) = frequency;

    // Newton's method in ω², in which k² is nearly linear.
    const double slope = propagates ? k * row.slowness(item) / omega - 1 / square(speed) : 0;
    const double next =
        sqrt(square(omega) - (square(k) - square(omega / speed)) / slope) / (2 * pi);
    if (slope > 0 && (abs(next - frequency) < 1e-7 * frequency ||
                      bracket.high - bracket.low < 1e-7 * frequency)) {
      const double gain = -1 / (2 * pi * (row.slowness(item) - 1 / speed));
      row.set(next);
      row.add(row.all.modes.derivatives, item, gain);
      row.add(row.all.geometry.halfspace_speed, gain * omega / square(speed));
      return true;
    }
    if (bracket.low > 30 * row.datum().frequency) {
      if (propagates) {
        row.lead_towards_trapping(item, frequency, frequency, frequency);
      } else {
        row.set(frequency);
      }
      row.all.state(row.index, row.position) = ModeState::cut_off;
      return true;
    }
    const bool inside = slope > 0 && next > bracket.low && next < min(bracket.high, 2 * frequency);
    frequency = inside ? next : min(0.5 * (bracket.low + bracket.high), 2 * frequency);
    return false;
  }
};

}  // namespace subbottom::kernels
