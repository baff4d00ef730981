// The parabolic equation's grids, from a tolerance. They hold for every model that the priors
// allow, so the field is a smooth function of the model.
#pragma once

#include "kernels/pe/batch.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

/// The extremes of the models. Depths are below the surface.
struct Scene {
  double slowest = HUGE_VAL;  ///< m/s, like the next two
  double fastest = 0;
  double water_speed = 0;        ///< At the source.
  double reflection = 0;         ///< The strongest, at normal incidence.
  double shallowest = HUGE_VAL;  ///< m, like the rest: of the seafloor
  double deepest = 0;            ///< Of the layers, the source and the phones.
  double nearest = 0;
  double reach = 0;
  double slope = 0;  ///< Of the interfaces: the root mean square along the track.
  /// From where down an unknown matters: at all, and through the density.
  double sensitive = HUGE_VAL;
  double massive = HUGE_VAL;
};

struct MarchPlan {
  MarchPlan(const Scene& scene, const std::vector<double>& frequencies, const Solver& solver);

  bool claerbout;
  int terms = 1;
  std::vector<kernels::MarchGrid> grids;
  std::vector<std::string> warnings;
  double reach;
};

}  // namespace subbottom
