#include "invert/estimate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "invert/describe.hpp"

namespace subbottom {
namespace {

using kernels::ModeState;
using solve::GaussNewton;
using solve::Plan;

// Where one descent ended.
struct Minimum {
  Status status = Status::failed;
  double objective = kernels::infinity;
  std::vector<double> model{};
  std::vector<double> history{};

  // A model that fits as well as another, but with all its modes, is the better one.
  [[nodiscard]] bool beats(const Minimum& other) const {
    return status == Status::converged &&
           objective < other.objective + (other.status == Status::converged ? -1 : 1);
  }
};

Minimum descend(Runtime& runtime, const StudyProblem& problem, const std::vector<double>& start) {
  const Plan plan{
      .reference = start, .precision = 1e-3, .rank = problem.study.solver.rank.value_or(-1)};
  return run_alone(runtime, problem.posed.workload(1), [&](Executor& executor) -> Minimum {
    std::vector<double> history;
    const GaussNewton::Result end =
        GaussNewton(executor, problem.posed, plan, 1).solve({0, 1}, &history);
    const Status status = end.members.status[0];
    return {status, end.objectives[0], status == Status::failed ? start : end.members.values,
            history};
  });
}

// The best of many starts drawn from the prior. The seed is fixed, since an estimate has none.
Minimum search(const StudyProblem& problem, Runtime& runtime, int chunk) {
  constexpr int starts = 64;
  const Plan plan{.draws = {.start = kernels::Start::random}};
  const int n = problem.priors.unknowns;
  Minimum best;
  run_chunks(runtime, problem.posed.workload(starts), chunk, [&](Executor& executor, int capacity) {
    return [&, solver = std::make_shared<GaussNewton>(executor, problem.posed, plan, capacity)](
               const Chunk& members) -> Delivery {
      return [&, end = solver->solve(members)] {
        for (int i = 0; i < std::ssize(end.objectives); ++i) {
          const auto model = end.members.values.begin() + std::ptrdiff_t{i} * n;
          if (end.members.status[i] == Status::converged && end.objectives[i] < best.objective) {
            best = {Status::converged, end.objectives[i], {model, model + n}};
          }
        }
      };
    };
  });
  return best;
}

// Adds a warning if the study's own values were not the start.
Minimum minimise(const StudyProblem& problem, Runtime& runtime, int chunk,
                 std::vector<std::string>& warnings, std::vector<double> start = {}) {
  start = start.empty() ? problem.model.means() : start;
  start.resize(problem.priors.unknowns);
  Minimum minimum = descend(runtime, problem, start);
  const bool doubtful = minimum.status != Status::converged ||
                        minimum.objective > improbable_chi_square(problem.posed.rows());
  // These keep part of their start, so another start would be another estimator.
  const bool keeps_start =
      problem.study.solver.method == Method::svd || problem.study.solver.recentre;
  if (doubtful && minimum.status != Status::failed && !keeps_start) {
    if (const Minimum other = search(problem, runtime, chunk); other.beats(minimum)) {
      warnings.push_back(fmt::format(
          "from the study's own values the inversion ended at an objective of {:.4g} ({}), so the "
          "estimate comes from a better start drawn from the prior",
          minimum.objective, name(minimum.status)));
      const std::vector<double> before = minimum.history;
      minimum = descend(runtime, problem, other.model);
      minimum.history.insert(minimum.history.begin(), before.begin(), before.end());
    }
  }
  return minimum;
}

std::vector<Fit> fit_of(const StudyProblem& problem, const solve::Linearised& linearised) {
  std::vector<Fit> fit;
  for (int set = 0; set < std::ssize(problem.data); ++set) {
    for (std::size_t i = 0; i < problem.data[set].rows.size(); ++i) {
      Datum datum = problem.data[set].rows[i];
      datum.sigma = problem.errors[set].sigmas[i];
      const ModeState state = linearised.state[fit.size()];
      if (state == ModeState::failed) {
        throw unsolvable(problem.data[set], datum);
      }
      fit.push_back(
          {set, datum, state == ModeState::trapped ? linearised.predicted[fit.size()] : missing});
    }
  }
  return fit;
}

}  // namespace

std::string_view name(Status status) {
  constexpr std::array<std::string_view, status_count> names{
      "converged", "max_iterations", "stalled", "missing_mode", "local_minimum", "failed"};
  return names.at(static_cast<int>(status));
}

// Wilson and Hilferty's approximation, at 3.09 standard deviations.
double improbable_chi_square(int degrees_of_freedom) {
  const double variance = 2.0 / (9.0 * degrees_of_freedom);
  return degrees_of_freedom * std::pow(1 - variance + 3.09 * std::sqrt(variance), 3);
}

std::vector<double> Solution::model() const {
  std::vector<double> values;
  std::ranges::transform(inversion.parameters, std::back_inserter(values), &Estimate::value);
  return values;
}

std::vector<double> best_model(const StudyProblem& problem, Runtime& runtime) {
  std::vector<std::string> unheard;
  return minimise(problem, runtime, 0, unheard).model;
}

Solution solution_at(const StudyProblem& problem, Runtime& runtime,
                     const std::vector<double>& model, Status status) {
  Solution solution{.linearised = solve::linearise(runtime, problem.posed, model)};
  Inversion& result = solution.inversion;
  const std::vector<double>& residual = solution.linearised.residual;
  const solve::Estimator estimator(problem.posed.regularisation, problem.priors,
                                   solution.linearised.svd);
  const Eigen::MatrixXd covariance = estimator.covariance();
  solution.rank = problem.study.solver.method == Method::svd
                      ? static_cast<int>(std::ranges::count(estimator.filter, 1))
                      : 0;
  result.fit = fit_of(problem, solution.linearised);
  const bool lacks_mode = std::ranges::count(solution.linearised.state, ModeState::cut_off) > 0;
  result.status = lacks_mode ? Status::missing_mode : status;
  result.chi_square = std::inner_product(residual.begin(), residual.end(), residual.begin(), 0.0);
  result.parameters = describe(problem.model, problem.priors, model, covariance);
  if (problem.posed.rows() == problem.modal.rows()) {
    add_bias(estimator, solution.linearised.kernel, whitened_bias(problem.data, problem.errors),
             result.parameters);
  }
  result.nodes = describe_nodes(problem.study, problem.model, model, covariance);
  result.covariance = column_major(covariance);
  return solution;
}

Solution estimate(const StudyProblem& problem, Runtime& runtime, int chunk,
                  std::vector<double> start) {
  std::vector<std::string> warnings;
  const Minimum minimum = minimise(problem, runtime, chunk, warnings, std::move(start));
  Solution solution = solution_at(problem, runtime, minimum.model, minimum.status);
  Inversion& result = solution.inversion;
  result.run.warnings = std::move(warnings);
  result.iterations = static_cast<int>(minimum.history.size()) - 1;
  result.history = minimum.history;
  result.history.back() = result.chi_square;
  return solution;
}

Solution descend_and_describe(const StudyProblem& problem, Runtime& runtime,
                              const std::vector<double>& start) {
  const Minimum minimum = descend(runtime, problem, start);
  return solution_at(problem, runtime, minimum.model, minimum.status);
}

}  // namespace subbottom
