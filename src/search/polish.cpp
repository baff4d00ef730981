// Levenberg and Marquardt's method on the Fisher information, with several dampings as one batch.
#include "search/polish.hpp"

#include <algorithm>
#include <cmath>

#include "core/algebra.hpp"
#include "core/log.hpp"
#include "kernels/invert/bounded_step.hpp"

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

// It stays where it is if the curvature is singular.
Model damped_step(const Objective& objective, Model model, const Eigen::VectorXd& downhill,
                  const Eigen::MatrixXd& curvature) {
  const int n = objective.n;
  const std::vector<kernels::Variate>& variates = objective.priors.variates;
  std::vector<double> lower(n), upper(n), step(n), move(n), held(n), factor(curvature.size());
  for (int j = 0; j < n; ++j) {
    lower[j] = (variates[j].lower - model[j]) / variates[j].sigma;
    upper[j] = (variates[j].upper - model[j]) / variates[j].sigma;
  }
  const kernels::BoundedStep best{
      n,           curvature.data(), downhill.data(), lower.data(), upper.data(),
      step.data(), factor.data(),    move.data(),     held.data()};
  if (best.solve()) {
    for (int j = 0; j < n; ++j) {
      const kernels::Variate& own = variates[j];
      model[j] = held[j] > 0   ? own.upper
                 : held[j] < 0 ? own.lower
                               : std::clamp(model[j] + own.sigma * step[j], own.lower, own.upper);
    }
  }
  return model;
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
          damped_step(objective, descent.at.model, -lengths.at(i) * slope.gradient,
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
    log_debug("local descent, step {}: cost {:.6g}", iteration + 1, descent.at.cost());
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

Gaussian::Gaussian(const Objective& objective, const Minimum& minimum)
    : centre_(minimum.at.model), root_(correlation_root(minimum.covariance)) {
  for (int j = 0; j < root_.rows(); ++j) {
    root_.row(j) *= objective.priors.variates[j].sigma * std::sqrt(minimum.covariance(j, j));
  }
}

Model Gaussian::draw(const kernels::Random& random, kernels::Stream stream, double width) const {
  Model model = centre_;
  for (int j = 0; j < root_.rows(); ++j) {
    const double white = width * random.normal(stream, j);
    for (int k = j; k < root_.rows(); ++k) {
      model[k] += root_(k, j) * white;
    }
  }
  return model;
}

std::vector<Model> models_about(const Objective& objective, const Minimum& minimum, double width,
                                int count) {
  const Gaussian gaussian(objective, minimum);
  std::vector<Model> models;
  for (int i = 0; i < count; ++i) {
    Model& model =
        models.emplace_back(gaussian.draw({objective.study.ensemble.seed, i / 2UL},
                                          kernels::Stream::prior, i % 2 == 0 ? width : -width));
    for (int j = 0; j < objective.n; ++j) {
      model[j] = std::clamp(model[j], objective.priors.variates[j].lower,
                            objective.priors.variates[j].upper);
    }
  }
  return models;
}

bool is_near(const Objective& objective, const Minimum& minimum, const Model& model) {
  constexpr double few = 4;
  // Data without noise leave sigmas that are finer than the modes and the descents are. So they are
  // widened to those of this mismatch, within these shares of the prior's.
  constexpr double least_mismatch = 1e-6, least_sigma = 1e-5, widest = 1e-2;
  const double widening =
      std::fmax(least_mismatch / std::max(std::abs(minimum.at.mismatch), 1e-16), 1.0);
  for (int j = 0; j < minimum.covariance.rows(); ++j) {
    const double variance = minimum.covariance(j, j);
    const double sigma =
        std::sqrt(std::min(widening * variance, std::max(variance, widest * widest)));
    if (std::abs(model[j] - minimum.at.model[j]) >
        few * objective.priors.variates[j].sigma * std::max(sigma, least_sigma)) {
      return false;
    }
  }
  return true;
}

}  // namespace subbottom::search
