// Starts each mode's search from where it was last found, moved along its derivatives.
#pragma once

#include "kernels/modes/batch.hpp"

namespace subbottom::kernels {

struct WarmStart {
  ModeBatch modes;  ///< As last solved. Its guesses are set.
  int items = 0;
  Table<double> values;       ///< The coefficients that are about to be solved.
  Table<double> last_values;  ///< The first `sloped` of those that were.
  int sloped = 0;             ///< The unknowns, if those are the slots; 0 if a basis lies between.
  bool fresh = false;         ///< The members are new, and have not been solved.
  const double* first_wavenumbers = nullptr;  ///< For those, or null to start cold.

  SUBBOTTOM_KERNEL void operator()(int position) const {
    const int member = modes.member_at(position);
    for (int item = 0; item < items; ++item) {
      modes.guess(item, member) = !fresh                         ? followed(item, member)
                                  : first_wavenumbers != nullptr ? first_wavenumbers[item]
                                                                 : not_a_number;
    }
    for (int i = 0; i < sloped; ++i) {
      last_values(i, member) = values(i, member);
    }
  }

  [[nodiscard]] SUBBOTTOM_INLINE double followed(int item, int member) const {
    if (modes.state(item, member) != ModeState::trapped) {
      return not_a_number;
    }
    double guess = modes.wavenumber(item, member);
    for (int i = 0; i < sloped; ++i) {
      guess += modes.derivatives(std::ptrdiff_t{item} * sloped + i, member) *
               (values(i, member) - last_values(i, member));
    }
    return guess;
  }
};

}  // namespace subbottom::kernels
