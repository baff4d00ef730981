// Counter-based random numbers: each is a function of the seed, the member and its purpose alone.
#pragma once

#include <Random123/philox.h>

#include <cstdint>

#include "kernels/number/scalar.hpp"

namespace subbottom::kernels {

/// Stored results are repeated from their seed, so these numbers never change.
enum class Stream : std::uint32_t {
  data = 0,
  prior = 1,
  start = 2,
  uncertain = 3,
  simulation = 4,
  search = 5,
  evolution = 6,
  sampling = 7
};

struct Random {
  std::uint64_t seed;
  std::uint64_t member;

  struct Pair {
    double first;
    double second;
  };

  /// Two numbers in (0, 1).
  [[nodiscard]] SUBBOTTOM_KERNEL Pair uniform(Stream stream, int index, int attempt = 0) const {
    const auto low = [](std::uint64_t x) { return static_cast<std::uint32_t>(x); };
    const std::uint32_t purpose = static_cast<std::uint32_t>(stream) + 256U * attempt;
    const philox4x32_ctr_t bits = philox4x32_R(
        10, {{low(member), low(member >> 32U), purpose, static_cast<std::uint32_t>(index)}},
        {{low(seed), low(seed >> 32U)}});
    const auto unit = [](std::uint64_t high, std::uint64_t rest) {
      return (static_cast<double>(high << 20U | rest >> 12U) + 0.5) * 0x1p-52;
    };
    return {unit(bits.v[0], bits.v[1]), unit(bits.v[2], bits.v[3])};
  }

  /// Standard normal, by the Box-Muller transform.
  [[nodiscard]] SUBBOTTOM_KERNEL double normal(Stream stream, int index, int attempt = 0) const {
    const Pair u = uniform(stream, index, attempt);
    return std::sqrt(-2 * std::log(u.first)) * std::cos(2 * pi * u.second);
  }
};

}  // namespace subbottom::kernels
