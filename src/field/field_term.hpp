// Field data as a term of a least-squares problem, with their noise held at that of one model.
// Its derivatives are differences, whose steps are a small part of the minimum's width there.
#pragma once

#include "field/matcher.hpp"
#include "solve/problem.hpp"

namespace subbottom {

class FieldTerm final : public solve::Term {
 public:
  /// What holds it to a model.
  struct Scales {
    std::vector<double> noise;  ///< Of each of the matcher's groups.
    std::vector<double> steps;  ///< Of each unknown, in prior sigmas.
  };

  /// The study must be valid, and have field data and unknowns. Set the scales before any use.
  FieldTerm(const Study& study, double tolerance, const RunOptions& run);

  /// Those that suit a model of the unknowns.
  void rescale(Runtime& runtime, const std::vector<double>& model);
  void set_scales(Scales given) { scales_ = std::move(given); }
  [[nodiscard]] const Scales& scales() const { return scales_; }

  [[nodiscard]] int rows() const override { return rows_; }
  [[nodiscard]] Workload workload(std::int64_t members) const override;
  [[nodiscard]] double model_error() const override;
  [[nodiscard]] std::unique_ptr<solve::Evaluator> bind(Executor& executor,
                                                       const solve::Tables& tables) const override;

 private:
  class Bound;

  Study study_;  // With the uncertain parameters among its unknowns, since members vary them.
  Matcher matcher_;
  JointPrior prior_;
  RunOptions run_;
  double phase_error_;  // Of the modes, over the longest range (rad).
  int rows_ = 0;
  Scales scales_;
};

}  // namespace subbottom
