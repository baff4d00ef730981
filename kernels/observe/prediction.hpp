// What the kernel of every data kind reads and writes.
#pragma once

#include "kernels/modes/batch.hpp"

namespace subbottom::kernels {

struct Observation {
  double frequency = 0;      ///< Hz. Where the datum is itself a frequency, the search starts here.
  double value = 0;          ///< As measured; NaN if it was not.
  int items[4] = {};         ///< Its modes' places in the batch, as its kind orders them.
  int run = 0;               ///< The first of its own runs, if it seeks a frequency.
  Value source_speed{};      ///< m/s
  double grazing_angle = 0;  ///< rad
  /// What a reflection's row holds. A real part fills the next row too.
  enum Part : std::int8_t { real_part, imaginary_part, loss } part = real_part;
};

/// What data depend on besides their modes.
struct Geometry {
  Value halfspace_speed;  ///< m/s; infinite under a wall.
  Value halfspace_attenuation;
  Value range;  ///< m
  Value time;   ///< s
};

/// One data set's rows for the members of a solved batch, by their position in that batch.
struct Prediction {
  ModeBatch modes;
  const Observation* observations = nullptr;
  Geometry geometry;
  /// A row for each datum: its derivatives, and then its value.
  Matrices rows;
  /// [datum], by position. A mode that is cut off still has a value, which leads towards trapping.
  Table<ModeState> state;
};

/// One datum of one member. Its derivatives are built up by the chain rule.
struct Row {
  const Prediction& all;
  int position;
  int member;
  int index;

  [[nodiscard]] SUBBOTTOM_INLINE const Observation& datum() const {
    return all.observations[index];
  }
  [[nodiscard]] SUBBOTTOM_INLINE double operator()(const Value& parameter) const {
    return parameter.slot < 0 ? parameter.fixed : all.modes.values(parameter.slot, member);
  }
  [[nodiscard]] SUBBOTTOM_INLINE ModeState state(int item) const {
    return all.modes.state(item, member);
  }
  [[nodiscard]] SUBBOTTOM_INLINE double wavenumber(int item) const {
    return all.modes.wavenumber(item, member);
  }
  /// dk/dω (s/m)
  [[nodiscard]] SUBBOTTOM_INLINE double slowness(int item) const {
    return 1 / all.modes.group_speed(item, member);
  }

  /// Also clears the derivatives.
  SUBBOTTOM_INLINE void set(double value, ModeState state = ModeState::trapped) const {
    for (int slot = 0; slot < all.modes.derivative_count; ++slot) {
      all.rows(position, index, slot) = 0;
    }
    all.rows(position, index, all.modes.derivative_count) = value;
    all.state(index, position) = state;
  }
  SUBBOTTOM_INLINE void add(const Value& parameter, double derivative) const {
    if (parameter.slot >= 0 && parameter.slot < all.modes.derivative_count) {
      all.rows(position, index, parameter.slot) += derivative;
    }
  }
  /// Adds a multiple of an item's row of the batch's derivatives or tangents.
  SUBBOTTOM_INLINE void add(const Table<double>& table, int item, double factor) const {
    const int slots = all.modes.derivative_count;
    for (int slot = 0; slot < slots; ++slot) {
      all.rows(position, index, slot) +=
          factor * table(std::ptrdiff_t{item} * slots + slot, member);
    }
  }

  /// For a mode that is not trapped: goes on from the value at cutoff, away from the measured one,
  /// as the mode's continued wavenumber falls short. `size` is that of the datum's usual values.
  SUBBOTTOM_KERNEL void lead_towards_trapping(int item, double frequency, double at_cutoff,
                                              double size) const {
    constexpr double steepness = 5;
    const double speed = (*this)(all.geometry.halfspace_speed);
    const double cutoff = 2 * pi * frequency / speed;
    const double unit = 2 * pi * frequency / continuation_speed;
    const double slope = (at_cutoff < datum().value ? -1 : 1) * steepness * size / unit;
    set(at_cutoff + slope * (cutoff - wavenumber(item)), state(item));
    add(all.modes.derivatives, item, -slope);
    add(all.geometry.halfspace_speed, -slope * cutoff / speed);
  }
};

/// The kernel of a kind whose modes are at known frequencies.
template <class Kind>
struct Predict : Prediction {
  SUBBOTTOM_KERNEL void operator()(int position) const {
    for (int i = 0; i < rows.rows; ++i) {
      Kind::predict(Row{*this, position, modes.member_at(position), i});
    }
  }
};

}  // namespace subbottom::kernels
