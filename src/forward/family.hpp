// Environments of one structure, which can therefore be solved as one batch.
#pragma once

#include <span>
#include <vector>

#include "subbottom/modes.hpp"

namespace subbottom {

struct Family {
  const Waveguide* waveguide = nullptr;  ///< Has the structure, and the values that do not vary.
  std::vector<int> varying;              ///< Parameter indices.
  std::span<const double> values;        ///< Of those, member after member.
  int members = 1;
  int differentiated = 0;  ///< Derivatives are by this many of `varying`, from the first.
  /// If the members are waveguides of their own rather than rows of a table.
  std::span<const Waveguide> waveguides;
  std::vector<double> owned_values;  ///< Behind `values`, in that case.
};

/// A waveguide with a member for each row of a table. Both must outlive the family.
[[nodiscard]] Family family_of(const Waveguide& waveguide, const Members& members);

/// The first waveguide, and as many of those that follow as differ from it in values alone.
[[nodiscard]] Family leading_family(std::span<const Waveguide> waveguides);

/// Whether any member has attenuation anywhere.
[[nodiscard]] bool has_loss(const Family& family);

/// The same members, with derivatives by the given parameters.
[[nodiscard]] Family differentiate(const Family& family, const std::vector<int>& by);

}  // namespace subbottom
