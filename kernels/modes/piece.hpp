// The medium at one depth, for one member, in plain or dual numbers.
#pragma once

#include "kernels/modes/layout.hpp"
#include "kernels/number/dual.hpp"

namespace subbottom::kernels {

/// For the speed c (1 - iδ), from dB per wavelength.
template <class T>
SUBBOTTOM_INLINE Complex<T> squared_wavenumber(double omega, const T& speed, const T& attenuation) {
  const T loss = attenuation * (1 / decibels_per_loss);
  const T size = omega / (speed * (1.0 + loss * loss));
  return square(Complex<T>{size, size * loss});
}

/// The weight of a graded piece's last node. `depth` is below the top of a layer of that thickness.
template <class T>
SUBBOTTOM_INLINE T share_at(const Piece& piece, const T& depth, const T& thickness) {
  const T position = piece.stretches ? depth / (thickness + 1e-300) : depth;
  const T t = (position - piece.start) * (1 / (piece.end - piece.start));
  return t < 0.0 ? T(0.0) : t > 1.0 ? T(1.0) : t;
}

/// `read` gives a Value's number.
template <class T, class Read>
SUBBOTTOM_INLINE T piece_at(const Piece& piece, const Read& read, const T& depth,
                            const T& thickness) {
  if (piece.uniform) {
    return read(piece.first);
  }
  const T t = share_at(piece, depth, thickness), rest = 1.0 - t;
  return rest * read(piece.first) + t * read(piece.last) +
         t * rest * (rest * piece.bend[0] + t * piece.bend[1]);
}

}  // namespace subbottom::kernels
