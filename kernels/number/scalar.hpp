// The operations that the kernels need of a number type, for one work item in a double.
// The CPU back end's SIMD pack offers the same for several work items, one in each lane.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <utility>

// SUBBOTTOM_KERNEL marks a function of host and device. SUBBOTTOM_INLINE also insists on inlining,
// for small functions whose packs would otherwise pass through memory. SUBBOTTOM_APART keeps a
// large one out of line on a device, where the whole mode kernel would not fit in the registers.
#ifdef __CUDACC__
#define SUBBOTTOM_KERNEL __host__ __device__ __forceinline__
#define SUBBOTTOM_INLINE __host__ __device__ __forceinline__
#define SUBBOTTOM_APART __host__ __device__ __noinline__
#else
#define SUBBOTTOM_KERNEL inline
#define SUBBOTTOM_INLINE inline __attribute__((always_inline))
#define SUBBOTTOM_APART inline
#endif

// For the lambdas of an inner loop, after their parameters.
#define SUBBOTTOM_EAGER __attribute__((always_inline))

namespace subbottom::kernels {

inline constexpr double pi = 3.14159265358979323846;
inline constexpr double infinity = HUGE_VAL;
inline constexpr double not_a_number = NAN;

/// The result of comparing two numbers: a truth value for each lane.
template <class Real>
using Mask = decltype(std::declval<Real>() < std::declval<Real>());

template <class Real>
inline constexpr int lanes = sizeof(Real) / sizeof(double);  // NOLINT(bugprone-sizeof-expression)

SUBBOTTOM_INLINE bool any(bool mask) { return mask; }
SUBBOTTOM_INLINE double select(bool mask, double yes, double no) { return mask ? yes : no; }
SUBBOTTOM_INLINE double lane(double x, int /*index*/) { return x; }

SUBBOTTOM_INLINE double abs(double x) { return std::fabs(x); }
SUBBOTTOM_INLINE double ceil(double x) { return std::ceil(x); }
SUBBOTTOM_INLINE double sqrt(double x) { return std::sqrt(x); }
SUBBOTTOM_INLINE double fma(double a, double b, double c) { return std::fma(a, b, c); }
SUBBOTTOM_INLINE double min(double a, double b) { return a < b ? a : b; }
SUBBOTTOM_INLINE double max(double a, double b) { return a > b ? a : b; }

template <class Real>
SUBBOTTOM_INLINE Mask<Real> no_lanes() {
  return Real(1.0) < Real(0.0);
}

/// c - a b. Packs have an instruction for it, which GCC does not find where a is used twice.
template <class Real>
SUBBOTTOM_INLINE Real fnma(const Real& a, const Real& b, const Real& c) {
  return fma(-a, b, c);
}

/// The power of two that brings |x| into [2, 4). Scaling by it rounds nothing, so results do not
/// depend on when a solution is rescaled.
SUBBOTTOM_INLINE double normalising_scale(double x) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof bits);
  bits = ~bits & 0x7FF0'0000'0000'0000U;
  std::memcpy(&x, &bits, sizeof bits);
  return x;
}

/// A number whose lane i is value_of(i).
template <class Real, class Function>
SUBBOTTOM_INLINE Real lanewise(Function value_of) {
  if constexpr (lanes<Real> == 1) {
    return value_of(0);
  } else {
    double values[lanes<Real>];
    for (int i = 0; i < lanes<Real>; ++i) {
      values[i] = value_of(i);
    }
    return Real::load(values);
  }
}

/// By halves, which keeps the chain of dependent operations short.
template <class Real, int first = 0, int count = lanes<Real>>
SUBBOTTOM_INLINE double largest_lane(const Real& x) {
  if constexpr (count == 1) {
    return lane(x, first);
  } else {
    return max(largest_lane<Real, first, count / 2>(x),
               largest_lane<Real, first + count / 2, count / 2>(x));
  }
}

template <class Real>
SUBBOTTOM_INLINE double smallest_lane(const Real& x) {
  return -largest_lane(-x);
}

template <class T>
SUBBOTTOM_INLINE T square(const T& x) {
  return x * x;
}

}  // namespace subbottom::kernels
