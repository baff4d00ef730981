// Environments for tests: plain ones, and random ones of the kinds that trip mode solvers.
#pragma once

#include "subbottom/subbottom.hpp"
#include "support/draw.hpp"

namespace subbottom::testing {

/// 100 m of water at 1500 m/s over a half-space at 1800 m/s and 1.8 g/cm³.
Environment pekeris();

/// The same half-space under a thermocline and a layer of mud.
Environment muddy_shelf();

/// The same with a cast of 41 nodes, and loss in the half-space.
Environment shelf_under_a_cast();

/// Variations on either, with very unequal numbers of modes. The fourth has none.
Members shelf_members(int count);

/// examples/published-table, with the given overrides.
Study published_table(const std::vector<std::string>& overrides = {});

/// tests/cases/observables, which has every kind of data.
Study observables(const std::vector<std::string>& overrides = {});

struct RandomWaveguide {
  Environment environment;
  double frequency;  ///< Hz
};

/// Ducts, slow mud, hard caps, thin layers and density gradients, between any kinds of boundary.
RandomWaveguide random_waveguide(Draw& draw);

/// A study whose data are the given modes, with no values.
Study study_of(const Environment& environment, const std::vector<Mode>& modes);

}  // namespace subbottom::testing
