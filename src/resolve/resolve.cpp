#include "subbottom/resolve.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <set>

#include "forward/self_check.hpp"
#include "invert/describe.hpp"
#include "invert/estimate.hpp"
#include "model/implausible.hpp"
#include "model/sample.hpp"
#include "model/validate.hpp"
#include "resolve/backus_gilbert.hpp"

namespace subbottom {
namespace {

using Eigen::MatrixXd;

// The study, with only the rows that are asked about.
Study chosen_rows(Study study, const ResolveOptions& options) {
  std::set<double> unmet(options.frequencies.begin(), options.frequencies.end());
  for (DataSet& set : study.data) {
    std::vector<bool> chosen;
    for (const Datum& datum : set.rows) {
      const bool tuned = options.frequencies.empty() ||
                         std::ranges::count(options.frequencies, datum.frequency) > 0;
      chosen.push_back(
          tuned &&
          (options.modes == 0 || std::max(datum.mode, datum.other_mode) <= options.modes) &&
          !(options.at_estimate && std::isnan(datum.value)));
      unmet.erase(datum.frequency);
      if (chosen.back() && std::isnan(datum.sigma) && set.covariance.empty()) {
        if (std::ranges::all_of(set.rows, [](const Datum& row) { return std::isnan(row.value); })) {
          throw InputError({set.file, datum.line, "sigma"},
                           "what a datum resolves depends on its error",
                           "give the sigma that you expect, or a covariance");
        }
        chosen.back() = false;  // A missing pick among measured ones.
      }
    }
    set = subset(set, chosen);
  }
  if (!unmet.empty()) {
    throw InputError({.field = "frequency"}, fmt::format("no datum is at {} Hz", *unmet.begin()),
                     "this picks among the study's [[data]], so list it there with a sigma");
  }
  return study;
}

void require_data(const Study& study) {
  if (std::ranges::all_of(study.data, [](const DataSet& set) { return set.rows.empty(); })) {
    throw InputError(locate(study.provenance, "data"), "no data are left to resolve anything",
                     "list trapped modes and their sigmas under [[data]]");
  }
}

class Analysis {
 public:
  Analysis(Study study, const ResolveOptions& options, Runtime& runtime)
      : study_(with_spectral_shapes(std::move(study))),
        runtime_(runtime),
        model_(study_),
        priors_(study_, model_),
        values_(model_.means()) {
    values_.resize(model_.unknowns);
    if (options.at_estimate) {
      const Solution solution = estimate(StudyProblem(study_), runtime, 0);
      if (solution.inversion.status != Status::converged) {
        throw RunError(
            fmt::format("the inversion did not converge ({})", name(solution.inversion.status)));
      }
      values_ = solution.model();
    }
    // The smallest singular values are far below any datum's error.
    result_.run = {.tolerance = study_.solver.tolerance.value_or(1e-11),
                   .warnings = input_warnings(study_)};
    const MatrixXd raw = linearise();
    errors_ = errors_of(study_.data, study_.provenance);
    kernel_ = whitened(raw, errors_);
    for (int j = 0; j < kernel_.cols(); ++j) {
      kernel_.col(j) *= priors_.variates[j].sigma;
    }
    const Decomposition svd = decompose(by_prior(kernel_));
    const solve::Estimator estimator(regularisation_of(study_.solver), priors_, svd);
    gain_ = estimator.gain(kernel_);
    const auto count = std::min(raw.rows(), raw.cols());
    result_.singular_values = decompose(raw).values;
    result_.singular_values.resize(count);
    result_.whitened_singular_values.assign(svd.values.begin(), svd.values.begin() + count);
    describe_unknowns(estimator);
    share_information();
    average_profiles(options.depths);
  }

  Resolution take() && { return std::move(result_); }

 private:
  // Data that the model lacks are left out.
  MatrixXd linearise() {
    const auto solve = [&] {
      return predict(runtime_,
                     ForwardModel(study_, study_.data, model_, true, result_.run.tolerance),
                     values_);
    };
    const Predicted all = solve();
    std::vector<std::pair<const DataSet*, Datum>> lacking;
    auto state = all.state.begin();
    for (DataSet& set : study_.data) {
      std::vector<bool> trapped;
      for (const Datum& datum : set.rows) {
        if (*state == kernels::ModeState::failed) {
          throw unsolvable(set, datum);
        }
        if (!trapped.emplace_back(*state++ == kernels::ModeState::trapped)) {
          lacking.emplace_back(&set, datum);
        }
      }
      set = subset(set, trapped);
    }
    require_data(study_);
    if (lacking.empty()) {
      return all.derivatives;
    }
    result_.run.warnings.push_back(not_trapped(lacking) + "; such rows are left out");
    return solve().derivatives;
  }

  [[nodiscard]] MatrixXd by_prior(const MatrixXd& rows) const {
    return times_transpose(
        rows, priors_.root.topLeftCorner(model_.unknowns, model_.unknowns).transpose());
  }

  void describe_unknowns(const solve::Estimator& estimator) {
    const MatrixXd covariance = estimator.covariance();
    const MatrixXd resolution = estimator.resolution();
    const std::vector<double> bounds = estimator.cramer_rao();
    std::vector<Estimate> estimates = describe(model_, priors_, values_, covariance);
    add_bias(estimator, kernel_, whitened_bias(study_.data, errors_), estimates);
    for (int i = 0; i < model_.unknowns; ++i) {
      result_.parameters.push_back({estimates[i], bounds[i], resolution(i, i)});
    }
    result_.covariance = column_major(covariance);
    result_.resolution_matrix = column_major(resolution.transpose());
  }

  void share_information() {
    double total = 0;
    int first = 0;
    for (const DataSet& set : study_.data) {
      Information& part = result_.information.emplace_back(
          Information{set.kind, static_cast<int>(set.rows.size())});
      for (int j = 0; j < model_.unknowns; ++j) {
        part.degrees_of_freedom +=
            gain_.row(j).segment(first, part.rows).dot(kernel_.col(j).segment(first, part.rows)) /
            priors_.variates[j].sigma;
      }
      for (const double s :
           part.rows == 0 ? std::vector<double>()
                          : decompose(by_prior(kernel_.middleRows(first, part.rows))).values) {
        part.bits += std::log2(1 + s * s) / 2;
      }
      total += part.degrees_of_freedom;
      first += part.rows;
    }
    for (Information& part : result_.information) {
      part.share = part.degrees_of_freedom / total;
    }
  }

  void average_profiles(const std::vector<double>& wanted) {
    Study there = study_;
    model_.assign(there, values_);
    const std::vector<double> faces = interfaces(there.environment);
    std::map<std::pair<int, Quantity>, std::vector<int>> profiles;
    for (int i = 0; i < model_.unknowns; ++i) {
      if (const Coefficient& c = model_.coefficients[i]; c.layer >= 0 &&
                                                         c.quantity != Quantity::thickness &&
                                                         faces[c.layer + 1] > faces[c.layer]) {
        profiles[{c.layer, c.quantity}].push_back(i);
      }
    }
    std::set<double> unmet(wanted.begin(), wanted.end());
    for (const auto& [place, unknowns] : profiles) {
      const double top = faces[place.first];
      const double bottom = faces[place.first + 1];
      const Resolved& first = result_.parameters[unknowns.front()];
      const std::string name = first.name.substr(0, first.name.find('['));
      DepthKernels kernels = depth_kernels(runtime_, there, name, 201);
      kernels.g = whitened(kernels.g, errors_);
      const BackusGilbert averages(std::move(kernels));
      std::vector<double> depths;
      for (const int i : unknowns) {
        if (Resolved& unknown = result_.parameters[i]; !std::isnan(unknown.depth)) {
          unknown.resolution_length =
              averages.deviation(gain_.row(i), depths.emplace_back(unknown.depth) - top);
        }
      }
      if (depths.size() > 11 || depths.size() < unknowns.size()) {
        depths = even_depths(bottom - top, depths.size() > 11 ? 11 : 5);
        std::ranges::transform(depths, depths.begin(), [top](double depth) { return top + depth; });
      }
      // A shape's weight has no unit, and a hundredth of the profile stands in for its prior.
      const double prior = first.unit == "1" ? 0.01 * sample(there.environment, place.second,
                                                             {(top + bottom) / 2})[0]
                                             : first.prior_sigma;
      for (const double depth : wanted.empty() ? depths : wanted) {
        if (depth >= top && depth <= bottom * (1 + 1e-12)) {
          unmet.erase(depth);
          add_trade_off(averages.trade_off(depth - top, prior / 10), name, place.second, top);
        }
      }
    }
    if (!unmet.empty()) {
      throw InputError({.field = "depths"},
                       fmt::format("no unknown profile is at {} m", *unmet.begin()),
                       "give depths below the sea surface, within such a layer");
    }
  }

  void add_trade_off(TradeOff curve, const std::string& profile, Quantity quantity, double top) {
    if (curve.spread.empty()) {
      return;
    }
    curve.profile = profile;
    curve.unit = info(quantity).unit;
    curve.depth += top;
    for (double& depth : curve.kernel_depths) {
      depth += top;
    }
    result_.trade_offs.push_back(std::move(curve));
  }

  Study study_;
  Runtime& runtime_;
  ParameterMap model_;
  JointPrior priors_;
  std::vector<double> values_;
  std::vector<DataErrors> errors_;
  MatrixXd kernel_;  // Whitened, and by prior sigmas.
  MatrixXd gain_;
  Resolution result_;
};

}  // namespace

Resolution resolve(const Study& study, const ResolveOptions& options, const RunOptions& run) {
  validate(study);
  require_unknowns(study);
  if (!study.fields.empty()) {
    throw InputError({.file = study.fields[0].file}, "resolve takes modal data alone",
                     "for a field, use [[scan]] or [sampling] with invert");
  }
  if (is_track(study)) {
    throw InputError(locate(study.provenance, "track"), "resolve takes one range, not a track",
                     "remove the range column and [track]");
  }
  if (options.modes < 0 || options.depths.size() > 1000) {
    throw InputError({.field = options.modes < 0 ? "modes" : "depths"},
                     "the number is out of range", "give a mode from 1, and at most 1000 depths");
  }
  Study chosen = chosen_rows(study, options);
  require_data(chosen);
  const std::unique_ptr<Runtime> runtime = open_runtime(run, check_modes);
  Resolution result = Analysis(std::move(chosen), options, *runtime).take();
  runtime->describe(result.run);
  return result;
}

}  // namespace subbottom
