// The discrete adjoint of a march: its steps transposed, in reverse order. The matrices are
// symmetric, so the forward factors serve. A cotangent λ of x means that δcost = Re(λ δx).
#pragma once

#include "kernels/pe/gradient.hpp"

namespace subbottom::kernels {

template <class Real>
class MarchBack : MarchGradient<Real> {
  using Base = MarchGradient<Real>;
  using Base::add_gradient, Base::array, Base::at_, Base::batch_, Base::boundary, Base::gradient,
      Base::grid, Base::massive_, Base::next_, Base::row_of, Base::rows_, Base::solution,
      Base::steps_, Base::taped_, Base::task, Base::width;
  using typename Base::Array;
  using typename Base::Factors;
  using typename Base::Reader;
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
        this->unlay(i, step);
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
    entries.set(mass_on, entries[mass_on] + amount);
    entries.set(mass_off, entries[mass_off] + amount);
    entries.set(4 + mass_off, entries[4 + mass_off] + amount);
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

  /// One row of a term's adjoint w and of its solution v.
  struct Pair {
    Wave w;
    Wave v;
  };

  /// Adds a row of the symmetric part of w vᵀ to a matrix's entry on the diagonal, and to the next
  /// row's off it.
  SUBBOTTOM_INLINE static void correlate(Array on, const Pair& here, const Pair& below) {
    constexpr int off = 4 + mass_off - mass_on;
    on.set(0, fma(here.w, here.v, on[0]));
    on.set(off, fma(here.w, below.v, fma(below.w, here.v, on[off])));
  }

  /// A term, part of the way through its solve.
  struct Term {
    Wave pole;
    Wave residue;
    Pair reached;
    Array spoken;  ///< The listeners' load, if there is one.
  };

  /// Eliminates for w through a block's rows, and calls `use(row, w)`.
  template <class Use>
  SUBBOTTOM_INLINE void eliminate(int j, const Term& term, int first, int end, Wave& w,
                                  const Use& use) const {
    const Array cofield = array(at_.cofield), lower = this->factors(j).lower, spoken = term.spoken;
    const Wave floor(1e-60, 1e-60);
    for (int row = first; row < end; ++row) {
      w = fma(
          lower[row], w,
          fma(term.residue, cofield[row], spoken.data != nullptr ? spoken[row] + floor : floor));
      use(row, w);
    }
  }

  /// Solves a block for one term's w, and for its v too if the block is taped.
  template <bool to_wave, bool to_mass>
  SUBBOTTOM_INLINE void solve_block(int j, Term& term, int block, const Tape& taped,
                                    const Wave& echo) const {
    const int end = rows_ - block * block_rows, first = end > block_rows ? end - block_rows : 0;
    const Array w = array(at_.marks) + -first, v = w + block_rows, loads = taped.load,
                total = array(at_.load), sums = array(at_.comatrices);
    const Factors own = this->factors(j);
    Pair x{mark(block)[j], to_wave ? taped.ends[1 + block * batch_.terms + j] : Wave(0.0)};
    eliminate(j, term, first, end, x.w, [&](int row, const Wave& found) SUBBOTTOM_EAGER {
      w.set(row, found);
      if constexpr (to_wave) {
        x.v = fma(own.lower[row], x.v, loads[row]);
        v.set(row, x.v);
      }
    });
    if (block == 0) {
      w.set(end - 1, x.w + echo);
      v.set(end - 1, x.v + taped.ends[0]);
    }
    Pair below = term.reached;
    for (int row = end - 1; row >= first; --row) {
      const Wave lower = own.lower[row + 1], inverse = own.inverse[row];
      Pair here{fma(lower, below.w, inverse * w[row]), below.v};
      total.set(row, j == 0 ? here.w : total[row] + here.w);
      if constexpr (to_wave) {
        here.v = fma(lower, below.v, inverse * v[row]);
        correlate(sums + 4L * row + wave_on, {-here.w, here.v}, {-below.w, below.v});
      }
      if constexpr (to_mass) {
        correlate(sums + 4L * row + mass_on, {term.pole * here.w, here.v},
                  {term.pole * below.w, below.v});
      }
      below = here;
    }
    term.reached = {below.w, below.v};
  }

  /// Each term's elimination above a block. One block's w and v come before these.
  [[nodiscard]] SUBBOTTOM_INLINE Array mark(int block) const {
    return array(at_.marks + 2L * block_rows + 1L * block * batch_.terms);
  }

  /// Leaves Σ wⱼ in the load. Memory is slower than arithmetic, so each block is eliminated twice.
  SUBBOTTOM_APART void solve_back(const Tape& taped, bool heard, const Wave& echo) const {
    const int count = batch_.terms, blocks = blocks_of(rows_);
    Term terms[most_terms];
    for (int j = 0; j < count; ++j) {
      terms[j] = {this->pole(j),
                  this->residue(j),
                  {Wave(0.0), Wave(0.0)},
                  heard ? solution(j) : Array{nullptr}};
      mark(blocks - 1).set(j, Wave(0.0));
    }
    for (int block = blocks - 1; block > 0; --block) {
      const int end = rows_ - block * block_rows;
      for (int j = 0; j < count; ++j) {
        Wave w = mark(block)[j];
        eliminate(j, terms[j], end > block_rows ? end - block_rows : 0, end, w,
                  [](int /*row*/, const Wave& /*w*/) SUBBOTTOM_EAGER {});
        mark(block - 1).set(j, w);
      }
    }
    for (int block = 0; block < blocks; ++block) {
      for (int j = 0; j < count; ++j) {
        if (block * block_rows < massive_) {
          solve_block<true, true>(j, terms[j], block, taped, echo);
        } else if (block * block_rows < taped_) {
          solve_block<true, false>(j, terms[j], block, taped, echo);
        } else {
          solve_block<false, false>(j, terms[j], block, taped, echo);
        }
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
    const Wave echo = batch_.claerbout
                          ? -Base::convolve(boundary(boundary_weights),
                                            boundary(boundary_cohistory) + step, 1, ahead)
                          : Wave(0.0);
    const Tape taped = this->tape(step);
    solve_back(taped, heard, echo);
    const Array field = taped.field, spoken = solution(terms);
    Pair below{Wave(0.0), Wave(0.0)};
    for (int row = rows_ - 1; row >= first_massive; --row) {
      const Pair here{total[row], field[row]};
      correlate(array(at_.comatrices) + 4L * row + mass_on, here, below);
      below = here;
    }
    if (batch_.claerbout) {
      const Wave w = total[rows_ - 1], v = boundary(boundary_history)[step];
      boundary(boundary_cohistory).set(step, w);
      const Array slopes = boundary(boundary_slopes);
      by_contrast_ = by_contrast_ -
                     v * fma(slopes[0], w,
                             Base::convolve(slopes, boundary(boundary_cohistory) + step, 1, ahead));
      by_lightness_ = by_lightness_ - v * (boundary(boundary_weights)[0] * w - echo);
    }
    const Wave kept = this->direct();
    this->times_mass(total, [=](int row, const Wave& /*own*/, const Wave& product) SUBBOTTOM_EAGER {
      cofield.set(row, fma(kept, cofield[row], heard ? product + spoken[row] : product));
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
      add_gradient(lane, read, by_loss == 0 ? bottom.speed : bottom.attenuation,
                   this->through_contrast(lane, {of(by_contrast_.re), of(by_contrast_.im)},
                                          {read(bottom.speed), 1.0 - by_loss},
                                          {read(bottom.attenuation), 1.0 * by_loss}));
    }
    add_gradient(lane, read, bottom.density, -of(by_lightness_.re) / read(bottom.density));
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
