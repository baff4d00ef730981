// A measured cast forces a step at each of its nodes, far more than its modes need. Water without
// loss is analytic in λ, so several of its rows make one block, whose matrix is a real polynomial.
// That is fitted at real λ, once for all the modes of a task, and then serves their complex roots.
#pragma once

#include "kernels/modes/mesh.hpp"

namespace subbottom::kernels {

/// A single row's matrix has no more terms than this, so a block of one row is exact.
inline constexpr int block_terms = 12;

/// Chebyshev's nodes on [-1, 1].
SUBBOTTOM_INLINE double block_node(int index) {
  constexpr double positive[] = {0.99144486137381038, 0.92387953251128674, 0.79335334029123517,
                                 0.60876142900872066, 0.38268343236508978, 0.13052619222005160};
  return index % 2 == 0 ? positive[index / 2] : -positive[index / 2];
}

/// A matrix for each block, as a polynomial in μ, which runs from -1 to 1 over the range of λ.
template <class Real>
struct MatrixSeries {
  using Matrix = Transfer<Real>;

  Records<Real, Matrix> terms;  ///< [block × block_terms + power]

  /// Takes a block's values at the nodes to its coefficients, by way of Newton's form.
  SUBBOTTOM_KERNEL void fit(int block) const {
    const int first = block * block_terms;
    const auto combine = [&](int term, double gain, int other, double weight) {
      const Matrix &p = terms[first + term], &q = terms[first + other];
      const auto sum = [&](const Real& x, const Real& y) { return fma(Real(weight), y, x) * gain; };
      terms.set(first + term, {sum(p.a, q.a), sum(p.b, q.b), sum(p.c, q.c), sum(p.d, q.d)});
    };
    for (int order = 1; order < block_terms; ++order) {
      for (int i = block_terms - 1; i >= order; --i) {
        combine(i, 1 / (block_node(i) - block_node(i - order)), i - 1, -1);
      }
    }
    for (int node = block_terms - 2; node >= 0; --node) {
      for (int i = node; i < block_terms - 1; ++i) {
        combine(i, 1, i + 1, -block_node(node));
      }
    }
  }

  /// Or its derivative by μ.
  template <bool derivative = false>
  [[nodiscard]] SUBBOTTOM_INLINE Transfer<Complex<Real>> at(int block,
                                                            const Complex<Real>& mu) const {
    constexpr int lowest = derivative ? 1 : 0;
    const auto entry = [&](Real Matrix::*part) SUBBOTTOM_EAGER {
      return polynomial<block_terms - lowest>(mu, [&](int power) SUBBOTTOM_EAGER {
        const Real term = terms[block * block_terms + lowest + power].*part;
        return derivative ? term * (power + 1.0) : term;
      });
    };
    return {entry(&Matrix::a), entry(&Matrix::b), entry(&Matrix::c), entry(&Matrix::d)};
  }
};

/// The blocks stand in for the mesh's rows above `end_row`. They take the last of those rows'
/// numbers, from `first_row` on, so that the rows below keep theirs.
template <class Real>
struct Blocks {
  using T = Complex<Real>;

  MatrixSeries<Real> matrices;
  MatrixSeries<Real> rates;  ///< By ln ω², if group speeds are wanted.
  /// The mesh's node at the top of each, and then `end_row`. A lane's last blocks may be empty.
  Records<Real, Real> tops;
  int first_row = 0;
  int end_row = 0;
  bool has_rates = false;
  Real centre;  ///< λ at μ = 0.
  Real per_lambda;
  Real error = 0.0;  ///< The most that they add to λ.

  Blocks() = default;
  SUBBOTTOM_INLINE Blocks(Scratch<Real>& scratch, int nodes)
      : matrices{scratch.template take<Transfer<Real>>(nodes * block_terms)},
        rates{scratch.template take<Transfer<Real>>(nodes * block_terms)},
        tops(scratch.template take<Real>(nodes)) {}

  [[nodiscard]] SUBBOTTOM_INLINE int count() const { return end_row - first_row; }

  [[nodiscard]] SUBBOTTOM_INLINE Transfer<T> transfer(int row, const T& lambda) const {
    return matrices.at(row - first_row, (lambda - centre) * per_lambda);
  }

  /// ∫ w² dz over a block, from how its Wronskian changes with λ.
  [[nodiscard]] SUBBOTTOM_INLINE T norm(int row, const T& lambda, const State<T>& top,
                                        const State<T>& bottom) const {
    const State<T> change =
        matrices.template at<true>(row - first_row, (lambda - centre) * per_lambda).down(top);
    return wronskian(bottom, change) * per_lambda;
  }

  /// ∫ (ω²/c²) w² dz, likewise.
  [[nodiscard]] SUBBOTTOM_INLINE T potential(int row, const T& lambda, const State<T>& top,
                                             const State<T>& bottom) const {
    return wronskian(rates.at(row - first_row, (lambda - centre) * per_lambda).down(top), bottom);
  }

  /// Calls `use` with each row of the mesh that some lane has in a block, and with those lanes.
  template <class Use>
  SUBBOTTOM_INLINE void for_rows(int block, Use use) const {
    const Real top = tops[block], bottom = tops[block + 1];
    const int end = static_cast<int>(largest_lane(select(top < bottom, bottom, Real(0.0))));
    for (int row = static_cast<int>(smallest_lane(top)); row < end; ++row) {
      use(row, Real(row) >= top && Real(row) < bottom);
    }
  }

  /// Of the mesh's first `rows` rows, which must have no loss.
  SUBBOTTOM_APART void lay(const Mesh<Real>& mesh, int rows, bool with_rates) {
    SUBBOTTOM_EXPECT(rows >= 0 && rows <= mesh.rows);
    const MeshDemand<Real>& demand = mesh.demand;
    centre = 0.5 * (demand.lowest + demand.highest);
    const Real radius = 0.5 * (demand.highest - demand.lowest) + demand.lossy;
    per_lambda = 1.0 / radius;
    const Real zeta = largest_zeta(demand.error * per_lambda, demand.lossy * per_lambda);
    error = 1e-3 * demand.error;
    end_row = rows;
    first_row = rows - divide(mesh, sqrt(zeta * per_lambda));
    has_rates = with_rates;
    for (int block = 0; block < count(); ++block) {
      if (with_rates) {
        sample<Dual<Real>>(mesh, block, radius);
        rates.fit(block);
      } else {
        sample<Real>(mesh, block, radius);
      }
      matrices.fit(block);
    }
  }

 private:
  /// ζ is a block's thickness squared, times the radius. A fit then errs in μ by 8 (ρ/2)¹² ζ¹¹/23!
  /// at most, where ρ is that of Bernstein's ellipse through a μ so far off the real axis.
  SUBBOTTOM_INLINE static Real largest_zeta(const Real& allowed, const Real& off_axis) {
    constexpr double factorial = 2.6e22;
    constexpr double loosest = 1e-6;  // For the sake of group speeds.
    const Real root = lanewise<Real>([&](int i) {
      return std::pow(factorial / 8 * min(lane(allowed, i), double{loosest}), 1.0 / 11);
    });
    return 2.0 * root / fma(Real(1.42), off_axis, Real(1.0));
  }

  /// Fills in the tops, and returns the number of blocks. A row of no thickness never opens one.
  [[nodiscard]] SUBBOTTOM_KERNEL int divide(const Mesh<Real>& mesh, const Real& thickest) const {
    int blocks = 0;
    Real top = 0.0;
    tops.set(0, top);
    while (any(top < Real(end_row))) {
      Real thickness = 0.0;
      Real bottom = top;
      for (int row = static_cast<int>(smallest_lane(top));
           row < end_row && any(bottom >= Real(row) && bottom < Real(end_row)); ++row) {
        const Real h = mesh.steps[row].h;
        const Mask<Real> joins =
            bottom == Real(row) && !(thickness > 0.0 && h > 0.0 && thickness + h > thickest);
        thickness = select(joins, thickness + h, thickness);
        bottom = select(joins, bottom + 1.0, bottom);
      }
      top = bottom;
      tops.set(++blocks, top);
    }
    return blocks;
  }

  /// Multiplies a block's rows at each node. Dual numbers give the rates as well.
  template <class Number>
  SUBBOTTOM_APART void sample(const Mesh<Real>& mesh, int block, const Real& radius) const {
    const int first = block * block_terms;
    for (int i = first; i < first + block_terms; ++i) {
      put<Number>(i, {Real(1.0), Real(0.0), Real(0.0), Real(1.0)});
    }
    for_rows(block, [&](int row, const Mask<Real>& lanes) SUBBOTTOM_EAGER {
      const Step<Number> step = own_step<Number>(mesh, row, lanes);
      for (int i = 0; i < block_terms; ++i) {
        const Transfer<Number> next =
            kernels::transfer(step, Number(fma(radius, Real(block_node(i)), centre)));
        const Transfer<Number> so_far = get<Number>(first + i);
        const State<Number> left = next.down({so_far.a, so_far.c});
        const State<Number> right = next.down({so_far.b, so_far.d});
        put<Number>(first + i, {left.w, right.w, left.slope, right.slope});
      }
    });
  }

  /// The other lanes get the identity.
  template <class Number>
  [[nodiscard]] SUBBOTTOM_INLINE Step<Number> own_step(const Mesh<Real>& mesh, int row,
                                                       const Mask<Real>& lanes) const {
    const Step<Real>& lossless = mesh.steps[row];
    const auto own = [&](const Real& x) { return select(lanes, x, Real(0.0)); };
    const auto with_rate = [&](const Real& value, const Real& rate) {
      if constexpr (is_dual<Number>) {
        return Number(own(value), own(rate));
      } else {
        return own(value);
      }
    };
    const Four<Real>& sound = mesh.integrands[row].potential;
    const Real unit = -lossless.h2;
    Step<Number> step = make_step<Number>(
        own(lossless.h), own(lossless.inverse_h), with_rate(lossless.potential, sound.at[0]),
        with_rate(lossless.v1, unit * sound.at[1]), with_rate(lossless.v2, unit * sound.at[2]),
        with_rate(lossless.v3, unit * sound.at[3]));
    keep_interface(lanes && lossless.h == 0.0, lossless, step);
    return step;
  }

  template <class Number>
  [[nodiscard]] SUBBOTTOM_INLINE Transfer<Number> get(int index) const {
    const Transfer<Real>& m = matrices.terms[index];
    if constexpr (is_dual<Number>) {
      const Transfer<Real>& r = rates.terms[index];
      return {{m.a, r.a}, {m.b, r.b}, {m.c, r.c}, {m.d, r.d}};
    } else {
      return m;
    }
  }

  template <class Number>
  SUBBOTTOM_INLINE void put(int index, const Transfer<Number>& m) const {
    matrices.terms.set(index, {real(m.a), real(m.b), real(m.c), real(m.d)});
    if constexpr (is_dual<Number>) {
      rates.terms.set(index, {m.a.rate, m.b.rate, m.c.rate, m.d.rate});
    }
  }
};

}  // namespace subbottom::kernels
