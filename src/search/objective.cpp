#include "search/objective.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "backend/chunks.hpp"
#include "backend/stop.hpp"
#include "core/algebra.hpp"
#include "forward/depth_kernels.hpp"
#include "kernels/invert/weigh.hpp"
#include "model/validate.hpp"

namespace subbottom::search {
namespace {

using cluster::Service;
using Eigen::MatrixXd;

std::vector<double> joined(const std::vector<Model>& models) {
  std::vector<double> all;
  for (const Model& model : models) {
    all.insert(all.end(), model.begin(), model.end());
  }
  return all;
}

double squared_distance(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0, std::plus(),
                            [](double x, double y) { return (x - y) * (x - y); });
}

double or_infinite(double cost) { return std::isnan(cost) ? HUGE_VAL : cost; }

}  // namespace

Objective::Objective(const Study& inverted, Runtime& its_runtime, const LongRun& options,
                     bool mirrored)
    : study(inverted),
      run(options),
      runtime(its_runtime),
      model(with_spectral_shapes(study)),
      priors(study, model),
      n(priors.unknowns),
      penalty(priors.curvature()),
      mirrored_(mirrored) {
  std::ranges::transform(study.data, std::back_inserter(data_), picked);
  errors_ = errors_of(data_, study.provenance);
  const bool modal =
      std::ranges::any_of(data_, [](const DataSet& set) { return !set.rows.empty(); });
  if (!modal && study.fields.empty()) {
    throw InputError(locate(study.provenance, "data"), "the study has no measured values",
                     "name a table with values under [[data]]");
  }
  // For a field, the finest error is a radian over the whole range.
  const double finest = std::min(finest_error(study, data_, errors_),
                                 study.fields.empty() ? HUGE_VAL : 1 / longest_range(study));
  tolerance = study.solver.tolerance.value_or(tolerance_for(finest));
  if (modal) {
    forward_.emplace(study, data_, model, false, tolerance);
  }
  if (!study.fields.empty()) {
    matcher.emplace(study, tolerance);
  }
}

MatrixXd Objective::residuals(const std::vector<Model>& models) const {
  MatrixXd all(forward_->rows, models.size());
  const std::vector<double> means = model.means();
  run_chunks(
      runtime, forward_->workload(std::ssize(models)), run.chunk,
      [&](Executor& executor, int capacity) {
        const auto predictor = std::make_shared<Predictor>(executor, *forward_, capacity, true);
        return [&, capacity, predictor](const Chunk& chunk) -> Delivery {
          std::vector<double> values(means.size() * capacity);
          for (std::size_t j = 0; j < means.size(); ++j) {
            for (int i = 0; i < chunk.count; ++i) {
              values[j * capacity + i] =
                  std::cmp_less(j, n) ? models[chunk.first + i][j] : means[j];
            }
          }
          executor.upload(predictor->values.data, values.data(), values.size() * sizeof(double));
          predictor->predict(nullptr, chunk.count);
          executor.download(&all(0, chunk.first), predictor->rows.data,
                            sizeof(double) * all.rows() * chunk.count);
          const HostTable state(executor, predictor->state, all.rows());
          for (int row = 0; const DataSet& set : data_) {
            for (const Datum& datum : set.rows) {
              for (int i = 0; i < chunk.count; ++i) {
                double& value = all(row, chunk.first + i);
                value = state(row, i) == kernels::ModeState::failed ? missing : datum.value - value;
              }
              ++row;
            }
          }
          return [this] { check_stop(run.stop); };
        };
      });
  all = whitened(std::move(all), errors_);
  for (double& residual : all.reshaped()) {
    residual =
        kernels::huber(residual, study.solver.robust ? study.solver.robust_threshold : HUGE_VAL)
            .residual;
  }
  return all;
}

std::vector<double> Objective::scores(const std::vector<Model>& models, bool rough) const {
  const MatrixXd modal =
      forward_ && !models.empty() ? residuals(models) : MatrixXd(0, models.size());
  const std::vector<double> field =
      matcher ? matcher->scores(runtime, run, joined(models), rough) : std::vector<double>();
  std::vector<double> all;
  for (int i = 0; i < std::ssize(models); ++i) {
    const auto score = [&](int row) {
      return matcher ? field[std::size_t{1} * i * matcher->score_rows() + row] : missing;
    };
    all.insert(all.end(), {or_infinite(modal.col(i).squaredNorm() / 2 +
                                       (matcher ? score(kernels::Score::cost) : 0)),
                           score(kernels::Score::mismatch), score(kernels::Score::other_mismatch)});
  }
  return all;
}

Bytes Objective::serve(Service service, const Bytes& request) const {
  bool mirrored = false, central = false;
  std::vector<Model> models;
  if (service != Service::slopes) {
    unpack(request, mirrored, models);
    return pack(scores(models, service == Service::rough_models));
  }
  std::vector<std::vector<double>> steps;
  unpack(request, mirrored, models, steps, central);
  return pack(differences(models, steps, central));
}

std::vector<double> Objective::gather(Service service, std::int64_t items, const Ask& ask,
                                      bool recalled) const {
  const auto own = [&](const Bytes& request) { return serve(service, request); };
  const auto answer = [&] {
    if (run.team == nullptr) {
      return own(ask({0, items}));
    }
    std::vector<double> all;
    run.team->spread({service,
                      {0, items},
                      service == Service::slopes ? 1 : 16,
                      ask,
                      own,
                      [&](cluster::Share /*share*/, const Bytes& reply) {
                        std::ranges::copy(unpacked<std::vector<double>>(reply),
                                          std::back_inserter(all));
                      }});
    return pack(all);
  };
  return unpacked<std::vector<double>>(
      recalled && run.saved != nullptr ? run.saved->recall(pack(service) + ask({0, items}), answer)
                                       : answer());
}

std::vector<Candidate> Objective::candidates(std::vector<Model> models, bool rough,
                                             bool recalled) const {
  const std::vector<double> found =
      run.team == nullptr && run.saved == nullptr
          ? scores(models, rough)
          : gather(
                rough ? Service::rough_models : Service::models, std::ssize(models),
                [&](cluster::Share share) { return pack(mirrored_, share.of(models)); }, recalled);
  evaluations += std::ssize(models);
  std::vector<Candidate> all;
  all.reserve(models.size());
  for (std::size_t i = 0; i < models.size(); ++i) {
    const double prior = priors.cost(models[i]);
    all.push_back({std::move(models[i]), found[3 * i], prior, found[3 * i + 1], found[3 * i + 2]});
  }
  return all;
}

std::vector<Candidate> Objective::operator()(std::vector<Model> models, bool rough) const {
  return candidates(std::move(models), rough, true);
}

std::vector<Candidate> Objective::afresh(std::vector<Model> models) const {
  return candidates(std::move(models), false, false);
}

std::vector<std::vector<double>> Objective::signals(const std::vector<Model>& models,
                                                    const std::vector<int>& centres,
                                                    std::vector<double>& costs) const {
  const MatrixXd modal = forward_ ? residuals(models) : MatrixXd(0, models.size());
  for (int i = 0; i < std::ssize(models); ++i) {
    costs.push_back(priors.cost(models[i]) + modal.col(i).squaredNorm() / 2);
  }
  std::vector<std::vector<double>> all =
      matcher ? matcher->signals(runtime, run, joined(models), centres, costs)
              : std::vector<std::vector<double>>(models.size());
  for (int i = 0; i < modal.size(); ++i) {
    all[i / modal.rows()].push_back(modal(i));
  }
  return all;
}

std::vector<Objective::Slope> Objective::slopes(const std::vector<Model>& at,
                                                const std::vector<std::vector<double>>& steps,
                                                bool central) const {
  const std::vector<double> found = gather(
      Service::slopes, std::ssize(at),
      [&](cluster::Share share) { return pack(mirrored_, share.of(at), share.of(steps), central); },
      true);
  evaluations += std::ssize(at) * (1 + (central ? 2 : 1) * n);
  std::vector<Slope> all;
  for (std::size_t first = 0; first < found.size(); first += n * (n + 1UL)) {
    const Eigen::Map<const MatrixXd> both(&found[first], n, n + 1);
    all.push_back({both.col(0), both.rightCols(n)});
  }
  return all;
}

std::vector<double> Objective::differences(const std::vector<Model>& at,
                                           const std::vector<std::vector<double>>& steps,
                                           bool central) const {
  std::vector<Model> models;
  std::vector<int> centres, own(at.size());
  std::vector sides(at.size(), std::vector<std::array<int, 2>>(n));
  const auto add = [&](std::size_t i) {
    models.push_back(at[i]);
    centres.push_back(own[i]);
    return static_cast<int>(models.size()) - 1;
  };
  const auto add_moved = [&](std::size_t i, int j, double direction) {
    const kernels::Variate& variate = priors.variates[j];
    const int place = add(i);
    models[place][j] = std::clamp(at[i][j] + direction * steps[i][j] * variate.sigma, variate.lower,
                                  variate.upper);
    return place;
  };
  // Those that move only the geometry come first, beside the model whose modes they share.
  for (const bool geometry : {true, false}) {
    for (std::size_t i = 0; i < at.size(); ++i) {
      if (geometry) {
        own[i] = static_cast<int>(models.size());
        add(i);
      }
      for (int j = 0; j < n; ++j) {
        if (geometry == (matcher && matcher->propagator().is_geometry(j))) {
          const double inwards = 2 * at[i][j] > priors.span(j)[0] + priors.span(j)[1] ? -1 : 1;
          sides[i][j] = {add_moved(i, j, inwards), central ? add_moved(i, j, -inwards) : own[i]};
        }
      }
    }
  }
  std::vector<double> costs;
  const std::vector<std::vector<double>> signal = signals(models, centres, costs);
  std::vector<double> all;
  for (std::size_t i = 0; i < at.size(); ++i) {
    MatrixXd kernel = MatrixXd::Zero(n, std::ssize(signal[0]));
    for (int j = 0; j < n; ++j) {
      const auto solved = [&](int place) { return std::isfinite(costs[place]) ? place : own[i]; };
      int a = solved(sides[i][j][0]), b = solved(sides[i][j][1]);
      // Where a mode cuts off, a field jumps. A difference across that says nothing of the slope.
      constexpr double jump = 1e3;
      const double to_a = squared_distance(signal[a], signal[own[i]]),
                   to_b = squared_distance(signal[b], signal[own[i]]);
      // A side that a bound or a forward difference has shortened cannot be compared.
      const double step_a = std::abs(models[a][j] - at[i][j]),
                   step_b = std::abs(models[b][j] - at[i][j]);
      const bool even = step_a < 2 * step_b && step_b < 2 * step_a;
      a = even && to_a > jump * to_b ? own[i] : a;
      b = even && to_b > jump * to_a ? own[i] : b;
      const double sigma = priors.variates[j].sigma, apart = (models[a][j] - models[b][j]) / sigma;
      for (int row = 0; row < kernel.cols() && apart != 0; ++row) {
        kernel(j, row) = (signal[a][row] - signal[b][row]) / apart;
      }
      // A difference gives the gradient halfway, from where the curvature leads back.
      const double halfway = ((models[a][j] + models[b][j]) / 2 - at[i][j]) / sigma;
      all.push_back(apart == 0 ? 0
                               : (costs[a] - costs[b]) / apart -
                                     halfway * (kernel.row(j).squaredNorm() + penalty(j, j)));
    }
    std::ranges::copy(column_major(times_transpose(kernel, kernel)), std::back_inserter(all));
  }
  return all;
}

int Objective::index_of(const std::string& name) const {
  const auto index =
      std::ranges::find(model.coefficients, name, &Coefficient::name) - model.coefficients.begin();
  return index < n ? static_cast<int>(index) : -1;
}

void Objective::describe(const Model& at, Inversion& result) const {
  result.chi_square = 0;
  if (forward_) {
    const Predicted predicted = predict(runtime, *forward_, at);
    for (int set = 0; set < std::ssize(data_); ++set) {
      for (std::size_t i = 0; Datum datum : data_[set].rows) {
        datum.sigma = errors_[set].sigmas[i++];
        result.fit.push_back({set, datum, predicted.values[result.fit.size()]});
      }
    }
    result.chi_square = residuals({at}).squaredNorm();
    std::ranges::copy(forward_->warnings, std::back_inserter(result.run.warnings));
  }
  if (matcher) {
    result.field = matcher->describe(runtime, run, at);
  }
}

}  // namespace subbottom::search
