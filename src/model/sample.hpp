// An environment's properties at given depths. The solver has its own mesh.
#pragma once

#include <vector>

#include "model/quantity.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

/// `depth` is below the top of a layer of the given thickness (m).
[[nodiscard]] double value_at(const Profile& profile, double depth, double thickness);

/// The depth of each layer's top, and then of the last one's bottom (m).
[[nodiscard]] std::vector<double> interfaces(const Environment& environment);

/// The top of the first layer that is denser than water, or else the last one's bottom (m).
[[nodiscard]] double seafloor(const Environment& environment);

/// The two sides of the first layer's bottom, which is the seafloor for a reflection.
struct Contact {
  explicit Contact(const Environment& environment);

  double depth;  ///< m
  double water_speed;
  double water_density;
  double speed;
  double density;
};

/// One of a table's parameters at a range (m).
[[nodiscard]] double value_along(const RangeTable& table, std::size_t parameter, double range);

/// Speed, density or attenuation at rising depths. NaN beyond a vacuum or a rigid wall.
[[nodiscard]] std::vector<double> sample(const Environment& environment, Quantity quantity,
                                         const std::vector<double>& depths);

}  // namespace subbottom
