// A Jacobian by forward differences, for a model that has no derivatives of its own.
#pragma once

#include "kernels/model/mode_state.hpp"
#include "kernels/number/table.hpp"

namespace subbottom::kernels {

struct ForwardDifferences {
  /// Of each member, a column of whitened residuals for each unknown's step, and then its own.
  /// They end as [G r]: G is by prior sigmas, and of the prediction, which the residual subtracts.
  Matrices rows;
  Matrices steps;  ///< Of each member, a column with each unknown's, in prior sigmas.
  Table<ModeState> state;

  SUBBOTTOM_KERNEL void operator()(int position) const {
    const int unknowns = rows.columns - 1;
    for (int j = 0; j < unknowns; ++j) {
      const double per_step = 1 / steps(position, j, 0);
      for (int i = 0; i < rows.rows; ++i) {
        rows(position, i, j) = (rows(position, i, unknowns) - rows(position, i, j)) * per_step;
      }
    }
    // A step whose model could not be solved spoils every row.
    double sum = 0;
    for (int j = 0; j <= unknowns; ++j) {
      sum += rows(position, 0, j);
    }
    for (int i = 0; i < rows.rows; ++i) {
      const bool solved = abs(sum + rows(position, i, unknowns)) < infinity;
      state(i, position) = solved ? ModeState::trapped : ModeState::failed;
    }
  }
};

}  // namespace subbottom::kernels
