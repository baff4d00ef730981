#include "search/search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/algebra.hpp"
#include "core/log.hpp"
#include "field/steep_sound.hpp"
#include "invert/describe.hpp"
#include "invert/study_problem.hpp"
#include "invert/warnings.hpp"
#include "model/data_kinds.hpp"
#include "model/sample.hpp"
#include "search/adjoint.hpp"
#include "search/evolve.hpp"
#include "search/least_squares.hpp"
#include "search/sampler.hpp"
#include "search/surfaces.hpp"

namespace subbottom::search {
namespace {

using Warnings = std::vector<std::string>;

// A sampler must know of every peak that matters, so it asks for more starts.
int starts_for(const Study& study) { return study.sampling.draws > 0 ? 12 : 2; }

Search minimise(const Objective& objective, bool brief = false) {
  const LoggedStage stage(brief ? "check of the time convention" : "search");
  if (objective.study.solver.method == Method::global) {
    return brief ? evolve(objective, 0, 1) : evolve(objective, starts_for(objective.study));
  }
  if (objective.study.solver.method == Method::adjoint) {
    return descend_by_adjoint(objective);
  }
  if (is_regularised(objective.study.solver)) {
    return regularised(objective);
  }
  Model own = objective.model.means();
  own.resize(objective.n);
  const Candidate start = objective({own})[0];
  Search local{{polish(objective, start)}, {start}};
  std::ranges::copy(local.minima[0].path, std::back_inserter(local.history));
  return local;
}

Study mirror_of(Study study) {
  study.sampling = {};
  std::ranges::for_each(study.fields, [](FieldData& data) { data.conjugate = !data.conjugate; });
  return study;
}

// The first look is rough, so unless it is decisive the other convention gets a brief search.
void warn_of_convention(const Objective& objective, const Search& search, Warnings& warnings) {
  const Candidate& best = search.minima[0].at;
  const bool of_phase = std::ranges::any_of(
      objective.study.fields, [](const FieldData& data) { return data.kind != "magnitude"; });
  if (!of_phase || search.convention_ratio < 0.8 || best.mismatch < 0.01) {
    return;
  }
  const Study other = mirror_of(objective.study);
  LongRun quiet = objective.run;
  quiet.progress = {};
  if (const double mismatch =
          minimise(Objective(other, objective.runtime, quiet, true), true).minima[0].at.mismatch;
      mismatch < 0.8 * best.mismatch) {
    warnings.push_back(fmt::format(
        R"w(the other time convention fits clearly better, with a mismatch of {:.3g} against {:.3g}; try convention = "exp({}iwt)")w",
        mismatch, best.mismatch, other.fields[0].conjugate ? '+' : '-'));
  }
}

// The logarithm of its Gaussian's volume: a broad peak may outweigh a higher one.
double log_mass(const Minimum& minimum) {
  const Eigen::MatrixXd root = correlation_root(minimum.covariance);
  double sum = -minimum.at.cost();
  for (int j = 0; j < root.rows(); ++j) {
    sum += std::log(root(j, j) * std::sqrt(minimum.covariance(j, j)));
  }
  return sum;
}

void warn_of_rivals(const Objective& objective, const std::vector<Minimum>& minima,
                    Warnings& warnings) {
  const auto rival = std::ranges::max_element(minima.begin() + 1, minima.end(), {}, log_mass);
  if (rival == minima.end() ||
      (log_mass(*rival) < log_mass(minima[0]) - 3 && rival->at.cost() > minima[0].at.cost() + 3)) {
    return;
  }
  const auto distance = [&](int j) {
    return std::abs(rival->at.model[j] - minima[0].at.model[j]) /
           (objective.priors.variates[j].sigma * std::sqrt(minima[0].covariance(j, j)));
  };
  int farthest = 0;
  for (int j = 1; j < objective.n; ++j) {
    farthest = distance(j) > distance(farthest) ? j : farthest;
  }
  warnings.push_back(
      fmt::format("a distant model, with {} = {:.6g}, is also likely; the sigmas leave it "
                  "out, and [sampling] does not",
                  objective.model.coefficients[farthest].name, rival->at.model[farthest]));
}

// What a sum of modes leaves out at the estimate, to which `estimated` has been set.
void warn_of_trapped_modes(const Objective& objective, const Model& estimate,
                           const Study& estimated, const FieldFit& fit, Warnings& warnings) {
  const Propagator& propagator = objective.matcher->propagator();
  warn_of_lost_modes(propagator.lost_modes(estimate, objective.run), warnings);

  Listening listening{{propagator.at_source(estimate)}, estimated.source.depth};
  // A sum jumps where a mode cuts off, and an estimate may have stopped at that edge. So a mode
  // that is barely trapped counts as left out.
  constexpr double barely = 3e-4;
  if (Waveguide& guide = listening.guides[0];
      guide.environment.halfspace.kind == BoundaryKind::halfspace) {
    guide.max_phase_speed = guide.environment.halfspace.speed * (1 - barely);
  }
  // An unknown range moves a line array as a whole.
  const double moved = objective.index_of("source.range") < 0
                           ? 0
                           : estimated.source.range - objective.study.source.range;
  for (const ToneFit& tone : fit.tones) {
    for (const auto [depth, range] : tone.receivers) {
      listening.depths.push_back(depth + estimated.array.offset);
      listening.ranges.push_back(std::isnan(range) ? estimated.source.range : range + moved);
    }
  }
  const std::vector<SteepSound> steep =
      steep_sound(listening, objective.runtime, objective.run, warnings);
  // In precise data a smaller share matters too, if it is much of what is left unfitted.
  // The fit absorbs some of it, but data that fit far better than that do not hold it at all.
  constexpr double least_share = 0.03, least_part = 0.3, most_absorbed = 10;
  const double unfitted = std::sqrt(std::max(fit.mismatch, 0.0));
  const bool explains = std::ranges::any_of(steep, [&](const SteepSound& one) {
    return one.share > std::max(least_share, least_part * unfitted) &&
           one.share < most_absorbed * unfitted;
  });
  warn_of_steep_sound(steep, explains ? least_share : notable_share, warnings);
}

void warn_of_field(const Objective& objective, const Model& estimate, const FieldFit& fit,
                   Warnings& warnings) {
  Study estimated{.environment = objective.study.environment,
                  .source = objective.study.source,
                  .array = objective.study.array};
  objective.model.assign(estimated, estimate);
  if (const MarchPlan* plan = objective.matcher->propagator().march_plan()) {
    std::ranges::copy(plan->warnings, std::back_inserter(warnings));
  } else {
    warn_of_trapped_modes(objective, estimate, estimated, fit, warnings);
  }
  if (fit.mismatch > 0.5) {
    warnings.push_back(
        fmt::format("the model explains less than half of the field (mismatch {:.2f}); check the "
                    "array, the water and the bounds",
                    fit.mismatch));
  }
  const double floor =
      seafloor(objective.matcher->propagator().waveguides(estimate).front().environment);
  for (const ToneFit& tone : fit.tones) {
    if (const double deepest =
            std::ranges::max(tone.receivers, {}, &Receiver::depth).depth + estimated.array.offset;
        deepest > floor && !objective.study.track.from_source) {
      warnings.push_back(fmt::format(
          "the estimate puts a phone at {:.1f} m, below the seafloor; narrow the bounds", deepest));
      return;
    }
  }
}

void add_samples_and_scans(const Objective& objective, const std::vector<Minimum>& minima,
                           const Model& estimate, Inversion& result) {
  Warnings& warnings = result.run.warnings;
  std::optional<LoggedStage> stage(std::in_place, "scans");
  result.surfaces = scan(objective, estimate);
  if (objective.study.sampling.draws == 0) {
    return;
  }
  stage.emplace("sampling");
  const Posterior& posterior = result.posterior.emplace(sample_posterior(objective, minima));
  std::vector<std::string> unsure;
  for (int j = 0; j < objective.n; ++j) {
    if (!(posterior.r_hat[j] < 1.05 && posterior.effective_size[j] > 100)) {
      unsure.push_back(posterior.parameters[j].name);
    }
  }
  if (!unsure.empty()) {
    warnings.push_back(fmt::format("the chains have not settled in {}; raise sampling.draws",
                                   fmt::join(unsure, ", ")));
  }
}

void warn_of_uncertain(const Study& study, Warnings& warnings) {
  if (!study.uncertain.empty()) {
    warnings.emplace_back(
        "searches, the adjoint method, scans and sampling hold the uncertain parameters at their "
        "means; list them as "
        "unknowns");
  }
}

}  // namespace

cluster::Server server(cluster::Service service, const Study& study, Runtime& runtime,
                       const LongRun& run) {
  if (const bool adjoint = service == cluster::Service::adjoint_members;
      adjoint || service == cluster::Service::searched_members) {
    const auto objective = std::make_shared<Objective>(study, runtime, run);
    const MemberSolver solver =
        adjoint ? adjoint_solver(*objective) : least_squares_solver(*objective);
    return
        [objective, serve = member_server(solver)](const Bytes& request) { return serve(request); };
  }
  struct Sides {
    Study mirror;
    std::array<std::optional<Objective>, 2> objectives{};
  };
  return [&, service, sides = std::make_shared<Sides>(mirror_of(study))](const Bytes& request) {
    const bool mirrored = unpacked<bool>(request);
    std::optional<Objective>& objective = sides->objectives.at(mirrored ? 1 : 0);
    if (!objective) {
      objective.emplace(mirrored ? sides->mirror : study, runtime, run, mirrored);
    }
    return objective->serve(service, request);
  };
}

std::function<void(std::int64_t)> trial(const Study& study, Runtime& runtime, const LongRun& run) {
  require_unknowns(study);
  return [objective = std::make_shared<Objective>(study, runtime, run)](std::int64_t count) {
    std::vector<Model> models;
    for (std::uint64_t i = 0; std::ssize(models) < count; ++i) {
      models.push_back(objective->priors.draw({0, i}));
    }
    (void)objective->afresh(std::move(models));
  };
}

double expected_models(const Study& study, int unknowns) {
  const Sampling& sampling = study.sampling;
  double models = sampling.draws == 0 ? 0
                                      : 1.0 * sampling.chains * sampling.temperatures *
                                            thinning_of(sampling, unknowns) *
                                            (warm_up_of(sampling) + sampling.draws);
  for (const Scan& scan : study.scans) {
    models += std::pow(scan.points, scan.parameters.size());
  }
  if (study.solver.method == Method::global || sampling.draws > 0) {
    // Two or three rounds of generations and of descents.
    models += population_size(unknowns) * (70.0 + 8 * unknowns);
  }
  if (study.solver.method == Method::adjoint) {
    models += 200.0 * static_cast<double>(8 + study.ensemble.members);  // Some 70 gradients each.
  } else if (is_searched(study)) {
    constexpr double usual_iterations = 6;
    models += usual_iterations * (unknowns + 1) * static_cast<double>(study.ensemble.members);
  }
  return models + (is_searched(study) ? 200.0 * (unknowns + 4) : 0);
}

Inversion invert(const Study& study, Runtime& runtime, const LongRun& run, const MemberSink& sink) {
  require_unknowns(study);
  const Objective objective(study, runtime, run);
  const Search search = minimise(objective);
  const Minimum& best = search.minima[0];
  if (best.status == Status::failed) {
    throw RunError("no model could be solved; lower the frequencies, or narrow the priors");
  }
  Inversion result{.status = best.status,
                   .iterations = static_cast<int>(search.history.size()) - 1,
                   .run = {.tolerance = objective.tolerance}};
  Eigen::MatrixXd covariance = best.covariance;
  for (int i = 0; i < covariance.size(); ++i) {
    covariance(i) *= objective.priors.variates[i / objective.n].sigma *
                     objective.priors.variates[i % objective.n].sigma;
    result.covariance.push_back(covariance(i));
  }
  result.parameters = describe(objective.model, objective.priors, best.at.model, covariance);
  result.nodes = describe_nodes(study, objective.model, best.at.model, covariance);
  objective.describe(best.at.model, result);
  if (std::ranges::any_of(result.fit, [](const Fit& fit) { return std::isnan(fit.predicted); })) {
    result.status = Status::missing_mode;
  }
  Warnings& warnings = result.run.warnings;
  if (!result.fit.empty()) {
    warn_of_fit(study, result, warnings);
  }
  for (const Candidate& step : search.history) {
    (result.field ? result.field->history : result.history)
        .push_back(result.field ? step.mismatch : 2 * step.data_cost);
  }
  if (result.field) {
    for (const ToneFit& tone : result.field->tones) {
      result.chi_square += tone.chi_square;
    }
    result.history = {result.chi_square};
    warn_of_convention(objective, search, warnings);
    warn_of_field(objective, best.at.model, *result.field, warnings);
  }
  warn_of_rivals(objective, search.minima, warnings);
  warn_of_unknowns(result.parameters, {}, warnings);
  const bool adjoint = study.solver.method == Method::adjoint;
  if (adjoint || study.ensemble.members == 0 || study.sampling.draws > 0 || !study.scans.empty()) {
    warn_of_uncertain(study, warnings);
  }
  if (study.solver.recentre) {
    warn_of_recentring(warnings);
  }
  add_samples_and_scans(objective, search.minima, best.at.model, result);
  if (study.ensemble.members > 0) {
    const LoggedStage stage("ensemble");
    std::vector<std::string> names;
    std::ranges::transform(result.parameters, std::back_inserter(names), &Estimate::name);
    result.ensemble =
        summarise_members(adjoint ? adjoint_members(objective, best.at.model, *result.field)
                                  : least_squares_members(objective, best),
                          study.ensemble, names, run, sink);
    if (!adjoint) {
      std::ranges::transform(objective.model.uncertain(),
                             std::back_inserter(result.ensemble->uncertain), &Coefficient::name);
    }
    warn_of_ensemble(*result.ensemble, warnings);
  }
  if (result.field) {
    result.field->loss = loss_bands(objective, best, result.posterior);
  }
  result.evaluations = objective.evaluations;
  return result;
}

void explore(const Study& study, Runtime& runtime, const LongRun& run, Inversion& result) {
  if (study.sampling.draws == 0 && study.scans.empty()) {
    return;
  }
  const Objective objective(study, runtime, run);
  Model estimate;
  std::ranges::transform(result.parameters, std::back_inserter(estimate), &Estimate::value);
  std::vector<Minimum> minima;
  if (study.sampling.draws > 0) {
    const LoggedStage stage("search");
    minima = evolve(objective, starts_for(study)).minima;
    Minimum own = polish(objective, objective({estimate})[0]);
    std::erase_if(minima, [&](const Minimum& other) {
      return other.status == Status::failed || is_near(objective, own, other.at.model);
    });
    if (own.status == Status::failed) {
      throw RunError("the posterior cannot be sampled, since the estimate could not be solved");
    }
    minima.push_back(std::move(own));
    std::ranges::stable_sort(minima, {}, [](const Minimum& one) { return one.at.cost(); });
  }
  warn_of_uncertain(study, result.run.warnings);
  add_samples_and_scans(objective, minima, estimate, result);
  result.evaluations = objective.evaluations;
}

}  // namespace subbottom::search
