// Digital silence: what a recorder writes for a dropout or a dead channel, and an editor as
// padding. The sea is never so quiet, so none of it is a measurement.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "subbottom/extract.hpp"

namespace subbottom::signal {

/// The stretches of one channel in which the samples do not change.
class Silences {
 public:
  /// `rate` is in Hz.
  explicit Silences(double rate);

  /// Takes each sample in turn. `quantum` is the least step between samples so far.
  void add(double sample, double quantum);
  /// After the last sample.
  void finish() { close(false); }

  /// How many of `count` frames from `first` are silent.
  [[nodiscard]] std::int64_t within(std::int64_t first, std::int64_t count) const;

  /// "is digitally silent for 2 s, from 10.000 s", of those frames, some of which must be.
  [[nodiscard]] std::string describe(std::int64_t first, std::int64_t count) const;

 private:
  struct Stretch {
    std::int64_t first;
    std::int64_t end;
  };

  void close(bool left_abruptly);
  [[nodiscard]] std::vector<Stretch>::const_iterator first_after(std::int64_t frame) const;

  double rate_;
  std::int64_t least_held_;  // Frames, like the next.
  std::int64_t least_zeros_;
  std::vector<Stretch> stretches_;
  Stretch run_{0, 0};
  double value_ = 0;
  bool entered_abruptly_ = false;
};

/// The table without its rows of exactly zero or of a fill value, of which it warns.
[[nodiscard]] PressureTable measured_rows(PressureTable pressure,
                                          std::vector<std::string>& warnings);

}  // namespace subbottom::signal
