#include "subbottom/simulate.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "core/algebra.hpp"
#include "forward/depth_kernels.hpp"
#include "forward/self_check.hpp"
#include "kernels/model/random.hpp"
#include "model/implausible.hpp"
#include "model/limits.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"
#include "subbottom/modes.hpp"
#include "track/track.hpp"

namespace subbottom {
namespace {

using kernels::ModeState;

// With no unknowns, derivatives are by the whole environment.
ParameterMap differentiated(const Study& study, bool derivatives) {
  if (!derivatives || !study.unknowns.empty()) {
    return ParameterMap(with_spectral_shapes(study));
  }
  Study fixed = study;
  fixed.environment = ParameterMap(study).environment;
  std::vector<int> indices(Parameters(fixed.environment).environment_size());
  std::iota(indices.begin(), indices.end(), 0);
  return {fixed, indices, static_cast<int>(indices.size())};
}

// A set's errors are drawn from the stream of the member that has its index.
void add_noise(DataSet& set, const DataErrors& errors, const kernels::Random& random) {
  const int n = static_cast<int>(set.rows.size());
  std::vector<double> white(n);
  for (int i = 0; i < n; ++i) {
    Datum& datum = set.rows[i];
    if (std::isnan(errors.sigmas[i]) && !std::isnan(datum.value)) {
      throw InputError({set.file, datum.line, "sigma"}, "noise needs a sigma for each row",
                       "add a sigma column, or give a covariance");
    }
    white[i] = random.normal(kernels::Stream::simulation, i);
    double error = errors.root.size() == 0 ? white[i] : 0;
    for (int j = 0; j <= i && errors.root.size() > 0; ++j) {
      error += errors.root(i, j) * white[j];
    }
    datum.value += errors.sigmas[i] * error;
  }
}

// `result` comes with the study's data.
void fill_in(Simulation& result, const Predicted& predicted) {
  std::size_t row = 0;
  std::vector<std::pair<const DataSet*, Datum>> cut_off;
  for (DataSet& set : result.data) {
    for (Datum& datum : set.rows) {
      if (predicted.state[row] == ModeState::failed) {
        throw unsolvable(set, datum);
      }
      if (predicted.state[row] == ModeState::cut_off) {
        cut_off.emplace_back(&set, datum);
      }
      datum.value = predicted.values[row++];
    }
  }
  result.kernel_matrix = column_major(predicted.derivatives.transpose());
  if (!cut_off.empty()) {
    result.run.warnings.push_back(not_trapped(cut_off) + "; such rows have no value");
  }
}

void predict_one_range(const Study& study, bool derivatives, Runtime& runtime, Simulation& result) {
  const ParameterMap varying = differentiated(study, derivatives);
  const ForwardModel model(study, study.data, varying, derivatives, result.run.tolerance);
  check_count(std::int64_t{model.rows} * model.derivative_count, limits::kernel_matrix_entries,
              "kernel matrix entries (data times parameters)", locate(study.provenance, "data"));
  std::ranges::copy(model.warnings, std::back_inserter(result.run.warnings));
  for (const Coefficient& coefficient :
       std::span(varying.coefficients).first(model.derivative_count)) {
    result.parameters.push_back(coefficient.name);
    result.units.push_back(coefficient.unit);
  }
  fill_in(result, predict(runtime, model));
}

}  // namespace

Simulation simulate(const Study& study, const SimulateOptions& options, const RunOptions& run) {
  validate(study);
  if (!study.fields.empty()) {
    throw InputError({.file = study.fields[0].file}, "field data are not simulated",
                     "use `subbottom field`, whose table `invert` reads");
  }
  if (study.data.empty()) {
    throw InputError(locate(study.provenance, "data"), "the study has no data to simulate",
                     "add [[data]] with a table of frequency and mode");
  }
  const std::vector<DataErrors> errors = errors_of(study.data, study.provenance);
  const double tolerance = study.solver.tolerance.value_or(
      std::min(ModeOptions{}.tolerance, tolerance_for(finest_error(study, study.data, errors))));
  const std::unique_ptr<Runtime> runtime = open_runtime(run, check_modes);
  Simulation result{.data = study.data,
                    .run = {.tolerance = tolerance, .warnings = input_warnings(study)}};
  if (!is_track(study)) {
    predict_one_range(study, options.derivatives, *runtime, result);
  } else if (options.derivatives) {
    throw InputError({.field = "derivatives"}, "they are not given along a track",
                     "simulate one range, without a range column or [track]");
  } else {
    Predicted predicted{track::predict(study, *runtime, run, tolerance), {}, {}};
    for (const double value : predicted.values) {
      predicted.state.push_back(std::isnan(value) ? ModeState::cut_off : ModeState::trapped);
    }
    fill_in(result, predicted);
  }
  runtime->describe(result.run);
  for (std::size_t i = 0; options.noise && i < result.data.size(); ++i) {
    add_noise(result.data[i], errors[i], {study.ensemble.seed, i});
  }
  return result;
}

}  // namespace subbottom
