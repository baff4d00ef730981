// The lanes and the memory of a tile of marches, one in each lane. Their meshes end in the same
// row, and a shorter one is padded above with rows that touch nothing, so no task depends on its
// tile.
#pragma once

#include "kernels/pe/coupling.hpp"
#include "kernels/pe/laid.hpp"

namespace subbottom::kernels {

/// A batch's own numbers. Dual numbers in their place give the tangent model.
struct PlainNumbers {
  using Scalar = double;

  SUBBOTTOM_INLINE static double value(const MarchBatch& batch, int slot, int column) {
    return batch.values(slot, column);
  }
  SUBBOTTOM_INLINE static void put(const MarchBatch& batch, std::ptrdiff_t place, double part) {
    batch.replicas[place] = part;
  }
};

/// A row of the matrices has these four. Those that are off the diagonal tie it to the one above.
enum MatrixEntry { mass_on, mass_off, wave_on, wave_off };

/// The non-local condition's weights and their derivatives, v and its adjoint on the boundary, and
/// the echo of earlier steps.
enum BoundarySeries {
  boundary_weights,
  boundary_slopes,
  boundary_history,
  boundary_cohistory,
  boundary_echoes
};

template <class Real, class Numbers>
class MarchTile {
 protected:
  using Scalar = typename Numbers::Scalar;
  using Wave = Complex<Real>;
  static constexpr int width = sizeof(Real) / sizeof(Scalar);  // NOLINT(bugprone-sizeof-expression)
  static constexpr std::ptrdiff_t stride = width > 1 ? width : warp_size;

  SUBBOTTOM_KERNEL MarchTile(const MarchBatch& batch, int first_task, Scalar* space,
                             const Numbers& numbers)
      : batch_(batch),
        numbers_(numbers),
        at_(batch),
        first_task_(first_task),
        space_(space + first_task / stride * stride * at_.size + first_task % stride) {
    for (int i = 0; i < width; ++i) {
      rows_ = grid(i).rows() > rows_ ? grid(i).rows() : rows_;
      const int steps = 1 + step_of(i, task(i).listeners - 1);
      steps_ = steps > steps_ ? steps : steps_;
      const int taped = grid(i).rows() - grid(i).first_sensitive + 1;
      taped_ = batch.taped_rows > 0 && taped > taped_ ? taped : taped_;
      const int massive = grid(i).rows() - grid(i).first_massive + 1;
      massive_ = massive > massive_ ? massive : massive_;
      next_[i] = 0;
    }
    taped_ = blocks_of(taped_) * block_rows;
    taped_ = taped_ < rows_ ? taped_ : rows_;
    massive_ = blocks_of(massive_) * block_rows;
    massive_ = massive_ < taped_ ? massive_ : taped_;
    if (taped_ > 0) {
      span_ = static_cast<int>(batch.span * batch.taped_step() / batch.taped_step(taped_));
    }
  }

  /// Complex numbers in the tile's space.
  struct Array {
    Scalar* data;

    SUBBOTTOM_INLINE Wave operator[](std::ptrdiff_t i) const {
      return {part(2 * i), part(2 * i + 1)};
    }
    SUBBOTTOM_INLINE void set(std::ptrdiff_t i, const Wave& z) const {
      part(2 * i) = z.re;
      part(2 * i + 1) = z.im;
    }
    /// Its real part alone.
    SUBBOTTOM_INLINE void set(std::ptrdiff_t i, const Real& x) const { part(2 * i) = x; }
    [[nodiscard]] SUBBOTTOM_INLINE Complex<Scalar> of(int lane, std::ptrdiff_t i) const {
      return {data[2 * i * stride + lane], data[(2 * i + 1) * stride + lane]};
    }
    SUBBOTTOM_INLINE void set(int lane, std::ptrdiff_t i, const Complex<Scalar>& z) const {
      data[2 * i * stride + lane] = z.re;
      data[(2 * i + 1) * stride + lane] = z.im;
    }
    [[nodiscard]] SUBBOTTOM_INLINE Real& part(std::ptrdiff_t i) const {
      return *reinterpret_cast<Real*>(data + i * stride);
    }
    /// Asks for one from memory, some time before it is needed. A device has other warps to run.
    SUBBOTTOM_INLINE void prefetch([[maybe_unused]] std::ptrdiff_t i) const {
#ifndef __CUDACC__
      __builtin_prefetch(data + 2 * i * stride);
      if constexpr (width > 4) {
        __builtin_prefetch(data + (2 * i + 1) * stride);
      }
#endif
    }
    SUBBOTTOM_INLINE Array operator+(std::ptrdiff_t i) const { return {data + 2 * i * stride}; }
  };

  /// Reads a lane's parameters at some place along its track.
  struct Reader {
    const MarchTile& tile;
    int column;
    double share;
    double per_metre;  ///< The share's rate along the track.

    SUBBOTTOM_INLINE Scalar operator()(const Value& value) const {
      if (value.slot < 0) {
        return value.fixed;
      }
      const Scalar here = tile.numbers_.value(tile.batch_, value.slot, column);
      return per_metre == 0 ? here : here + change(value.slot) * share;
    }
    [[nodiscard]] SUBBOTTOM_INLINE Scalar change(int slot) const {
      return tile.numbers_.value(tile.batch_, slot, column + 1) -
             tile.numbers_.value(tile.batch_, slot, column);
    }
  };

  // Lanes past the batch's end repeat its last task, and write nothing.
  [[nodiscard]] SUBBOTTOM_INLINE bool is_real(int lane) const {
    return first_task_ + lane < batch_.task_count;
  }
  [[nodiscard]] SUBBOTTOM_INLINE const MarchTask& task(int lane) const {
    return batch_.tasks[is_real(lane) ? first_task_ + lane : batch_.task_count - 1];
  }
  [[nodiscard]] SUBBOTTOM_INLINE const MarchGrid& grid(int lane) const {
    return batch_.grids[task(lane).grid];
  }
  [[nodiscard]] SUBBOTTOM_INLINE int row_of(int lane, int node) const {
    return rows_ - grid(lane).rows() + node - 1;
  }
  [[nodiscard]] SUBBOTTOM_INLINE int step_of(int lane, int listener) const {
    if (listener < 0 || listener >= task(lane).listeners) {
      return -1;
    }
    return grid(lane).step_of(batch_.listeners[task(lane).first_listener + listener].range);
  }
  /// By any lane's next listener, or the one `offset` from that.
  [[nodiscard]] SUBBOTTOM_INLINE bool is_heard(int step, int offset) const {
    bool heard = false;
    for (int i = 0; i < width; ++i) {
      heard = heard || step_of(i, next_[i] + offset) == step;
    }
    return heard;
  }
  [[nodiscard]] SUBBOTTOM_INLINE bool varies() const { return batch_.station_count > 1; }

  [[nodiscard]] SUBBOTTOM_INLINE Array array(std::ptrdiff_t first) const {
    return Array{space_} + first;
  }
  [[nodiscard]] SUBBOTTOM_INLINE Array solution(int term) const {
    return array(at_.solutions + term * (rows_ + 1L));
  }
  /// A march is taped in parts. They are counted from its end, so that the part which is not
  /// marched again fills the tape.
  [[nodiscard]] SUBBOTTOM_INLINE int part_of(int step) const { return (steps_ - 1 - step) / span_; }
  [[nodiscard]] SUBBOTTOM_INLINE int start_of(int part) const {
    const int start = steps_ - (part + 1) * span_;
    return start > 0 ? start : 0;
  }
  /// The field at the start of a part that is marched again.
  [[nodiscard]] SUBBOTTOM_INLINE Array snapshot(int part) const {
    return array(at_.snapshots + (part - 1L) * rows_);
  }
  /// What a step leaves for the adjoint. The vⱼ would cost more to store than to solve for again.
  struct Tape {
    Array by_row;     ///< In the taped rows: M u, and from `first_field` on u itself.
    int first_field;  ///< The first massive row; or none, where a source takes the place of M u.
    Array ends;       ///< The bottom's echo, and u above `first_field`.
    Array marks;      ///< Each term's elimination above each block.
  };
  [[nodiscard]] SUBBOTTOM_INLINE Tape tape(int step) const {
    const Array first =
        array(at_.tape + (step - start_of(part_of(step))) * batch_.taped_step(taped_));
    return {first + (taped_ - rows_), step > 0 || batch_.claerbout ? rows_ - massive_ : rows_,
            first + taped_, first + (taped_ + 2)};
  }
  /// A block's rows.
  struct Rows {
    int first;
    int end;
  };
  [[nodiscard]] SUBBOTTOM_INLINE Rows rows_of(int block) const {
    const int end = rows_ - block * block_rows;
    return {end > block_rows ? end - block_rows : 0, end};
  }

  /// A lane's portions, as they were last laid. A pack's lanes take theirs in turn, so they lie
  /// apart.
  [[nodiscard]] SUBBOTTOM_INLINE LaidPortions<(width > 1 ? 1 : stride)> laid(int lane) const {
    return {reinterpret_cast<double*>(array(at_.portions).data) + 2 * batch_.laid_size() * lane};
  }

  /// A term's matrix is L D Lᵀ.
  struct Factors {
    Array lower;    ///< -L, below the diagonal.
    Array inverse;  ///< 1/D
  };
  [[nodiscard]] SUBBOTTOM_INLINE Factors factors(int term) const {
    const Array first = array(at_.factors + 2L * term * (rows_ + 1));
    return {first, first + (rows_ + 1)};
  }
  [[nodiscard]] SUBBOTTOM_INLINE Array boundary(BoundarySeries which) const {
    return array(at_.boundary + 1L * which * steps_);
  }

  template <class Of>
  [[nodiscard]] SUBBOTTOM_INLINE Wave each_lane(const Of& of) const {
    Wave all;
    for (int i = 0; i < width; ++i) {
      const auto z = of(i);
      reinterpret_cast<Scalar*>(&all.re)[i] = z.re;
      reinterpret_cast<Scalar*>(&all.im)[i] = z.im;
    }
    return all;
  }
  [[nodiscard]] SUBBOTTOM_KERNEL Wave pole(int term) const {
    return each_lane([&](int i) { return grid(i).poles[term]; });
  }
  [[nodiscard]] SUBBOTTOM_KERNEL Wave residue(int term) const {
    return each_lane([&](int i) { return grid(i).residues[term]; });
  }
  [[nodiscard]] SUBBOTTOM_KERNEL Wave direct() const {
    return each_lane([&](int i) { return grid(i).direct; });
  }

  SUBBOTTOM_KERNEL static void fill(Array to, int count, const Wave& value) {
    for (int i = 0; i < count; ++i) {
      to.set(i, value);
    }
  }
  SUBBOTTOM_KERNEL static void copy(Array from, Array to, int count) {
    for (int i = 0; i < count; ++i) {
      to.set(i, from[i]);
    }
  }

  /// At the middle of a step.
  [[nodiscard]] SUBBOTTOM_KERNEL Reader reader(int lane, int step) const {
    const double place = task(lane).origin + batch_.heading * (step + 0.5) * grid(lane).range_step;
    const double* stations = batch_.stations;
    int low = 0;
    for (int high = batch_.station_count; high - low > 1;) {
      const int middle = (low + high) / 2;
      (stations[middle] <= place ? low : high) = middle;
    }
    const bool inside = low + 1 < batch_.station_count && place > stations[0];
    const double per_metre = inside ? 1 / (stations[low + 1] - stations[low]) : 0;
    return {*this, task(lane).column + low, (place - stations[low]) * per_metre, per_metre};
  }

  [[nodiscard]] SUBBOTTOM_KERNEL Stencil stencil(int lane, int step, double depth) const {
    const Reader read = reader(lane, step);
    double top = 0, bottom = 0;
    for (int layer = 0; layer == 0 || bottom < depth; ++layer) {
      top = bottom;
      bottom = layer < batch_.layers ? top + real(read(batch_.thicknesses[layer])) : infinity;
    }
    return {grid(lane), depth, top, bottom};
  }

  const MarchBatch& batch_;
  Numbers numbers_;
  MarchSpace at_;
  int first_task_;
  Scalar* space_;
  int rows_ = 0;
  int steps_ = 0;
  int taped_ = 0;    // Rows, from the bottom, that depend on an unknown.
  int massive_ = 0;  // Those of them that do so through M.
  int span_ = 1;     // Steps that the tape holds of those rows.
  int next_[width];  // Each lane's next listener.
};

}  // namespace subbottom::kernels
