// The portions of one march's elements, kept so that the adjoint need not find them again.
#pragma once

#include "kernels/pe/element.hpp"

namespace subbottom::kernels {

/// They count from 1, from the top. A run of like elements has one, its first's. Their numbers lie
/// `stride` apart.
template <std::ptrdiff_t stride>
struct LaidPortions {
  double* data;

  SUBBOTTOM_INLINE void set(int index, int element, const Portion<double>& own) const {
    at(index, 0) = element;
    at(index, 1) = own.segment;
    at(index, 2) = own.length;
    at(index, 3) = own.middle;
    at(index, 4) = own.above;
    at(index, 5) = own.speed;
    at(index, 6) = own.attenuation;
    at(index, 7) = own.density;
    at(index, 8) = own.contrast.re;
    at(index, 9) = own.contrast.im;
  }

  /// Place 0 holds their number, and is in no element.
  SUBBOTTOM_INLINE void end_at(int index) const {
    at(0, 0) = -1;
    at(0, 1) = index;
  }

  [[nodiscard]] SUBBOTTOM_INLINE int last() const { return static_cast<int>(at(0, 1)); }
  [[nodiscard]] SUBBOTTOM_INLINE int element(int index) const {
    return static_cast<int>(at(index, 0));
  }
  SUBBOTTOM_INLINE Portion<double> operator[](int index) const {
    return {static_cast<int>(at(index, 1)),
            at(index, 2),
            at(index, 3),
            at(index, 4),
            at(index, 5),
            at(index, 6),
            at(index, 7),
            {at(index, 8), at(index, 9)}};
  }

  [[nodiscard]] SUBBOTTOM_INLINE double& at(std::ptrdiff_t index, int field) const {
    return data[(2 * index * portion_size + field) * stride];
  }
};

}  // namespace subbottom::kernels
