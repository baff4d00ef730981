// The builds of the SIMD kernels, one for each instruction set, and the choice among them.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "kernels/modes/batch.hpp"
#include "kernels/pe/batch.hpp"

namespace subbottom::cpu {

struct InstructionSet {
  const char* name;
  int lanes;
  /// kernels::solve_tile, on scratch that is aligned to 64 bytes.
  int (*solve_tile)(const kernels::ModeBatch& batch, std::int64_t first_task, double* scratch,
                    int capacity);
  int march_lanes;
  void (*march_tile)(const kernels::MarchBatch& batch, int first_task);
};

// Each is defined by one build of tile.cpp.
extern const InstructionSet baseline;
extern const InstructionSet avx2;
extern const InstructionSet avx512;

/// Those that this processor can run, the widest last.
[[nodiscard]] std::vector<InstructionSet> supported_instruction_sets();

/// The widest, unless the environment variable SUBBOTTOM_SIMD names another.
[[nodiscard]] InstructionSet chosen_instruction_set();

}  // namespace subbottom::cpu
