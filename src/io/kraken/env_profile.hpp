// One profile of a .env file, in the file's own terms and units.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "subbottom/environment.hpp"

namespace subbottom::kraken {

enum class Interpolation { c_linear, n2_linear, pchip, spline };

enum class LossUnit {
  nepers_per_metre,
  db_per_metre_khz,
  db_per_metre,
  power_law,  ///< dB/m at the nominal frequency
  db_per_wavelength,
  quality_factor,
  loss_tangent,
};

enum class Absorption { none, thorp, francois_garrison, biological };

struct TopOptions {
  Interpolation interpolation = Interpolation::c_linear;
  BoundaryKind boundary = BoundaryKind::vacuum;
  LossUnit unit = LossUnit::db_per_wavelength;
  Absorption absorption = Absorption::none;
  bool broadband = false;
};

/// What the Francois-Garrison formula needs, with KRAKEN's defaults.
struct Seawater {
  double temperature = 20;  ///< °C
  double salinity = 35;     ///< psu
  double ph = 8;
  double depth = 0;  ///< m
};

/// A layer of fish whose swim bladders resonate.
struct BiologicalLayer {
  double top = 0;        ///< m
  double bottom = 0;     ///< m
  double resonance = 0;  ///< Hz
  double quality = 0;
  double amplitude = 0;  ///< dB/km; the loss at resonance is quality² times this.
};

/// Loss in dB/m grows as frequency to the exponent up to the transition, and linearly above it.
struct PowerLaw {
  double exponent = 1;
  double transition = 0;  ///< Hz
};

/// A line of a medium, or a half-space. The defaults are what the first line carries over.
struct Node {
  double depth = 0;        ///< m
  double speed = 1500;     ///< m/s
  double density = 1;      ///< g/cm³
  double attenuation = 0;  ///< In the profile's unit.
  int line = 0;
};

struct Medium {
  double top = 0;     ///< m
  double bottom = 0;  ///< m
  std::optional<PowerLaw> power_law{};
  std::vector<Node> nodes{};  ///< Two or more, at increasing depths.
};

struct EnvBoundary {
  BoundaryKind kind = BoundaryKind::vacuum;
  Node halfspace{};
  std::optional<PowerLaw> power_law{};
};

struct DepthList {
  std::vector<double> depths{};  ///< m
  int line = 0;
  int count = 0;             ///< As the file gives it. A slash may end the list sooner.
  bool more_follow = false;  ///< The line has numbers beyond that count.
};

struct EnvProfile {
  std::string file{};
  std::string title{};
  double nominal_frequency = 0;       ///< Hz
  std::vector<double> frequencies{};  ///< Hz: the broadband list, or else the nominal one.
  TopOptions options{};
  Seawater seawater{};
  std::vector<BiologicalLayer> biological_layers{};
  EnvBoundary top{};
  std::vector<Medium> media{};
  EnvBoundary bottom{};
  double min_phase_speed = 0;  ///< m/s
  double max_phase_speed = 0;  ///< m/s
  int phase_speed_line = 0;
  DepthList sources{};
  DepthList receivers{};
};

}  // namespace subbottom::kraken
