// Whether two back ends agree on inversions.
#pragma once

#include "forward/self_check.hpp"
#include "subbottom/invert.hpp"

namespace subbottom {

/// An inversion with its first members: all of them, unless they would fill much memory.
struct Recorded : Inversion {
  Recorded(const Study& study, const RunOptions& options);

  MemberBlock members;
  bool searched;
};

/// In sigmas of the first. Members are compared if they converged in both.
[[nodiscard]] std::vector<Difference> differences(const Recorded& a, const Recorded& b);

/// A small study with an ensemble, whose data are exact for `check_environment(nodes)`, and which
/// starts away from that.
[[nodiscard]] Study check_study(int nodes, Method method);

/// A small study of pressures and magnitudes, which are exact for a source 20 m deep.
[[nodiscard]] Study field_study();

/// A small study of a reflection coefficient, for the exact inversion and a fit with members.
[[nodiscard]] Study reflection_study();

/// Of the field and its gradient, for a few models along a slope.
[[nodiscard]] std::vector<Difference> compare_marches(FieldModel model, const RunOptions& a,
                                                      const RunOptions& b);

/// As check_modes, which it includes, with every kernel and solver of an inversion.
[[nodiscard]] std::vector<Difference> check_inversions();

}  // namespace subbottom
