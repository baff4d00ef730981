// The water that all members share, as a condition at the top of their meshes. The solution from
// the surface and its integrals are entire functions of λ, so short polynomials hold them.
#pragma once

#include "kernels/number/scalar.hpp"

namespace subbottom::kernels {

/// The column over a range of λ, in which w at its foot changes sign once at most.
struct ColumnPatch {
  static constexpr int terms = 8;
  enum Part { w, slope, norm, potential, loss, parts };

  double zeros[2];              ///< Of w in the column, if it ends positive or negative.
  double nodes[terms];          ///< λ
  double series[parts][terms];  ///< Newton's divided differences on them.
};

/// At one frequency. Patches are evenly spaced in ±√|crest - λ|, as the modes nearly are.
struct Column {
  double crest = 0;    ///< The largest ω²/c² in it.
  double density = 0;  ///< Patches for each rad/m.
  int above = 0;       ///< Patches above the crest.
  int count = 0;
  const ColumnPatch* patches = nullptr;

  [[nodiscard]] SUBBOTTOM_INLINE const ColumnPatch& at(double lambda) const {
    const double place = above + std::copysign(sqrt(abs(crest - lambda)), crest - lambda) * density;
    return patches[static_cast<int>(min(max(place, 0.0), count - 1.0))];
  }
};

/// Each lane's patch.
template <class Real>
struct ColumnReader {
  SUBBOTTOM_INLINE ColumnReader(const Column* const* columns, const Real& at) : lambda(at) {
    for (int i = 0; i < lanes<Real>; ++i) {
      patch[i] = &columns[i]->at(lane(lambda, i));
    }
  }

  SUBBOTTOM_INLINE Real operator()(ColumnPatch::Part part) const {
    return lanewise<Real>([&](int i) SUBBOTTOM_EAGER {
      double sum = patch[i]->series[part][ColumnPatch::terms - 1];
      for (int n = ColumnPatch::terms - 2; n >= 0; --n) {
        sum = sum * (lane(lambda, i) - patch[i]->nodes[n]) + patch[i]->series[part][n];
      }
      return sum;
    });
  }
  [[nodiscard]] SUBBOTTOM_INLINE Real zeros(const Real& w) const {
    return lanewise<Real>([&](int i)
                              SUBBOTTOM_EAGER { return patch[i]->zeros[lane(w, i) < 0 ? 1 : 0]; });
  }

  Real lambda;
  const ColumnPatch* patch[lanes<Real>];
};

}  // namespace subbottom::kernels
