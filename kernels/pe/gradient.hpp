// From the cotangents of a march's matrices to those of the parameters.
#pragma once

#include "kernels/pe/element_adjoint.hpp"
#include "kernels/pe/march.hpp"

namespace subbottom::kernels {

template <class Real>
class MarchGradient : protected March<Real> {
 protected:
  using Base = March<Real>;
  using Base::array, Base::at_, Base::batch_, Base::grid, Base::row_of;
  using typename Base::Array;
  using typename Base::Reader;

  SUBBOTTOM_KERNEL MarchGradient(const MarchBatch& batch, int first_task)
      : Base(batch, first_task, batch.space) {}

  [[nodiscard]] SUBBOTTOM_INLINE double* gradient(int lane) const {
    return batch_.gradients + (this->first_task_ + lane) * (batch_.derivative_count + 2L);
  }

  /// From the cotangents of the half-space's contrast and of its ln(1/ρ).
  SUBBOTTOM_INLINE void add_halfspace(int lane, const Reader& read,
                                      const Complex<double>& by_contrast,
                                      double by_lightness) const {
    const Edge& bottom = batch_.layout.bottom;
    const double speed = read(bottom.speed), attenuation = read(bottom.attenuation);
    const PortionPull by =
        through_contrast(by_contrast, contrast(grid(lane), speed, attenuation), speed, attenuation);
    add_gradient(lane, read, bottom.speed, by.speed);
    add_gradient(lane, read, bottom.attenuation, by.attenuation);
    add_gradient(lane, read, bottom.density, -by_lightness / read(bottom.density));
  }

  SUBBOTTOM_APART void unlay(int lane, int step) const {
    if (this->is_real(lane)) {
      const Reader read = this->reader(lane, step);
      unlay_absorbers(lane, read);
      unlay_elements(lane, read);
    }
  }

 private:
  SUBBOTTOM_INLINE void add_gradient(int lane, const Reader& read, const Value& value,
                                     double amount) const {
    if (value.slot >= 0 && value.slot < batch_.derivative_count) {
      gradient(lane)[value.slot] += amount;
      gradient(lane)[batch_.derivative_count + 1] +=
          read.per_metre == 0 ? 0 : amount * read.change(value.slot) * read.per_metre;
    }
  }

  /// A lane's cotangents of one matrix.
  struct Cotangents {
    Array rows;  ///< From that of node 1.
    int lane;
    int first_taped;  ///< An element.

    /// Summed over the elements from `first` to before `end`.
    [[nodiscard]] SUBBOTTOM_INLINE EntryPull<Complex<double>> of(int first, int end) const {
      EntryPull<Complex<double>> sum{0.0, 0.0, 0.0};
      if (end == first + 1 && first > first_taped) {
        return one(first);
      }
      for (int e = first > first_taped ? first : first_taped; e < end; ++e) {
        const Complex<double> top = rows.of(lane, 0);  // The surface has no row.
        const auto own = e > 0 ? one(e) : EntryPull<Complex<double>>{0.0, top, top};
        sum = {sum.upper + own.upper, sum.lower + own.lower, sum.difference + own.difference};
      }
      return sum;
    }
    [[nodiscard]] SUBBOTTOM_INLINE EntryPull<Complex<double>> one(long e) const {
      return {rows.of(lane, 4 * e - 4), rows.of(lane, 4 * e), rows.of(lane, 4 * e + 1)};
    }
  };
  [[nodiscard]] SUBBOTTOM_INLINE Cotangents cotangents(int lane, MatrixEntry on) const {
    return {array(at_.comatrices + 4L * row_of(lane, 1) + on), lane,
            on == wave_on ? grid(lane).first_sensitive : grid(lane).first_massive};
  }

  SUBBOTTOM_INLINE void unlay_absorbers(int lane, const Reader& read) const {
    const MarchGrid& own = grid(lane);
    Complex<double> by_contrast = 0.0;
    double by_lightness = 0;
    for (int e = own.nodes; e < own.rows(); ++e) {
      const Element<double> laid = absorber<double>(batch_.layout.bottom, own, e - own.nodes, read);
      const auto mass = cotangents(lane, mass_on).of(e, e + 1),
                 wave = cotangents(lane, wave_on).of(e, e + 1);
      by_contrast = by_contrast + wave.times(laid.mass);
      by_lightness += (wave.times(laid.wave) + mass.times(laid.mass)).re;
    }
    add_halfspace(lane, read, by_contrast, by_lightness);
  }

  /// From the bottom up, through the portions that were laid. A run of like elements counts as one.
  SUBBOTTOM_INLINE void unlay_elements(int lane, const Reader& read) const {
    const MarchGrid& own = grid(lane);
    const Layout& layout = batch_.layout;
    Segment halfspace;
    halfspace.speed.first = layout.bottom.speed;
    halfspace.density.first = layout.bottom.density;
    halfspace.attenuation.first = layout.bottom.attenuation;
    const Cotangents masses = cotangents(lane, mass_on), waves = cotangents(lane, wave_on);
    const auto portions = this->laid(lane);
    int index = portions.last(), reached = own.nodes;
    CutPull cut;
    double by_cut = 0, by_top = 0;  // Of the last portion's top, and of all layers' tops so far.
    for (int s = layout.segment_count; s >= 0; --s) {
      const Segment& segment = s < layout.segment_count ? layout.segments[s] : halfspace;
      if (segment.ends_layer) {
        add_gradient(lane, read, segment.layer_thickness, by_top);
      }
      const auto goes_on = [&]() SUBBOTTOM_EAGER {
        return index > 0 && reached >= waves.first_taped && portions[index].segment == s;
      };
      if (!goes_on()) {
        continue;
      }
      SegmentPull sums(segment, read);
      double by_bottom = 0;
      do {
        const Portion<double> portion = portions[index];
        const int element = portions.element(index), end = reached;
        const bool lowest = element < end, highest = portions.element(--index) < element;
        reached = element;
        ElementPull pull;
        if (lowest) {
          const auto mass = masses.of(element, end);
          pull = {{mass.upper.re, mass.lower.re, mass.difference.re}, waves.of(element, end)};
        }
        if (lowest && highest) {
          by_top -= sums.add(portion.middle, pull.through_uncut(own, portion));
          continue;
        }
        if (lowest) {
          cut = {own, pull, portion};
          for (int i = index + 1; portions.element(i) == element; --i) {
            cut.weigh(portions[i]);
          }
        }
        const PortionPull by = cut.pass(portion);
        const double by_middle = sums.add(portion.middle, by);
        by_bottom = lowest ? by_bottom : by_cut + by.length + by_middle / 2;  // Nodes stay.
        by_cut = by_middle / 2 - by.length;
        by_top -= by_middle;
      } while (goes_on());
      by_top += by_bottom;
      sums.finish(by_bottom, [&](const Value& value, double amount)
                                 SUBBOTTOM_EAGER { add_gradient(lane, read, value, amount); });
    }
  }
};

}  // namespace subbottom::kernels
