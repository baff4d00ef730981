// The forward march of a tile of tasks.
#pragma once

#include "kernels/pe/tile.hpp"

namespace subbottom::kernels {

template <class Real, class Numbers = PlainNumbers>
class March : protected MarchTile<Real, Numbers> {
 protected:
  using Tile = MarchTile<Real, Numbers>;
  using Tile::array, Tile::at_, Tile::batch_, Tile::boundary, Tile::copy, Tile::direct,
      Tile::each_lane, Tile::factors, Tile::grid, Tile::is_heard, Tile::is_real, Tile::next_,
      Tile::numbers_, Tile::pole, Tile::reader, Tile::residue, Tile::row_of, Tile::rows_,
      Tile::snapshot, Tile::solution, Tile::stencil, Tile::step_of, Tile::steps_, Tile::tape,
      Tile::taped_, Tile::task, Tile::varies, Tile::width;
  using typename Tile::Array;
  using typename Tile::Factors;
  using typename Tile::Reader;
  using typename Tile::Rows;
  using typename Tile::Scalar;
  using typename Tile::Tape;
  using typename Tile::Wave;

 public:
  SUBBOTTOM_KERNEL March(const MarchBatch& batch, int first_task, Scalar* space,
                         const Numbers& numbers = {})
      : Tile(batch, first_task, space, numbers) {}

  SUBBOTTOM_KERNEL void forwards() {
    Tile::fill(array(at_.field), rows_, Wave(0.0));
    for (int step = 0; step < steps_; ++step) {
      enter(step, step > 0);
      const int part = this->part_of(step);
      if (taped_ > 0 && part > 0 && step == this->start_of(part)) {
        copy(array(at_.field), snapshot(part), rows_);
      }
      advance(step, is_heard(step, 0), taped_ > 0 && part == 0);
    }
  }

 protected:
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
    const bool keeps = taped_ > 0 && (batch_.backwards || !varies() || step + 1 == steps_);
    const auto kept = this->laid(lane);
    int portions = 0;
    for (int e = 0; e < own.rows(); ++e) {
      if ((e + 1) * own.depth_step > below.same_until) {
        below = element(batch_.layout, own, e, cursor, read,
                        [&](const Portion<Scalar>& portion) SUBBOTTOM_EAGER {
                          if constexpr (!is_dual<Scalar>) {
                            if (keeps) {
                              kept.set(++portions, e, portion);
                            }
                          }
                        });
      }
      if (e > 0) {
        set(first + e - 1, above.mass[1] + below.mass[0], above.wave[1] + below.wave[0], 0);
      }
      set(first + e, e > 0 ? below.mass[2] : zero, e > 0 ? below.wave[2] : zero, 1);
      above = below;
    }
    if (keeps) {
      kept.end_at(portions);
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
        boundary(slope == 0 ? boundary_weights : boundary_slopes).set(m, now);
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
      matrices.set(last, matrices[last] + boundary(boundary_weights)[0]);
    }
    // Each term waits long on its own division, so they take each row in turn.
    Wave shifts[most_terms], inverses[most_terms];
    for (int j = 0; j < terms; ++j) {
      shifts[j] = -pole(j);
      inverses[j] = Wave(0.0);
      factors(j).lower.set(rows, Wave(0.0));
    }
    const Factors first = factors(0);
    const std::ptrdiff_t apart = 2L * (rows + 1);
    for (int row = 0; row < rows; ++row) {
      const Array entries = matrices + 4L * row;
      for (int j = 0; j < terms; ++j) {
        const Wave off = fma(shifts[j], entries[mass_off], entries[wave_off]),
                   lower = -(off * inverses[j]);
        inverses[j] =
            Wave(1.0) / fma(lower, off, fma(shifts[j], entries[mass_on], entries[wave_on]));
        first.lower.set(row + j * apart, lower);
        first.inverse.set(row + j * apart, inverses[j]);
      }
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

  /// Far below any signal, it keeps the sweeps clear of subnormal numbers.
  [[nodiscard]] SUBBOTTOM_INLINE static Wave floor() { return {1e-60, 1e-60}; }

  /// Calls `use(row, from there, M from there)` in some rows, given the value above them.
  template <class Use>
  SUBBOTTOM_INLINE void times_mass(Array from, Rows some, Wave above, const Use& use) const {
    const Array matrices = array(at_.matrices);
    const int rows = rows_;
    Wave here = from[some.first];
    for (int row = some.first; row < some.end; ++row) {
      const Array entries = matrices + 4L * row;
      const Wave below = from[row + 1 < rows ? row + 1 : row];
      use(row, here,
          fma(entries[mass_off], above,
              fma(entries[mass_on], here, fma(entries[4 + mass_off], below, floor()))));
      above = here;
      here = below;
    }
  }

  /// What the half-space returns of earlier steps. A second march finds it stored.
  [[nodiscard]] SUBBOTTOM_KERNEL Wave echo_at(int step) const {
    if (!batch_.backwards) {
      const Array weights = boundary(boundary_weights), history = boundary(boundary_history);
      Wave sum(0.0);
      for (int m = 1; m <= step; ++m) {
        sum = fma(weights[m], history[step - m], sum);
      }
      boundary(boundary_echoes).set(step, -sum);
    }
    return boundary(boundary_echoes)[step];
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

  /// Solves (L - pⱼ M) vⱼ = M u for the terms j = first + k, and adds each aⱼ vⱼ to the field.
  /// One term's sweep would wait on itself at every row, so the terms take each row in turn.
  template <int... k>
  SUBBOTTOM_INLINE void add_terms(int first, int step, bool heard, bool taping,
                                  const Wave& echo) const {
    const Array field = array(at_.field), load = array(at_.load), marks = tape(step).marks;
    const int rows = rows_, terms = batch_.terms, blocks = taping ? blocks_of(taped_) : 0;
    const Array own[] = {solution(heard ? first + k : k)...};
    const Factors factor[] = {factors(first + k)...};
    // During the sweeps the next step's tape is fetched, a share for each term.
    const std::ptrdiff_t share = taping ? taped_ / terms + blocks : 0;
    const std::ptrdiff_t fetched = share * static_cast<int>(sizeof...(k));
    const Array coming = marks + (1L * terms * blocks + first * share);
    Wave x[] = {(static_cast<void>(k), Wave(0.0))...};
    for (int row = 0; row < rows; ++row) {
      if (row < fetched) {
        coming.prefetch(row);
      }
      const Wave loaded = load[row];
      ((x[k] = fma(factor[k].lower[row], x[k], loaded)), ...);
      (own[k].set(row, x[k]), ...);
    }
    for (int block = 0; block < blocks; ++block) {
      const int above = this->rows_of(block).first - 1;
      (marks.set(block * terms + first + k, above < 0 ? Wave(0.0) : own[k][above]), ...);
    }
    (own[k].set(rows - 1, x[k] + echo), ...);
    const Wave weight[] = {residue(first + k)...};
    for (int row = rows - 1; row >= 0; --row) {
      ((x[k] = fma(factor[k].lower[row + 1], x[k], factor[k].inverse[row] * own[k][row])), ...);
      (own[k].set(row, x[k]), ...);
      Wave sum = field[row];
      ((sum = fma(weight[k], x[k], sum)), ...);
      field.set(row, sum);
    }
  }

  SUBBOTTOM_APART void advance(int step, bool heard, bool taping) {
    const Array field = array(at_.field), load = array(at_.load);
    const int terms = batch_.terms, first_taped = rows_ - taped_;
    if (heard) {
      copy(field, solution(terms), rows_);
    }
    const Tape taped = tape(step);
    if (taping) {
      const int first = taped.first_field;
      copy(field + first, taped.by_row + first, rows_ - first);
      taped.ends.set(1, first > 0 ? field[first - 1] : Wave(0.0));
    }
    const Wave kept = direct();
    times_mass(field, {0, rows_}, Wave(0.0),
               [=](int row, const Wave& own, const Wave& product) SUBBOTTOM_EAGER {
                 load.set(row, product);
                 field.set(row, kept * own);
               });
    // The self-starter: a step from a delta function, whose steep and evanescent parts it damps.
    for (int i = 0; step == 0 && !batch_.claerbout && i < width; ++i) {
      at_source(
          i, [&](int row, double weight, double /*slope*/) { load.set(i, row, Scalar(weight)); });
    }
    const Wave echo = batch_.claerbout ? echo_at(step) : Wave(0.0);
    if (taping) {
      copy(load + first_taped, taped.by_row + first_taped, taped.first_field - first_taped);
      taped.ends.set(0, echo);
    }
    for (int j = 0; j < terms; j += 2) {
      j + 1 < terms ? add_terms<0, 1>(j, step, heard, taping, echo)
                    : add_terms<0>(j, step, heard, taping, echo);
    }
    if (batch_.claerbout) {
      boundary(boundary_history).set(step, solution(0)[rows_ - 1]);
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
};

}  // namespace subbottom::kernels
