// Modal and reflection data as a term of a least-squares problem.
#pragma once

#include "forward/data_errors.hpp"
#include "forward/forward_model.hpp"
#include "solve/problem.hpp"

namespace subbottom {

class ModalTerm final : public solve::Term {
 public:
  /// All must outlive it. The forward model has derivatives, and is of those data.
  ModalTerm(const Study& study, const std::vector<DataSet>& data,
            const std::vector<DataErrors>& errors, const ForwardModel& forward);

  [[nodiscard]] int rows() const override { return forward_.rows; }
  [[nodiscard]] Workload workload(std::int64_t members) const override {
    return forward_.workload(members);
  }
  [[nodiscard]] double model_error() const override { return model_error_; }
  [[nodiscard]] double robust_threshold() const override { return robust_threshold_; }
  [[nodiscard]] std::unique_ptr<solve::Evaluator> bind(Executor& executor,
                                                       const solve::Tables& tables) const override;

 private:
  class Bound;

  const std::vector<DataSet>& data_;
  const std::vector<DataErrors>& errors_;
  const ForwardModel& forward_;
  double model_error_;
  double robust_threshold_;
};

}  // namespace subbottom
