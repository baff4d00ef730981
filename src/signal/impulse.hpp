// The loudest moment of a recording, as a spectrum; and the echo of a charge's bubble in it.
#pragma once

#include <functional>

#include "signal/fourier.hpp"
#include "signal/sound_file.hpp"

namespace subbottom::signal {

struct Impulse {
  /// It is cut out from `before` to `after` the peak (s), and kept up to `highest` (Hz). The
  /// file must have been inspected.
  Impulse(const SoundFile& file, double before, double after, double highest,
          std::vector<std::string>& warnings);

  struct Sound {
    double step;  ///< s
    Series samples;
  };
  /// The positive frequencies, times a gain, with that many samples in a cycle of the highest.
  [[nodiscard]] Sound filtered(const std::function<double(double frequency)>& gain,
                               double density) const;

  /// The frequency (Hz) below which that share of the energy above `lowest` lies.
  [[nodiscard]] double quantile(double share, double lowest) const;

  /// Finds the bubble pulse within a band (Hz), and takes it out. Returns its period (s), if any.
  double remove_bubble(double low, double high);

  double start = 0;     ///< s
  double duration = 0;  ///< s
  double bin = 0;       ///< Hz
  Series spectrum;      ///< ∫ x exp(-iωt) dt, with t from `start`.
};

}  // namespace subbottom::signal
