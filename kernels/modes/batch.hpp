// A batch of mode solves, as a back end receives it. All pointers are to the back end's memory.
#pragma once

#include <cstdint>

#include "kernels/model/mode_state.hpp"
#include "kernels/modes/column.hpp"
#include "kernels/modes/layout.hpp"
#include "kernels/number/table.hpp"

namespace subbottom::kernels {

/// Some modes at one frequency. One task solves them in turn for one member, on one mesh, so that
/// each root suggests the next. Runs are set by the request alone, never by the hardware.
struct ModeRun {
  double frequency = 0;  ///< Hz
  int first_item = 0;    ///< Index into the mode numbers and the outputs.
  int items = 0;
  Value probe{};  ///< A depth (m), for that direction.
};

/// A lossless batch may give the kernel row's rate of change in one of these. It then gives the row
/// itself only for modes past cutoff.
enum class Direction : std::int8_t {
  none,
  frequency,  ///< ω times the derivatives of the slowness dk/dω.
  loss,       ///< The derivatives of the first-order attenuation.
  probe,      ///< The derivatives of u at each run's probe. The layout must be split for it.
};

/// The wavenumber of a mode past cutoff is k = k_cutoff + (λ - λ_cutoff)/(2κ), where λ is its
/// eigenvalue over a rigid bottom and κ is the wavenumber at this speed (m/s). It meets the true
/// one at cutoff and, unlike √λ, stays smooth however far the mode is from being trapped.
inline constexpr double continuation_speed = 1500;

/// Long enough to repay the mesh, short enough to give one environment many tasks.
inline constexpr int longest_run = 16;

/// A run's mode count when its mesh would pass the step limit.
inline constexpr int too_many_steps = -1;

struct ModeBatch {
  Layout layout;
  const ModeRun* runs = nullptr;
  int run_count = 0;
  /// [run], optional: the water above the layout. Not with exact loss, shapes or derivatives.
  const Column* columns = nullptr;
  const int* mode_numbers = nullptr;  ///< Of each item, rising within a run.

  Table<double> values;          ///< A row for each slot of the layout.
  const int* members = nullptr;  ///< The columns to solve, or null for the first ones.
  int member_count = 0;

  double tolerance = 1e-8;  ///< rad/m
  double max_phase_speed = infinity;
  int step_limit = 0;
  bool exact_loss = false;
  Direction direction = Direction::none;
  /// Gives a mode that is cut off a wavenumber below the cutoff, by how far it is from trapping.
  bool continue_past_cutoff = false;
  bool stop_at_cutoff = false;  ///< Items beyond `mode_count` may be left without a state.

  int derivative_count = 0;  ///< Derivatives are by this many slots, from the first.
  const double* depths = nullptr;
  int depth_count = 0;

  // Each table has the same columns as `values`. Those marked optional may have no data.
  /// [run], optional: each member's own frequency (Hz). With NaN, the task fails at little cost.
  Table<double> frequency;
  Table<double> own_depths;   ///< [depth], optional: each member's own, in place of `depths`.
  Table<double> guess;        ///< [item], optional: a wavenumber to start from, or NaN.
  Table<int> mode_count;      ///< [run], optional: all modes that are trapped at its frequency.
  Table<ModeState> state;     ///< [item]
  Table<double> wavenumber;   ///< [item]
  Table<double> group_speed;  ///< [item], optional
  Table<double> attenuation;  ///< [item], optional
  Table<double> derivatives;  ///< [item × derivative_count + slot], of the wavenumber
  Table<double> shapes;       ///< [item × depth_count + depth]
  Table<double> shapes_imag;  ///< The same, optional.
  /// As `derivatives`, optional: those that the direction names, or with exact loss their imaginary
  /// parts.
  Table<double> tangents;
  Table<double> dispersion;  ///< [item], optional: d²k/dω², in the direction of frequency.
  Table<double> probed;      ///< [item]: u, in the direction of a probe.
  /// Optional, in place of solving: at the λ in `guess`, a column's parts and then its zeros.
  Table<double> column_samples;

  [[nodiscard]] SUBBOTTOM_INLINE int member_at(int position) const {
    return members == nullptr ? position : members[position];
  }

  [[nodiscard]] SUBBOTTOM_INLINE bool traces_tangent() const {
    return derivative_count > 0 || dispersion.data != nullptr;
  }

  /// Task t is run t / member_count of the member at position t % member_count.
  [[nodiscard]] SUBBOTTOM_INLINE std::int64_t tasks() const {
    return std::int64_t{run_count} * member_count;
  }
};

}  // namespace subbottom::kernels
