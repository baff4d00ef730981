// The seabed's plane-wave reflection coefficient, or its bottom loss, as data. The first layer is
// the water. The field (u, u'/ρ) is carried up from the half-space by fourth-order Magnus steps.
#pragma once

#include "kernels/modes/piece.hpp"
#include "kernels/observe/prediction.hpp"

namespace subbottom::kernels {

template <class T>
struct Upgoing {
  Complex<T> u;
  Complex<T> flux;   ///< u'/ρ
  double doublings;  ///< Both have been multiplied by two to this power.
};

/// A plane wave in the water at the seafloor.
template <class T>
struct Incident {
  double omega;
  T horizontal2;  ///< Its horizontal wavenumber, squared.
  T admittance;   ///< Its vertical wavenumber over the density.

  [[nodiscard]] SUBBOTTOM_INLINE Complex<T> vertical2(const T& speed, const T& attenuation) const {
    return squared_wavenumber(omega, speed, attenuation) - Complex<T>(horizontal2);
  }
  [[nodiscard]] SUBBOTTOM_INLINE Complex<T> own_flux(const Upgoing<T>& top) const {
    return Complex<T>{0.0, admittance} * top.u;
  }
  [[nodiscard]] SUBBOTTOM_INLINE Complex<T> coefficient(const Upgoing<T>& top) const {
    return (own_flux(top) - top.flux) / (own_flux(top) + top.flux);
  }
};

template <class T, class Read>
SUBBOTTOM_APART Upgoing<T> from_below(const Edge& bottom, const Incident<T>& wave,
                                      const Read& read) {
  if (bottom.wall != Wall::halfspace) {
    const double rigid = bottom.wall == Wall::rigid ? 1 : 0;
    return {T(rigid), T(1 - rigid), 0};
  }
  const Complex<T> vertical = sqrt(wave.vertical2(read(bottom.speed), read(bottom.attenuation)));
  return {T(1.0), Complex<T>{0.0, 1.0 / read(bottom.density)} * vertical, 0};
}

template <class T>
struct Hyperbolic {
  Complex<T> even;  ///< cosh √s
  Complex<T> odd;   ///< sinh √s / √s
};

/// Ixaru's η, which give both functions and their slopes: ξ' = η₀/2 and η₀' = η₁/6.
SUBBOTTOM_INLINE Hyperbolic<double> hyperbolic(const Complex<double>& s, Complex<double>& eta1) {
  const auto next = [&s](const Complex<double>& sum, double factor) {
    return Complex<double>{1 + (sum.re * s.re - sum.im * s.im) * factor,
                           (sum.re * s.im + sum.im * s.re) * factor};
  };
  constexpr double ratios[2][6] = {{1. / 156, 1. / 110, 1. / 72, 1. / 42, 1. / 20, 1. / 6},
                                   {1. / 180, 1. / 130, 1. / 88, 1. / 54, 1. / 28, 1. / 10}};
  Complex<double> odd = next(1.0, 1. / 210);
  eta1 = next(1.0, 1. / 238);
  for (int n = 0; n < 6; ++n) {
    odd = next(odd, ratios[0][n]);
    eta1 = next(eta1, ratios[1][n]);
  }
  return {odd + s * eta1 * (1.0 / 3), odd};
}

template <class T>
SUBBOTTOM_INLINE Hyperbolic<T> hyperbolic(const Complex<T>& s) {
  Complex<double> eta1{0.0};
  const Hyperbolic<double> at = hyperbolic({real(s.re), real(s.im)}, eta1);
  if constexpr (is_dual<T>) {
    const Complex<double> rate{s.re.rate, s.im.rate}, even = at.odd * rate * 0.5,
                                                      odd = eta1 * rate * (1.0 / 6);
    return {{{at.even.re, even.re}, {at.even.im, even.im}},
            {{at.odd.re, odd.re}, {at.odd.im, odd.im}}};
  } else {
    return at;
  }
}

/// From a segment's bottom to its top.
template <class T, class Read>
SUBBOTTOM_APART Upgoing<T> rise(const Segment& segment, const Incident<T>& wave, const Read& read,
                                Upgoing<T> field) {
  const T thickness = read(segment.layer_thickness);
  const T upper = thickness * segment.fraction[0], lower = thickness * segment.fraction[1];
  const T top = upper < segment.depth[0] ? T(segment.depth[0]) : upper;
  const T bottom = lower < segment.depth[1] ? lower : T(segment.depth[1]);
  if (bottom < top) {
    return field;
  }
  // A step spans a radian at most, and a few per cent of change in the medium.
  const auto at = [&](const Piece& piece, const T& depth) {
    return piece_at(piece, read, depth, thickness);
  };
  const auto change = [&](const Piece& piece) {
    return abs(std::log(real(at(piece, bottom)) / real(at(piece, top))));
  };
  const double fastest =
      max(wave.omega / min(real(at(segment.speed, top)), real(at(segment.speed, bottom))),
          std::sqrt(real(wave.horizontal2)));
  const double wanted =
      1 + real(bottom - top) * fastest + 30 * (change(segment.speed) + change(segment.density));
  const int steps = wanted < 1e6 ? static_cast<int>(wanted) : 1;
  const T h = (top - bottom) * (wanted < 1e6 ? 1.0 / steps : not_a_number);
  const bool uniform =
      segment.speed.uniform && segment.density.uniform && segment.attenuation.uniform;
  Complex<T> even{0.0}, diagonal{0.0}, above{0.0}, below{0.0};
  for (int step = 0; step < steps; ++step) {
    if (step == 0 || !uniform) {
      T density[2];
      Complex<T> pull[2];
      for (int g = 0; g < 2; ++g) {
        const T depth = bottom + h * (step + 0.5 + (2 * g - 1) * 0.28867513459481287);
        density[g] = at(segment.density, depth);
        pull[g] = wave.vertical2(at(segment.speed, depth), at(segment.attenuation, depth)) *
                  (-1.0 / density[g]);
      }
      const Complex<T> d =
          (pull[0] * density[1] - pull[1] * density[0]) * (h * h * 0.14433756729740643);
      const T b = (density[0] + density[1]) * h * 0.5;
      const Complex<T> c = (pull[0] + pull[1]) * (h * 0.5), s = d * d + c * b;
      const Hyperbolic<T> functions = hyperbolic(s);
      const Complex<T>& odd = functions.odd;
      even = functions.even;
      diagonal = odd * d;
      above = odd * b;
      below = odd * c;
    }
    field = {(even + diagonal) * field.u + above * field.flux,
             below * field.u + (even - diagonal) * field.flux, field.doublings};
    if (abs(real(field.u.re)) + abs(real(field.u.im)) > 0x1p64) {
      field = {field.u * T(0x1p-64), field.flux * T(0x1p-64), field.doublings - 64};
    }
  }
  return field;
}

class Reflection {
 public:
  SUBBOTTOM_KERNEL static void predict(const Row& row) {
    if (row.datum().part != Observation::imaginary_part) {
      Reflection(row).fill();
    }
  }

 private:
  using Number = Dual<double>;

  /// Reads values, of which one has a rate of 1.
  struct Seeded {
    const Row& row;
    const Value* seed;

    SUBBOTTOM_INLINE Number operator()(const Value& value) const {
      return {row(value), &value == seed ? 1.0 : 0.0};
    }
  };

  SUBBOTTOM_KERNEL explicit Reflection(const Row& row) : row_(row), layout_(row.all.modes.layout) {
    const double depth = row(layout_.segments[0].layer_thickness);
    while (!layout_.segments[seabed_++].ends_layer) {
    }
    while (water_ + 1 < seabed_ && (layout_.segments[water_].fraction[1] < 1 ||
                                    layout_.segments[water_].depth[1] < depth)) {
      ++water_;
    }
  }

  template <class T, class Read>
  [[nodiscard]] SUBBOTTOM_KERNEL Incident<T> incident(const Read& read) const {
    const Segment& water = layout_.segments[water_];
    const double omega = 2 * pi * row_.datum().frequency, angle = row_.datum().grazing_angle;
    const T depth = read(water.layer_thickness),
            k = omega / piece_at(water.speed, read, depth, depth);
    // At exactly 0, a seabed like the water would give 0 / 0.
    return {omega, square(k * std::cos(angle)),
            k * max(std::sin(angle), 1e-9) / piece_at(water.density, read, depth, depth)};
  }

  template <class T, class Read>
  [[nodiscard]] SUBBOTTOM_KERNEL Upgoing<T> at_seafloor(const Incident<T>& wave,
                                                        const Read& read) const {
    Upgoing<T> field = from_below(layout_.bottom, wave, read);
    for (int s = layout_.segment_count - 1; s >= seabed_; --s) {
      field = rise(layout_.segments[s], wave, read, field);
    }
    return field;
  }

  [[nodiscard]] SUBBOTTOM_INLINE bool is_wanted(const Value& value) const {
    return value.slot >= 0 && value.slot < row_.all.modes.derivative_count;
  }
  [[nodiscard]] SUBBOTTOM_INLINE Row twin() const {
    return {row_.all, row_.position, row_.member, row_.index + 1};
  }

  /// Calls `use` for each of a segment's values by which a derivative is wanted.
  template <class Use>
  SUBBOTTOM_INLINE void for_wanted(const Segment& s, const Use& use) const {
    const Value* values[7] = {&s.layer_thickness, &s.speed.first,  &s.speed.last,
                              &s.density.first,   &s.density.last, &s.attenuation.first,
                              &s.attenuation.last};
    for (const Value* value : values) {
      if (is_wanted(*value)) {
        use(*value);
      }
    }
  }

  SUBBOTTOM_KERNEL void add(const Value& value, const Complex<double>& rate) const {
    const Observation::Part part = row_.datum().part;
    row_.add(value, part == Observation::loss
                        ? -2 * decibels * (rate.re * found_.re + rate.im * found_.im) / power()
                        : rate.re);
    if (part == Observation::real_part) {
      twin().add(value, rate.im);
    }
  }

  [[nodiscard]] SUBBOTTOM_INLINE double power() const {
    return square(found_.re) + square(found_.im) + 1e-30;
  }

  SUBBOTTOM_KERNEL void fill() {
    const Incident<double> wave = incident<double>(row_);
    const Upgoing<double> top = at_seafloor(wave, row_);
    found_ = wave.coefficient(top);
    const ModeState state = power() < infinity ? ModeState::trapped : ModeState::failed;
    const Observation::Part part = row_.datum().part;
    row_.set(part == Observation::loss ? -decibels * std::log(power()) : found_.re, state);
    if (part == Observation::real_part) {
      twin().set(found_.im, state);
    }
    if (row_.all.modes.derivative_count > 0) {
      differentiate(wave, top);
    }
  }

  /// A change at any depth reaches the seafloor through the Wronskian of the field and that change,
  /// which every step keeps. So each segment is crossed once for each of its own unknowns.
  SUBBOTTOM_KERNEL void differentiate(const Incident<double>& wave,
                                      const Upgoing<double>& top) const {
    const auto values = [](const Complex<Number>& z) {
      return Complex<double>{z.re.value, z.im.value};
    };
    const auto rates = [](const Complex<Number>& z) {
      return Complex<double>{z.re.rate, z.im.rate};
    };
    const Complex<double> gain =
        Complex<double>{0.0, -2 * wave.admittance} / square(wave.own_flux(top) + top.flux);
    const Incident<Number> fixed{wave.omega, wave.horizontal2, wave.admittance};
    Upgoing<double> field = from_below(layout_.bottom, wave, row_);
    const auto add_change = [&](const Value& value, const Upgoing<Number>& moved) {
      field = {values(moved.u), values(moved.flux), moved.doublings};
      add(value, gain * (field.u * rates(moved.flux) - field.flux * rates(moved.u)) *
                     std::exp2(2 * (top.doublings - field.doublings)));
    };
    const Value* bottom[3] = {&layout_.bottom.speed, &layout_.bottom.density,
                              &layout_.bottom.attenuation};
    for (const Value* value : bottom) {
      if (is_wanted(*value)) {
        add_change(*value, from_below(layout_.bottom, fixed, Seeded{row_, value}));
      }
    }
    for (int s = layout_.segment_count - 1; s >= seabed_; --s) {
      const Segment& segment = layout_.segments[s];
      const Upgoing<Number> start{
          {field.u.re, field.u.im}, {field.flux.re, field.flux.im}, field.doublings};
      bool crossed = false;
      for_wanted(segment, [&](const Value& value) {
        add_change(value, rise(segment, fixed, Seeded{row_, &value}, start));
        crossed = true;
      });
      field = crossed ? field : rise(segment, wave, row_, field);
    }
    for_wanted(layout_.segments[water_], [&](const Value& value) {
      const Seeded read{row_, &value};
      const Incident<Number> moved = incident<Number>(read);
      add(value, rates(moved.coefficient(at_seafloor(moved, read))));
    });
  }

  static constexpr double decibels = 4.342944819032518;  // 10 / ln 10

  const Row& row_;
  const Layout& layout_;
  int water_ = 0;   // The segment that meets the seafloor.
  int seabed_ = 0;  // The first below it.
  Complex<double> found_{0.0};
};

}  // namespace subbottom::kernels
