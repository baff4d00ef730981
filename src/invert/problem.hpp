// A study as an inverse problem: everything about it that members and executors share.
#pragma once

#include "backend/backend.hpp"
#include "forward/data_errors.hpp"
#include "forward/predictor.hpp"
#include "model/joint_prior.hpp"

namespace subbottom {

/// Refuses a study that has none.
void require_unknowns(const Study& study);

struct Problem {
  /// The study must be valid, and must outlive the problem.
  explicit Problem(const Study& inverted);
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;

  [[nodiscard]] Workload workload(std::int64_t members) const;

  const Study& study;
  ParameterMap model;
  JointPrior priors;
  std::vector<DataSet> data;  ///< Without the missing picks. A set may be left empty.
  std::vector<DataErrors> errors;
  ForwardModel forward;
  /// The mode solver's tolerance, in sigmas of the finest datum.
  double model_error = 0;
};

}  // namespace subbottom
