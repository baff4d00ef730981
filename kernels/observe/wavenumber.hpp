// Modal wavenumbers as data, from a source at rest or in motion.
#pragma once

#include "kernels/observe/search.hpp"

namespace subbottom::kernels {

struct Wavenumber {
  SUBBOTTOM_KERNEL static void predict(const Row& row) { fill(row, row.datum().frequency, 0, 1); }

  /// The mode was solved at `frequency`. Its wavenumber is moved by `shift`, and its derivatives
  /// are multiplied by `gain`.
  SUBBOTTOM_KERNEL static void fill(const Row& row, double frequency, double shift, double gain) {
    const int item = row.datum().items[0];
    const double k = row.wavenumber(item) + shift;
    if (row.state(item) == ModeState::cut_off) {
      // Past cutoff the wavenumber continues downwards. If the measured one lies below the cutoff
      // too, the two could meet with the mode still missing; mirrored about it, they cannot.
      const double speed = row(row.all.geometry.halfspace_speed);
      if (const double cutoff = 2 * pi * frequency / speed; row.datum().value < cutoff) {
        row.set(2 * cutoff - k, ModeState::cut_off);
        row.add(row.all.modes.derivatives, item, -gain);
        row.add(row.all.geometry.halfspace_speed, -2 * cutoff / speed);
        return;
      }
    }
    row.set(k, row.state(item));
    row.add(row.all.modes.derivatives, item, gain);
  }
};

/// Solves k = k(ω + k v) by Newton's method (Souza 2005, eq. 4.72).
struct DopplerWavenumber {
  static constexpr int runs = 1;

  /// Where a mode at cutoff would be. So the mode is trapped if, and only if, it is trapped here.
  SUBBOTTOM_KERNEL static void open(const Row& row, Bracket& /*bracket*/) {
    tuning(row) = row.datum().frequency /
                  (1 - row(row.datum().source_speed) / row(row.all.geometry.halfspace_speed));
  }

  SUBBOTTOM_KERNEL static bool update(const Row& row, Bracket& bracket) {
    const int item = row.datum().items[0];
    double& frequency = tuning(row);
    if (row.state(item) != ModeState::trapped) {
      Wavenumber::fill(row, frequency, 0, 1);
      return true;
    }
    const double v = row(row.datum().source_speed);
    const double k = row.wavenumber(item);
    const double slowness = row.slowness(item);
    const double gain = 1 / (1 - v * slowness);
    const double step = gain * (row.datum().frequency + k * v / (2 * pi) - frequency);
    if (abs(step) < 1e-7 * frequency) {
      Wavenumber::fill(row, frequency, 2 * pi * step * slowness, gain);
      row.add(row.datum().source_speed, gain * k * slowness);
      return true;
    }
    frequency += step;
    if (++bracket.rounds == 30) {
      row.set(not_a_number, ModeState::failed);
    }
    return bracket.rounds == 30;
  }
};

}  // namespace subbottom::kernels
