// Flattens an environment into the arrays that the mode kernel reads.
#pragma once

#include <vector>

#include "kernels/modes/layout.hpp"
#include "model/parameters.hpp"

namespace subbottom {

struct FlatLayout {
  std::vector<kernels::Segment> segments;
  kernels::Layout layout;  ///< Lacks its pointer to the segments, which a back end must hold.

  /// False if no member can have any, so that real numbers are exact.
  [[nodiscard]] bool may_have_loss() const;
};

/// `varying` lists the parameters that differ between members. Their places in it are their slots.
[[nodiscard]] FlatLayout flatten(const Environment& environment, const Parameters& parameters,
                                 const std::vector<int>& varying);

/// The same waveguide, with each segment in two parts; see kernels::Part.
[[nodiscard]] FlatLayout split_for_probes(const FlatLayout& whole);

}  // namespace subbottom
