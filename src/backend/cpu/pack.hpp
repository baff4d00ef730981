// The CPU's number type for the kernels: a work item in each lane.
// A pack is two registers wide, so that each chain of multiply-adds has another to overlap with.
#pragma once

#include <xsimd/xsimd.hpp>

#include "kernels/number/scalar.hpp"

namespace subbottom::cpu {

template <class Architecture>
struct PackMask {
  xsimd::batch_bool<double, Architecture> low, high;

  friend SUBBOTTOM_INLINE PackMask operator&&(const PackMask& a, const PackMask& b) {
    return {a.low & b.low, a.high & b.high};
  }
  friend SUBBOTTOM_INLINE PackMask operator||(const PackMask& a, const PackMask& b) {
    return {a.low | b.low, a.high | b.high};
  }
  friend SUBBOTTOM_INLINE PackMask operator!=(const PackMask& a, const PackMask& b) {
#ifdef __AVX512F__  // On those masks, xsimd 8.1 computes ^ as |.
    return {(a.low & ~b.low) | (~a.low & b.low), (a.high & ~b.high) | (~a.high & b.high)};
#else
    return {a.low ^ b.low, a.high ^ b.high};
#endif
  }
  friend SUBBOTTOM_INLINE PackMask operator!(const PackMask& a) { return {~a.low, ~a.high}; }
  friend SUBBOTTOM_INLINE bool any(const PackMask& a) { return xsimd::any(a.low | a.high); }
};

template <class Architecture>
struct Pack {
  using Register = xsimd::batch<double, Architecture>;
  using Mask = PackMask<Architecture>;

  Register low, high;

  Pack() = default;
  // Written out, since GCC makes the default copies through the stack in pieces: twice as slow.
  // NOLINTBEGIN(modernize-use-equals-default)
  SUBBOTTOM_INLINE Pack(const Pack& other) { *this = other; }
  SUBBOTTOM_INLINE Pack& operator=(const Pack& other) {
    low.data = other.low.data;
    high.data = other.high.data;
    return *this;
  }
  // NOLINTEND(modernize-use-equals-default)
  SUBBOTTOM_INLINE Pack(double value) : low(value), high(value) {}
  SUBBOTTOM_INLINE Pack(const Register& first, const Register& second) : low(first), high(second) {}

  static SUBBOTTOM_INLINE Pack load(const double* values) {
    return {Register::load_unaligned(values), Register::load_unaligned(values + Register::size)};
  }
  friend SUBBOTTOM_INLINE double lane(const Pack& x, int index) {
    double value = 0;
    std::memcpy(&value, reinterpret_cast<const char*>(&x) + index * sizeof value, sizeof value);
    return value;
  }

#define SUBBOTTOM_BOTH_REGISTERS(Result, name, function)              \
  friend SUBBOTTOM_INLINE Result name(const Pack& a, const Pack& b) { \
    return {function(a.low, b.low), function(a.high, b.high)};        \
  }
  SUBBOTTOM_BOTH_REGISTERS(Pack, operator+, xsimd::add)
  SUBBOTTOM_BOTH_REGISTERS(Pack, operator-, xsimd::sub)
  SUBBOTTOM_BOTH_REGISTERS(Pack, operator*, xsimd::mul)
  SUBBOTTOM_BOTH_REGISTERS(Pack, operator/, xsimd::div)
  SUBBOTTOM_BOTH_REGISTERS(Pack, min, xsimd::min)
  SUBBOTTOM_BOTH_REGISTERS(Pack, max, xsimd::max)
  SUBBOTTOM_BOTH_REGISTERS(Mask, operator<, xsimd::lt)
  SUBBOTTOM_BOTH_REGISTERS(Mask, operator<=, xsimd::le)
  SUBBOTTOM_BOTH_REGISTERS(Mask, operator==, xsimd::eq)
#undef SUBBOTTOM_BOTH_REGISTERS

  // Spelt through the ordered comparisons above, so that NaN compares as it does in a double.
  friend SUBBOTTOM_INLINE Mask operator>(const Pack& a, const Pack& b) { return b < a; }
  friend SUBBOTTOM_INLINE Mask operator>=(const Pack& a, const Pack& b) { return b <= a; }
  friend SUBBOTTOM_INLINE Mask operator!=(const Pack& a, const Pack& b) { return !(a == b); }

  // The compiler's own negation, which it folds into a multiply-add.
  friend SUBBOTTOM_INLINE Pack operator-(const Pack& x) { return {-x.low.data, -x.high.data}; }
  friend SUBBOTTOM_INLINE Pack abs(const Pack& x) {
    return {xsimd::abs(x.low), xsimd::abs(x.high)};
  }
  friend SUBBOTTOM_INLINE Pack ceil(const Pack& x) {
    return {xsimd::ceil(x.low), xsimd::ceil(x.high)};
  }
  friend SUBBOTTOM_INLINE Pack sqrt(const Pack& x) {
    return {xsimd::sqrt(x.low), xsimd::sqrt(x.high)};
  }
  friend SUBBOTTOM_INLINE Pack fma(const Pack& a, const Pack& b, const Pack& c) {
#ifdef __AVX512F__  // xsimd 8.1 would multiply and add.
    return {_mm512_fmadd_pd(a.low, b.low, c.low), _mm512_fmadd_pd(a.high, b.high, c.high)};
#else
    return {xsimd::fma(a.low, b.low, c.low), xsimd::fma(a.high, b.high, c.high)};
#endif
  }
  friend SUBBOTTOM_INLINE Pack select(const Mask& mask, const Pack& yes, const Pack& no) {
    return {xsimd::select(mask.low, yes.low, no.low), xsimd::select(mask.high, yes.high, no.high)};
  }
  friend SUBBOTTOM_INLINE Pack normalising_scale(const Pack& x) {
    const Register exponent(kernels::infinity);
    return {(x.low & exponent) ^ exponent, (x.high & exponent) ^ exponent};
  }
};

}  // namespace subbottom::cpu
