// One number of a prior.
#pragma once

#include "kernels/number/scalar.hpp"

namespace subbottom::kernels {

/// An unknown or uncertain parameter. The unknowns come first, in the order of their slots.
struct Variate {
  double mean = 0;
  double sigma = 1;
  double lower = -infinity;
  double upper = infinity;
  double reach = infinity;  ///< The largest share of its value by which one step may change it.
  bool uniform = false;     ///< Its prior is uniform between its bounds.
  int group_first = 0;      ///< The variates with which it is correlated.
  int group_size = 1;
};

}  // namespace subbottom::kernels
