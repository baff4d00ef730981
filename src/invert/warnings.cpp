#include "invert/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace subbottom {
namespace {

using Warnings = std::vector<std::string>;

std::string listed(const std::vector<std::string>& names) {
  constexpr std::ptrdiff_t shown = 6;
  const auto end = names.begin() + std::min(std::ssize(names), shown);
  return fmt::format("{}{}", fmt::join(names.begin(), end, ", "),
                     end == names.end() ? "" : fmt::format(" and {} more", names.end() - end));
}

}  // namespace

void warn_of_unknowns(const std::vector<Estimate>& estimates, const Eigen::MatrixXd& kernel,
                      Warnings& warnings) {
  std::vector<std::string> bounded;
  std::vector<std::string> unseen;
  std::vector<std::string> loose;
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    const Estimate& estimate = estimates[i];
    if (kernel.size() > 0 && kernel.col(static_cast<int>(i)).isZero(0)) {
      unseen.push_back(estimate.name);
    } else if (estimate.value == estimate.lower_bound || estimate.value == estimate.upper_bound) {
      bounded.push_back(estimate.name);
    } else if (estimate.sigma > 0.9 * estimate.prior_sigma) {
      loose.push_back(estimate.name);
    }
  }
  if (!unseen.empty()) {
    warnings.push_back("the data do not depend on " + listed(unseen));
  }
  if (!loose.empty()) {
    warnings.push_back("the data do not constrain " + listed(loose) +
                       ": the sigma is over 90% of the prior's");
  }
  if (!bounded.empty()) {
    warnings.push_back("the estimate lies on a bound, which its sigma does not allow for, in " +
                       listed(bounded));
  }
}

void warn_of_fit(const Study& study, const Inversion& result, Warnings& warnings) {
  const auto miss = [](const Fit& fit) {
    return std::abs(fit.datum.value - fit.predicted) / fit.datum.sigma;
  };
  const auto label = [&](const Fit& fit) {
    return describe(data_kind(study.data[fit.data_set].kind), fit.datum);
  };
  std::vector<std::pair<const DataSet*, Datum>> cut_off;
  std::vector<std::string> outliers;
  for (const Fit& fit : result.fit) {
    if (std::isnan(fit.predicted)) {
      cut_off.emplace_back(&study.data[fit.data_set], fit.datum);
    } else if (study.solver.robust && miss(fit) > std::max(4.0, study.solver.robust_threshold)) {
      outliers.push_back(label(fit));
    }
  }
  const int data = static_cast<int>(result.fit.size());
  if (!cut_off.empty()) {
    warnings.push_back(not_trapped(cut_off) +
                       "; check the mode numbers, or let the half-space speed vary");
  } else if (!outliers.empty() && 4 * std::ssize(outliers) <= data) {
    warnings.push_back(
        fmt::format("{} of {} data are over 4 sigmas off, and were given little weight: {}",
                    outliers.size(), data, listed(outliers)));
  } else if (result.chi_square > improbable_chi_square(data)) {
    const Fit worst = std::ranges::max(result.fit, {}, miss);
    warnings.push_back(fmt::format(
        "chi-square is {:.4g} for {} data, so the model does not explain them and its error bars "
        "are too small; the worst is {}, off by {:.3g} sigma",
        result.chi_square, data, label(worst), miss(worst)));
  }
}

void warn_of_ensemble(const EnsembleSummary& ensemble, Warnings& warnings) {
  std::vector<std::string> causes;
  for (int status = 1; status < status_count; ++status) {
    if (const std::int64_t count = ensemble.status_counts.at(status); count > 0) {
      causes.push_back(fmt::format("{} {}", count, name(static_cast<Status>(status))));
    }
  }
  if (ensemble.restarted > 0) {
    warnings.push_back(
        fmt::format("{} of {} drawn starts led to no good minimum; those members started again "
                    "from the estimate",
                    ensemble.restarted, ensemble.members));
  }
  if (!causes.empty()) {
    warnings.push_back(fmt::format("the statistics leave out {} of {} members: {}",
                                   ensemble.members - ensemble.converged, ensemble.members,
                                   listed(causes)));
  }
}

void warn_of_recentring(Warnings& warnings) {
  warnings.emplace_back(
      "the prior was centred anew at each step, so the sigmas are not posterior ones");
}

Warnings warnings_about(const StudyProblem& problem, const Solution& solution) {
  const Inversion& result = solution.inversion;
  Warnings warnings = problem.forward.warnings;
  warn_of_fit(problem.study, result, warnings);
  warn_of_unknowns(result.parameters, solution.linearised.kernel, warnings);
  if (problem.study.solver.recentre) {
    warn_of_recentring(warnings);
  }
  if (problem.posed.model_error() > 0.1) {
    warnings.push_back(fmt::format(
        "the tolerance is {:.2g} times the finest data error; leave it to follow from the data",
        problem.posed.model_error()));
  }
  if (result.ensemble) {
    warn_of_ensemble(*result.ensemble, warnings);
  } else if (!problem.study.uncertain.empty()) {
    warnings.emplace_back(
        "the sigmas leave out the uncertain parameters, which only an [ensemble] draws");
  }
  return warnings;
}

}  // namespace subbottom
