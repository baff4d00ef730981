// One step's solves, transposed: (L - pⱼ M) wⱼ = aⱼ λ. The matrices are symmetric, so the forward
// factors serve. The cotangents of L and M gain -Σ wⱼ vⱼᵀ and Σ wⱼ (pⱼ vⱼ + u)ᵀ.
//
// The poles' part is summed by parts, so that no product is kept apart from its sum. With G for L's
// cotangent so far, each term adds (pⱼ₊₁ - pⱼ) G to M's, where the last pole's next is the first.
// -p₀ G is then left to add at the end.
#pragma once

#include "kernels/pe/gradient.hpp"

namespace subbottom::kernels {

template <class Real>
class TransposedSolve : protected MarchGradient<Real> {
 protected:
  using Base = MarchGradient<Real>;
  using Base::array, Base::at_, Base::batch_, Base::massive_, Base::rows_, Base::rows_of,
      Base::taped_;
  using typename Base::Array;
  using typename Base::Factors;
  using typename Base::Tape;
  using typename Base::Wave;

  SUBBOTTOM_KERNEL TransposedSolve(const MarchBatch& batch, int first_task)
      : Base(batch, first_task) {
    for (int i = 0; i < Base::width; ++i) {
      const int own = blocks_of(this->grid(i).absorbers + 1);
      absorbing_ = own > absorbing_ ? own : absorbing_;
    }
  }

  /// Leaves Σ wⱼ in the load. λ is the cofield, or each term's solution if the step is heard.
  /// Memory is slower than arithmetic, so each block is eliminated twice. Terms go in twos, since
  /// one chain of multiply-adds would leave the core waiting.
  SUBBOTTOM_APART void solve_back(const Tape& taped, bool heard, const Wave& echo) const {
    const int count = batch_.terms;
    Term terms[most_terms];
    for (int j = 0; j < count; ++j) {
      terms[j] = {this->pole((j + 1) % count) - this->pole(j),
                  this->residue(j),
                  {Wave(0.0), Wave(0.0)},
                  this->factors(j),
                  heard ? this->solution(j) : array(at_.cofield)};
    }
    for (int j = 0; j < count; j += 2) {
      j + 1 < count ? mark_blocks<0, 1>(j, terms + j) : mark_blocks<0>(j, terms + j);
    }
    const Array total = array(at_.load), comatrices = array(at_.comatrices);
    Pair below{Wave(0.0), Wave(0.0)};
    for (int block = 0; block < blocks_of(rows_); ++block) {
      const auto [first, end] = rows_of(block);
      Base::fill(total + first, end - first, Wave(0.0));
      const bool has_field = first >= taped.first_field;
      const Array loads = has_field ? reload(block, taped) : taped.by_row;
      for (int j = 0; j < count; j += 2) {
        j + 1 < count ? solve_block<0, 1>(j, terms + j, block, loads, taped, echo)
                      : solve_block<0>(j, terms + j, block, loads, taped, echo);
      }
      for (long row = end - 1; has_field && row >= first; --row) {
        const Pair here{total[row], taped.by_row[row]};
        correlate(comatrices, row, here, below,
                  [](Array sums, const Wave& w, const Wave& u)
                      SUBBOTTOM_EAGER { sums.set(mass_on, fma(w, u, sums[mass_on])); });
        below = here;
      }
    }
  }

  /// Completes M's cotangents, after the last step through a medium.
  SUBBOTTOM_KERNEL void end_sums() const {
    const Wave first = this->pole(0);
    for (long row = rows_ - massive_; row < rows_; ++row) {
      for (int off = 0; off < 2; ++off) {
        const Array sums = sums_of(array(at_.comatrices), row, off);
        sums.set(mass_on, fnma(first, sums[wave_on], sums[mass_on]));
      }
    }
  }

 private:
  /// One row of a term's adjoint w and of its solution v.
  struct Pair {
    Wave w;
    Wave v;
  };

  /// A term, part of the way through its solve.
  struct Term {
    Wave pole_change;  ///< To the next term's.
    Wave residue;
    Pair reached;
    Factors factors;
    Array load;
  };

  /// The cotangents that a block adds to: L's, and then M's. M is real above the absorbers.
  enum class Wanted : char { none, wave, real_mass, complex_mass };

  /// M's and L's cotangents, at `mass_on` and `wave_on`: a row's own, or those that tie it to the
  /// row below.
  [[nodiscard]] SUBBOTTOM_INLINE static Array sums_of(Array comatrices, long row, int off) {
    return comatrices + (4 * row + off * (4L + mass_off - mass_on));
  }

  /// The symmetric part of w vᵀ is kept as w v on the diagonal, and as Δw Δv off it. Calls
  /// `add(sums, one factor, the other)` for each.
  template <class Add>
  SUBBOTTOM_INLINE static void correlate(Array comatrices, long row, const Pair& here,
                                         const Pair& below, const Add& add) {
    add(sums_of(comatrices, row, 0), here.w, here.v);
    add(sums_of(comatrices, row, 1), here.w - below.w, here.v - below.v);
  }

  /// Each term's elimination above a block.
  [[nodiscard]] SUBBOTTOM_INLINE Array mark(int block) const {
    return array(at_.marks + 1L * block * batch_.terms);
  }

  /// Two terms' eliminations in a block: by row, the w and v of each.
  [[nodiscard]] SUBBOTTOM_INLINE Array eliminated(int block) const {
    return array(at_.eliminated - 4L * rows_of(block).first);
  }

  /// M u in a block, by row, from the tape's u.
  [[nodiscard]] SUBBOTTOM_INLINE Array reload(int block, const Tape& taped) const {
    const int first = rows_of(block).first;
    const Array loads = array(at_.reloaded - first);
    this->times_mass(taped.by_row, rows_of(block),
                     first > taped.first_field ? taped.by_row[first - 1] : taped.ends[1],
                     [=](int row, const Wave& /*own*/, const Wave& product)
                         SUBBOTTOM_EAGER { loads.set(row, product); });
    return loads;
  }

  /// For the terms j + k, like those below.
  template <int... k>
  SUBBOTTOM_INLINE void mark_blocks(int j, const Term* terms) const {
    const Array lower[] = {terms[k].factors.lower...}, load[] = {terms[k].load...};
    Wave w[sizeof...(k)];
    ((w[k] = Wave(0.0)), ...);
    for (int block = blocks_of(rows_) - 1; block >= 0; --block) {
      (mark(block).set(j + k, w[k]), ...);
      const auto [first, end] = rows_of(block);
      for (long row = first; block > 0 && row < end; ++row) {
        ((w[k] = fma(lower[k][row], w[k], load[k][row])), ...);
      }
    }
  }

  /// For w, and for v too if the block is taped.
  template <bool is_taped, int... k>
  SUBBOTTOM_INLINE void eliminate(int j, const Term* terms, int block, Array loads,
                                  const Tape& taped, const Wave& echo) const {
    const auto [first, end] = rows_of(block);
    const Array lower[] = {terms[k].factors.lower...}, load[] = {terms[k].load...};
    const Array found = eliminated(block), marks = taped.marks + (block * batch_.terms + j);
    Wave w[] = {mark(block)[j + k]...}, v[] = {(is_taped ? marks[k] : Wave(0.0))...};
    if constexpr (is_taped) {
      (marks.prefetch(batch_.terms + k), ...);
    }
    for (long row = first; row < end; ++row) {
      ((w[k] = fma(lower[k][row], w[k], load[k][row])), ...);
      if constexpr (is_taped) {
        ((v[k] = fma(lower[k][row], v[k], loads[row])), ...);
        (found.set(4 * row + 2L * k + 1, v[k]), ...);
      }
      (found.set(4 * row + 2L * k, terms[k].residue * w[k]), ...);
    }
    if (block == 0) {
      const Array last = found + 4L * (end - 1);
      (last.set(2L * k, last[2L * k] + echo), ...);
      (last.set(2L * k + 1, v[k] + taped.ends[0]), ...);
    }
  }

  /// Substitutes back through a block, from what `found` holds of the first term. Meanwhile the
  /// next block is fetched.
  template <Wanted wanted, int... k>
  SUBBOTTOM_INLINE void substitute(Term* terms, Array found, int block, const Tape& taped) const {
    const auto [first, end] = rows_of(block);
    const Array by_row = taped.by_row, total = array(at_.load), comatrices = array(at_.comatrices);
    const Factors factors[] = {terms[k].factors...};
    Pair reached[] = {terms[k].reached...};
    const auto step = [&](long row, int term) SUBBOTTOM_EAGER {
      const Factors& own = factors[term];
      const Pair below = reached[term];
      const Wave lower = own.lower[row + 1], inverse = own.inverse[row];
      Pair& here = reached[term];
      here.w = fma(lower, below.w, inverse * found[4 * row + 2L * term]);
      own.lower.prefetch(row - block_rows);
      own.inverse.prefetch(row - block_rows);
      if constexpr (wanted != Wanted::none) {
        by_row.prefetch(row - block_rows);
        here.v = fma(lower, below.v, inverse * found[4 * row + 2L * term + 1]);
        correlate(comatrices, row, here, below,
                  [&](Array sums, const Wave& w, const Wave& v) SUBBOTTOM_EAGER {
                    const Wave sum = fnma(w, v, sums[wave_on]);
                    sums.set(wave_on, sum);
                    if constexpr (wanted == Wanted::real_mass) {
                      sums.set(mass_on, fma(terms[term].pole_change, sum, sums[mass_on]).re);
                    } else if constexpr (wanted == Wanted::complex_mass) {
                      sums.set(mass_on, fma(terms[term].pole_change, sum, sums[mass_on]));
                    }
                  });
      }
    };
    for (long row = end - 1; row >= first; --row) {
      (step(row, k), ...);
      total.set(row, (total[row] + ... + reached[k].w));
    }
    ((terms[k].reached = {reached[k].w, reached[k].v}), ...);
  }

  template <int... k>
  SUBBOTTOM_INLINE void solve_block(int j, Term* terms, int block, Array loads, const Tape& taped,
                                    const Wave& echo) const {
    const Array found = eliminated(block);
    if (block * block_rows >= taped_) {
      eliminate<false, k...>(j, terms, block, loads, taped, echo);
      substitute<Wanted::none, k...>(terms, found, block, taped);
      return;
    }
    eliminate<true, k...>(j, terms, block, loads, taped, echo);
    for (int i = 0; i < static_cast<int>(sizeof...(k)); ++i) {  // The registers hold only one.
      if (block * block_rows >= massive_) {
        substitute<Wanted::wave, 0>(terms + i, found + 2L * i, block, taped);
      } else if (block >= absorbing_) {
        substitute<Wanted::real_mass, 0>(terms + i, found + 2L * i, block, taped);
      } else {
        substitute<Wanted::complex_mass, 0>(terms + i, found + 2L * i, block, taped);
      }
    }
  }

  int absorbing_ = 0;  // Blocks that touch an absorber.
};

}  // namespace subbottom::kernels
