// One depth step of w'' = (λ - W(z)) w, with λ = k², by the constant-perturbation method
// (Ixaru 1984): exact for the step's mean potential W, and corrected for the rest of a cubic.
// docs/method.md has the formulas.
#pragma once

#include "kernels/number/dual.hpp"

namespace subbottom::kernels {

/// A function over one step: at the four Gauss points, or as four Legendre coefficients.
template <class T>
struct Four {
  T at[4];
};

namespace gauss {

// Points on [-1, 1], their weights for a mean, and the Legendre polynomials there.
// Device code can copy such a constant, but cannot bind a reference to it.
inline constexpr double inner = 0.33998104358485626;
inline constexpr double outer = 0.86113631159405258;
inline constexpr double inner_weight = 0.32607257743127307;
inline constexpr double outer_weight = 0.5 - inner_weight;
inline constexpr double inner_p2 = 1.5 * inner * inner - 0.5;
inline constexpr double outer_p2 = 1.5 * outer * outer - 0.5;
inline constexpr double inner_p3 = (2.5 * inner * inner - 1.5) * inner;
inline constexpr double outer_p3 = (2.5 * outer * outer - 1.5) * outer;

/// The fraction of the way down a step at which a point lies.
SUBBOTTOM_INLINE constexpr double point(int index) {
  return 0.5 + 0.5 * (index == 0 ? -outer : index == 1 ? -inner : index == 2 ? inner : outer);
}

/// Written so that a uniform function has exactly no higher coefficients.
template <class T>
SUBBOTTOM_INLINE Four<T> legendre(const Four<T>& f) {
  const T inner_sum = f.at[2] + f.at[1];
  const T curve = f.at[3] + f.at[0] - inner_sum;
  const T inner_rise = f.at[2] - f.at[1];
  const T outer_rise = f.at[3] - f.at[0];
  return {
      {0.5 * inner_sum + double{outer_weight} * curve,
       (3 * inner_weight * inner) * inner_rise + (3 * outer_weight * outer) * outer_rise,
       (5 * outer_weight * outer_p2) * curve,
       (7 * inner_weight * inner_p3) * inner_rise + (7 * outer_weight * outer_p3) * outer_rise}};
}

/// The transpose of `legendre`: from a density's Legendre moments to its weights at the points.
template <class T>
SUBBOTTOM_INLINE Four<T> weights(const Four<T>& m) {
  const T curve = (5 * outer_weight * outer_p2) * m.at[2];
  const T outer_even = double{outer_weight} * m.at[0] + curve;
  const T inner_even = double{inner_weight} * m.at[0] - curve;
  const T outer_odd =
      (3 * outer_weight * outer) * m.at[1] + (7 * outer_weight * outer_p3) * m.at[3];
  const T inner_odd =
      (3 * inner_weight * inner) * m.at[1] + (7 * inner_weight * inner_p3) * m.at[3];
  return {{outer_even - outer_odd, inner_even - inner_odd, inner_even + inner_odd,
           outer_even + outer_odd}};
}

}  // namespace gauss

/// Steps keep |Z| = h²|λ - W| within this. It is below π², so a step holds at most one zero of w.
inline constexpr double largest_z = 9;

/// Of Ixaru's η_m(Z), scaled to 1 at Z = 0. Nine terms leave 1e-10 at the largest Z.
template <int m, int term>
inline constexpr double eta_coefficient = eta_coefficient<m, term - 1> /
                                          (2 * term * (2 * (m + term) + 1));
template <int m>
inline constexpr double eta_coefficient<m, 0> = 1;

/// Every `stride`-th term from `term` on, in powers of x = Z^stride.
template <int m, int stride, int term, class T>
SUBBOTTOM_INLINE T eta_terms(const T& x, double factor) {
  const double coefficient = factor * eta_coefficient<m, term>;
  if constexpr (term + stride > 8) {
    return T(coefficient);
  } else {
    return fma(eta_terms<m, stride, term + stride>(x, factor), x, T(coefficient));
  }
}

/// Real numbers take the odd and even terms apart, which halves the chain of dependent operations.
template <int m, class T>
SUBBOTTOM_INLINE T eta(const T& z, double factor = 1) {
  if constexpr (is_complex<T>) {
    constexpr double terms[] = {
        eta_coefficient<m, 0>, eta_coefficient<m, 1>, eta_coefficient<m, 2>,
        eta_coefficient<m, 3>, eta_coefficient<m, 4>, eta_coefficient<m, 5>,
        eta_coefficient<m, 6>, eta_coefficient<m, 7>, eta_coefficient<m, 8>};
    return polynomial<9>(z, [&](int power) SUBBOTTOM_EAGER { return factor * terms[power]; });
  } else if constexpr (is_dual<T>) {
    return eta_terms<m, 1, 0>(z, factor);
  } else {
    const T x = z * z;
    return fma(eta_terms<m, 2, 1>(x, factor), z, eta_terms<m, 2, 0>(x, factor));
  }
}

template <class T>
struct Etas {
  T xi;  ///< cosh √Z
  T e0;  ///< sinh √Z / √Z
  T e1, e2, e3;
};

template <class T>
SUBBOTTOM_INLINE Etas<T> etas(const T& z) {
  const T e3 = eta<3>(z);
  const T e2 = eta<2>(z);
  const T e1 = fma(z * (1.0 / 35), e3, e2);
  const T e0 = fma(z * (1.0 / 15), e2, e1);
  return {fma(z * (1.0 / 3), e1, e0), e0, e1, e2, e3};
}

/// What a step's matrix needs apart from λ. With h = 0 it is exactly the identity, which lets
/// lanes with fewer steps idle beside the others.
template <class T>
struct Step {
  RealOf<T> h;  ///< m
  RealOf<T> h2;
  RealOf<T> inverse_h;
  T potential;  ///< The mean of W (1/m²).
  // Multipliers of the η of that number: in the diagonal, half its difference, and the corners.
  T even2, odd1, odd2, odd3, upper2, upper3, lower0, lower1, lower2;
  T v1, v2, v3;  ///< Legendre coefficients of -h²W.
};

template <class T>
SUBBOTTOM_INLINE Step<T> make_step(const RealOf<T>& h, const RealOf<T>& inverse_h,
                                   const T& potential, const T& v1, const T& v2, const T& v3) {
  const T s = v1 * v1 * (1.0 / 360);
  return {.h = h,
          .h2 = h * h,
          .inverse_h = inverse_h,
          .potential = potential,
          .even2 = -s,
          .odd1 = (v1 + v3) * (-1.0 / 6),
          .odd2 = v3 * (1.0 / 6),
          .odd3 = v1 * (v2 * (1.0 / 210) + s * (1.0 / 126)),
          .upper2 = v2 * (-1.0 / 30),
          .upper3 = s * (-1.0 / 7),
          .lower0 = v2 * 0.5,
          .lower1 = v2 * -0.5 - s * 5.0,
          .lower2 = s * -7.0,
          .v1 = v1,
          .v2 = v2,
          .v3 = v3};
}

/// `potential` holds the Legendre coefficients of W.
template <class T>
SUBBOTTOM_INLINE Step<T> make_step(const RealOf<T>& h, const RealOf<T>& inverse_h,
                                   const Four<T>& potential) {
  const RealOf<T> unit = -(h * h);
  return make_step<T>(h, inverse_h, potential.at[0], unit * potential.at[1], unit * potential.at[2],
                      unit * potential.at[3]);
}

/// A bound on h² times the error that a step makes in the potential, from the sizes of Z and of the
/// Legendre coefficients. Its terms are those that the matrix leaves out.
template <class Real>
SUBBOTTOM_INLINE Real step_error(const Real& z, const Real& v1, const Real& v2, const Real& v3,
                                 const Real& v4) {
  const Real reach = z * (1 / largest_z);
  const Real series = 4e-9 * reach * square(square(square(reach)));
  return series + square(v1) * (6e-6 * v1 + 6e-4 * v2 + 3e-6 * square(v1)) + 8e-3 * square(v2) +
         v3 * (1e-2 * v1 + 4e-3 * v2 + 4e-3 * v3) + v4 * (0.08 * reach + 0.01 * v1);
}

/// w and w' at one depth.
template <class T>
struct State {
  T w;
  T slope;
};

template <class T>
SUBBOTTOM_INLINE State<T> select(const Mask<RealOf<T>>& lanes, const State<T>& yes,
                                 const State<T>& no) {
  return {select(lanes, yes.w, no.w), select(lanes, yes.slope, no.slope)};
}

/// It is the same at every depth for two solutions of one equation.
template <class T>
SUBBOTTOM_INLINE T wronskian(const State<T>& y, const State<T>& other) {
  return y.w * other.slope - y.slope * other.w;
}

template <class T>
struct Transfer {
  T a, b, c, d;

  [[nodiscard]] SUBBOTTOM_INLINE State<T> down(const State<T>& y) const {
    return {fma(a, y.w, b * y.slope), fma(c, y.w, d * y.slope)};
  }
  /// Upwards, with the slope taken along the direction of travel.
  [[nodiscard]] SUBBOTTOM_INLINE State<T> up(const State<T>& y) const {
    return {fma(d, y.w, b * y.slope), fma(c, y.w, a * y.slope)};
  }
};

/// A real step takes a complex λ too, and gives the bits that its complex copy would.
template <class Coefficient, class T>
SUBBOTTOM_INLINE Transfer<T> transfer(const Step<Coefficient>& step, const T& lambda) {
  const T z = step.h2 * (lambda - step.potential);
  const Etas<T> e = etas(z);
  const T even = fma(step.even2, e.e2, e.xi);
  const T odd = fma(step.odd1, e.e1, fma(step.odd2, e.e2, step.odd3 * e.e3));
  const T upper = fma(step.upper2, e.e2, fma(step.upper3, e.e3, e.e0));
  const T lower = fma(z + step.lower0, e.e0, fma(step.lower1, e.e1, step.lower2 * e.e2));
  return {even + odd, step.h * upper, step.inverse_h * lower, even - odd};
}

/// Moments for which ∫ f w² dz over the step is Σ moment · Legendre coefficient of f. They are the
/// derivatives of `transfer` by the potential, so integrals are exact for the discrete model.
template <class Coefficient, class T>
SUBBOTTOM_INLINE Four<T> mode_moments(const Step<Coefficient>& step, const T& lambda,
                                      const State<T>& top, const State<T>& bottom) {
  const T z = step.h2 * (lambda - step.potential);
  const Etas<T> e = etas(z);
  const Etas<T> by_z{e.e0 * 0.5, e.e1 * (1.0 / 6), e.e2 * 0.1, e.e3 * (1.0 / 14),
                     eta<4>(z, 1.0 / 18)};

  // How the Wronskian responds to each part of the matrix.
  const T w_top = step.h * top.w;
  const T slope_top = step.h2 * top.slope;
  const T slope_bottom = step.h * bottom.slope;
  const T lower = bottom.w * w_top;
  const T upper = -(slope_bottom * slope_top);
  const T even = bottom.w * slope_top - slope_bottom * w_top;
  const T odd = -fma(bottom.w, slope_top, slope_bottom * w_top);

  const T even_by_z = fma(step.even2, by_z.e2, by_z.xi);
  const T odd_by_z = fma(step.odd1, by_z.e1, fma(step.odd2, by_z.e2, step.odd3 * by_z.e3));
  const T upper_by_z = fma(step.upper2, by_z.e2, fma(step.upper3, by_z.e3, by_z.e0));
  const T lower_by_z =
      fma(z + step.lower0, by_z.e0, fma(step.lower1, by_z.e1, fma(step.lower2, by_z.e2, e.e0)));
  const T by_v1_squared =
      fma(even, e.e2, fma(upper, e.e3 * (1.0 / 7), lower * (5.0 * e.e1 + 7.0 * e.e2)));
  const T odd_by_v1 = (step.v2 * (1.0 / 210) - step.even2 * (1.0 / 42)) * e.e3 - by_z.e0;

  return {{fma(even, even_by_z, fma(odd, odd_by_z, fma(upper, upper_by_z, lower * lower_by_z))),
           fma(odd, odd_by_v1, step.v1 * (-1.0 / 180) * by_v1_squared),
           fma(odd * step.v1, e.e3 * (1.0 / 210),
               fma(upper, e.e2 * (-1.0 / 30), lower * (e.e0 - e.e1) * 0.5)),
           odd * (e.e2 - e.e1) * (1.0 / 6)}};
}

}  // namespace subbottom::kernels
