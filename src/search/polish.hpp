// Descent to the nearest minimum, within bounds.
#pragma once

#include "search/objective.hpp"

namespace subbottom::search {

struct Minimum {
  Candidate at{};
  Status status = Status::failed;
  /// Of the Gaussian that fits there, in prior sigmas. A uniform prior counts as one of its
  /// variance.
  Eigen::MatrixXd covariance{};
  std::vector<Candidate> path{};  ///< After each step.
};

/// The start's cost must be known. It gives up once it can hardly come below `worthwhile`.
[[nodiscard]] Minimum polish(const Objective& objective, const Candidate& start,
                             double worthwhile = HUGE_VAL);

/// For a minimum that was found otherwise.
[[nodiscard]] Minimum linearised_at(const Objective& objective, const Candidate& at, Status status);

/// A few cheap steps from many starts at once, and a few more for the best. Sorted by cost.
[[nodiscard]] std::vector<Candidate> descend(const Objective& objective,
                                             std::vector<Candidate> starts);

/// The Gaussian that fits a minimum.
class Gaussian {
 public:
  Gaussian(const Objective& objective, const Minimum& minimum);

  /// With the sigmas times `width`, and heedless of bounds.
  [[nodiscard]] Model draw(const kernels::Random& random, kernels::Stream stream,
                           double width) const;

 private:
  Model centre_;
  Eigen::MatrixXd root_;  // Of the covariance, in the unknowns' own units.
};

/// Draws from its Gaussian, with the sigmas times `width`: in opposite pairs, and within bounds.
[[nodiscard]] std::vector<Model> models_about(const Objective& objective, const Minimum& minimum,
                                              double width, int count);

/// Whether a model lies within a few sigmas of a minimum.
[[nodiscard]] bool is_near(const Objective& objective, const Minimum& minimum, const Model& model);

}  // namespace subbottom::search
