#include "field/field_term.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/field/residual.hpp"
#include "kernels/invert/differences.hpp"
#include "solve/linearisation.hpp"

namespace subbottom {
namespace {

Study with_all_unknown(Study study) {
  std::ranges::move(std::exchange(study.uncertain, {}), std::back_inserter(study.unknowns));
  return study;
}

}  // namespace

class FieldTerm::Bound final : public solve::Evaluator {
 public:
  Bound(const FieldTerm& term, Executor& executor, const solve::Tables& tables)
      : term_(term), executor_(executor), memory_(executor), tables_(tables) {
    const int n = term.prior_.unknowns;
    // Steps that move only the geometry come next to the model itself, whose modes they share.
    order_ = {n};
    for (const bool geometry : {true, false}) {
      for (int j = 0; j < n; ++j) {
        if (term.matcher_.propagator().is_geometry(j) == geometry) {
          order_.push_back(j);
        }
      }
    }
    std::vector<kernels::NoiseGroup> groups = term.matcher_.groups();
    for (std::size_t g = 0; g < groups.size(); ++g) {
      groups[g].noise = term.scales_.noise.at(g);
    }
    residual_.blocks = memory_.copy_of(term.matcher_.data().blocks);
    residual_.groups = memory_.copy_of(groups);
    residual_.group_count = static_cast<int>(groups.size());
    residual_.values = memory_.copy_of(term.matcher_.data().values);
    residual_.residuals = tables.rows;
    residual_.columns = memory_.copy_of(order_);
    differences_ = {tables.rows, memory_.matrices(n, 1, tables.capacity), tables.state};
  }

  void linearise(const int* members, int count) override {
    const std::vector<kernels::Variate>& variates = term_.prior_.variates;
    const int n = term_.prior_.unknowns;
    std::vector<int> columns(count);
    std::iota(columns.begin(), columns.end(), 0);
    columns = members == nullptr ? columns : download(executor_, members, count);
    const HostTable values(executor_, tables_.values, variates.size());
    std::vector<double> models, steps(std::size_t{1} * n * count);
    for (std::size_t position = 0; position < columns.size(); ++position) {
      for (const int moved : order_) {
        for (int j = 0; j < std::ssize(variates); ++j) {
          const double value = values(j, columns[position]);
          models.push_back(j == moved && j < n ? stepped(j, value) : value);
          if (j == moved && j < n) {
            steps[position * n + j] = (models.back() - value) / variates[j].sigma;
          }
        }
      }
    }
    term_.matcher_.propagator().run(
        executor_, term_.run_, models,
        [this](Executor& executor, std::size_t first, int some, const kernels::Matrices& replicas) {
          residual_.replicas = replicas;
          residual_.first = static_cast<int>(first);
          executor.for_each(residual_, some);
        });
    executor_.upload(differences_.steps.data, steps.data(), steps.size() * sizeof(double));
    executor_.for_each(differences_, count);
  }

 private:
  // Upwards, unless that would pass a bound.
  [[nodiscard]] double stepped(int unknown, double value) const {
    const kernels::Variate& variate = term_.prior_.variates[unknown];
    const double step = term_.scales_.steps[unknown] * variate.sigma;
    return value + step <= variate.upper ? value + step : value - step;
  }

  const FieldTerm& term_;
  Executor& executor_;
  Memory memory_;
  solve::Tables tables_;
  std::vector<int> order_;  // The column that each of a member's models fills.
  kernels::FieldResidual residual_;
  kernels::ForwardDifferences differences_;
};

FieldTerm::FieldTerm(const Study& study, double tolerance, const RunOptions& run)
    : study_(with_all_unknown(study)),
      matcher_(study_, tolerance),
      prior_(study, ParameterMap(study)),
      run_{.stop = run.stop},
      phase_error_(tolerance * longest_range(study_)) {
  for (const kernels::NoiseGroup& group : matcher_.groups()) {
    for (int b = group.first_block; b < group.first_block + group.blocks; ++b) {
      rows_ += kernels::residual_rows(matcher_.data().blocks[b], group);
    }
  }
}

void FieldTerm::rescale(Runtime& runtime, const std::vector<double>& model) {
  // In prior sigmas. The step is a fiftieth of the sigma that an unknown would have by itself.
  constexpr double first_step = 1e-4, share = 0.02, least_step = 1e-7, largest_step = 1e-2;
  std::vector<double> all = matcher_.propagator().map().means();
  std::ranges::copy(model, all.begin());
  all.resize(prior_.variates.size());
  const std::vector<double> scores = matcher_.scores(runtime, run_, all, false);
  scales_ = {{scores.begin() + kernels::Score::first_noise, scores.end()},
             std::vector(prior_.unknowns, first_step)};
  const solve::Problem alone{prior_, {this}};
  const Eigen::MatrixXd kernel = solve::linearise(runtime, alone, model).kernel;
  for (int j = 0; j < prior_.unknowns; ++j) {
    // fmax and fmin pass over the NaN of a model that could not be solved.
    scales_.steps[j] = std::fmin(std::fmax(share / kernel.col(j).norm(), least_step), largest_step);
  }
}

Workload FieldTerm::workload(std::int64_t members) const {
  const double models = prior_.unknowns + 1;
  const Workload each = matcher_.propagator().workload();
  return {members, models * each.bytes_per_member, models * each.tasks_per_member,
          models * each.seconds_per_member};
}

// The phase error, times the most that a sensor's signal stands above its noise.
double FieldTerm::model_error() const {
  double strongest = 0;
  for (std::size_t g = 0; g < matcher_.groups().size(); ++g) {
    const kernels::NoiseGroup& group = matcher_.groups()[g];
    for (int b = group.first_block; b < group.first_block + group.blocks; ++b) {
      const kernels::Measured& block = matcher_.data().blocks[b];
      strongest = std::max(strongest, block.snapshots * block.share * block.quietness *
                                          block.trace / (block.sensors * scales_.noise.at(g)));
    }
  }
  return phase_error_ * std::sqrt(strongest);
}

std::unique_ptr<solve::Evaluator> FieldTerm::bind(Executor& executor,
                                                  const solve::Tables& tables) const {
  return std::make_unique<Bound>(*this, executor, tables);
}

}  // namespace subbottom
