// Frequencies at which a group speed is stationary, or two are equal, as data. A curve may have
// many, so the search spreads both ways from the measured one until it brackets a root.
// Derivatives follow from the root's condition F = 0, as -(∂F/∂p)/(∂F/∂f). Tangents are along ln ω.
#pragma once

#include "kernels/observe/search.hpp"

namespace subbottom::kernels {

/// A datum has three runs, and a Condition has `modes` items in each.
enum Side { lower_side, middle, upper_side };

/// F = the difference of two slownesses (s/m). A mode past cutoff keeps the slowness it has there.
struct EqualGroupSpeeds {
  static constexpr int modes = 2;
  static constexpr double flank = not_a_number;  ///< It closes in without the outer runs.

  SUBBOTTOM_KERNEL static double value(const Row& row, int side) {
    const int item = row.datum().items[side];
    const auto slowness = [&](int its) {
      return row.state(its) == ModeState::trapped ? row.slowness(its)
                                                  : 1 / row(row.all.geometry.halfspace_speed);
    };
    const bool solved =
        row.state(item) == ModeState::trapped && row.state(item + 1) != ModeState::failed;
    return solved ? slowness(item) - slowness(item + 1) : not_a_number;
  }

  /// ∂F/∂f, or NaN if a mode is not trapped.
  SUBBOTTOM_KERNEL static double slope(const Row& row) {
    const int item = row.datum().items[middle];
    const Table<double>& dispersion = row.all.modes.dispersion;
    return row.state(item + 1) == ModeState::trapped
               ? 2 * pi * (dispersion(item, row.member) - dispersion(item + 1, row.member))
               : not_a_number;
  }

  SUBBOTTOM_KERNEL static void add_derivatives(const Row& row, double factor) {
    const int item = row.datum().items[middle];
    const double omega = 2 * pi * tuning(row, middle);
    row.add(row.all.modes.tangents, item, factor / omega);
    row.add(row.all.modes.tangents, item + 1, -factor / omega);
  }

  /// What F gains over an octave, on a curve that is nearly flat.
  SUBBOTTOM_KERNEL static double scale(double /*frequency*/) { return 2e-3 / continuation_speed; }
};

/// F = d²k/dω², which is exact. Its own derivatives are third derivatives of k: the last order is
/// a central difference, in frequency, of the exact second ones.
struct StationaryGroupSpeed {
  static constexpr int modes = 1;
  static constexpr double flank = 5e-4;  ///< The outer runs' offset, as a share of the frequency.

  /// A group speed falls from its value at cutoff, so F is taken as positive below that.
  SUBBOTTOM_KERNEL static double value(const Row& row, int side) {
    const int item = row.datum().items[side];
    return row.state(item) == ModeState::trapped   ? row.all.modes.dispersion(item, row.member)
           : row.state(item) == ModeState::cut_off ? scale(tuning(row, side))
                                                   : not_a_number;
  }

  SUBBOTTOM_KERNEL static double slope(const Row& row) {
    return row.state(row.datum().items[lower_side]) == ModeState::trapped
               ? (value(row, upper_side) - value(row, lower_side)) /
                     (2 * flank * tuning(row, middle))
               : not_a_number;
  }

  SUBBOTTOM_KERNEL static void add_derivatives(const Row& row, double factor) {
    const double per_omega = factor / (4 * pi * flank * tuning(row, middle));
    for (int side = lower_side; side <= upper_side; side += 2) {
      row.add(row.all.modes.tangents, row.datum().items[side],
              (side - middle) * per_omega / (2 * pi * tuning(row, side)));
    }
  }

  SUBBOTTOM_KERNEL static double scale(double frequency) {
    return 2e-3 / (continuation_speed * 2 * pi * frequency);
  }
};

template <class Condition>
struct NearestRoot {
  static constexpr int runs = 3;
  static constexpr int modes = Condition::modes;

  SUBBOTTOM_KERNEL static void open(const Row& row, Bracket& bracket) {
    bracket.low = bracket.high = tuning(row, middle) = row.datum().frequency;
    widen(row, bracket);
  }

  SUBBOTTOM_KERNEL static bool update(const Row& row, Bracket& bracket) {
    if (bracket.stage == Bracket::Stage::scanning) {
      scan(row, bracket);
      return false;
    }
    const double frequency = tuning(row, middle);
    const double value = Condition::value(row, middle);
    const double slope = Condition::slope(row);
    if (bracket.stage == Bracket::Stage::giving_up) {
      // With no root in reach, the row asks for one at the measured frequency.
      const double gain = !std::isnan(slope) ? frequency / Condition::scale(frequency) : 0;
      const bool failed = row.state(row.datum().items[middle]) == ModeState::failed;
      row.set(gain == 0 ? 4 * frequency : frequency + gain * value,
              failed ? ModeState::failed : ModeState::cut_off);
      if (gain != 0) {
        Condition::add_derivatives(row, gain);
      }
      return true;
    }
    ((value < 0) == (bracket.at_low < 0) ? bracket.low : bracket.high) = frequency;
    const double next = frequency - value / slope;
    const bool inside = next >= bracket.low && next <= bracket.high;
    const bool pinched = bracket.high - bracket.low < 1e-7 * frequency || ++bracket.rounds > 60;
    if (abs(next - frequency) < (pinched ? 1e-3 : 1e-7) * frequency) {
      row.set(inside ? next : frequency);
      Condition::add_derivatives(row, -1 / slope);
      return true;
    }
    if (pinched) {
      give_up(row, bracket);  // The sign changed in a leap.
    } else {
      centre(row, inside && bracket.rounds < 20 ? next : 0.5 * (bracket.low + bracket.high));
    }
    return false;
  }

 private:
  SUBBOTTOM_KERNEL static void centre(const Row& row, double frequency) {
    for (int side = lower_side; side <= upper_side; ++side) {
      tuning(row, side) =
          side == middle ? frequency : frequency * (1 + (side - middle) * Condition::flank);
    }
  }

  SUBBOTTOM_KERNEL static void give_up(const Row& row, Bracket& bracket) {
    bracket.stage = Bracket::Stage::giving_up;
    centre(row, row.datum().frequency);
  }

  /// By 1% of the start at first, and by 3% of the frequency at most. With nothing measured, the
  /// start is below cutoff and the search goes only up, to the lowest root.
  SUBBOTTOM_KERNEL static void widen(const Row& row, Bracket& bracket) {
    const double start = row.datum().frequency;
    const bool measured = !std::isnan(row.datum().value);
    const double reach = bracket.high - start +
                         min(max(0.12 * (bracket.high - start), 0.01 * start), 0.03 * bracket.high);
    tuning(row, lower_side) = measured && reach < 0.95 * start ? start - reach : not_a_number;
    tuning(row, upper_side) = start + reach;
    if (reach > (measured ? 3 : 200) * start) {
      give_up(row, bracket);
    }
  }

  SUBBOTTOM_KERNEL static void scan(const Row& row, Bracket& bracket) {
    if (bracket.rounds++ == 0) {
      bracket.at_low = bracket.at_high = Condition::value(row, middle);
      tuning(row, middle) = not_a_number;
    }
    const double lower = tuning(row, lower_side);
    const double upper = tuning(row, upper_side);
    const double at_lower = Condition::value(row, lower_side);
    const double at_upper = Condition::value(row, upper_side);
    // How far into each new interval its root lies.
    const auto share = [](double inner, double outer) {
      return inner * outer <= 0 && inner != outer ? inner / (inner - outer) : infinity;
    };
    const double down = share(bracket.at_low, at_lower);
    const double up = share(bracket.at_high, at_upper);
    if (down < up) {
      centre(row, bracket.low + down * (lower - bracket.low));
      bracket = {lower, bracket.low, at_lower, bracket.at_low, 0, Bracket::Stage::closing};
    } else if (up < infinity) {
      centre(row, bracket.high + up * (upper - bracket.high));
      bracket = {bracket.high, upper, bracket.at_high, at_upper, 0, Bracket::Stage::closing};
    } else {
      bracket = {lower, upper, at_lower, at_upper, bracket.rounds};
      widen(row, bracket);
    }
  }
};

using AiryFrequency = NearestRoot<StationaryGroupSpeed>;
using CrossingFrequency = NearestRoot<EqualGroupSpeeds>;

}  // namespace subbottom::kernels
