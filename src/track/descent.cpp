#include "track/descent.hpp"

#include <cmath>
#include <numeric>

#include "core/log.hpp"

namespace subbottom::track {
namespace {

using kernels::square;

// An unknown that is to be constant drifts by this much, in sigmas per √km.
constexpr double least_drift = 1e-4;

std::vector<double> sigmas_of(const JointPrior& priors) {
  std::vector<double> sigmas;
  std::ranges::transform(std::span(priors.variates).first(priors.unknowns),
                         std::back_inserter(sigmas), &kernels::Variate::sigma);
  return sigmas;
}

}  // namespace

TrackDescent::TrackDescent(const Study& study, const Survey& survey, const Stations& stations,
                           Runtime& runtime, const LongRun& run)
    : model(stations.means),
      means(stations.means),
      tie_weights(stations.count(), 1),
      study_(study),
      stations_(stations),
      priors_(stations.priors),
      run_(run),
      lineariser_(study, survey, stations, runtime, run, sigmas_of(priors_)),
      n_(priors_.unknowns) {
  const bool local = std::ranges::any_of(
      study.data, [](const DataSet& set) { return !std::isnan(set.rows[0].range); });
  for (int j = 0; j < n_; ++j) {
    const Coefficient& unknown = stations.model.coefficients[j];
    const Prior& prior = study.unknowns[unknown.entry];
    // A gradient drifts by the same share of its sigma as its top does.
    const double sigma =
        priors_.variates[j - (prior.basis == Basis::gradient && !unknown.absolute ? 1 : 0)].sigma;
    const double usual = local && !unknown.name.starts_with("source.") ? 1 : 0;
    drifts_.push_back(std::max(prior.drift ? *prior.drift / sigma : usual, least_drift) /
                      std::sqrt(1000.0));
  }
}

double TrackDescent::departure(int station, int unknown) const {
  const std::size_t place = std::size_t{1} * station * stations_.width() + unknown;
  return (model[place] - means[place]) / priors_.variates[unknown].sigma;
}

double TrackDescent::stretch(int station, int row, const std::vector<double>& step) const {
  double sum = 0;
  for (int j = priors_.variates[row].group_first; j <= row; ++j) {
    const double moved =
        step.empty() ? 0 : step[(station + 1UL) * n_ + j] - step[std::size_t{1} * station * n_ + j];
    sum +=
        priors_.inverse_root(row, j) * (departure(station + 1, j) - departure(station, j) + moved);
  }
  return sum /
         (drifts_[row] * std::sqrt(stations_.ranges[station + 1] - stations_.ranges[station]));
}

// As in a single inversion, a uniform prior adds only a trace to the estimate's objective.
double TrackDescent::prior_weight(int unknown, bool gaussian) const {
  return priors_.variates[unknown].uniform && !gaussian ? 1e-3 : 1;
}

double TrackDescent::objective() const {
  const bool tied = study_.track.method != TrackMethod::independent;
  double sum = linearised.misfit;
  for (int s = 0; s < stations_.count(); ++s) {
    double stretched = 0;
    for (int i = 0; i < n_; ++i) {
      double prior = 0;
      for (int j = 0; j <= i && (s == 0 || !tied); ++j) {
        prior += priors_.inverse_root(i, j) * departure(s, j) * prior_weight(i, is_member);
      }
      sum += square(prior);
      stretched += tied && s + 1 < stations_.count() ? square(stretch(s, i, {})) : 0;
    }
    // Cauchy's distribution of the whole change, so that a jump frees every unknown at once.
    sum += heavy_tailed() ? (n_ + 1) * std::log1p(stretched / (n_ + 1))
                          : square(tie_weights[s]) * stretched;
  }
  return sum;
}

Chain TrackDescent::chain(double damping, bool gaussian) const {
  Chain chain{n_, stations_.count()};
  chain.own = [this, damping, gaussian, row = std::vector<double>(n_ + 1)](
                  int s, bool leads, const Triangle& known) mutable {
    const std::size_t first = std::size_t{1} * s * n_;
    for (int i = 0; i < n_; ++i) {
      std::copy_n(&linearised.triangles[(first + i) * (n_ + 1)], n_ + 1, row.data());
      known.absorb(row.data());
      // The prior's row and the damping's are alike, and go in as one.
      const double prior = leads ? square(prior_weight(i, gaussian)) : 0;
      if (const double weight = std::sqrt(prior + damping); weight > 0) {
        row[n_] = 0;
        for (int j = 0; j < n_; ++j) {
          row[j] = weight * priors_.inverse_root(i, j);
          row[n_] -= prior / weight * priors_.inverse_root(i, j) * departure(s, j);
        }
        known.absorb(row.data());
      }
      if (!held_.empty() && held_[first + i] != 0) {
        std::ranges::fill(row, 0);
        row[i] = 1e7;
        known.absorb(row.data());
      }
    }
  };
  if (study_.track.method != TrackMethod::independent) {
    chain.tie = [this](int s, double* rows) {
      const double weight =
          tie_weights[s] / std::sqrt(stations_.ranges[s + 1] - stations_.ranges[s]);
      for (int i = 0; i < n_; ++i) {
        for (int j = 0; j < n_; ++j) {
          *rows++ = weight * priors_.inverse_root(i, j) / drifts_[i];
        }
        *rows++ = -tie_weights[s] * stretch(s, i, {});
      }
    };
  }
  return chain;
}

// Unknowns that the step would push through their bounds are held, and it is solved again.
ChainSolution TrackDescent::step(double damping) {
  held_.clear();
  for (int s = 0; heavy_tailed() && s + 1 < stations_.count(); ++s) {
    double stretched = 0;
    for (int i = 0; i < n_; ++i) {
      stretched += square(stretch(s, i, {}));
    }
    tie_weights[s] = 1 / std::sqrt(1 + stretched / (n_ + 1));
  }
  for (int pass = 0;; ++pass) {
    ChainSolution solution = smooth(chain(damping, is_member), linearised.wide, false);
    bool more = false;
    held_.resize(solution.values.size());
    for (std::size_t k = 0; k < held_.size(); ++k) {
      const kernels::Variate& variate = priors_.variates[k % n_];
      const double value = model[k / n_ * stations_.width() + k % n_];
      if (held_[k] == 0 && value == (solution.values[k] < 0 ? variate.lower : variate.upper)) {
        held_[k] = 1;
        more = true;
      }
    }
    if (!more || pass == 4) {
      held_.clear();
      return solution;
    }
  }
}

void TrackDescent::take(const std::vector<double>& step, double share) {
  for (std::size_t k = 0; k < step.size(); ++k) {
    const kernels::Variate& variate = priors_.variates[k % n_];
    double& value = model[k / n_ * stations_.width() + k % n_];
    const double reach =
        variate.reach < kernels::infinity ? variate.reach * value : kernels::infinity;
    value = std::clamp(value + std::clamp(share * step[k] * variate.sigma, -reach, reach),
                       variate.lower, variate.upper);
  }
  lineariser_.at(model, noise, linearised);
}

// The most by which a step changes one station's predictions, in squared sigmas. On a long track, a
// few stations could otherwise be left far behind.
double TrackDescent::largest_move(const std::vector<double>& step) const {
  double largest = 0;
  for (std::size_t first = 0; first < step.size(); first += n_) {
    double sum = 0;
    for (int i = 0; i < n_; ++i) {
      sum += square(std::inner_product(&step[first], &step[first] + n_,
                                       &linearised.triangles[(first + i) * (n_ + 1)], 0.0));
    }
    largest = std::max(largest, sum);
  }
  return largest;
}

void TrackDescent::note_position() {
  if (!is_member) {
    log_iteration(at_.iteration, "chi-square", linearised.misfit);
  }
  if (run_.saved != nullptr) {
    run_.saved->keep("track", at_, model, lineariser_.last_guesses, tie_weights, history);
    if (run_.saved->due()) {
      run_.saved->save();
    }
  }
}

Status TrackDescent::minimise(double threshold) {
  const auto data = static_cast<double>(linearised.predicted.size());
  double &best = at_.best, &damping = at_.damping, &share = at_.share;
  for (; at_.iteration < study_.solver.max_iterations; ++at_.iteration) {
    note_position();
    const ChainSolution solution = step(damping);
    const double allowed = threshold * std::max(1.0, linearised.misfit / data) / (1 + damping);
    if (solution.decrease <= allowed &&
        largest_move(solution.values) <= 100 * allowed / stations_.count()) {
      return Status::converged;
    }
    const std::vector<double> before = model;
    take(solution.values, share);
    // Precise data make a narrow curved valley. A step that climbs its wall may come down further
    // on.
    double now = objective();
    for (int correction = 0; correction < 2 && now >= best && now < kernels::infinity;
         ++correction) {
      take(step(10 * (1 + damping)).values);
      now = objective();
    }
    if (now < best) {
      // Residuals add curvature that Gauss-Newton leaves out, and then whole steps overshoot.
      const double curvature = (2 * share - (best - now) / solution.decrease) / square(share);
      share = curvature > 1.2 ? std::max(1 / curvature, 0.6) : 1;
      damping =
          best - now > 0.5 * solution.decrease ? damping * std::min(0.2, now / best) : damping;
      best = now;
    } else {
      model = before;
      lineariser_.at(model, noise, linearised);
      damping = std::max(4 * damping, 0.25);
      if (solution.decrease < 100 * threshold || damping > 1e12) {
        return damping > 1e12 ? Status::stalled
                              : Status::converged;  // Lost in the solver's own error.
      }
    }
    history.push_back(linearised.misfit);
  }
  return Status::max_iterations;
}

// The two filters' errors are correlated, so their average is given the mean of their sigmas.
ChainSolution TrackDescent::filtered(bool gaussian) const {
  ChainSolution forwards = filter(chain(0, gaussian), false);
  if (study_.track.method == TrackMethod::average) {
    const ChainSolution backwards = filter(chain(0, gaussian), true);
    for (std::size_t k = 0; k < forwards.values.size(); ++k) {
      forwards.values[k] = (forwards.values[k] + backwards.values[k]) / 2;
      forwards.variances[k] =
          square(std::sqrt(forwards.variances[k]) + std::sqrt(backwards.variances[k])) / 4;
    }
  }
  return forwards;
}

// A filter minimises nothing, so it is linearised about its own result until that stands still.
Status TrackDescent::follow_filter(double threshold) {
  for (; at_.iteration < study_.solver.max_iterations; ++at_.iteration) {
    note_position();
    const ChainSolution solution = filtered(is_member);
    const std::vector<double> before = model;
    take(solution.values, at_.iteration < 5 ? 1 : 0.5);
    history.push_back(linearised.misfit);
    double moved = 0;
    for (std::size_t k = 0; k < solution.values.size(); ++k) {
      const std::size_t place = k / n_ * stations_.width() + k % n_;
      moved += square((model[place] - before[place]) / priors_.variates[k % n_].sigma) /
               solution.variances[k];
    }
    if (!(moved > threshold)) {
      return std::isnan(moved + linearised.misfit) ? Status::failed : Status::converged;
    }
  }
  return Status::max_iterations;
}

Status TrackDescent::solve(double precision) {
  lineariser_.at(model, noise, linearised);
  history = {linearised.misfit};
  const double best = objective(), data = static_cast<double>(linearised.predicted.size());
  at_ = {.stage = best < kernels::infinity ? Position::minimising : Position::ended,
         .best = best,
         .damping = best < 100 * data ? 0 : 0.01 * best / (n_ * stations_.count())};
  return go_on(precision);
}

std::optional<Status> TrackDescent::resume(double precision) {
  if (run_.saved == nullptr ||
      !run_.saved->restore("track", at_, model, lineariser_.guesses, tie_weights, history)) {
    return std::nullopt;
  }
  lineariser_.at(model, noise, linearised);
  return go_on(precision);
}

Status TrackDescent::go_on(double precision) {
  const double threshold = square(precision) * stations_.count();
  if (at_.stage == Position::minimising) {
    const Status status = minimise(threshold);
    const TrackMethod method = study_.track.method;
    const bool follows = status == Status::converged &&
                         (method == TrackMethod::filter || method == TrackMethod::average);
    at_ = {.stage = follows ? Position::following : Position::ended, .status = status};
  }
  if (at_.stage == Position::following) {
    at_ = {.stage = Position::ended, .status = follow_filter(threshold)};
  }
  note_position();
  const Status status = at_.status;
  // Where a mode comes or goes, a few ranges may well be on the wrong side of its cutoff.
  const bool lacking = 10 * std::ranges::count(linearised.lacks_mode, 1) > stations_.count();
  return status != Status::failed && lacking ? Status::missing_mode : status;
}

std::vector<double> TrackDescent::sigmas() {
  const TrackMethod method = study_.track.method;
  std::vector<double> found = (method == TrackMethod::filter || method == TrackMethod::average
                                   ? filtered(true)
                                   : smooth(chain(0, true), linearised.wide, true))
                                  .variances;
  for (std::size_t k = 0; k < found.size(); ++k) {
    found[k] = std::sqrt(found[k]) * priors_.variates[k % n_].sigma;
  }
  return found;
}

void TrackDescent::perturb_means(const kernels::Random& random) {
  std::vector<double> shift(n_), white(n_);
  for (int s = 0; s < stations_.count(); ++s) {
    const bool fresh = s == 0 || study_.track.method == TrackMethod::independent;
    for (int i = 0; i < n_; ++i) {
      white[i] = random.normal(kernels::Stream::prior, s * n_ + i) *
                 (fresh ? 1
                        : drifts_[i] * std::sqrt(stations_.ranges[s] - stations_.ranges[s - 1]) /
                              tie_weights[s - 1]);
      shift[i] = priors_.correlate(i, white, 1, fresh ? 0 : shift[i]);
      const std::size_t place = std::size_t{1} * s * stations_.width() + i;
      means[place] = stations_.means[place] + shift[i] * priors_.variates[i].sigma;
    }
  }
}

}  // namespace subbottom::track
