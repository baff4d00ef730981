// Dual numbers: a value, and its exact rate of change in one direction.
#pragma once

#include "kernels/number/complex.hpp"

namespace subbottom::kernels {

template <class Real>
struct Dual {
  Real value;
  Real rate;

  Dual() = default;
  SUBBOTTOM_INLINE Dual(const Real& x, const Real& dx = 0.0) : value(x), rate(dx) {}

  friend SUBBOTTOM_INLINE Dual operator-(const Dual& a) { return {-a.value, -a.rate}; }
  friend SUBBOTTOM_INLINE Dual operator+(const Dual& a, const Dual& b) {
    return {a.value + b.value, a.rate + b.rate};
  }
  friend SUBBOTTOM_INLINE Dual operator-(const Dual& a, const Dual& b) {
    return {a.value - b.value, a.rate - b.rate};
  }
  friend SUBBOTTOM_INLINE Dual operator*(const Dual& a, const Dual& b) {
    return {a.value * b.value, fma(a.value, b.rate, a.rate * b.value)};
  }
  friend SUBBOTTOM_INLINE Dual operator*(const Dual& a, const Real& b) {
    return {a.value * b, a.rate * b};
  }
  friend SUBBOTTOM_INLINE Dual operator*(const Real& a, const Dual& b) { return b * a; }
  friend SUBBOTTOM_INLINE Dual operator/(const Dual& a, const Dual& b) {
    const Real inverse = 1.0 / b.value;
    const Real quotient = a.value * inverse;
    return {quotient, fma(-quotient, b.rate, a.rate) * inverse};
  }
  friend SUBBOTTOM_INLINE Dual fma(const Dual& a, const Dual& b, const Dual& c) {
    return {fma(a.value, b.value, c.value), fma(a.value, b.rate, fma(a.rate, b.value, c.rate))};
  }
  friend SUBBOTTOM_INLINE auto operator<(const Dual& a, const Dual& b) { return a.value < b.value; }
  friend SUBBOTTOM_INLINE auto operator>(const Dual& a, const Dual& b) { return b < a; }
  friend SUBBOTTOM_INLINE auto operator>=(const Dual& a, const Dual& b) {
    return a.value >= b.value;
  }
  friend SUBBOTTOM_INLINE Dual abs(const Dual& a) { return select(a.value < 0.0, -a, a); }
  friend SUBBOTTOM_INLINE Dual select(const Mask<Real>& mask, const Dual& yes, const Dual& no) {
    return {select(mask, yes.value, no.value), select(mask, yes.rate, no.rate)};
  }
};

template <class Real>
struct RealPart<Dual<Real>> {
  using type = Real;
};

template <class T>
inline constexpr bool is_dual = false;
template <class Real>
inline constexpr bool is_dual<Dual<Real>> = true;

template <class Real>
SUBBOTTOM_INLINE Dual<Real> sqrt(const Dual<Real>& x) {
  const Real root = sqrt(x.value);
  return {root, 0.5 * x.rate / root};
}

template <class Real>
SUBBOTTOM_INLINE Real real(const Dual<Real>& x) {
  return x.value;
}

/// The rate stands where a complex number has its imaginary part, as in a complex step.
template <class Real>
SUBBOTTOM_INLINE Real imag(const Dual<Real>& x) {
  return x.rate;
}

template <class Real>
SUBBOTTOM_INLINE Real magnitude(const Dual<Real>& x) {
  return abs(x.value);
}

}  // namespace subbottom::kernels
