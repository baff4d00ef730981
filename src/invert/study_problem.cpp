#include "invert/study_problem.hpp"

#include <algorithm>

#include "forward/depth_kernels.hpp"
#include "model/validate.hpp"

namespace subbottom {
namespace {

std::vector<DataSet> picked_data(const Study& study) {
  require_unknowns(study);
  std::vector<DataSet> data;
  std::ranges::transform(study.data, std::back_inserter(data), picked);
  if (study.fields.empty() &&
      std::ranges::all_of(data, [](const DataSet& set) { return set.rows.empty(); })) {
    throw InputError(locate(study.provenance, data.empty() ? "data" : "data[0].file"),
                     "the study has no measured values",
                     "name a table with frequency, mode, value and sigma under [[data]]");
  }
  return data;
}

}  // namespace

void require_unknowns(const Study& study) {
  if (study.unknowns.empty()) {
    throw InputError(locate(study.provenance, "unknown"), "the study has no unknowns",
                     "add [[unknown]] with a name, such as \"halfspace.speed\", and a sigma");
  }
}

solve::Regularisation regularisation_of(const Solver& solver) {
  using enum solve::Regularisation::Kind;
  return {solver.method == Method::svd        ? truncated
          : solver.method == Method::tikhonov ? tikhonov
                                              : posterior,
          solver.method == Method::tikhonov ? solver.regularization : 1, solver.rank.value_or(-1),
          solver.recentre, solver.step_share};
}

StudyProblem::StudyProblem(const Study& inverted, const solve::Term* field)
    : study(inverted),
      model(with_spectral_shapes(study)),
      priors(study, model),
      data(picked_data(study)),
      errors(errors_of(data, study.provenance)),
      forward(study, data, model, true,
              study.solver.tolerance.value_or(tolerance_for(finest_error(study, data, errors)))),
      modal(study, data, errors, forward),
      posed{priors, {}, regularisation_of(study.solver), study.solver.max_iterations} {
  if (modal.rows() > 0) {
    posed.terms.push_back(&modal);
  }
  if (field != nullptr) {
    posed.terms.push_back(field);
  }
}

}  // namespace subbottom
