// The discrete adjoint of a march: its steps transposed, in reverse order. The matrices are
// symmetric, so the forward factors serve. A cotangent λ of x means that δcost = Re(λ δx).
#pragma once

#include "kernels/pe/march.hpp"

namespace subbottom::kernels {

template <class Real>
class MarchBack : March<Real> {
  using Base = March<Real>;
  using Base::array, Base::at_, Base::batch_, Base::boundary, Base::grid, Base::next_, Base::row_of,
      Base::rows_, Base::solution, Base::steps_, Base::taped_, Base::task, Base::width;
  using typename Base::Array;
  using typename Base::Reader;
  using typename Base::Wave;

 public:
  SUBBOTTOM_KERNEL MarchBack(const MarchBatch& batch, int first_task)
      : Base(batch, first_task, batch.space) {
    for (int i = 0; i < width; ++i) {
      next_[i] = task(i).listeners;
      const int massive = grid(i).rows() - grid(i).first_massive + 1;
      massive_ = massive > massive_ ? massive : massive_;
      for (int k = 0; this->is_real(i) && k < batch.derivative_count + 2; ++k) {
        gradient(i)[k] = 0;
      }
    }
    massive_ = massive_ < taped_ ? massive_ : taped_;
  }

  SUBBOTTOM_KERNEL void backwards() {
    clear(array(at_.cofield), rows_);
    clear(array(at_.comatrices), 4 * (rows_ + 1));
    for (int step = steps_ - 1; step >= 0; --step) {
      if (step + 1 < steps_ && (step + 1) % batch_.span == 0) {
        march_again(step / batch_.span);
      } else if (step + 1 < steps_ && this->varies()) {
        this->prepare(step);
      }
      if (step + 1 < steps_ && this->varies()) {
        cross_back();
      }
      retreat(step);
      for (int i = 0; (step == 0 || this->varies()) && i < width; ++i) {
        unlay(i, step);
      }
      if (this->varies()) {
        clear(array(at_.comatrices) + 4L * (rows_ - taped_), 4 * (taped_ + 1));
      }
    }
    for (int i = 0; i < width; ++i) {
      finish(i);
    }
  }

 private:
  [[nodiscard]] SUBBOTTOM_INLINE double* gradient(int lane) const {
    return batch_.gradients + (this->first_task_ + lane) * (batch_.derivative_count + 2L);
  }

  SUBBOTTOM_KERNEL static void clear(Array numbers, int count) {
    for (int i = 0; i < count; ++i) {
      numbers.set(i, Wave(0.0));
    }
  }

  SUBBOTTOM_KERNEL void march_again(int part) {
    Base::copy(this->snapshot(part), array(at_.field), rows_);
    for (int step = part * batch_.span; step < (part + 1) * batch_.span; ++step) {
      if (this->varies()) {
        this->enter(step, step % batch_.span > 0);
      }
      this->advance(step, false, true);
    }
  }

  /// Adds to the cotangents of a row's lumped mass.
  SUBBOTTOM_INLINE void add_lumped(int row, const Real& amount) const {
    const Array entries = array(at_.comatrices) + 4L * row;
    entries.set(Base::mass_on, entries[Base::mass_on] + amount);
    entries.set(Base::mass_off, entries[Base::mass_off] + amount);
    entries.set(4 + Base::mass_off, entries[4 + Base::mass_off] + amount);
  }

  /// The rest of the adjoint of the change of medium, now that the earlier medium is at hand.
  SUBBOTTOM_KERNEL void cross_back() const {
    const Array cofield = array(at_.cofield), later = array(at_.comasses);
    for (int row = 0; row < rows_; ++row) {
      const Real mass = this->lumped(row);
      cofield.set(row, cofield[row] * sqrt(mass / later[row].re));
      if (row >= rows_ - massive_) {
        add_lumped(row, later[row].im / mass);
      }
    }
  }

  /// Adds the entries of the symmetric part of w vᵀ to the cotangents of L and M, with weights.
  template <bool to_wave, bool to_mass>
  SUBBOTTOM_INLINE void correlate(Array w, Array taped, const Wave& weight, int first,
                                  int end) const {
    const Array v = taped + (taped_ - rows_), sums = array(at_.comatrices);
    const int top = rows_ - taped_;
    for (int row = first; row < end; ++row) {
      const int above = row > top ? row - 1 : row;
      const Wave on = w[row] * v[row], off = fma(w[above], v[row], w[row] * v[above]);
      const Array own = sums + 4L * row;
      if constexpr (to_wave) {
        own.set(Base::wave_on, own[Base::wave_on] - on);
        own.set(Base::wave_off, own[Base::wave_off] - off);
      }
      if constexpr (to_mass) {
        own.set(Base::mass_on, fma(weight, on, own[Base::mass_on]));
        own.set(Base::mass_off, fma(weight, off, own[Base::mass_off]));
      }
    }
  }

  SUBBOTTOM_APART void retreat(int step) {
    const Array cofield = array(at_.cofield), total = array(at_.load);
    const int terms = batch_.terms, first_massive = rows_ - massive_;
    const bool heard = this->is_heard(step, -1);
    for (int j = 0; heard && j <= terms; ++j) {
      clear(solution(j), rows_);
    }
    for (int i = 0; heard && i < width; ++i) {
      speak(i, step);
    }
    const int ahead = steps_ - 1 - step;
    const Wave echo = batch_.claerbout ? -Base::convolve(boundary(Base::weights),
                                                         boundary(Base::cohistory) + step, 1, ahead)
                                       : Wave(0.0);
    clear(total, rows_);
    for (int j = 0; j < terms; ++j) {
      const Wave weight = this->residue(j);
      const Array own = solution(heard ? j : 0);
      const auto add = [=](int row, const Wave& w)
                           SUBBOTTOM_EAGER { total.set(row, total[row] + w); };
      const Wave floor(1e-60, 1e-60);
      this->solve(
          j,
          [=](int row) SUBBOTTOM_EAGER {
            return fma(weight, cofield[row], heard ? own[row] + floor : floor);
          },
          echo, own, add);
      const Wave pole = this->pole(j);
      correlate<true, false>(own, this->tape(step, j), pole, rows_ - taped_, first_massive);
      correlate<true, true>(own, this->tape(step, j), pole, first_massive, rows_);
    }
    const Array field = this->tape(step, terms), spoken = solution(terms);
    correlate<false, true>(total, field, Wave(1.0), first_massive, rows_);
    if (batch_.claerbout) {
      const Wave w = solution(0)[rows_ - 1], v = boundary(Base::history)[step];
      boundary(Base::cohistory).set(step, w);
      const Array slopes = boundary(Base::weight_slopes);
      by_contrast_ =
          by_contrast_ -
          v * fma(slopes[0], w, Base::convolve(slopes, boundary(Base::cohistory) + step, 1, ahead));
      by_lightness_ = by_lightness_ - v * (boundary(Base::weights)[0] * w - echo);
    }
    const Wave kept = this->direct();
    this->times_mass(total, [=](int row, const Wave& /*own*/, const Wave& product) SUBBOTTOM_EAGER {
      cofield.set(row, fma(kept, cofield[row], heard ? product + spoken[row] : product));
    });
    for (int row = 0; step > 0 && this->varies() && row < rows_; ++row) {
      const Real mass = this->lumped(row);
      Real half(0.0);
      if (row >= first_massive) {
        half = 0.5 * (cofield[row] * field[row - rows_ + taped_]).re;
        add_lumped(row, -half / mass);
      }
      array(at_.comasses).set(row, {mass, half});
    }
  }

  /// The adjoint of listening.
  SUBBOTTOM_APART void speak(int lane, int step) {
    Bearing bearing;
    for (int& next = next_[lane]; this->step_of(lane, next - 1) == step; --next) {
      const Listener& listener = batch_.listeners[task(lane).first_listener + next - 1];
      if (listener.range != bearing.range) {
        bearing.aim(grid(lane), batch_.terms, listener.range);
      }
      const Stencil near = this->stencil(lane, step, listener.depth);
      const Complex<double> pull =
          Complex<double>{batch_.cotangents[listener.place],
                          -batch_.cotangents[listener.place + batch_.imaginary]} *
          gain_of(grid(lane), listener);
      const double* spread = near.weights[listener.component == Component::velocity_z ? 1 : 0];
      for (int j = 0; j <= batch_.terms; ++j) {
        const Complex<double> term =
            pull * bearing.weights[listener.component == Component::velocity_r ? 1 : 0][j];
        for (int k = near.first == 0 ? 1 : 0; k < Stencil::points; ++k) {
          const int row = row_of(lane, near.first + k);
          solution(j).set(lane, row, solution(j).of(lane, row) + term * spread[k]);
        }
      }
    }
  }

  [[nodiscard]] SUBBOTTOM_INLINE bool is_wanted(const Value& value) const {
    return value.slot >= 0 && value.slot < batch_.derivative_count;
  }

  SUBBOTTOM_INLINE void add_gradient(int lane, const Reader& read, const Value& value,
                                     double amount) const {
    if (is_wanted(value)) {
      gradient(lane)[value.slot] += amount;
      gradient(lane)[batch_.derivative_count + 1] +=
          read.per_metre == 0 ? 0 : amount * read.change(value.slot) * read.per_metre;
    }
  }

  /// The cost's rate through one element, by one of its values; or with none, by its layer's top.
  [[nodiscard]] SUBBOTTOM_APART double rate(int lane, int index, const Cursor<double>& from,
                                            const Reader& read, const Element<double>& pull,
                                            const Value* seeded) const {
    using Number = Dual<double>;
    Cursor<Number> cursor{from.segment, {from.layer_top, seeded == nullptr ? 1.0 : 0.0}};
    const Element<Number> moved =
        element(batch_.layout, grid(lane), index, cursor, [&](const Value& value) {
          return Number{read(value), &value == seeded ? 1.0 : 0.0};
        });
    double sum = 0;
    for (int k = 0; k < 3; ++k) {
      sum += pull.mass[k].re * moved.mass[k].re.rate - pull.mass[k].im * moved.mass[k].im.rate +
             pull.wave[k].re * moved.wave[k].re.rate - pull.wave[k].im * moved.wave[k].im.rate;
    }
    return sum;
  }

  /// The cotangents of an element's entries are added to `pull`.
  SUBBOTTOM_INLINE void add_pull(int lane, int index, Element<double>& pull) const {
    if (index < grid(lane).first_sensitive) {
      return;
    }
    const Array sums = array(at_.comatrices) + 4L * row_of(lane, index + 1);
    for (int k = index == 0 ? 1 : 0; k < (index == 0 ? 2 : 3); ++k) {
      const int place = k == 0 ? -4 : k - 1;
      pull.wave[k] = pull.wave[k] + sums.of(lane, place + Base::wave_on);
      if (index >= grid(lane).first_massive) {
        pull.mass[k] = pull.mass[k] + sums.of(lane, place + Base::mass_on);
      }
    }
  }

  /// From the matrices' cotangents to the parameters'. An element depends on only a few of those,
  /// and a run of like elements counts as one.
  SUBBOTTOM_APART void unlay(int lane, int step) const {
    const MarchGrid& own = grid(lane);
    const Layout& layout = batch_.layout;
    const Reader read = this->reader(lane, step);
    Cursor<double> cursor;
    double by_tops = 0;  // A thickness gains this sum from its layer's end on.
    bool shifts = false;
    for (int e = 0; this->is_real(lane) && e < own.rows();) {
      const Cursor<double> from = cursor;
      const int first = e;
      const double same_until = element(layout, own, e, cursor, read).same_until;
      Element<double> pull{{0.0, 0.0, 0.0}, {0.0, 0.0, 0.0}};
      do {
        add_pull(lane, e++, pull);
      } while ((e + 1) * own.depth_step <= same_until);
      const auto add = [&](const Value& value) {
        if (is_wanted(value) && e > own.first_sensitive) {
          add_gradient(lane, read, value, rate(lane, first, from, read, pull, &value));
        }
      };
      by_tops += shifts && same_until == 0 && first < own.nodes
                     ? rate(lane, first, from, read, pull, nullptr)
                     : 0;
      for (int s = from.segment; s <= cursor.segment && s < layout.segment_count; ++s) {
        const Segment& segment = layout.segments[s];
        const Piece* pieces[3] = {&segment.speed, &segment.density, &segment.attenuation};
        for (const Piece* piece : pieces) {
          add(piece->first);
          add(piece->last);
        }
        add(segment.layer_thickness);
        if (s < cursor.segment && segment.ends_layer && is_wanted(segment.layer_thickness)) {
          add_gradient(lane, read, segment.layer_thickness, -by_tops);
          shifts = true;
        }
      }
      if (cursor.segment == layout.segment_count) {
        add(layout.bottom.speed);
        add(layout.bottom.density);
        add(layout.bottom.attenuation);
      }
    }
    for (int layer = 0; shifts && layer < batch_.layers; ++layer) {
      add_gradient(lane, read, batch_.thicknesses[layer], by_tops);
    }
  }

  /// The source's part, and the non-local condition's.
  SUBBOTTOM_APART void finish(int lane) const {
    if (!this->is_real(lane)) {
      return;
    }
    const MarchGrid& own = grid(lane);
    double& by_depth = gradient(lane)[batch_.derivative_count];
    if (!batch_.claerbout) {
      this->at_source(lane, [&](int row, double /*weight*/, double slope) {
        by_depth += slope * array(at_.load).of(lane, row).re;
      });
      return;
    }
    for (int node = 1; node <= own.nodes; ++node) {
      by_depth +=
          array(at_.cofield).of(lane, row_of(lane, node)).re *
          starter(own.wavenumber, node * own.depth_step, task(lane).source_depth).by_source_depth;
    }
    const Reader read = this->reader(lane, 0);
    const Edge& bottom = batch_.layout.bottom;
    const auto of = [lane](const Real& x) { return reinterpret_cast<const double*>(&x)[lane]; };
    for (int by_loss = 0; by_loss <= 1; ++by_loss) {
      const auto q = contrast<Dual<double>>(own, {read(bottom.speed), 1.0 - by_loss},
                                            {read(bottom.attenuation), 1.0 * by_loss});
      add_gradient(lane, read, by_loss == 0 ? bottom.speed : bottom.attenuation,
                   of(by_contrast_.re) * q.re.rate - of(by_contrast_.im) * q.im.rate);
    }
    add_gradient(lane, read, bottom.density, -of(by_lightness_.re) / read(bottom.density));
  }

  int massive_ = 0;         // Rows, from the bottom.
  Wave by_contrast_{0.0};   // Of the half-space, through the non-local condition.
  Wave by_lightness_{0.0};  // The same by ln(1/ρ).
};

/// Either march of the tile that starts at a task.
template <class Real>
SUBBOTTOM_KERNEL void march_tile(const MarchBatch& batch, int first_task) {
  if (batch.backwards) {
    MarchBack<Real>(batch, first_task).backwards();
  } else {
    March<Real>(batch, first_task, batch.space).forwards();
  }
}

}  // namespace subbottom::kernels
