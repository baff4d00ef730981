#include "solve/gauss_newton.hpp"

#include "core/algebra.hpp"
#include "core/log.hpp"

namespace subbottom::solve {
namespace {

static_assert(static_cast<int>(kernels::Outcome::failed) == static_cast<int>(Status::failed) &&
              static_cast<int>(Status::failed) + 1 == status_count);

// The prior's weight in the objective. A uniform prior adds nothing between its bounds, unless
// `drawn`: members that draw their own prior means lean on a Gaussian of the same variance, so that
// where the data say nothing, they fill the bounds.
Eigen::MatrixXd penalty(const Problem& problem, bool drawn) {
  const JointPrior& prior = problem.prior;
  const Regularisation& rule = problem.regularisation;
  if (problem.truncates() || rule.recentre) {
    return prior.precision * 0;
  }
  if (rule.kind == Regularisation::Kind::tikhonov) {
    return prior.precision * std::pow(rule.weight, 2);
  }
  return drawn ? prior.precision : prior.curvature();
}

kernels::GaussNewtonState make_descent(Memory& memory, const Problem& problem, const Plan& plan,
                                       const Linearisation& linearisation, int capacity) {
  const JointPrior& priors = problem.prior;
  const int n = priors.unknowns;
  return {.unknowns = n,
          .data = problem.rows(),
          .variates = linearisation.tables.variates,
          .penalty = memory.shared_matrix(column_major(penalty(problem, plan.draws.prior)), n),
          .metric = memory.shared_matrix(column_major(priors.precision), n),
          .reference = {memory.copy_of(plan.reference), 1},
          .trial = linearisation.tables.values,
          .best = memory.table(n, capacity),
          .prior_mean = memory.table(n, capacity),
          .noise = memory.table(problem.rows(), capacity),
          .best_normal = memory.matrices(n + 1, n, capacity),
          .progress = memory.array<kernels::Progress>(capacity),
          .running = memory.array<int>(capacity),
          .members = memory.array<int>(capacity),
          .state = linearisation.tables.state,
          .normal = linearisation.normal,
          .system = memory.matrices(n, n + 1, capacity),
          .factor = memory.matrices(n, n, capacity),
          .step = memory.matrices(n, 1, capacity),
          .solver_failed = memory.array<int>(capacity)};
}

}  // namespace

GaussNewton::GaussNewton(Executor& executor, const Problem& problem, const Plan& plan, int capacity)
    : executor_(executor),
      truncates_(problem.truncates()),
      rank_(plan.rank),
      hints_(plan.draws.start == kernels::Start::random ? decltype(hints_)() : plan.hints),
      memory_(executor),
      linearisation_(executor, problem, capacity, truncates_) {
  const int variates = static_cast<int>(problem.prior.variates.size());
  const kernels::GaussNewtonState descent =
      make_descent(memory_, problem, plan, linearisation_, capacity);
  // No step can be finer than the forward model's own error.
  // Re-centred steps creep on without end, so they stop once they gain little.
  const Regularisation& rule = problem.regularisation;
  const double threshold =
      kernels::square(std::max(rule.recentre ? 0.1 : plan.precision, problem.model_error()));
  begin_ = {.descent = descent,
            .draws = plan.draws,
            .variate_count = variates,
            .prior_root = memory_.shared_matrix(column_major(problem.prior.root), variates),
            .unresolved = memory_.shared_matrix(plan.unresolved, descent.unknowns),
            .reference_residual = memory_.copy_of(plan.residual),
            .ceiling_slack = plan.slack + threshold * problem.rows()};
  acceptance_ = {descent, problem.model_error(), rule.recentre ? kernels::square(rule.weight) : 0};
  advance_ = {.descent = descent,
              .scratch = memory_.matrices(descent.unknowns, 4, capacity),
              .max_iterations = problem.max_iterations,
              .threshold = threshold,
              .step_share = rule.recentre ? rule.step_share : 1,
              .good_enough = rule.recentre ? descent.data : -1.0};
}

GaussNewton::Result GaussNewton::solve(const Chunk& chunk, std::vector<double>* history) {
  const kernels::GaussNewtonState& descent = begin_.descent;
  begin_.first_member = chunk.first;
  executor_.for_each(begin_, chunk.count);
  linearisation_.restart(hints_);
  for (int count = chunk.count; count > 0;
       count = executor_.compact(descent.members, count, descent.running)) {
    linearisation_.update(descent.members, count, descent.noise);
    if (truncates_) {
      linearisation_.truncate(count, rank_);
    }
    executor_.for_each(acceptance_, count);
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
  const kernels::GaussNewtonState& descent = begin_.descent;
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

}  // namespace subbottom::solve
