// The CPU's number type for the kernels: a work item in each lane.
#pragma once

#include <xsimd/xsimd.hpp>

#include "kernels/number/scalar.hpp"

namespace subbottom::cpu {

template <class Architecture, int... k>
struct PackMask {
  xsimd::batch_bool<double, Architecture> part[sizeof...(k)];

  friend SUBBOTTOM_INLINE PackMask operator&&(const PackMask& a, const PackMask& b) {
    return {{(a.part[k] & b.part[k])...}};
  }
  friend SUBBOTTOM_INLINE PackMask operator||(const PackMask& a, const PackMask& b) {
    return {{(a.part[k] | b.part[k])...}};
  }
  friend SUBBOTTOM_INLINE PackMask operator!=(const PackMask& a, const PackMask& b) {
#ifdef __AVX512F__  // On those masks, xsimd 8.1 computes ^ as |.
    return {{((a.part[k] & ~b.part[k]) | (~a.part[k] & b.part[k]))...}};
#else
    return {{(a.part[k] ^ b.part[k])...}};
#endif
  }
  friend SUBBOTTOM_INLINE PackMask operator!(const PackMask& a) { return {{~a.part[k]...}}; }
  friend SUBBOTTOM_INLINE bool any(const PackMask& a) { return xsimd::any((a.part[k] | ...)); }
};

/// `k` numbers its registers, from 0.
template <class Architecture, int... k>
struct Pack {
  using Register = xsimd::batch<double, Architecture>;
  using Mask = PackMask<Architecture, k...>;
  template <int>
  using Nth = Register;

  Register part[sizeof...(k)];

  Pack() = default;
  // Written out, since GCC makes the default copies through the stack in pieces: twice as slow.
  // NOLINTBEGIN(modernize-use-equals-default,bugprone-unhandled-self-assignment)
  SUBBOTTOM_INLINE Pack(const Pack& other) { *this = other; }
  SUBBOTTOM_INLINE Pack& operator=(const Pack& other) {
    ((part[k].data = other.part[k].data), ...);
    return *this;
  }
  // NOLINTEND(modernize-use-equals-default,bugprone-unhandled-self-assignment)
  SUBBOTTOM_INLINE Pack(double value) : part{Nth<k>(value)...} {}
  SUBBOTTOM_INLINE Pack(const Nth<k>&... registers) : part{registers...} {}

  static SUBBOTTOM_INLINE Pack load(const double* values) {
    return {Register::load_unaligned(values + k * Register::size)...};
  }
  friend SUBBOTTOM_INLINE double lane(const Pack& x, int index) {
    double value = 0;
    std::memcpy(&value, reinterpret_cast<const char*>(&x) + index * sizeof value, sizeof value);
    return value;
  }

#define SUBBOTTOM_EACH_REGISTER(Result, name, function)               \
  friend SUBBOTTOM_INLINE Result name(const Pack& a, const Pack& b) { \
    return {function(a.part[k], b.part[k])...};                       \
  }
  SUBBOTTOM_EACH_REGISTER(Pack, operator+, xsimd::add)
  SUBBOTTOM_EACH_REGISTER(Pack, operator-, xsimd::sub)
  SUBBOTTOM_EACH_REGISTER(Pack, operator*, xsimd::mul)
  SUBBOTTOM_EACH_REGISTER(Pack, operator/, xsimd::div)
  SUBBOTTOM_EACH_REGISTER(Pack, min, xsimd::min)
  SUBBOTTOM_EACH_REGISTER(Pack, max, xsimd::max)
  SUBBOTTOM_EACH_REGISTER(Mask, operator<, xsimd::lt)
  SUBBOTTOM_EACH_REGISTER(Mask, operator<=, xsimd::le)
  SUBBOTTOM_EACH_REGISTER(Mask, operator==, xsimd::eq)
#undef SUBBOTTOM_EACH_REGISTER

  // Spelt through the ordered comparisons above, so that NaN compares as it does in a double.
  friend SUBBOTTOM_INLINE Mask operator>(const Pack& a, const Pack& b) { return b < a; }
  friend SUBBOTTOM_INLINE Mask operator>=(const Pack& a, const Pack& b) { return b <= a; }
  friend SUBBOTTOM_INLINE Mask operator!=(const Pack& a, const Pack& b) { return !(a == b); }

  // The compiler's own negation, which it folds into a multiply-add.
  friend SUBBOTTOM_INLINE Pack operator-(const Pack& x) { return {Register(-x.part[k].data)...}; }
  friend SUBBOTTOM_INLINE Pack abs(const Pack& x) { return {xsimd::abs(x.part[k])...}; }
  friend SUBBOTTOM_INLINE Pack ceil(const Pack& x) { return {xsimd::ceil(x.part[k])...}; }
  friend SUBBOTTOM_INLINE Pack sqrt(const Pack& x) { return {xsimd::sqrt(x.part[k])...}; }
  friend SUBBOTTOM_INLINE Pack fma(const Pack& a, const Pack& b, const Pack& c) {
#ifdef __AVX512F__  // xsimd 8.1 would multiply and add.
    return {Register(_mm512_fmadd_pd(a.part[k], b.part[k], c.part[k]))...};
#else
    return {xsimd::fma(a.part[k], b.part[k], c.part[k])...};
#endif
  }
  friend SUBBOTTOM_INLINE Pack fnma(const Pack& a, const Pack& b, const Pack& c) {
#ifdef __AVX512F__
    return {Register(_mm512_fnmadd_pd(a.part[k], b.part[k], c.part[k]))...};
#else
    return {xsimd::fnma(a.part[k], b.part[k], c.part[k])...};
#endif
  }
  friend SUBBOTTOM_INLINE Pack select(const Mask& mask, const Pack& yes, const Pack& no) {
    return {xsimd::select(mask.part[k], yes.part[k], no.part[k])...};
  }
  friend SUBBOTTOM_INLINE Pack normalising_scale(const Pack& x) {
    const Register exponent(kernels::infinity);
    return {((x.part[k] & exponent) ^ exponent)...};
  }
};

/// Two registers, so that each chain of multiply-adds has another to overlap with.
using WidePack = Pack<xsimd::default_arch, 0, 1>;

/// One register, for kernels whose data would outgrow the cache with two.
using NarrowPack = Pack<xsimd::default_arch, 0>;

}  // namespace subbottom::cpu
