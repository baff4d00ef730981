#include "backend/cpu/instruction_set.hpp"

#include <cstdlib>
#include <string>

#include "model/spelling.hpp"
#include "subbottom/error.hpp"

namespace subbottom::cpu {

std::vector<InstructionSet> supported_instruction_sets() {
  std::vector<InstructionSet> sets{{Simd::baseline, "baseline", 4}};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    sets.push_back({Simd::avx2, "avx2", 8});
    if (__builtin_cpu_supports("avx512f")) {
      sets.push_back({Simd::avx512, "avx512", 16});
    }
  }
#endif
  return sets;
}

InstructionSet chosen_instruction_set() {
  const std::vector<InstructionSet> sets = supported_instruction_sets();
  const char* wanted = std::getenv("SUBBOTTOM_SIMD");
  if (wanted == nullptr || *wanted == '\0') {
    return sets.back();
  }
  std::vector<std::string> names;
  for (const InstructionSet& set : sets) {
    if (names.emplace_back(set.name) == wanted) {
      return set;
    }
  }
  throw InputError({.field = "SUBBOTTOM_SIMD"},
                   "this processor has no instruction set \"" + std::string(wanted) + "\"",
                   suggest("", names));
}

}  // namespace subbottom::cpu
