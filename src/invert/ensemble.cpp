#include "invert/ensemble.hpp"

#include "core/algebra.hpp"

namespace subbottom {
namespace {

using solve::GaussNewton;
using solve::Plan;

// L V Vᵀ L⁻¹ over the singular vectors that the truncated SVD drops.
Eigen::MatrixXd unresolved_part(const JointPrior& priors, const Solution& solution) {
  const int n = priors.unknowns;
  const Eigen::MatrixXd dropped =
      solution.linearised.svd.v.rightCols(n - solution.rank).transpose();
  return times_transpose(times_transpose(priors.root.topLeftCorner(n, n), dropped),
                         times_transpose(priors.inverse_root.transpose(), dropped));
}

Plan plan_members(const StudyProblem& problem, const Solution& solution) {
  const Ensemble& ensemble = problem.study.ensemble;
  const bool truncated =
      problem.study.solver.method == Method::svd && solution.rank < problem.priors.unknowns;
  const bool uncertain = !problem.study.uncertain.empty();
  Plan plan{.draws = {ensemble.seed, ensemble.perturb_data, ensemble.perturb_prior, uncertain},
            .reference = solution.model(),
            .hints = solution.linearised.hints,
            .rank = solution.rank};
  const Solver& solver = problem.study.solver;
  if (solver.recentre) {
    // Such an estimate keeps only its start from the prior, so that is what members draw.
    plan.reference = problem.model.means();
    plan.hints.clear();
  }
  if (ensemble.perturb_start || (solver.recentre && ensemble.perturb_prior)) {
    plan.draws.start = kernels::Start::random;
  } else if (truncated && ensemble.perturb_prior) {
    // The truncated SVD has no prior term: what it cannot resolve, it keeps from its start.
    plan.draws.start = kernels::Start::unresolved;
    plan.unresolved = column_major(unresolved_part(problem.priors, solution));
  }
  // With uncertain parameters, the estimate's residuals are not what a member would have there.
  // The truncated SVD leaves misfit in what it drops: a little by default, but any at a given rank.
  // Nor does it bound an objective that is robust, or that has no minimum.
  if (!uncertain && !solver.robust && !solver.recentre &&
      solution.inversion.status == Status::converged && !(truncated && problem.study.solver.rank)) {
    plan.residual = solution.linearised.residual;
    plan.slack += truncated ? 3 * improbable_chi_square(problem.posed.rows()) : 0;
  }
  return plan;
}

}  // namespace

MemberSolver member_solver(const StudyProblem& problem, Runtime& runtime, int chunk) {
  return [&problem, &runtime, chunk](const Bytes& setup, cluster::Share share,
                                     const Deliver& deliver) {
    const auto plan = unpacked<Plan>(setup);
    run_chunks(
        runtime, problem.posed.workload(share.count), chunk, [&](Executor& executor, int capacity) {
          return [&,
                  solver = std::make_shared<GaussNewton>(executor, problem.posed, plan, capacity)](
                     const Chunk& members) -> Delivery {
            GaussNewton::Result end = solver->solve({share.first + members.first, members.count});
            return [&deliver, solved = Solved{std::move(end.members), end.restarted}] {
              deliver(solved);
            };
          };
        });
  };
}

MemberSource member_source(const StudyProblem& problem, const Solution& solution, Runtime& runtime,
                           int chunk) {
  return {cluster::Service::members, 16, pack(plan_members(problem, solution)),
          member_solver(problem, runtime, chunk)};
}

EnsembleSummary run_ensemble(const StudyProblem& problem, const Solution& solution,
                             Runtime& runtime, const LongRun& run, const MemberSink& sink) {
  std::vector<std::string> names;
  std::ranges::transform(problem.model.coefficients, std::back_inserter(names), &Coefficient::name);
  const auto first_uncertain = names.begin() + problem.priors.unknowns;
  EnsembleSummary summary =
      summarise_members(member_source(problem, solution, runtime, run.chunk),
                        problem.study.ensemble, {names.begin(), first_uncertain}, run, sink);
  summary.uncertain.assign(first_uncertain, names.end());
  return summary;
}

}  // namespace subbottom
