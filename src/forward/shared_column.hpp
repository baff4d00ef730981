// Where only the seabed varies, the water is solved once and tabulated against the eigenvalue.
#pragma once

#include <map>
#include <optional>

#include "backend/chunks.hpp"
#include "backend/memory.hpp"
#include "forward/family.hpp"
#include "kernels/modes/column.hpp"
#include "model/layout.hpp"

namespace subbottom {

struct SharedColumn {
  struct Tabulated {
    kernels::Column column;  ///< Lacks its pointer.
    std::vector<kernels::ColumnPatch> patches{};
  };
  using Placed = std::map<double, kernels::Column>;  ///< By frequency.

  FlatLayout below;  ///< What is left to mesh.
  std::map<double, Tabulated> tables{};

  [[nodiscard]] Placed place(Memory& memory) const;
};

/// Nothing if it would not pay, would not reach the tolerance, or lacks what the options ask for.
[[nodiscard]] std::optional<SharedColumn> share_column(Runtime& runtime, const Family& family,
                                                       const FlatLayout& flat,
                                                       const ModeOptions& options);

}  // namespace subbottom
