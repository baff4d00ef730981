// From the cotangents of a march's matrices to those of the parameters.
#pragma once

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

  [[nodiscard]] SUBBOTTOM_INLINE bool is_wanted(const Value& value) const {
    return value.slot >= 0 && value.slot < batch_.derivative_count;
  }

  SUBBOTTOM_INLINE void add_gradient(int lane, const Reader& read, const Value& value,
                                     double amount) const {
    if (is_wanted(value)) {
      gradient(lane)[value.slot] += amount;
      gradient(lane)[batch_.derivative_count + 1] +=
          read.per_metre == 0 ? 0 : amount * read.change(value.slot) * read.per_metre;
    }
  }

  /// The cost's rate through a contrast with that cotangent.
  [[nodiscard]] SUBBOTTOM_INLINE double through_contrast(int lane, const Complex<double>& pull,
                                                         const Dual<double>& speed,
                                                         const Dual<double>& attenuation) const {
    const Complex<Dual<double>> q = contrast(grid(lane), speed, attenuation);
    return pull.re * q.re.rate - pull.im * q.im.rate;
  }

  /// The cost's rate through one element, by one of its values; or with none, by its layer's top.
  [[nodiscard]] SUBBOTTOM_APART double rate(int lane, int index, const Cursor<double>& from,
                                            const Reader& read, const Element<double>& pull,
                                            const Value* seeded) const {
    using Number = Dual<double>;
    Cursor<Number> cursor{from.segment, {from.layer_top, seeded == nullptr ? 1.0 : 0.0}};
    const Element<Number> moved =
        element(batch_.layout, grid(lane), index, cursor, [&](const Value& value) {
          return Number{read(value), &value == seeded ? 1.0 : 0.0};
        });
    double sum = 0;
    for (int k = 0; k < 3; ++k) {
      sum += pull.mass[k].re * moved.mass[k].re.rate - pull.mass[k].im * moved.mass[k].im.rate +
             pull.wave[k].re * moved.wave[k].re.rate - pull.wave[k].im * moved.wave[k].im.rate;
    }
    return sum;
  }

  /// The cotangents of an element's entries are added to `pull`.
  SUBBOTTOM_INLINE void add_pull(int lane, int index, Element<double>& pull) const {
    if (index < grid(lane).first_sensitive) {
      return;
    }
    const Array sums = array(at_.comatrices) + 4L * row_of(lane, index + 1);
    for (int k = index == 0 ? 1 : 0; k < (index == 0 ? 2 : 3); ++k) {
      const int place = k == 0 ? -4 : k - 1;
      pull.wave[k] = pull.wave[k] + sums.of(lane, place + wave_on);
      if (index >= grid(lane).first_massive) {
        pull.mass[k] = pull.mass[k] + sums.of(lane, place + mass_on);
      }
    }
  }

  /// Speeds and attenuations enter only through a portion's contrast, so one walk serves them all.
  SUBBOTTOM_INLINE void add_contrast(int lane, const Reader& read, const Element<double>& pull,
                                     const Portion<double>& part) const {
    Complex<double> entries[3];
    blend(grid(lane), part.moments, pull.inverse, entries);
    const Complex<double> by_contrast =
        pull.wave[0] * entries[0].re + pull.wave[1] * entries[1].re + pull.wave[2] * entries[2].re;
    const auto add = [&](const Piece& piece, double by_loss) SUBBOTTOM_EAGER {
      if (is_wanted(piece.first) || is_wanted(piece.last)) {
        const double amount = through_contrast(lane, by_contrast, {part.speed, 1 - by_loss},
                                               {part.attenuation, by_loss}),
                     share = piece.uniform ? 0 : share_at(piece, part.middle, part.layer_thickness);
        add_gradient(lane, read, piece.first, amount * (1 - share));
        add_gradient(lane, read, piece.last, amount * share);
      }
    };
    add(part.segment.speed, 0);
    add(part.segment.attenuation, 1);
  }

  /// An element depends on only a few parameters, and a run of like elements counts as one.
  SUBBOTTOM_APART void unlay(int lane, int step) const {
    const MarchGrid& own = grid(lane);
    const Layout& layout = batch_.layout;
    const Reader read = this->reader(lane, step);
    Cursor<double> cursor;
    double by_tops = 0;  // A thickness gains this sum from its layer's end on.
    double same_until = 0;
    bool shifts = false;
    for (int e = 0; this->is_real(lane) && e < own.rows();) {
      const Cursor<double> from = cursor;
      const int first = e;
      Element<double> pull{
          {0.0, 0.0, 0.0}, {0.0, 0.0, 0.0}, array(at_.inverses).of(lane, row_of(lane, e + 1)).re};
      do {
        add_pull(lane, e++, pull);
      } while ((e + 1) * own.depth_step <= same_until);
      const auto visit = [&](const Portion<double>& part) SUBBOTTOM_EAGER {
        if (e > own.first_sensitive) {
          add_contrast(lane, read, pull, part);
        }
      };
      same_until = element(layout, own, first, cursor, read, visit).same_until;
      const auto add = [&](const Value& value) {
        if (is_wanted(value) && e > own.first_sensitive) {
          add_gradient(lane, read, value, rate(lane, first, from, read, pull, &value));
        }
      };
      by_tops += shifts && same_until == 0 && first < own.nodes
                     ? rate(lane, first, from, read, pull, nullptr)
                     : 0;
      for (int s = from.segment; s <= cursor.segment && s < layout.segment_count; ++s) {
        const Segment& segment = layout.segments[s];
        add(segment.density.first);
        add(segment.density.last);
        add(segment.layer_thickness);
        if (s < cursor.segment && segment.ends_layer && is_wanted(segment.layer_thickness)) {
          add_gradient(lane, read, segment.layer_thickness, -by_tops);
          shifts = true;
        }
      }
      if (cursor.segment == layout.segment_count) {
        add(layout.bottom.speed);
        add(layout.bottom.density);
        add(layout.bottom.attenuation);
      }
    }
    for (int layer = 0; shifts && layer < batch_.layers; ++layer) {
      add_gradient(lane, read, batch_.thicknesses[layer], by_tops);
    }
  }
};

}  // namespace subbottom::kernels
