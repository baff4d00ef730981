// The adjoint of a finite element: from the cotangents of its entries to those of its portions.
#pragma once

#include "kernels/pe/element.hpp"

namespace subbottom::kernels {

/// The cotangents of an element's part in a symmetric matrix, as sums of products w v.
template <class Number>
struct EntryPull {
  Number upper;  ///< At a node.
  Number lower;
  Number difference;  ///< Of their changes between the nodes.

  /// The cost's change with those entries, whose first two are equal.
  [[nodiscard]] SUBBOTTOM_INLINE Number times(const Number* entries) const {
    return (upper + lower) * (entries[0] + entries[2]) - difference * entries[2];
  }

  /// The adjoint of `blend`.
  [[nodiscard]] SUBBOTTOM_INLINE Moments<Number> unblend(const MarchGrid& grid,
                                                         double inverse) const {
    const Number second = difference * square(inverse);
    return {{upper, (lower - upper - difference) * inverse, second},
            second * (square(grid.depth_step) * (1.0 / 12))};
  }
};

/// The cost's derivatives by the fields of a portion.
struct PortionPull {
  double speed = 0;
  double attenuation = 0;
  double density = 0;
  double length = 0;
};

/// From the cotangent of a contrast q. k² goes as 1 / (c (1 - iδ))².
SUBBOTTOM_INLINE PortionPull through_contrast(const Complex<double>& pull, const Complex<double>& q,
                                              double speed, double attenuation) {
  const Complex<double> by_log = pull * Complex<double>{q.re + 1, q.im};
  const double loss = attenuation * (1 / decibels_per_loss), size = 1 + loss * loss,
               scale = -2 / (speed * size);
  return {by_log.re * size * scale,
          (by_log.im + loss * by_log.re) * speed * scale * (1 / decibels_per_loss)};
}

/// The cotangents of an element's entries. M is real above the absorbers.
struct ElementPull {
  EntryPull<double> mass;
  EntryPull<Complex<double>> wave;

  /// For an element of one portion. Its mass is (5, 5, 1) h / 12ρ, and all of it goes as 1/ρ.
  [[nodiscard]] SUBBOTTOM_INLINE PortionPull through_uncut(const MarchGrid& grid,
                                                           const Portion<double>& portion) const {
    const double lightness = 1 / portion.density, weight = portion.length * lightness;
    const auto by_weight = [](const auto& pull) SUBBOTTOM_EAGER {
      return (pull.upper + pull.lower) * 0.5 - pull.difference * (1.0 / 12);
    };
    const Complex<double> by_contrast = by_weight(wave) * weight;
    PortionPull pull =
        through_contrast(by_contrast, portion.contrast, portion.speed, portion.attenuation);
    pull.density =
        lightness * (wave.difference.re * lightness / (portion.length * square(grid.wavenumber)) -
                     by_weight(mass) * weight - (by_contrast * portion.contrast).re);
    return pull;
  }
};

/// For an element of several portions. Each is weighed, and then each is passed, from the bottom
/// up.
class CutPull {
 public:
  CutPull() = default;
  SUBBOTTOM_INLINE CutPull(const MarchGrid& grid, const ElementPull& pull,
                           const Portion<double>& lowest)
      : inverse_(1 / (lowest.above + lowest.length * lowest.density)),
        mass_(pull.mass.unblend(grid, inverse_)),
        wave_(pull.wave.unblend(grid, inverse_)),
        by_column_(pull.wave.difference.re * square(inverse_ / grid.wavenumber)) {}

  /// The shape functions are scaled by the whole column, to which every portion adds.
  SUBBOTTOM_INLINE void weigh(const Portion<double>& portion) {
    const Moments<double> own = portion.moments(), by = moments_pull(portion);
    by_column_ -=
        inverse_ * (by.of[1] * own.of[1] + 2 * (by.of[2] * own.of[2] + by.column * own.column));
  }

  SUBBOTTOM_INLINE PortionPull pass(const Portion<double>& portion) {
    const Moments<double> own = portion.moments(), by = moments_pull(portion);
    const double weight = own.of[0], step = own.column, mean = portion.above + step / 2;
    const double by_mean = by.of[1] * weight + 2 * by.of[2] * own.of[1];
    const double by_step =
        by.column + by_column_ + by_mean / 2 + by.of[2] * weight * step * (1.0 / 6);
    const double by_weight =
        by.of[0] + mean * (by.of[1] + mean * by.of[2]) + by.of[2] * square(step) * (1.0 / 12);
    by_column_ += by_mean;
    PortionPull pull = through_contrast(wave_.of[0] * own.of[0] + wave_.of[1] * own.of[1] +
                                            (wave_.of[2] * own.of[2] + wave_.column * own.column),
                                        portion.contrast, portion.speed, portion.attenuation);
    const double lightness = 1 / portion.density;
    pull.density = by_step * portion.length - by_weight * weight * lightness;
    pull.length = by_step * portion.density + by_weight * lightness;
    return pull;
  }

 private:
  [[nodiscard]] SUBBOTTOM_INLINE Moments<double> moments_pull(
      const Portion<double>& portion) const {
    const auto both = [&](double mass, const Complex<double>& wave) SUBBOTTOM_EAGER {
      return fma(wave.re, portion.contrast.re, fma(-wave.im, portion.contrast.im, mass));
    };
    return {{both(mass_.of[0], wave_.of[0]), both(mass_.of[1], wave_.of[1]),
             both(mass_.of[2], wave_.of[2])},
            both(mass_.column, wave_.column)};
  }

  double inverse_ = 0;  // Of ∫ρ dz over the element.
  Moments<double> mass_{};
  Moments<Complex<double>> wave_{};
  double by_column_ = 0;  // Of the next portion's column, through those below and the whole.
};

/// The adjoint of `piece_at`, summed over the depths in a segment.
class PiecePull {
 public:
  template <class Read>
  SUBBOTTOM_INLINE PiecePull(const Piece& piece, const Read& read, double thickness)
      : piece_(piece) {
    if (!piece.uniform) {
      const double per_position = 1 / (piece.end - piece.start);
      stretch_ = piece.stretches ? 1 / (thickness + 1e-300) : 0;
      per_metre_ = piece.stretches ? per_position * stretch_ : per_position;
      start_ = piece.start * per_position;
      rise_ = read(piece.last) - read(piece.first);
    }
  }

  /// From the value's cotangent at a depth below the layer's top. Returns that depth's.
  SUBBOTTOM_INLINE double add(double depth, double amount) {
    sum_ += amount;
    if (piece_.uniform) {
      return 0;
    }
    const double t = min(max(depth * per_metre_ - start_, 0.0), 1.0), rest = 1 - t;
    const double slope =
        rise_ + rest * (rest - 2 * t) * piece_.bend[0] + t * (2 * rest - t) * piece_.bend[1];
    const double by_depth = t * rest > 0 ? amount * slope * per_metre_ : 0;
    by_last_ += amount * t;
    moment_ += by_depth * depth;
    return by_depth;
  }

  /// Calls `add(value, its cotangent)`, and returns the thickness's.
  template <class Add>
  [[nodiscard]] SUBBOTTOM_INLINE double finish(const Add& add) const {
    add(piece_.first, sum_ - by_last_);
    if (!piece_.uniform) {
      add(piece_.last, by_last_);
    }
    return -moment_ * stretch_;
  }

 private:
  const Piece& piece_;
  double stretch_ = 0;
  double per_metre_ = 0;
  double start_ = 0;
  double rise_ = 0;
  double sum_ = 0;
  double by_last_ = 0;
  double moment_ = 0;
};

/// The same for all of a segment's values.
class SegmentPull {
 public:
  template <class Read>
  SUBBOTTOM_INLINE SegmentPull(const Segment& segment, const Read& read)
      : segment_(segment),
        thickness_(read(segment.layer_thickness)),
        speed_(segment.speed, read, thickness_),
        attenuation_(segment.attenuation, read, thickness_),
        density_(segment.density, read, thickness_) {}

  SUBBOTTOM_INLINE double add(double depth, const PortionPull& by) {
    return speed_.add(depth, by.speed) + attenuation_.add(depth, by.attenuation) +
           density_.add(depth, by.density);
  }

  /// With the cotangent of the segment's bottom.
  template <class Add>
  SUBBOTTOM_INLINE void finish(double by_bottom, const Add& add) const {
    double by_thickness = thickness_ * segment_.fraction[1] < segment_.depth[1]
                              ? by_bottom * segment_.fraction[1]
                              : 0;
    by_thickness += speed_.finish(add);
    by_thickness += attenuation_.finish(add);
    by_thickness += density_.finish(add);
    add(segment_.layer_thickness, by_thickness);
  }

 private:
  const Segment& segment_;
  double thickness_;
  PiecePull speed_, attenuation_, density_;
};

}  // namespace subbottom::kernels
