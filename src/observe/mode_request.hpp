// The modes that a batch is to solve for each member, cut into the kernel's runs.
#pragma once

#include <compare>
#include <vector>

#include "backend/memory.hpp"
#include "kernels/modes/batch.hpp"
#include "model/layout.hpp"

namespace subbottom {

struct ModeId {
  static constexpr double at_source = -kernels::infinity;

  double frequency = 0;  ///< Hz
  double probe = 0;      ///< The depth at which it is wanted (m), if any.
  int number = 0;

  auto operator<=>(const ModeId&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct ModeRequest {
  std::vector<kernels::ModeRun> runs;
  std::vector<int> numbers;  ///< Of each item.

  /// Modes of one frequency and probe must be added together, with rising numbers.
  void add(const ModeId& mode);
  /// A run of their own, for modes whose frequency each member sets.
  void add_run(const std::vector<ModeId>& modes);

  [[nodiscard]] int items() const { return static_cast<int>(numbers.size()); }
};

/// A batch with its layout and request in place, and room for `capacity` members' states and
/// wavenumbers. The caller adds the members' values, the settings and any other outputs.
[[nodiscard]] kernels::ModeBatch make_batch(Memory& memory, const FlatLayout& flat,
                                            const ModeRequest& request, int capacity);

/// A core's rough time for so many modes, numbered up to `highest`.
[[nodiscard]] double mode_seconds(double modes, double highest, int segments, bool exact_loss);

}  // namespace subbottom
