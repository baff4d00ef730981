#include "search/least_squares.hpp"

#include <algorithm>
#include <cmath>

#include "field/field_term.hpp"
#include "invert/ensemble.hpp"

namespace subbottom::search {
namespace {

// The study as a sum of squares. Any field data need their scales before it is solved.
struct Squares {
  explicit Squares(const Objective& objective)
      : field(objective.matcher
                  ? std::make_unique<FieldTerm>(objective.study, objective.tolerance, objective.run)
                  : nullptr),
        problem(objective.study, field.get()) {}

  std::unique_ptr<FieldTerm> field;
  StudyProblem problem;
};

}  // namespace

// A noise that is not known follows from the last estimate, until it stands still.
Search regularised(const Objective& objective) {
  constexpr int most_rounds = 20;
  constexpr double settled = 0.02;  // The change in the noise's logarithm.
  const Squares squares(objective);
  Model model = objective.model.means();
  model.resize(objective.n);
  Search search{.history = objective({model})};
  squares.field->rescale(objective.runtime, model);
  Solution solution;
  for (int round = 1;; ++round) {
    solution = descend_and_describe(squares.problem, objective.runtime, model);
    model = solution.model();
    search.history.push_back(objective({model})[0]);
    const std::vector<double> before = squares.field->scales().noise;
    squares.field->rescale(objective.runtime, model);
    const auto is_still = [](double old, double now) {
      return !(std::abs(std::log(now / old)) > settled);
    };
    if (std::ranges::equal(before, squares.field->scales().noise, is_still)) {
      break;
    }
    if (round == most_rounds) {
      solution.inversion.status = Status::max_iterations;
      break;
    }
  }
  Eigen::MatrixXd covariance(objective.n, objective.n);
  for (int i = 0; i < covariance.size(); ++i) {
    covariance(i) =
        solution.inversion.covariance[i] / (objective.priors.variates[i / objective.n].sigma *
                                            objective.priors.variates[i % objective.n].sigma);
  }
  search.minima = {{search.history.back(), solution.inversion.status, covariance}};
  return search;
}

MemberSolver least_squares_solver(const Objective& objective) {
  return [&objective, squares = std::make_shared<Squares>(objective)](
             const Bytes& setup, cluster::Share share, const Deliver& deliver) {
    FieldTerm::Scales scales;
    Bytes plan;
    unpack(setup, scales.noise, scales.steps, plan);
    if (squares->field) {
      squares->field->set_scales(std::move(scales));
    }
    member_solver(squares->problem, objective.runtime, objective.run.chunk)(plan, share, deliver);
  };
}

MemberSource least_squares_members(const Objective& objective, const Minimum& estimate) {
  const Squares squares(objective);
  FieldTerm::Scales scales;
  if (squares.field) {
    squares.field->rescale(objective.runtime, estimate.at.model);
    scales = squares.field->scales();
  }
  const Solution solution =
      solution_at(squares.problem, objective.runtime, estimate.at.model, estimate.status);
  MemberSource source = member_source(squares.problem, solution, objective.runtime, 0);
  return {cluster::Service::searched_members, source.least,
          pack(scales.noise, scales.steps, source.setup), least_squares_solver(objective)};
}

}  // namespace subbottom::search
