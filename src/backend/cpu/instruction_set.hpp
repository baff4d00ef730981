// The instruction sets for which SIMD kernels are built, and the choice among them.
#pragma once

#include <vector>

namespace subbottom::cpu {

enum class Simd { baseline, avx2, avx512 };

struct InstructionSet {
  Simd id;
  const char* name;
  int lanes;  ///< Of its widest pack.
};

/// Those that this processor can run, the widest last.
[[nodiscard]] std::vector<InstructionSet> supported_instruction_sets();

/// The widest, unless the environment variable SUBBOTTOM_SIMD names another.
[[nodiscard]] InstructionSet chosen_instruction_set();

}  // namespace subbottom::cpu
