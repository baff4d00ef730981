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

  template <int n = 0, class Real>
  [[nodiscard]] SUBBOTTOM_INLINE Real at(int part, const Real& lambda) const {
    if constexpr (n == terms - 1) {
      return series[part][n];
    } else {
      return fma(at<n + 1>(part, lambda), lambda - nodes[n], Real(series[part][n]));
    }
  }
};

/// At one frequency. Patches are evenly spaced in ±√|crest - λ|, as the modes nearly are.
struct Column {
  double crest = 0;    ///< The largest ω²/c² in it.
  double density = 0;  ///< Patches for each rad/m.
  int above = 0;       ///< Patches above the crest.
  int count = 0;
  const ColumnPatch* patches = nullptr;

  /// The index of the patch that holds λ.
  template <class Real>
  [[nodiscard]] SUBBOTTOM_INLINE Real patch_of(const Real& lambda) const {
    const Real rise =
        sqrt(abs(crest - lambda)) * select(lambda < crest, Real(density), Real(-density));
    const Real index = ceil(rise + (above - 1.0));
    return select(index > 0.0, min(index, Real(count - 1.0)), Real(0.0));
  }
};

/// Each lane's column.
template <class Real>
struct Columns {
  const Column* all = nullptr;  ///< Null if the mesh starts at the surface.
  Real index = 0.0;

  template <int count>
  struct Reading {
    Real parts[count];
    Real zeros;  ///< If the first part is w.
  };

  /// The parts from `first` on. Lanes hold like modes, so one or two patches serve them all.
  template <ColumnPatch::Part first, int count>
  [[nodiscard]] SUBBOTTOM_INLINE Reading<count> read(const Real& lambda) const {
    Reading<count> found{{}, 0.0};
    Real unread = index;
    for (int i = 0; any(unread >= 0.0); ++i) {
      const double own = lane(unread, i);
      if (own < 0) {
        continue;
      }
      const Column& column = all[static_cast<int>(own)];
      const Real places = column.patch_of(lambda);
      const ColumnPatch& patch = column.patches[static_cast<int>(lane(places, i))];
      const Mask<Real> served = unread == Real(own) && places == Real(lane(places, i));
      for (int part = 0; part < count; ++part) {
        found.parts[part] = select(served, patch.at(first + part, lambda), found.parts[part]);
      }
      const Real zeros = select(found.parts[0] < 0.0, Real(patch.zeros[1]), Real(patch.zeros[0]));
      found.zeros = select(served, zeros, found.zeros);
      unread = select(served, Real(-1.0), unread);
    }
    return found;
  }
};

}  // namespace subbottom::kernels
