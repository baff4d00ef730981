// A kernel that works on tiles of tasks, with a task in each lane of a pack.
//
// Its file is in the folder simd/ beside its .cu file. The build compiles that once for each
// instruction set, which SUBBOTTOM_SIMD_BUILD names. Every other function that it emits must have
// the pack in its type, or the linker could hand a wide copy to a narrow processor; a test checks.
#pragma once

#include <cstdint>

#include "backend/cpu/instruction_set.hpp"

namespace subbottom::cpu {

template <class Batch>
struct SimdKernel {
  int lanes;
  /// `scratch` is aligned to 64 bytes, and has room for `capacity` rows. Returns 0, or the capacity
  /// that the tile needs if that is more, in which case it is called again.
  int (*run_tile)(const Batch& batch, std::int64_t first_task, double* scratch, int capacity);
};

/// The kernel's file specialises this for SUBBOTTOM_SIMD_BUILD.
template <class Batch, Simd>
[[nodiscard]] SimdKernel<Batch> simd_build();

template <class Batch>
[[nodiscard]] SimdKernel<Batch> simd_kernel([[maybe_unused]] Simd set) {
#ifdef __x86_64__
  if (set == Simd::avx512) {
    return simd_build<Batch, Simd::avx512>();
  }
  if (set == Simd::avx2) {
    return simd_build<Batch, Simd::avx2>();
  }
#endif
  return simd_build<Batch, Simd::baseline>();
}

}  // namespace subbottom::cpu
