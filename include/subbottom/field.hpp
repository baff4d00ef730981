// The sound of a unit source, which gives exp(ikR)/R nearby.
#pragma once

#include <complex>
#include <vector>

#include "subbottom/run.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

struct FieldOptions {
  std::vector<double> frequencies{};  ///< Hz
  std::vector<double> ranges{};       ///< m; by default, the source's.
  std::vector<double> depths{};  ///< m; by default, the array's. Its offset, tilt and bow apply.
  double max_phase_speed = std::numeric_limits<double>::infinity();  ///< m/s, of the modes
};

/// Values run by frequency, range and depth.
struct Field {
  std::vector<double> frequencies{};
  std::vector<double> ranges{};
  std::vector<double> depths{};
  std::vector<std::complex<double>> pressure{};    ///< Pa, for 1 Pa at 1 m
  std::vector<std::complex<double>> velocity_r{};  ///< m/s, away from the source
  std::vector<std::complex<double>> velocity_z{};  ///< m/s, downwards
  RunRecord run{};
};

/// The study's data and priors are not used. Its solver names the model: by default trapped modes,
/// which are adiabatic along a track.
[[nodiscard]] Field field(const Study& study, const FieldOptions& options,
                          const RunOptions& run = {});

/// dB re 1 m
[[nodiscard]] double transmission_loss(std::complex<double> pressure);

}  // namespace subbottom
