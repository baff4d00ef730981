// The mode kernel on packs.
#include "backend/cpu/pack.hpp"
#include "backend/cpu/simd_kernel.hpp"
#include "kernels/modes/solve.hpp"

namespace subbottom::cpu {
namespace {

using Real = WidePack;

int solve_tile(const kernels::ModeBatch& batch, std::int64_t first_task, double* memory,
               int capacity) {
  const kernels::Scratch<Real> scratch(memory);
  if (batch.exact_loss) {
    return kernels::solve_tile<kernels::Complex<Real>>(batch, first_task, scratch, capacity);
  }
  if (batch.direction != kernels::Direction::none) {
    return kernels::solve_tile<kernels::Dual<Real>>(batch, first_task, scratch, capacity);
  }
  return kernels::solve_tile<Real>(batch, first_task, scratch, capacity);
}

}  // namespace

template <>
SimdKernel<kernels::ModeBatch> simd_build<kernels::ModeBatch, Simd::SUBBOTTOM_SIMD_BUILD>() {
  return {kernels::lanes<Real>, solve_tile};
}

}  // namespace subbottom::cpu
