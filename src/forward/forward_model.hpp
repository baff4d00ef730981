// What must be solved to predict a study's data. It is the same for every member and executor.
#pragma once

#include <vector>

#include "backend/runtime.hpp"
#include "model/parameter_map.hpp"
#include "observe/kind.hpp"

namespace subbottom {

struct ForwardModel {
  struct Block {
    const Recipe* recipe = nullptr;
    int first_row = 0;
    std::vector<kernels::Observation> observations{};
  };

  /// One batch of mode solves, and the data sets that it serves.
  struct Stage {
    kernels::Direction direction = kernels::Direction::none;
    bool exact_loss = false;
    const Recipe* search = nullptr;  ///< If its frequencies are sought. It then has one block.
    FlatLayout flat{};
    ModeRequest request{};  ///< Each mode once, however many data need it.
    std::vector<Block> blocks{};
  };

  /// Any derivatives are by the unknowns. The map must outlive the model.
  /// For `half_ratios`, see recipe_for.
  ForwardModel(const Study& study, const std::vector<DataSet>& data, const ParameterMap& varying,
               bool derivatives, double mode_tolerance, bool half_ratios = false);

  /// Of predicting each member once.
  [[nodiscard]] Workload workload(std::int64_t members) const;

  /// The modes whose wavenumbers are data as they stand, and can be guessed from step to step.
  [[nodiscard]] int plain_items() const { return stages.front().request.items(); }

  const ParameterMap& model;
  std::vector<Stage> stages;    ///< The first has those modes, and may be empty.
  std::vector<int> first_rows;  ///< Of each data set.
  kernels::Geometry geometry;
  int rows = 0;
  int derivative_count;  ///< By coefficients.
  double tolerance;      ///< rad/m
  std::vector<std::string> warnings;
};

/// Says why a model that the mode kernel gave up on may have failed.
[[nodiscard]] RunError unsolvable(const DataSet& set, const Datum& datum);

/// "the model does not trap mode 3 at 50 Hz, ...", for data and the sets that hold them.
[[nodiscard]] std::string not_trapped(const std::vector<std::pair<const DataSet*, Datum>>& data);

}  // namespace subbottom
