// Levenberg and Marquardt's method on the Fisher information, with several dampings as one batch.
#include "search/polish.hpp"

#include <algorithm>
#include <cmath>

#include "forward/cholesky.hpp"

namespace subbottom::search {
namespace {

// Empty if it is singular.
Eigen::MatrixXd inverse_of(const Eigen::MatrixXd& matrix) {
  const Eigen::VectorXd scale = matrix.diagonal().cwiseSqrt().cwiseInverse();
  const Eigen::MatrixXd root = cholesky_root(scale.asDiagonal() * matrix * scale.asDiagonal());
  if (root.size() == 0) {
    return {};
  }
  const Eigen::MatrixXd half = scale.asDiagonal() * inverse_of_lower(root).transpose();
  return times_transpose(half, half);
}

// An unknown that would cross its bound stops there, and the others are solved for again.
Model damped_step(const Objective& objective, const Model& from, const Eigen::VectorXd& gradient,
                  const Eigen::MatrixXd& curvature) {
  Model to = from;
  Eigen::MatrixXd matrix = curvature;
  Eigen::VectorXd pull = gradient;
  std::vector<bool> held(from.size());
  for (bool again = true; again;) {
    const Eigen::MatrixXd inverse = inverse_of(matrix);
    int first = -1;
    double soonest = 1;
    for (int j = 0; j < inverse.rows(); ++j) {
      if (const kernels::Variate& variate = objective.priors.variates[j]; !held[j]) {
        const double change = -variate.sigma * inverse.col(j).dot(pull);
        to[j] = std::clamp(from[j] + change, variate.lower, variate.upper);
        if (const double share = (to[j] - from[j]) / change;
            to[j] != from[j] + change && share < soonest) {
          soonest = share;
          first = j;
        }
      }
    }
    if (again = first >= 0; again) {
      held[first] = true;
      pull +=
          matrix.col(first) * (to[first] - from[first]) / objective.priors.variates[first].sigma;
      matrix.row(first).setZero();
      matrix.col(first).setZero();
      matrix(first, first) = 1;
    }
  }
  return to;
}

struct Descent {
  Candidate at;
  std::vector<double> steps = std::vector(at.model.size(), 1e-4);
  double damping = 1;
  double fall = 0;  // Of the last step; not positive if none was taken.
  Eigen::MatrixXd information{};
};

// One step of each. Their costs must be finite.
void advance(const Objective& objective, std::span<Descent> descents, bool careful) {
  // The information is not quite the curvature, so steps of other lengths are tried too.
  constexpr std::array lengths{1.0, 1.0, 2.0, 1.0, 1.0, 1.0, 0.5, 2.0};
  constexpr std::array dampings{1.0, 0.1, 1.0, 5.0, 0.02, 100.0, 1.0, 0.1};
  const std::size_t count = careful ? lengths.size() : 2;
  std::vector<Model> models, trials;
  std::vector<std::vector<double>> steps;
  for (const Descent& descent : descents) {
    models.push_back(descent.at.model);
    steps.push_back(descent.steps);
  }
  for (std::size_t d = 0; Objective::Slope & slope : objective.slopes(models, steps, careful)) {
    Descent& descent = descents[d++];
    for (int j = 0; j < objective.n; ++j) {  // A small part of the width of the minimum.
      descent.steps[j] = std::clamp(0.02 / std::sqrt(slope.information(j, j)), 1e-7, 1e-2);
    }
    for (std::size_t i = 0; i < count; ++i) {
      trials.push_back(
          damped_step(objective, descent.at.model, lengths.at(i) * slope.gradient,
                      slope.information + objective.penalty +
                          dampings.at(i) * descent.damping * objective.priors.precision));
    }
    descent.information = std::move(slope.information);
  }
  const std::vector<Candidate> all = objective(std::move(trials));
  for (std::size_t d = 0; Descent & descent : descents) {
    const auto tried = std::span(all).subspan(count * d++, count);
    const auto best = std::ranges::min_element(tried, {}, &Candidate::cost);
    descent.fall = descent.at.cost() - best->cost();
    if (descent.fall > 0) {
      descent.at = *best;
    }
    descent.damping *= descent.fall > 0 ? dampings.at(best - tried.begin()) : careful ? 1000 : 30;
    descent.damping = std::max(descent.damping, 1e-5);
  }
}

void set_covariance(const Objective& objective, Eigen::MatrixXd information, Minimum& minimum) {
  // Where precise data fix only some combinations, rounding could make the sum singular.
  information.diagonal() *= 1 + 1e-12;
  minimum.covariance = inverse_of(information + objective.priors.precision);
  minimum.status = minimum.covariance.size() == 0 ? Status::failed : minimum.status;
}

}  // namespace

Minimum polish(const Objective& objective, const Candidate& start, double worthwhile) {
  constexpr double negligible = 2e-3;  // A fall in cost, which is 0.06 sigma.
  Minimum found{start};
  if (!std::isfinite(start.cost())) {
    return found;
  }
  Descent descent{start};
  found.status = Status::max_iterations;
  for (int iteration = 0, idle = 0; iteration < objective.study.solver.max_iterations;
       ++iteration) {
    advance(objective, {&descent, 1}, true);
    const double fall = descent.fall;
    if (fall > 0) {
      found.at = found.path.emplace_back(descent.at);
    }
    idle = fall < negligible ? idle + 1 : 0;
    if (idle >= (fall > 0 ? 2 : 4) ||
        (iteration >= 2 && fall > 0 && found.at.cost() - 20 * fall > worthwhile)) {
      found.status = Status::converged;
      break;
    }
  }
  set_covariance(objective, std::move(descent.information), found);
  return found;
}

Minimum linearised_at(const Objective& objective, const Candidate& at, Status status) {
  Minimum found{at, status};
  set_covariance(objective, objective.slopes({at.model}, {Descent{at}.steps}, false)[0].information,
                 found);
  return found;
}

std::vector<Candidate> descend(const Objective& objective, std::vector<Candidate> starts) {
  std::vector<Descent> descents;
  std::ranges::transform(starts, std::back_inserter(descents),
                         [](Candidate& start) { return Descent{std::move(start)}; });
  const auto sort = [&descents] {
    std::ranges::stable_sort(descents, {}, [](const Descent& one) { return one.at.cost(); });
  };
  sort();
  const std::size_t solved = std::ranges::count_if(
      descents, [](const Descent& one) { return std::isfinite(one.at.cost()); });
  for (int iteration = 0; iteration < 6 && solved > 0; ++iteration) {
    advance(objective, std::span(descents).first(iteration < 2 ? solved : (solved + 3) / 4), false);
    sort();
  }
  std::vector<Candidate> ends;
  std::ranges::transform(descents, std::back_inserter(ends), &Descent::at);
  return ends;
}

std::vector<Model> models_about(const Objective& objective, const Minimum& minimum, double width,
                                int count) {
  const Eigen::VectorXd sigmas = width * minimum.covariance.diagonal().cwiseSqrt();
  const Eigen::MatrixXd root = sigmas.asDiagonal() * correlation_root(minimum.covariance);
  std::vector<Model> models(count, minimum.at.model);
  for (int i = 0; i < count; ++i) {
    const kernels::Random random{objective.study.ensemble.seed, i / 2UL};
    for (int j = 0; j < objective.n; ++j) {
      const double white = (i % 2 == 0 ? 1 : -1) * random.normal(kernels::Stream::prior, j);
      for (int k = j; k < objective.n; ++k) {
        models[i][k] += objective.priors.variates[k].sigma * root(k, j) * white;
      }
      models[i][j] = std::clamp(models[i][j], objective.priors.variates[j].lower,
                                objective.priors.variates[j].upper);
    }
  }
  return models;
}

bool is_near(const Objective& objective, const Minimum& minimum, const Model& model) {
  for (int j = 0; j < minimum.covariance.rows(); ++j) {
    if (std::abs(model[j] - minimum.at.model[j]) >
        4 * objective.priors.variates[j].sigma * std::sqrt(minimum.covariance(j, j))) {
      return false;
    }
  }
  return true;
}

}  // namespace subbottom::search
