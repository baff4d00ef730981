// The forward march of a tile of tasks, one in each lane. Their meshes end in the same row, and a
// shorter one is padded above with rows that touch nothing, so no task depends on its tile.
#pragma once

#include "kernels/pe/coupling.hpp"
#include "kernels/pe/element.hpp"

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

template <class Real, class Numbers = PlainNumbers>
class March {
 public:
  using Scalar = typename Numbers::Scalar;
  using Wave = Complex<Real>;
  static constexpr int width = sizeof(Real) / sizeof(Scalar);  // NOLINT(bugprone-sizeof-expression)
  static constexpr std::ptrdiff_t stride = width > 1 ? width : warp_size;

  SUBBOTTOM_KERNEL March(const MarchBatch& batch, int first_task, Scalar* space,
                         const Numbers& numbers = {})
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
      next_[i] = 0;
    }
    taped_ = taped_ < rows_ ? taped_ : rows_;
  }

  SUBBOTTOM_KERNEL void forwards() {
    for (int row = 0; row < rows_; ++row) {
      array(at_.field).set(row, Wave(0.0));
    }
    for (int step = 0; step < steps_; ++step) {
      enter(step, step > 0);
      const int part = step / batch_.span, last_part = (steps_ - 1) / batch_.span;
      if (taped_ > 0 && part < last_part && step % batch_.span == 0) {
        copy(array(at_.field), snapshot(part), rows_);
      }
      advance(step, is_heard(step, 0), taped_ > 0 && part == last_part);
    }
  }

 protected:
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
    SUBBOTTOM_INLINE Array operator+(std::ptrdiff_t i) const { return {data + 2 * i * stride}; }
  };

  /// A row of the matrices has these four. Those that are off the diagonal tie it to the one above.
  enum Entry { mass_on, mass_off, wave_on, wave_off };

  /// Reads a lane's parameters at some place along its track.
  struct Reader {
    const March& march;
    int column;
    double share;
    double per_metre;  ///< The share's rate along the track.

    SUBBOTTOM_INLINE Scalar operator()(const Value& value) const {
      if (value.slot < 0) {
        return value.fixed;
      }
      const Scalar here = march.numbers_.value(march.batch_, value.slot, column);
      return per_metre == 0 ? here : here + change(value.slot) * share;
    }
    [[nodiscard]] SUBBOTTOM_INLINE Scalar change(int slot) const {
      return march.numbers_.value(march.batch_, slot, column + 1) -
             march.numbers_.value(march.batch_, slot, column);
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
  [[nodiscard]] SUBBOTTOM_INLINE Array snapshot(int part) const {
    return array(at_.snapshots + 1L * part * rows_);
  }
  [[nodiscard]] SUBBOTTOM_INLINE Array tape(int step, int term) const {
    return array(at_.tape + (step % batch_.span * (batch_.terms + 1L) + term) * taped_);
  }
  /// The non-local condition's weights and their derivatives, and v and its adjoint on the
  /// boundary.
  enum Series { weights, weight_slopes, history, cohistory };
  [[nodiscard]] SUBBOTTOM_INLINE Array boundary(Series which) const {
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

  SUBBOTTOM_APART void lay(int lane, int step) const {
    const MarchGrid& own = grid(lane);
    const Array matrices = array(at_.matrices);
    const Complex<Scalar> zero{0.0};
    const auto set = [&](int row, const Complex<Scalar>& mass, const Complex<Scalar>& wave,
                         int off) {
      matrices.set(lane, 4L * row + mass_on + off, mass);
      matrices.set(lane, 4L * row + wave_on + off, wave);
    };
    const int first = row_of(lane, 1);
    for (int row = 0; row < first; ++row) {
      set(row, Scalar(1.0), zero, 0);
      set(row, zero, zero, 1);
    }
    const Reader read = reader(lane, step);
    Cursor<Scalar> cursor;
    Element<Scalar> above{}, below{};
    for (int e = 0; e < own.rows(); ++e) {
      if ((e + 1) * own.depth_step > below.same_until) {
        below = element(batch_.layout, own, e, cursor, read);
      }
      if (e > 0) {
        set(first + e - 1, above.mass[1] + below.mass[0], above.wave[1] + below.wave[0], 0);
      }
      set(first + e, e > 0 ? below.mass[2] : zero, e > 0 ? below.wave[2] : zero, 1);
      above = below;
    }
    // A model whose layers outgrow the mesh has no field.
    const bool fits = cursor.segment == batch_.layout.segment_count;
    set(rows_ - 1, fits ? above.mass[1] : Scalar(not_a_number), above.wave[1], 0);
    set(rows_, zero, zero, 1);
  }

  /// Of a row of M.
  [[nodiscard]] SUBBOTTOM_INLINE Real lumped(int row) const {
    const Array matrices = array(at_.matrices) + 4L * row;
    return matrices[mass_on].re + matrices[mass_off].re + matrices[4 + mass_off].re;
  }

  /// The half-space's response to earlier steps (Yevick and Thomson 1999), from the series of
  /// √((1 - bζ) / (1 - aζ)) in the delay ζ.
  SUBBOTTOM_APART void weigh_boundary() const {
    const Edge& bottom = batch_.layout.bottom;
    const Wave start = each_lane([&](int i) {
                         const Reader read = reader(i, 0);
                         return contrast(grid(i), read(bottom.speed), read(bottom.attenuation));
                       }) -
                       pole(0);
    const Wave unit = each_lane([&](int i) {
      return Complex<Scalar>{0.0, 1.0 / (reader(i, 0)(bottom.density) * grid(i).wavenumber)};
    });
    const Wave a = direct(), b = a + residue(0) / start, root = sqrt(start);
    for (int slope = 0; slope <= (taped_ > 0 ? 1 : 0); ++slope) {
      Wave before(0.0), now = slope == 0 ? unit * root : unit / root * Real(0.5);
      for (int m = 0; m < steps_; ++m) {
        boundary(slope == 0 ? weights : weight_slopes).set(m, now);
        const Wave next =
            ((a + b) * Real(m) + (a - b) * Real(0.5 - slope)) * now - a * b * Real(m - 1) * before;
        before = now;
        now = next * Real(1.0 / (m + 1));
      }
    }
  }

  /// Sets up a step's matrices, and their factors L D Lᵀ.
  SUBBOTTOM_APART void prepare(int step) const {
    for (int i = 0; i < width; ++i) {
      lay(i, step);
    }
    const Array matrices = array(at_.matrices);
    const int rows = rows_, terms = batch_.terms;
    if (batch_.claerbout) {
      const std::ptrdiff_t last = 4L * (rows - 1) + wave_on;
      matrices.set(last, matrices[last] + boundary(weights)[0]);
    }
    for (int j = 0; j < terms; ++j) {
      const Array factors = array(at_.factors + 2L * j * (rows + 1));
      const Wave shift = -pole(j);
      Wave inverse(0.0);
      for (int row = 0; row < rows; ++row) {
        const Array entries = matrices + 4L * row;
        const Wave off = fma(shift, entries[mass_off], entries[wave_off]), lower = -(off * inverse);
        inverse = Wave(1.0) / fma(lower, off, fma(shift, entries[mass_on], entries[wave_on]));
        factors.set(row, lower);
        factors.set(rows + 1 + row, inverse);
      }
      factors.set(rows, Wave(0.0));
    }
  }

  /// Readies a step's matrices and its field. Across a change of medium, ∫|u|²/ρ dz is kept.
  SUBBOTTOM_APART void enter(int step, bool continues) const {
    if (step == 0 && batch_.claerbout) {
      weigh_boundary();
    }
    if (step > 0 && !varies()) {
      return;
    }
    prepare(step);
    const Array field = array(at_.field), masses = array(at_.masses);
    for (int row = 0; varies() && row < rows_; ++row) {
      const Real mass = lumped(row);
      if (continues) {
        field.set(row, field[row] * sqrt(masses[row].re / mass));
      }
      masses.set(row, mass);
    }
    for (int i = 0; step == 0 && batch_.claerbout && i < width; ++i) {
      for (int node = 1; node <= grid(i).nodes; ++node) {
        field.set(
            i, row_of(i, node),
            Scalar(starter(grid(i).wavenumber, node * grid(i).depth_step, task(i).source_depth)
                       .value));
      }
    }
  }

  /// Calls `use(row, from there, M from there)`. A floor far below any signal keeps the sweeps
  /// clear of subnormal numbers.
  template <class Use>
  SUBBOTTOM_INLINE void times_mass(Array from, const Use& use) const {
    const Array matrices = array(at_.matrices);
    const int rows = rows_;
    Wave above(0.0), here = from[0];
    for (int row = 0; row < rows; ++row) {
      const Array entries = matrices + 4L * row;
      const Wave below = from[row + 1 < rows ? row + 1 : row];
      use(row, here,
          fma(entries[mass_off], above,
              fma(entries[mass_on], here, fma(entries[4 + mass_off], below, Wave(1e-60, 1e-60)))));
      above = here;
      here = below;
    }
  }

  /// Solves with one term's matrix, for `load(row)`. Each row's answer goes to `to`, and to `use`.
  template <class Load, class Use>
  SUBBOTTOM_INLINE void solve(int term, const Load& load, const Wave& at_bottom, Array to,
                              const Use& use) const {
    const int rows = rows_;
    const Array lower = array(at_.factors + 2L * term * (rows + 1)), inverse = lower + (rows + 1);
    Wave x(0.0);
    for (int row = 0; row < rows; ++row) {
      x = fma(lower[row], x, load(row));
      to.set(row, x);
    }
    to.set(rows - 1, x + at_bottom);
    for (int row = rows - 1; row >= 0; --row) {
      x = fma(lower[row + 1], x, inverse[row] * to[row]);
      to.set(row, x);
      use(row, x);
    }
  }

  /// Σ series(m) others(first + m way), for m from 1 to `count`.
  [[nodiscard]] SUBBOTTOM_KERNEL static Wave convolve(Array series, Array others, int way,
                                                      int count) {
    Wave sum(0.0);
    for (int m = 1; m <= count; ++m) {
      sum = fma(series[m], others[1L * m * way], sum);
    }
    return sum;
  }

  /// Calls `use(row, weight, its slope by the source's depth)` where a point source loads the
  /// nodes.
  template <class Use>
  SUBBOTTOM_INLINE void at_source(int lane, const Use& use) const {
    const Stencil source = stencil(lane, 0, task(lane).source_depth);
    for (int k = source.first == 0 ? 1 : 0; k < Stencil::points; ++k) {
      use(row_of(lane, source.first + k), source.weights[0][k] / batch_.source_density,
          source.weights[1][k] / batch_.source_density);
    }
  }

  SUBBOTTOM_APART void advance(int step, bool heard, bool taping) {
    const Array field = array(at_.field), load = array(at_.load);
    const int terms = batch_.terms, first_taped = rows_ - taped_;
    if (heard) {
      copy(field, solution(terms), rows_);
    }
    if (taping) {
      copy(field + first_taped, tape(step, terms), taped_);
    }
    const Wave kept = direct();
    times_mass(field, [=](int row, const Wave& own, const Wave& product) SUBBOTTOM_EAGER {
      load.set(row, product);
      field.set(row, kept * own);
    });
    // The self-starter: a step from a delta function, whose steep and evanescent parts it damps.
    for (int i = 0; step == 0 && !batch_.claerbout && i < width; ++i) {
      at_source(
          i, [&](int row, double weight, double /*slope*/) { load.set(i, row, Scalar(weight)); });
    }
    const Wave echo = batch_.claerbout
                          ? -convolve(boundary(weights), boundary(history) + step, -1, step)
                          : Wave(0.0);
    for (int j = 0; j < terms; ++j) {
      const Wave weight = residue(j);
      const Array own = solution(heard ? j : 0);
      solve(
          j, [=](int row) SUBBOTTOM_EAGER { return load[row]; }, echo, own,
          [=](int row, const Wave& v)
              SUBBOTTOM_EAGER { field.set(row, fma(weight, v, field[row])); });
      if (taping) {
        copy(own + first_taped, tape(step, j), taped_);
      }
    }
    if (batch_.claerbout) {
      boundary(history).set(step, solution(0)[rows_ - 1]);
    }
    for (int i = 0; heard && i < width; ++i) {
      listen(i, step);
    }
  }

  SUBBOTTOM_APART void listen(int lane, int step) {
    Bearing bearing;
    for (int& next = next_[lane]; step_of(lane, next) == step; ++next) {
      const int index = task(lane).first_listener + next;
      const Listener& listener = batch_.listeners[index];
      if (listener.range != bearing.range) {
        bearing.aim(grid(lane), batch_.terms, listener.range);
      }
      const Stencil near = stencil(lane, step, listener.depth);
      const auto heard = [&](int by_range, int by_depth) {
        by_range += listener.component == Component::velocity_r ? 1 : 0;
        by_depth += listener.component == Component::velocity_z ? 1 : 0;
        Complex<Scalar> sum{0.0};
        for (int j = 0; j <= batch_.terms; ++j) {
          Complex<Scalar> term{0.0};
          for (int k = near.first == 0 ? 1 : 0; k < Stencil::points; ++k) {
            term = term + solution(j).of(lane, row_of(lane, near.first + k)) *
                              Scalar(near.weights[by_depth][k]);
          }
          const Complex<double> weight =
              bearing.weights[by_range][j] * gain_of(grid(lane), listener);
          sum = fma(term, Complex<Scalar>{weight.re, weight.im}, sum);
        }
        return sum;
      };
      if (!is_real(lane)) {
        continue;
      }
      const Complex<Scalar> value = heard(0, 0);
      numbers_.put(batch_, listener.place, value.re);
      numbers_.put(batch_, listener.place + batch_.imaginary, value.im);
      if constexpr (!is_dual<Scalar>) {
        if (batch_.slopes != nullptr) {
          batch_.slopes[index] = {heard(0, 1), heard(1, 0)};
        }
      }
    }
  }

  const MarchBatch& batch_;
  Numbers numbers_;
  MarchSpace at_;
  int first_task_;
  Scalar* space_;
  int rows_ = 0;
  int steps_ = 0;
  int taped_ = 0;    // Rows, from the bottom.
  int next_[width];  // Each lane's next listener.
};

}  // namespace subbottom::kernels
