// A study's posterior density, for many models at once. A model is a row of its unknowns.
#pragma once

#include "cluster/long_run.hpp"
#include "field/matcher.hpp"
#include "forward/data_errors.hpp"
#include "forward/predictor.hpp"

namespace subbottom::search {

using Model = std::vector<double>;

/// Costs are negative logarithms, but for a constant. One that cannot be worked out is infinite.
struct Candidate {
  Model model{};
  double data_cost = HUGE_VAL;
  double prior_cost = 0;
  double mismatch = missing;        ///< Of field data.
  double other_mismatch = missing;  ///< The same, in the other time convention.

  [[nodiscard]] double cost() const { return data_cost + prior_cost; }

  friend auto fields(Candidate& c) {
    return std::tie(c.model, c.data_cost, c.prior_cost, c.mismatch, c.other_mismatch);
  }
};

class Objective {
 public:
  /// The study must be valid. It and the rest must outlive the objective.
  /// `mirrored` says that it is the run's study in the other time convention.
  Objective(const Study& inverted, Runtime& its_runtime, const LongRun& options,
            bool mirrored = false);

  /// Neighbours that differ in geometry alone share their modes. For `rough`, see kernels::Score.
  [[nodiscard]] std::vector<Candidate> operator()(std::vector<Model> models,
                                                  bool rough = false) const;
  /// The same, but a checkpoint does not keep the answer.
  [[nodiscard]] std::vector<Candidate> afresh(std::vector<Model> models) const;

  /// Another rank's part of those, or of `slopes`. A request starts with `mirrored`.
  [[nodiscard]] Bytes serve(cluster::Service service, const Bytes& request) const;

  /// Of the cost, by the unknowns over their prior sigmas.
  struct Slope {
    Eigen::VectorXd gradient;
    Eigen::MatrixXd information;  ///< Fisher's, of the data alone.
  };
  /// By differences, central or else forward, as one batch. `steps` are in prior sigmas.
  [[nodiscard]] std::vector<Slope> slopes(const std::vector<Model>& at,
                                          const std::vector<std::vector<double>>& steps,
                                          bool central) const;

  /// -1 if it is not an unknown.
  [[nodiscard]] int index_of(const std::string& name) const;

  /// Adds the modal data's fit and the field's.
  void describe(const Model& at, Inversion& result) const;

  const Study& study;
  const LongRun& run;
  Runtime& runtime;
  ParameterMap model;
  JointPrior priors;
  int n;
  Eigen::MatrixXd penalty;  ///< The curvature of the priors' cost, in their sigmas.
  double tolerance;
  std::optional<Matcher> matcher;
  mutable std::int64_t evaluations = 0;

 private:
  using Ask = std::function<Bytes(cluster::Share)>;

  /// The replies for all items, joined: from the checkpoint if it may have them, or the ranks.
  [[nodiscard]] std::vector<double> gather(cluster::Service service, std::int64_t items,
                                           const Ask& ask, bool recalled) const;
  [[nodiscard]] std::vector<Candidate> candidates(std::vector<Model> models, bool rough,
                                                  bool recalled) const;
  /// Each one's data cost and its two mismatches.
  [[nodiscard]] std::vector<double> scores(const std::vector<Model>& models, bool rough) const;
  /// Each one's gradient and information.
  [[nodiscard]] std::vector<double> differences(const std::vector<Model>& at,
                                                const std::vector<std::vector<double>>& steps,
                                                bool central) const;
  /// Each model's cost, and its modal residuals after its field's signal (see Matcher::signals).
  [[nodiscard]] std::vector<std::vector<double>> signals(const std::vector<Model>& models,
                                                         const std::vector<int>& centres,
                                                         std::vector<double>& costs) const;
  /// A column of whitened residuals for each model.
  [[nodiscard]] Eigen::MatrixXd residuals(const std::vector<Model>& models) const;

  bool mirrored_;
  std::vector<DataSet> data_;
  std::vector<DataErrors> errors_;
  std::optional<ForwardModel> forward_;
};

}  // namespace subbottom::search
