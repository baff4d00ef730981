// A batch of marches of the parabolic equation, as a back end receives it.
//
// With X = (ρ ∂z (1/ρ) ∂z + k² - k₀²) / k₀², a step in range is a rational function of X:
//     u ← a u + Σ aⱼ vⱼ,   (X - pⱼ) vⱼ = u.
// Finite elements in depth make that (L - pⱼ M) vⱼ = M u, with L and M tridiagonal and symmetric.
#pragma once

#include "kernels/field/replica.hpp"
#include "kernels/number/complex.hpp"
#include "kernels/number/scratch.hpp"

namespace subbottom::kernels {

inline constexpr int most_terms = 10;
inline constexpr int series_length = 32;

/// The adjoint takes every term through so many rows at a time, so that they stay in the cache.
/// These blocks are counted from the bottom.
inline constexpr int block_rows = 24;
SUBBOTTOM_INLINE int blocks_of(int rows) { return (rows + block_rows - 1) / block_rows; }

/// Complex numbers that the adjoint keeps of each portion of an element.
inline constexpr int portion_size = 5;

/// A listener takes its value from a step that starts this many steps or more before it.
inline constexpr double listening_lag = 0.15;

/// How one frequency is marched. Node i lies i steps below the surface.
struct MarchGrid {
  double omega = 0;
  double wavenumber = 0;  ///< k₀ (rad/m)
  double depth_step = 0;  ///< m
  double range_step = 0;  ///< m
  int nodes = 0;
  /// Below the nodes, elements of complex length swallow the sound. Each is longer than the last.
  int absorbers = 0;
  double first_absorber = 0;  ///< m
  double absorber_growth = 1;
  /// The first elements that depend on an unknown: in any way, and through M.
  int first_sensitive = 0;
  int first_massive = 0;
  Complex<double> poles[most_terms] = {};
  Complex<double> residues[most_terms] = {};
  Complex<double> direct = 0.0;  ///< a
  /// The weight of each vⱼ, and then of u, in p √r exp(-ik₀r): a Chebyshev series in the distance
  /// beyond the step's start, from 0 to 1 + listening_lag steps.
  Complex<double> series[most_terms + 1][series_length] = {};

  [[nodiscard]] SUBBOTTOM_INLINE int rows() const { return nodes + absorbers; }
  [[nodiscard]] SUBBOTTOM_INLINE int step_of(double range) const {
    return static_cast<int>(max(range / range_step - listening_lag, 0.0));
  }
};

struct Listener {
  double depth = 0;  ///< m below the surface
  double range = 0;  ///< m
  double density = 1;
  Component component = Component::pressure;
  std::ptrdiff_t place = 0;  ///< Of its real part among the replicas.
};

/// The derivatives of a listener's value.
struct ListenerSlopes {
  Complex<double> by_depth;
  Complex<double> by_range;
};

/// One source in one environment at one frequency.
struct MarchTask {
  int grid = 0;
  int column = 0;  ///< Of its first station.
  double source_depth = 0;
  double origin = 0;       ///< The source's place along the track (m).
  int first_listener = 0;  ///< They are in order of range.
  int listeners = 0;
};

struct MarchBatch {
  Layout layout;                       ///< Under a free surface, and over a half-space.
  const Value* thicknesses = nullptr;  ///< Of the layers.
  int layers = 0;
  Table<double> values;              ///< A row for each slot, and a column for each station.
  const double* stations = nullptr;  ///< Their places along the track (m), rising.
  int station_count = 1;
  double heading = 1;  ///< Of the sound along the track: 1 or -1.
  double source_density = 1;

  /// Claerbout's equation starts from a smooth source, and ends in a non-local condition.
  bool claerbout = false;
  int terms = 0;
  const MarchGrid* grids = nullptr;
  const MarchTask* tasks = nullptr;
  int task_count = 0;
  const Listener* listeners = nullptr;
  double* replicas = nullptr;
  int imaginary = 0;  ///< From a real part to its imaginary part.

  // The most of any task.
  int rows = 0;
  int steps = 0;
  int taped_rows = 0;  ///< 0 unless the adjoint will follow.
  int span = 1;        ///< Steps that the tape holds of so many rows. Others are marched again.

  /// MarchSpace::size doubles for each task, in whole warps. The adjoint finds the tape in it.
  double* space = nullptr;

  // For the adjoint.
  bool backwards = false;
  ListenerSlopes* slopes = nullptr;    ///< The forward march fills them in.
  const double* cotangents = nullptr;  ///< The cost's derivatives by the replicas.
  int derivative_count = 0;
  /// For each task: by so many slots, by the source's depth, and by its origin.
  double* gradients = nullptr;

  /// Complex numbers that hold a step's portions.
  [[nodiscard]] SUBBOTTOM_INLINE std::ptrdiff_t laid_size() const {
    return portion_size * (rows + 1L + layout.segment_count);
  }

  /// Complex numbers that a step leaves on a tape of so many rows.
  [[nodiscard]] SUBBOTTOM_INLINE std::ptrdiff_t taped_step(int taped) const {
    return taped > 0 ? taped + 2L + 1L * terms * blocks_of(taped) : 0;
  }
  /// The most that any tile leaves, since tiles tape whole blocks.
  [[nodiscard]] SUBBOTTOM_INLINE std::ptrdiff_t taped_step() const {
    return taped_step(blocks_of(taped_rows) * block_rows);
  }
};

/// Where a task's arrays begin, in complex numbers.
struct MarchSpace {
  SUBBOTTOM_INLINE explicit MarchSpace(const MarchBatch& batch) {
    const std::ptrdiff_t rows = batch.rows + 1, terms = batch.terms;
    const std::ptrdiff_t back = batch.taped_rows > 0 ? rows : 0,
                         past = batch.claerbout ? batch.steps : 0;
    std::ptrdiff_t used = 0;
    const auto take = [&used](std::ptrdiff_t count) { return (used += count) - count; };
    matrices = take(4 * rows);
    factors = take(2 * terms * rows);
    field = take(rows);
    load = take(rows);
    masses = take(rows);
    solutions = take((terms + 1) * rows);
    boundary = take(5 * past);
    cofield = take(back);
    comasses = take(back);
    comatrices = take(4 * back);
    portions = take(back > 0 ? batch.laid_size() : 0);
    marks = take(back > 0 ? terms * blocks_of(batch.rows) : 0);
    eliminated = take(back > 0 ? 4L * block_rows : 0);
    reloaded = take(back > 0 ? block_rows : 0);
    snapshots = take(back * ((batch.steps - 1) / batch.span));
    tape = take(batch.taped_step() * batch.span);
    size = 2 * used;
  }

  std::ptrdiff_t matrices, factors, field, load, masses, solutions, boundary;
  std::ptrdiff_t cofield, comasses, comatrices, portions, marks, eliminated, reloaded, snapshots,
      tape;
  std::ptrdiff_t size;  ///< In real numbers.
};

}  // namespace subbottom::kernels
