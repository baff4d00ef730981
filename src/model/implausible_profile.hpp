// Implausible shapes of a profile: bad samples in a cast, and depths in too small a unit.
#pragma once

#include <string>

#include "subbottom/environment.hpp"

namespace subbottom {

struct NodeDoubt {
  int node = 0;
  std::string text{};  ///< Empty for none.
};

/// A spike or a step in the water's speed that no thermocline or halocline makes.
[[nodiscard]] NodeDoubt bad_samples_in(const Layer& water);

/// Of a table that runs far below its layer, and is no deep cast that serves a shallower site.
[[nodiscard]] NodeDoubt doubt_about_depth_unit(const Profile& profile, double thickness,
                                               bool is_cast);

}  // namespace subbottom
