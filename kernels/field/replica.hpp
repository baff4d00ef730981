// Sums of modes at an array: p = (iπ/ρ) Σ u(source) u(z) H₀(∫k dr), with ρ at the source.
// A member is one seabed. It has a column of the mode batch for each station along the path, some
// placements of the array, and some variants, each a placement with a source depth and a range.
#pragma once

#include "kernels/modes/batch.hpp"

namespace subbottom::kernels {

enum class Component : std::int8_t { pressure, velocity_r, velocity_z };

struct Sensor {
  int phone = 0;
  double range = 0;    ///< Beyond its block's (m).
  double density = 1;  ///< g/cm³
};

/// Sensors of one component at one frequency.
struct FieldBlock {
  Component component = Component::pressure;
  int frequency = 0;  ///< An index.
  int first_sensor = 0;
  int sensors = 0;
  double range = 0;   ///< Added to a variant's (m).
  int first_run = 0;  ///< Of the mode batch.
  std::ptrdiff_t first_factor = 0;
};

struct Variant {
  int placement = 0;
  int source = 0;    ///< Among the mode batch's depths.
  double range = 0;  ///< m
};

/// What the two kernels share.
struct Propagation {
  ModeBatch modes{};
  const FieldBlock* blocks = nullptr;
  int block_count = 0;
  const Sensor* sensors = nullptr;
  int phones = 0;
  /// With vertical velocity a phone has three depths, this far apart (m) upwards. Otherwise 0.
  double stencil = 0;
  const double* stations = nullptr;  ///< Their ranges (m), rising from 0.
  int station_count = 1;
  bool from_source = false;  ///< The source is at station 0. Otherwise the array is.
  int placements = 1;
  const double* leans = nullptr;  ///< Away from the source (m), by member, placement and phone.
  const double* placement_ranges = nullptr;  ///< By member and placement.
  /// For each of those: by block and mode, the real parts at the sensors and then the imaginary.
  Matrices factors{};

  /// A point on the path: between a column and the next.
  struct Place {
    int column;
    double share;

    [[nodiscard]] SUBBOTTOM_INLINE double of(const Table<double>& table, std::ptrdiff_t row) const {
      if (table.data == nullptr) {
        return 0;
      }
      const double here = table(row, column);
      return share == 0 ? here : here + share * (table(row, column + 1) - here);
    }
  };

  [[nodiscard]] SUBBOTTOM_INLINE Place place(int member, double range) const {
    int s = 0;
    while (s + 1 < station_count && stations[s + 1] <= range) {
      ++s;
    }
    const bool inside = s + 1 < station_count && range > 0;
    return {member * station_count + s,
            inside ? (range - stations[s]) / (stations[s + 1] - stations[s]) : 0};
  }

  /// The modes that are trapped all the way to a place. Negative if they could not be solved.
  [[nodiscard]] SUBBOTTOM_INLINE int modes_until(const FieldBlock& block, int member,
                                                 const Place& end) const {
    int count = modes.mode_count(block.first_run, end.column);
    for (int column = member * station_count; column <= end.column + (end.share > 0 ? 1 : 0);
         ++column) {
      const int here = modes.mode_count(block.first_run, column);
      count = here < count ? here : count;
    }
    return count;
  }
};

/// All that depends on the sensor, for one placement.
struct Receive {
  Propagation all;

  SUBBOTTOM_KERNEL void operator()(int index) const {
    const int member = index / all.placements;
    const Propagation::Place at =
        all.place(member, all.from_source ? all.placement_ranges[index] : 0);
    const int points = all.stencil > 0 ? 3 : 1;
    const double* leans = all.leans + std::ptrdiff_t{index} * all.phones;
    const std::ptrdiff_t first_depth =
        std::ptrdiff_t{points} * (index % all.placements) * all.phones;
    for (int b = 0; b < all.block_count; ++b) {
      const FieldBlock& block = all.blocks[b];
      const ModeRun& run = all.modes.runs[block.first_run];
      const int count = all.modes_until(block, member, at);
      const Sensor* sensors = all.sensors + block.first_sensor;
      bool plain = block.component == Component::pressure;  // And on an upright array.
      for (int n = 0; plain && n < block.sensors; ++n) {
        plain = sensors[n].range + leans[sensors[n].phone] == 0;
      }
      for (int m = 0; m < count; ++m) {
        const std::ptrdiff_t item = run.first_item + m;
        const double k = at.of(all.modes.wavenumber, item);
        const double loss = at.of(all.modes.attenuation, item);
        double* factor = all.factors.of(index) + block.first_factor + 2L * m * block.sensors;
        const std::ptrdiff_t first_row = item * all.modes.depth_count + first_depth;
        for (int n = 0; plain && n < block.sensors; ++n) {
          const std::ptrdiff_t row = first_row + std::ptrdiff_t{points} * sensors[n].phone;
          factor[n] = at.of(all.modes.shapes, row);
          factor[block.sensors + n] = at.of(all.modes.shapes_imag, row);
        }
        for (int n = 0; !plain && n < block.sensors; ++n) {
          const Sensor& sensor = sensors[n];
          const std::ptrdiff_t row = first_row + std::ptrdiff_t{points} * sensor.phone;
          const auto read = [&](const Table<double>& u) {
            // From above, so that a phone on the seabed is in the water.
            return block.component != Component::velocity_z
                       ? at.of(u, row)
                       : (3 * at.of(u, row) - 4 * at.of(u, row + 1) + at.of(u, row + 2)) /
                             (2 * all.stencil);
          };
          double re = read(all.modes.shapes), im = read(all.modes.shapes_imag);
          const auto turn = [&](double real, double imaginary) {
            const double old = re;
            re = old * real - im * imaginary;
            im = old * imaginary + im * real;
          };
          if (block.component != Component::pressure) {  // ∇p / iωρ, in SI units
            const double unit = 1 / (2000 * pi * run.frequency * sensor.density);
            const bool level = block.component == Component::velocity_r;
            turn(level ? k * unit : 0, level ? loss * unit : -unit);
          }
          if (const double beyond = sensor.range + leans[sensor.phone]; beyond != 0) {
            const double size = std::exp(-loss * beyond);
            turn(size * std::cos(k * beyond), size * std::sin(k * beyond));
          }
          factor[n] = re;
          factor[block.sensors + n] = im;
        }
      }
    }
  }
};

/// One variant's field. A matrix's two columns are its real and imaginary parts, or NaN.
struct Replicate {
  Propagation all;
  const Variant* variants = nullptr;  ///< Member after member.
  int per_member = 1;
  double source_density = 1;
  Matrices replicas;

  struct Amplitude {
    double re;
    double im;
  };

  /// iπ H₀(x) for x = phase + i decay, by Hankel's series; or -π H₁(x), which is its slope over i.
  SUBBOTTOM_INLINE static Amplitude spread(double phase, double decay, bool first_order) {
    const double t = 1 / (8 * phase), mu = first_order ? 4 : 0;
    const double a1 = (mu - 1) * t, a2 = a1 * (mu - 9) * t / 2, a3 = a2 * (mu - 25) * t / 3;
    const double even = 1 - a2 + a3 * (mu - 49) * t / 4, odd = a1 - a3;
    const double size = std::sqrt(16 * pi * t) * std::exp(-decay - square(4 * decay * t));
    const double angle = phase + pi / 4 - 4 * decay * t;
    const double cosine = size * std::cos(angle), sine = size * std::sin(angle);
    return {cosine * even - sine * odd, sine * even + cosine * odd};
  }

  /// ∫ f dr from station 0, for f joined by lines.
  [[nodiscard]] SUBBOTTOM_INLINE double along(const Table<double>& table, std::ptrdiff_t item,
                                              int member, const Propagation::Place& end,
                                              double range) const {
    const int first = member * all.station_count;
    double sum = (table(item, end.column) + end.of(table, item)) *
                 (range - all.stations[end.column - first]);
    for (int column = first; column < end.column; ++column) {
      sum += (table(item, column) + table(item, column + 1)) *
             (all.stations[column - first + 1] - all.stations[column - first]);
    }
    return sum / 2;
  }

  SUBBOTTOM_KERNEL void operator()(int index) const {
    const int member = index / per_member;
    const Variant& variant = variants[index];
    const int placement = member * all.placements + variant.placement;
    for (int b = 0; b < all.block_count; ++b) {
      const FieldBlock& block = all.blocks[b];
      const double range = variant.range + block.range;
      const Propagation::Place end = all.place(member, range);
      const Propagation::Place source = all.from_source ? all.place(member, 0) : end;
      const int count = all.modes_until(block, member, end), size = block.sensors;
      double* __restrict__ re = &replicas(index, block.first_sensor, 0);
      double* __restrict__ im = &replicas(index, block.first_sensor, 1);
      for (int n = 0; n < size; ++n) {
        re[n] = im[n] = count < 0 || !(range > 0) ? not_a_number : 0;
      }
      for (int m = 0; m < count; ++m) {
        const std::ptrdiff_t item = all.modes.runs[block.first_run].first_item + m;
        const bool solved = all.modes.state(item, end.column) == ModeState::trapped;
        const Amplitude wave =
            spread(solved ? along(all.modes.wavenumber, item, member, end, range) : not_a_number,
                   along(all.modes.attenuation, item, member, end, range),
                   block.component == Component::velocity_r);
        const std::ptrdiff_t row = item * all.modes.depth_count + variant.source;
        const double u = source.of(all.modes.shapes, row),
                     v = source.of(all.modes.shapes_imag, row);
        const Amplitude a{wave.re * u - wave.im * v, wave.re * v + wave.im * u};
        const double* factor = all.factors.of(placement) + block.first_factor + 2L * m * size;
        for (int n = 0; n < size; ++n) {
          re[n] += a.re * factor[n] - a.im * factor[size + n];
          im[n] += a.re * factor[size + n] + a.im * factor[n];
        }
      }
      for (int n = 0; n < size; ++n) {
        const Sensor& sensor = all.sensors[block.first_sensor + n];
        const double beyond =
            sensor.range + all.leans[std::ptrdiff_t{placement} * all.phones + sensor.phone];
        const double gain =
            (beyond == 0 ? 1 : std::sqrt(range / (range + beyond))) * (1 / source_density);
        re[n] *= gain;
        im[n] *= gain;
      }
    }
  }
};

}  // namespace subbottom::kernels
