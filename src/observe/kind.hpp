// How a kind of data is predicted. Each has a kernel in kernels/observe, which a .cu file here
// registers, and a row in kind.cpp.
#pragma once

#include "kernels/observe/search.hpp"
#include "model/data_kinds.hpp"
#include "observe/mode_request.hpp"

namespace subbottom {

struct Recipe {
  kernels::Direction direction = kernels::Direction::none;
  /// The modes that a datum needs, in its kernel's order. A search needs them in each of its runs.
  std::vector<ModeId> (*modes)(const Datum& datum, const DataSet& set) = nullptr;
  /// Runs its kernel on the prediction's members.
  void (*kernel)(Executor& executor, const kernels::Prediction& prediction,
                 const kernels::Brackets& brackets) = nullptr;
  int runs = 0;             ///< Of each datum, if its frequency is sought.
  bool exact_loss = false;  ///< It follows the study's choice of loss; else its modes are lossless.
  bool rigid_bottom = false;
  bool dispersion = false;  ///< It reads d²k/dω².
};

/// `moving` is whether any of the data come from a source that moves or may do so. With
/// `one_depth`, a ratio is u over the reference mode's u at its depth alone, or at the source's if
/// it has none.
[[nodiscard]] const Recipe& recipe_for(const DataKind& kind, bool moving, bool one_depth);

}  // namespace subbottom
