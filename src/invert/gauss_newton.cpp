#include "invert/gauss_newton.hpp"

#include "core/log.hpp"
#include "forward/cholesky.hpp"

namespace subbottom {
namespace {

static_assert(static_cast<int>(kernels::Outcome::failed) == static_cast<int>(Status::failed) &&
              static_cast<int>(Status::failed) + 1 == status_count);

kernels::Descent make_descent(Memory& memory, const Problem& problem, const Plan& plan,
                              const Linearisation& linearisation, int capacity) {
  const Priors& priors = problem.priors;
  const int n = priors.unknowns;
  return {.unknowns = n,
          .data = problem.forward.rows,
          .variates = linearisation.variates,
          .penalty = memory.shared_matrix(
              column_major(priors.penalty(problem.study.solver, plan.draws.prior)), n),
          .metric = memory.shared_matrix(column_major(priors.precision), n),
          .reference = {memory.copy_of(plan.reference), 1},
          .trial = linearisation.predictor.values,
          .best = memory.table(n, capacity),
          .prior_mean = memory.table(n, capacity),
          .noise = memory.table(problem.forward.rows, capacity),
          .best_normal = memory.matrices(n + 1, n, capacity),
          .progress = memory.array<kernels::Progress>(capacity),
          .running = memory.array<int>(capacity),
          .members = memory.array<int>(capacity),
          .state = linearisation.predictor.state,
          .normal = linearisation.normal,
          .system = memory.matrices(n, n + 1, capacity),
          .factor = memory.matrices(n, n, capacity),
          .step = memory.matrices(n, 1, capacity),
          .solver_failed = memory.array<int>(capacity)};
}

}  // namespace

GaussNewton::GaussNewton(Executor& executor, const Problem& problem, const Plan& plan, int capacity)
    : executor_(executor),
      truncates_(problem.study.solver.method == Method::svd),
      rank_(plan.rank),
      memory_(executor),
      linearisation_(executor, problem, capacity, truncates_) {
  const int items = problem.forward.plain_items();
  const int variates = static_cast<int>(problem.priors.variates.size());
  kernels::ModeBatch& modes = linearisation_.predictor.plain();
  modes.guess = memory_.table(items, capacity);
  const kernels::Descent descent = make_descent(memory_, problem, plan, linearisation_, capacity);
  // No step can be finer than the mode solver's own error.
  // Re-centred steps creep on without end, so they stop once they gain little.
  const Solver& solver = problem.study.solver;
  const double threshold =
      kernels::square(std::max(solver.recentre ? 0.1 : plan.precision, problem.model_error));
  begin_ = {.descent = descent,
            .draws = plan.draws,
            .variate_count = variates,
            .prior_root = memory_.shared_matrix(column_major(problem.priors.root), variates),
            .unresolved = memory_.shared_matrix(plan.unresolved, descent.unknowns),
            .reference_wavenumbers = memory_.copy_of(plan.wavenumbers),
            .reference_residual = memory_.copy_of(plan.residual),
            .ceiling_slack = plan.slack + threshold * problem.forward.rows,
            .guess = modes.guess,
            .items = items};
  const double weight =
      solver.method == Method::tikhonov ? kernels::square(solver.regularization) : 1;
  judge_ = {descent, problem.model_error, solver.recentre ? weight : 0};
  advance_ = {.descent = descent,
              .scratch = memory_.matrices(descent.unknowns, 4, capacity),
              .max_iterations = problem.study.solver.max_iterations,
              .threshold = threshold,
              .modes = modes,
              .items = items,
              .sloped = problem.model.basis.empty() ? descent.unknowns : 0,
              .step_share = solver.recentre ? solver.step_share : 1,
              .good_enough = solver.recentre ? descent.data : -1.0};
}

GaussNewton::Result GaussNewton::solve(const Chunk& chunk, std::vector<double>* history) {
  const kernels::Descent& descent = begin_.descent;
  begin_.first_member = chunk.first;
  executor_.for_each(begin_, chunk.count);
  for (int count = chunk.count; count > 0;
       count = executor_.compact(descent.members, count, descent.running)) {
    linearisation_.update(descent.members, count, descent.noise);
    if (truncates_) {
      linearisation_.truncate(count, rank_);
    }
    executor_.for_each(judge_, count);
    if (history != nullptr) {
      history->push_back(download(executor_, descent.progress, 1).front().chi_square);
      log_iteration(std::ssize(*history) - 1, "chi-square", history->back());
    }
    executor_.cholesky_solve(descent.factor, descent.step, descent.solver_failed, count);
    executor_.for_each(advance_, count);
  }
  return collect(chunk);
}

GaussNewton::Result GaussNewton::collect(const Chunk& chunk) {
  const kernels::Descent& descent = begin_.descent;
  const std::vector<kernels::Progress> progress =
      download(executor_, descent.progress, chunk.count);
  const HostTable best(executor_, descent.best, descent.unknowns);
  const HostTable trial(executor_, descent.trial, begin_.variate_count);
  Result result;
  MemberBlock& block = result.members;
  block.first = chunk.first;
  for (int member = 0; member < chunk.count; ++member) {
    const kernels::Progress& end = progress[member];
    const bool failed = end.outcome == kernels::Outcome::failed;
    block.status.push_back(static_cast<Status>(end.outcome));
    block.iterations.push_back(end.iterations + std::max(end.earlier_iterations, 0));
    result.restarted += end.earlier_iterations >= 0 ? 1 : 0;
    block.chi_square.push_back(failed ? missing : end.chi_square);
    result.objectives.push_back(end.objective);
    for (int i = 0; i < descent.unknowns; ++i) {
      block.values.push_back(failed ? missing : best(i, member));
    }
    for (int i = descent.unknowns; i < begin_.variate_count; ++i) {
      block.uncertain.push_back(trial(i, member));
    }
  }
  return result;
}

}  // namespace subbottom
