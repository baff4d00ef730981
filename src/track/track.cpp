#include "track/track.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "core/log.hpp"
#include "invert/describe.hpp"
#include "invert/estimate.hpp"
#include "invert/members.hpp"
#include "invert/statistics.hpp"
#include "model/limits.hpp"
#include "model/sample.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"
#include "track/descent.hpp"
#include "track/warnings.hpp"

namespace subbottom::track {
namespace {

// The study without its data or its track.
Study bare(const Study& study) {
  return {.environment = study.environment,
          .source = study.source,
          .array = study.array,
          .unknowns = study.unknowns,
          .solver = study.solver};
}

std::vector<double> in_study_order(const Study& study, const Survey& survey,
                                   const std::vector<double>& values) {
  std::vector<std::size_t> first{0};
  for (const DataSet& set : study.data) {
    first.push_back(first.back() + set.rows.size());
  }
  std::vector<double> ordered(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Pick& pick =
        i < survey.local.size() ? survey.local[i] : survey.path[i - survey.local.size()];
    ordered[first[pick.set] + pick.index] = values[i];
  }
  return ordered;
}

Survey survey_within_limits(const Study& study) {
  Survey survey(study);
  const std::int64_t unknowns = ParameterMap(study).unknowns,
                     all = unknowns * std::ssize(survey.ranges);
  const Location where = locate(study.provenance, "data");
  check_count(all * unknowns, limits::track_entries, "numbers (ranges times unknowns squared)",
              where);
  check_count(study.ensemble.members * all, limits::track_entries,
              "numbers (members times ranges times unknowns)",
              locate(study.provenance, "ensemble.members"));
  if (!survey.path.empty()) {
    check_count(all, limits::path_unknowns, "unknowns along a track with path data", where);
  }
  return survey;
}

class Inverter {
 public:
  Inverter(const Study& study, Runtime& runtime, LongRun run, double tolerance)
      : study_(study),
        runtime_(runtime),
        run_(std::move(run)),
        survey_(survey_within_limits(study)),
        stations_(study, survey_.ranges, survey_.rows, true, tolerance),
        priors_(stations_.priors),
        n_(priors_.unknowns),
        descent_(study, survey_, stations_, runtime, run_) {}

  [[nodiscard]] const Stations& stations() const { return stations_; }

  Status estimate(double precision) {
    if (const std::optional<Status> status = descent_.resume(precision)) {
      return *status;
    }
    if (stations_.count() > 2000) {
      start_from_every_sixteenth();
    } else if (!survey_.local.empty()) {
      start_from_fullest_station();
    }
    return descent_.solve(precision);
  }

  Inversion describe(Status status) {
    if (status == Status::failed) {
      throw RunError(
          "the modes could not be solved at some range; check the environment along the track");
    }
    Inversion result{.status = status,
                     .iterations = static_cast<int>(descent_.history.size()) - 1,
                     .chi_square = 0,
                     .history = descent_.history};
    TrackEstimate& track =
        result.track.emplace(TrackEstimate{stations_.ranges, unknowns_of(descent_.model),
                                           descent_.sigmas(), descent_.linearised.chi_square});
    std::vector<double> mean(n_);
    Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(n_, n_);
    for (std::size_t k = 0; k < track.values.size(); ++k) {
      mean[k % n_] += track.values[k] / stations_.count();
      covariance(k % n_, k % n_) += kernels::square(track.sigmas[k]) / stations_.count();
    }
    result.parameters = subbottom::describe(stations_.model, priors_, mean, covariance);

    const std::vector<double> predicted =
        in_study_order(study_, survey_, descent_.linearised.predicted);
    const std::vector<double> bounds = survey_.path.empty()
                                           ? std::vector<double>()
                                           : in_study_order(study_, survey_, path_bounds(mean));
    result.fit.reserve(predicted.size());
    for (std::size_t set = 0, i = 0; set < study_.data.size(); ++set) {
      for (const Datum& datum : study_.data[set].rows) {
        if (!std::isnan(datum.value)) {
          result.fit.push_back(
              {static_cast<int>(set), datum, predicted[i], bounds.empty() ? missing : bounds[i]});
          result.chi_square += std::isnan(predicted[i])
                                   ? 0
                                   : kernels::square((datum.value - predicted[i]) / datum.sigma);
        }
        ++i;
      }
    }
    result.run.warnings = stations_.forward.warnings;
    if (const auto lacking = std::ranges::count(descent_.linearised.lacks_mode, 1); lacking > 0) {
      result.run.warnings.push_back(
          fmt::format("a measured mode is not trapped at {} ranges, from {} m", lacking,
                      stations_.ranges[std::ranges::find(descent_.linearised.lacks_mode, 1) -
                                       descent_.linearised.lacks_mode.begin()]));
    }
    return result;
  }

  // Each member is a whole track, solved from the estimate on one rank.
  MemberSolver member_solver() {
    run_ = run_.alone();
    descent_.is_member = true;
    descent_.noise.resize(study_.ensemble.perturb_data ? survey_.local.size() + survey_.path.size()
                                                       : 0);
    return [this](const Bytes& start, cluster::Share share, const Deliver& deliver) {
      for (std::int64_t member = share.first; member < share.first + share.count; ++member) {
        const kernels::Random random{study_.ensemble.seed, static_cast<std::uint64_t>(member)};
        descent_.start_from(start);
        for (std::size_t i = 0; i < descent_.noise.size(); ++i) {
          descent_.noise[i] = random.normal(kernels::Stream::data, static_cast<int>(i));
        }
        if (study_.ensemble.perturb_prior) {
          descent_.perturb_means(random);
        }
        stations_.draw(random, n_, descent_.model);
        const Status status = descent_.solve(2e-2);
        deliver({{.first = member, .status = {status}, .values = unknowns_of(descent_.model)}});
      }
    };
  }

  // Its statistics are of one number at a time, so every member is held until the end.
  void run_ensemble(const LongRun& run, Inversion& result) {
    const Ensemble& ensemble = study_.ensemble;
    TrackEstimate& track = *result.track;
    EnsembleSummary& summary =
        result.ensemble.emplace(EnsembleSummary{.members = ensemble.members});
    run_members({cluster::Service::track_members, 1, descent_.as_start(), member_solver()},
                ensemble.members, ensemble.members, run, {}, [&](const MemberBlock& block) {
                  ++summary.status_counts.at(
                      static_cast<int>(track.member_status.emplace_back(block.status[0])));
                  std::ranges::copy(block.values, std::back_inserter(track.member_values));
                });
    summary.converged = summary.status_counts[0];
    for (std::size_t k = 0; k < track.values.size(); ++k) {
      MemberBlock block{.status = track.member_status};
      for (std::size_t i = k; i < track.member_values.size(); i += track.values.size()) {
        block.values.push_back(track.member_values[i]);
      }
      Statistics statistics({result.parameters[k % n_].name});
      statistics.add(block);
      track.spreads.push_back(statistics.summary().parameters[0]);
    }
    track.member_status.resize(ensemble.kept());
    track.member_values.resize(ensemble.kept() * track.values.size());
  }

 private:
  [[nodiscard]] std::vector<double> unknowns_of(const std::vector<double>& model) const {
    std::vector<double> values;
    for (auto row = model.begin(); row != model.end(); row += stations_.width()) {
      values.insert(values.end(), row, row + n_);
    }
    return values;
  }

  // A single inversion can search many starts, and its departure from the prior suits most ranges.
  void start_from_fullest_station() {
    const auto measured = [this](int s) {
      return std::count_if(survey_.local.begin() + survey_.first[s],
                           survey_.local.begin() + survey_.first[s + 1], [this](const Pick& pick) {
                             return !std::isnan(study_.data[pick.set].rows[pick.index].value);
                           });
    };
    int fullest = 0;
    for (int s = 0; s < stations_.count(); ++s) {
      fullest = measured(s) > measured(fullest) ? s : fullest;
    }
    const bool reshaped = std::ranges::any_of(
        study_.unknowns, [](const Prior& prior) { return prior.basis == Basis::spectral; });
    if (measured(fullest) == 0 || reshaped) {
      return;
    }
    const std::span<const double> given(
        &stations_.means[std::size_t{1} * fullest * stations_.width()], stations_.width());
    Study one = bare(study_);
    Parameters parameters(one.environment);
    for (int i = n_; i < stations_.width(); ++i) {
      if (const Coefficient& other = stations_.model.coefficients[i];
          given[i] != other.mean && other.absolute) {
        *parameters.place(one.environment, parameters.find(other.name, {}).front()) = given[i];
      }
    }
    one.solver.robust = true;
    for (std::size_t i = survey_.first[fullest]; i < survey_.first[fullest + 1]; ++i) {
      const DataSet& set = study_.data[survey_.local[i].set];
      if (one.data.empty() || one.data.back().kind != set.kind) {
        one.data.push_back({set.kind});
      }
      one.data.back().rows.push_back(set.rows[survey_.local[i].index]);
    }
    const std::vector<double> best = best_model(StudyProblem(one), runtime_);
    set_start([&](int /*station*/, int j) { return best[j] - given[j]; });
  }

  // A thinned track costs little, and leaves the whole one only a step or two.
  void start_from_every_sixteenth() {
    Study thinned = bare(study_);
    thinned.track = study_.track;
    thinned.track.method = study_.track.method == TrackMethod::independent
                               ? TrackMethod::independent
                               : TrackMethod::smoother;
    for (const DataSet& set : study_.data) {
      thinned.data.push_back({.kind = set.kind});
    }
    for (const Pick& pick : survey_.local) {
      if (pick.station % 16 == 0) {
        thinned.data[pick.set].rows.push_back(study_.data[pick.set].rows[pick.index]);
      }
    }
    std::erase_if(thinned.data, [](const DataSet& set) { return set.rows.empty(); });
    if (thinned.data.empty()) {
      return;
    }
    Inverter coarse(thinned, runtime_, run_.alone(), stations_.forward.tolerance);
    if (coarse.estimate(0.05) == Status::failed) {
      return;
    }
    std::vector<Profile> curves(n_, {.depths = coarse.stations_.ranges});
    for (std::size_t k = 0; k < coarse.descent_.model.size(); k += coarse.stations_.width()) {
      for (int j = 0; j < n_; ++j) {
        curves[j].values.push_back(coarse.descent_.model[k + j] - coarse.stations_.means[k + j]);
      }
    }
    set_start(
        [&](int station, int j) { return value_at(curves[j], stations_.ranges[station], 0); });
  }

  template <class Departure>
  void set_start(Departure departure) {
    for (int s = 0; s < stations_.count(); ++s) {
      for (int j = 0; j < n_; ++j) {
        double& value = descent_.model[std::size_t{1} * s * stations_.width() + j];
        value = std::clamp(value + departure(s, j), priors_.variates[j].lower,
                           priors_.variates[j].upper);
      }
    }
  }

  // Lin's eq. A17, with his assumption that an unknown held constant really varies along the path
  // by as much as its mean departs from the prior.
  [[nodiscard]] std::vector<double> path_bounds(const std::vector<double>& mean) const {
    std::vector<double> bounds(survey_.local.size(), missing);
    for (const std::vector<double>& spreads : descent_.linearised.kernel_spreads) {
      double& bound = bounds.emplace_back(spreads.empty() ? missing : 0);
      for (std::size_t j = 0; j < spreads.size(); ++j) {
        const Coefficient& unknown = stations_.model.coefficients[j];
        const bool constant =
            study_.unknowns[unknown.entry].drift.value_or(survey_.local.empty() ? 0 : 1) == 0;
        bound += constant ? spreads[j] * std::abs(mean[j] - unknown.mean) : 0;
      }
    }
    return bounds;
  }

  const Study& study_;
  Runtime& runtime_;
  LongRun run_;
  Survey survey_;
  Stations stations_;
  const JointPrior& priors_;
  int n_;
  TrackDescent descent_;
};

// That of the finest datum (rad/m).
double finest_of(const Study& study) {
  require_unknowns(study);
  if (std::ranges::all_of(study.data, [](const DataSet& set) {
        return std::ranges::all_of(set.rows,
                                   [](const Datum& row) { return std::isnan(row.value); });
      })) {
    throw InputError(locate(study.provenance, "data"), "the study has no measured values",
                     "name a table with values and sigmas under [[data]]");
  }
  return finest_error(study, study.data, errors_of(study.data, study.provenance));
}

std::shared_ptr<Inverter> inverter_of(const Study& study, Runtime& runtime, const LongRun& run,
                                      double finest) {
  return std::make_shared<Inverter>(study, runtime, run,
                                    study.solver.tolerance.value_or(tolerance_for(finest)));
}

}  // namespace

cluster::Server server(cluster::Service service, const Study& study, Runtime& runtime,
                       const LongRun& run) {
  const auto inverter = inverter_of(study, runtime, run, finest_of(study));
  if (service == cluster::Service::track_members) {
    return [inverter, serve = member_server(inverter->member_solver())](const Bytes& request) {
      return serve(request);
    };
  }
  return [inverter, &runtime, &run](const Bytes& request) {
    return inverter->stations().serve(runtime, run, request);
  };
}

std::function<void(std::int64_t)> trial(const Study& study, Runtime& runtime, const LongRun& run) {
  return [inverter = inverter_of(study, runtime, run, finest_of(study)), &runtime,
          &run](std::int64_t count) {
    const Stations& all = inverter->stations();
    all.predict(runtime, run, {all.means.begin(), all.means.begin() + count * all.width()}, true,
                nullptr, [](std::int64_t /*station*/, const Stations::Predictions& /*found*/) {});
  };
}

Inversion invert(const Study& study, Runtime& runtime, const LongRun& run) {
  const double finest = finest_of(study);
  const auto inverter = inverter_of(study, runtime, run, finest);
  const double tolerance = inverter->stations().forward.tolerance;
  // A long track stops sooner: each step costs more, and leaves far less than it promised.
  const bool is_long = study.data[0].rows.size() > 20'000;
  Inversion result =
      inverter->describe(inverter->estimate(std::max(is_long ? 5e-2 : 1e-3, tolerance / finest)));
  result.run.tolerance = tolerance;
  if (study.ensemble.members > 0) {
    const LoggedStage stage("ensemble");
    inverter->run_ensemble(run, result);
  }
  warn_of_track(study, result);
  return result;
}

std::vector<double> predict(const Study& study, Runtime& runtime, const RunOptions& run,
                            double tolerance) {
  const Survey survey(study);
  const Stations stations(study, survey.ranges, survey.rows, false, tolerance);
  Linearised linearised;
  Lineariser(study, survey, stations, runtime, {run}, {}).at(stations.means, {}, linearised);
  return in_study_order(study, survey, linearised.predicted);
}

}  // namespace subbottom::track
