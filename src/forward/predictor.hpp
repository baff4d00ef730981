// From members' coefficients to their predicted data and kernel matrices, on one executor.
#pragma once

#include <Eigen/Core>

#include "forward/forward_model.hpp"
#include "kernels/observe/expand.hpp"

namespace subbottom {

class Predictor {
 public:
  /// `continues` gives a mode that is not trapped a value that leads towards trapping it.
  /// `values` and `state` are tables of its own, unless they are given.
  Predictor(Executor& executor, const ForwardModel& model, int capacity, bool continues,
            const kernels::Table<double>& given_values = {},
            const kernels::Table<kernels::ModeState>& given_state = {});

  /// Fills `rows` and `state` for the given columns of `values`, or for the first if null.
  void predict(const int* members, int count);

  /// The batch of the model's plain modes. The caller may give it guesses.
  [[nodiscard]] kernels::ModeBatch& plain() { return stages_.front().modes; }

  kernels::Table<double> values;  ///< [coefficient], for the caller to fill.
  kernels::Matrices rows;         ///< A row for each datum: its derivatives, and then its value.
  kernels::Table<kernels::ModeState> state;

 private:
  struct Stage {
    const ForwardModel::Stage* plan;
    kernels::ModeBatch modes;
    kernels::Brackets brackets{};
    std::vector<const kernels::Observation*> observations{};  ///< Of each block.
  };

  void add_stage(const ForwardModel::Stage& plan, int capacity, bool continues);
  void observe(const Stage& stage, std::size_t block);
  void search(Stage& stage);

  Executor& executor_;
  const ForwardModel& model_;
  Memory memory_;
  std::vector<Stage> stages_;
  // With a basis, the mode kernel has its own values and derivatives: those of the slots.
  kernels::Expand expand_;
  kernels::Matrices slot_rows_;
  kernels::Matrices contraction_;
};

/// One model's predictions, on the host. A datum that the model lacks has missing numbers.
struct Predicted {
  std::vector<double> values;
  Eigen::MatrixXd derivatives;  ///< A row for each datum.
  std::vector<kernels::ModeState> state;
};

/// Coefficients that are not given keep their means.
[[nodiscard]] Predicted predict(Runtime& runtime, const ForwardModel& model,
                                const std::vector<double>& coefficients = {});

}  // namespace subbottom
