// The bottom's echo along range, with its fast phase taken out so that it can be interpolated.
#pragma once

#include "model/sample.hpp"
#include "subbottom/extract.hpp"

namespace subbottom::signal {

/// Of one tone at one receiver.
class Residual {
 public:
  /// The rows must have their heights, and be in order of range.
  Residual(const std::vector<Pressure>& rows, const Contact& contact,
           const ReflectionOptions& options);

  struct Point {
    std::complex<double> echo;  ///< The pressure, less the direct sound.
    double height;              ///< The source's plus the receiver's (m).
    double climb;               ///< Its rate with range.
    double spacing;             ///< Of the samples there (m).
  };
  /// Short of the first sample, the echo passes into that of the seabed's top alone.
  [[nodiscard]] Point at(double range) const;

  double wavenumber;  ///< The water's.
  double mean_height = 0;
  double noise = 0;  ///< The mean square at a sample.
  /// Of the data to a unit source's, before any trend was taken out.
  std::complex<double> calibration = 1;

 private:
  /// Of the samples from `first` on, in a local cubic's value and slope.
  struct Weights {
    std::size_t first;
    std::vector<double> value{};
    std::vector<double> slope{};
    double spacing = 0;
  };
  [[nodiscard]] Weights weights_at(double range, double width) const;
  [[nodiscard]] std::complex<double> spherical(double range, double height) const;
  [[nodiscard]] std::complex<double> rayleigh(double range, double height) const;
  void detrend(std::vector<Pressure>& rows, std::optional<int> degree);

  Contact contact_;
  double smoothing_;
  std::vector<double> ranges_;
  std::vector<double> heights_;
  std::vector<std::complex<double>> slow_;  // The echo over that of a perfect mirror.
};

}  // namespace subbottom::signal
