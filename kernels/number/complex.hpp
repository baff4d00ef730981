// Complex numbers over any real number type. std::complex takes neither packs nor device code.
#pragma once

#include "kernels/number/scalar.hpp"

namespace subbottom::kernels {

template <class Real>
struct Complex {
  Real re;
  Real im;

  Complex() = default;
  SUBBOTTOM_INLINE Complex(const Real& real, const Real& imaginary = 0.0)
      : re(real), im(imaginary) {}

  friend SUBBOTTOM_INLINE Complex operator-(const Complex& a) { return {-a.re, -a.im}; }
  friend SUBBOTTOM_INLINE Complex operator+(const Complex& a, const Complex& b) {
    return {a.re + b.re, a.im + b.im};
  }
  friend SUBBOTTOM_INLINE Complex operator-(const Complex& a, const Complex& b) {
    return {a.re - b.re, a.im - b.im};
  }
  friend SUBBOTTOM_INLINE Complex operator+(const Complex& a, const Real& b) {
    return {a.re + b, a.im};
  }
  friend SUBBOTTOM_INLINE Complex operator-(const Complex& a, const Real& b) {
    return {a.re - b, a.im};
  }
  friend SUBBOTTOM_INLINE Complex operator*(const Complex& a, const Complex& b) {
    return {fma(a.re, b.re, -(a.im * b.im)), fma(a.re, b.im, a.im * b.re)};
  }
  friend SUBBOTTOM_INLINE Complex operator*(const Complex& a, const Real& b) {
    return {a.re * b, a.im * b};
  }
  friend SUBBOTTOM_INLINE Complex operator*(const Real& a, const Complex& b) { return b * a; }
  friend SUBBOTTOM_INLINE Complex operator/(const Complex& a, const Complex& b) {
    return a * Complex{b.re, -b.im} * (1.0 / fma(b.re, b.re, b.im * b.im));
  }
  friend SUBBOTTOM_INLINE Complex fma(const Complex& a, const Complex& b, const Complex& c) {
    return {fma(a.re, b.re, fnma(a.im, b.im, c.re)), fma(a.re, b.im, fma(a.im, b.re, c.im))};
  }
  friend SUBBOTTOM_INLINE Complex fma(const Real& a, const Complex& b, const Complex& c) {
    return {fma(a, b.re, c.re), fma(a, b.im, c.im)};
  }
  friend SUBBOTTOM_INLINE Complex fnma(const Complex& a, const Complex& b, const Complex& c) {
    return {fnma(a.re, b.re, fma(a.im, b.im, c.re)), fnma(a.re, b.im, fnma(a.im, b.re, c.im))};
  }
  friend SUBBOTTOM_INLINE Complex select(const Mask<Real>& mask, const Complex& yes,
                                         const Complex& no) {
    return {select(mask, yes.re, no.re), select(mask, yes.im, no.im)};
  }
};

/// Calls `use` with each index, from the last to the first.
template <class Use, int... index>
SUBBOTTOM_INLINE void unroll(Use use, std::integer_sequence<int, index...> /*indices*/) {
  (use(static_cast<int>(sizeof...(index)) - 1 - index), ...);
}

/// The root with a positive real part.
template <class Real>
SUBBOTTOM_KERNEL Complex<Real> sqrt(const Complex<Real>& z) {
  const Real larger = sqrt(0.5 * (sqrt(fma(z.re, z.re, z.im * z.im)) + abs(z.re)));
  const Real smaller = select(larger > 0.0, z.im / (2.0 * larger), Real(0.0));
  return select(z.re >= 0.0, Complex<Real>{larger, smaller},
                Complex<Real>{abs(smaller), select(z.im < 0.0, -larger, larger)});
}

template <class Real>
SUBBOTTOM_INLINE Complex<Real> conj(const Complex<Real>& z) {
  return {z.re, -z.im};
}

/// |z|²
template <class Real>
SUBBOTTOM_INLINE Real norm(const Complex<Real>& z) {
  return fma(z.re, z.re, z.im * z.im);
}

/// A polynomial with so many real coefficients, which `term` gives by their power. It is divided by
/// the real quadratic whose root z is (Goertzel's method), at half the cost of Horner's rule.
template <int terms, class Real, class Term>
SUBBOTTOM_INLINE Complex<Real> polynomial(const Complex<Real>& z, Term term) {
  const Real sum = z.re + z.re, product = norm(z);
  Real slope = term(terms - 1), level = term(terms - 2);  // Of the remainder so far.
  const auto divide = [&](int power) SUBBOTTOM_EAGER {
    const Real next = fma(slope, sum, level);
    level = fnma(slope, product, Real(term(power)));
    slope = next;
  };
  unroll(divide, std::make_integer_sequence<int, terms - 2>());
  return {fma(slope, z.re, level), slope * z.im};
}

// The rest lets code be written once for real and complex numbers.

template <class T>
struct RealPart {
  using type = T;
};
template <class Real>
struct RealPart<Complex<Real>> {
  using type = Real;
};
template <class T>
using RealOf = typename RealPart<T>::type;

template <class T>
inline constexpr bool is_complex = false;
template <class Real>
inline constexpr bool is_complex<Complex<Real>> = true;

template <class T>
SUBBOTTOM_INLINE RealOf<T> real(const T& x) {
  if constexpr (is_complex<T>) {
    return x.re;
  } else {
    return x;
  }
}

template <class T>
SUBBOTTOM_INLINE RealOf<T> imag(const T& x) {
  if constexpr (is_complex<T>) {
    return x.im;
  } else {
    return 0.0;
  }
}

/// A cheap measure of size: within a factor √2 of the modulus.
template <class T>
SUBBOTTOM_INLINE RealOf<T> magnitude(const T& x) {
  if constexpr (is_complex<T>) {
    return abs(x.re) + abs(x.im);
  } else {
    return abs(x);
  }
}

}  // namespace subbottom::kernels
