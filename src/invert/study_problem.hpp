// A study as an inverse problem: everything about it that members and executors share.
#pragma once

#include "forward/predictor.hpp"
#include "invert/modal_term.hpp"

namespace subbottom {

/// Refuses a study that has none.
void require_unknowns(const Study& study);

/// What a study's method makes of its prior.
[[nodiscard]] solve::Regularisation regularisation_of(const Solver& solver);

struct StudyProblem {
  /// The study must be valid. It and any term for its field data must outlive the problem.
  explicit StudyProblem(const Study& inverted, const solve::Term* field = nullptr);
  StudyProblem(const StudyProblem&) = delete;
  StudyProblem& operator=(const StudyProblem&) = delete;

  const Study& study;
  ParameterMap model;
  JointPrior priors;
  std::vector<DataSet> data;  ///< Without the missing picks. A set may be left empty.
  std::vector<DataErrors> errors;
  ForwardModel forward;
  ModalTerm modal;
  solve::Problem posed;  ///< The modal data's rows come first.
};

}  // namespace subbottom
