// The discrete adjoint of a march: its steps transposed, in reverse order. A cotangent λ of x means
// that δcost = Re(λ δx).
#pragma once

#include "kernels/pe/transposed_solve.hpp"

namespace subbottom::kernels {

template <class Real>
class MarchBack : TransposedSolve<Real> {
  using Base = TransposedSolve<Real>;
  using Base::array, Base::at_, Base::batch_, Base::boundary, Base::fill, Base::gradient,
      Base::grid, Base::massive_, Base::next_, Base::row_of, Base::rows_, Base::solution,
      Base::steps_, Base::taped_, Base::task, Base::width;
  using typename Base::Array;
  using typename Base::Tape;
  using typename Base::Wave;

 public:
  SUBBOTTOM_KERNEL MarchBack(const MarchBatch& batch, int first_task) : Base(batch, first_task) {
    for (int i = 0; i < width; ++i) {
      next_[i] = task(i).listeners;
      for (int k = 0; this->is_real(i) && k < batch.derivative_count + 2; ++k) {
        gradient(i)[k] = 0;
      }
    }
  }

  SUBBOTTOM_KERNEL void backwards() {
    fill(array(at_.cofield), rows_, Base::floor());
    fill(array(at_.comatrices), 4 * (rows_ + 1), Wave(0.0));
    for (int step = steps_ - 1; step >= 0; --step) {
      if (const int part = this->part_of(step); part > 0 && step + 1 == this->start_of(part - 1)) {
        march_again(part);
      } else if (step + 1 < steps_ && this->varies()) {
        this->prepare(step);
      }
      if (step + 1 < steps_ && this->varies()) {
        cross_back();
      }
      retreat(step);
      if (step == 0 || this->varies()) {
        this->end_sums();
        for (int i = 0; i < width; ++i) {
          this->unlay(i, step);
        }
      }
      if (this->varies()) {
        fill(array(at_.comatrices) + 4L * (rows_ - taped_), 4 * (taped_ + 1), Wave(0.0));
      }
    }
    for (int i = 0; i < width; ++i) {
      finish(i);
    }
  }

 private:
  SUBBOTTOM_KERNEL void march_again(int part) {
    Base::copy(this->snapshot(part), array(at_.field), rows_);
    const int start = this->start_of(part);
    for (int step = start; step < this->start_of(part - 1); ++step) {
      if (this->varies()) {
        this->enter(step, step > start);
      }
      this->advance(step, false, true);
    }
  }

  /// Adds to the cotangents of a row's lumped mass.
  SUBBOTTOM_INLINE void add_lumped(int row, const Real& amount) const {
    const Array entries = array(at_.comatrices) + 4L * row;
    entries.set(mass_on, entries[mass_on] + amount);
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

  SUBBOTTOM_APART void retreat(int step) {
    const Array cofield = array(at_.cofield), total = array(at_.load);
    const int terms = batch_.terms, first_massive = rows_ - massive_;
    const bool heard = this->is_heard(step, -1);
    if (heard) {
      for (int j = 0; j < terms; ++j) {
        Base::copy(cofield, solution(j), rows_);
      }
      fill(solution(terms), rows_, Wave(0.0));
    }
    for (int i = 0; heard && i < width; ++i) {
      speak(i, step);
    }
    // The later steps' response to the boundary, and its slope by the half-space's contrast.
    const Array weights = boundary(boundary_weights), slopes = boundary(boundary_slopes),
                later = boundary(boundary_cohistory) + step;
    Wave echo(0.0), slope(0.0);
    for (int m = 1; batch_.claerbout && step + m < steps_; ++m) {
      echo = fnma(weights[m], later[m], echo);
      slope = fma(slopes[m], later[m], slope);
    }
    const Tape taped = this->tape(step);
    this->solve_back(taped, heard, echo);
    const Array field = taped.by_row, spoken = solution(terms);
    if (batch_.claerbout) {
      const Wave w = total[rows_ - 1], v = boundary(boundary_history)[step];
      later.set(0, w);
      by_contrast_ = by_contrast_ - v * fma(slopes[0], w, slope);
      by_lightness_ = by_lightness_ - v * (weights[0] * w - echo);
    }
    const Wave kept = this->direct();
    this->times_mass(total, {0, rows_}, Wave(0.0),
                     [=](int row, const Wave& /*own*/, const Wave& product) SUBBOTTOM_EAGER {
                       cofield.set(
                           row, fma(kept, cofield[row], heard ? product + spoken[row] : product));
                     });
    for (int row = 0; step > 0 && this->varies() && row < rows_; ++row) {
      const Real mass = this->lumped(row);
      Real half(0.0);
      if (row >= first_massive) {
        half = 0.5 * (cofield[row] * field[row]).re;
        add_lumped(row, -half / mass);
      }
      array(at_.comasses).set(row, {mass, half});
    }
  }

  /// The adjoint of listening. A term's solve puts its residue back.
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
            pull * bearing.weights[listener.component == Component::velocity_r ? 1 : 0][j] /
            (j < batch_.terms ? grid(lane).residues[j] : Complex<double>(1.0));
        for (int k = near.first == 0 ? 1 : 0; k < Stencil::points; ++k) {
          const int row = row_of(lane, near.first + k);
          solution(j).set(lane, row, solution(j).of(lane, row) + term * spread[k]);
        }
      }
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
    const auto of = [lane](const Real& x) { return reinterpret_cast<const double*>(&x)[lane]; };
    this->add_halfspace(lane, this->reader(lane, 0), {of(by_contrast_.re), of(by_contrast_.im)},
                        of(by_lightness_.re));
  }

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
