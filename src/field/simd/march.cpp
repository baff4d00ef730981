// The parabolic equation's march, and its adjoint, on packs.
#include "backend/cpu/pack.hpp"
#include "backend/cpu/simd_kernel.hpp"
#include "kernels/pe/adjoint.hpp"

namespace subbottom::cpu {
namespace {

// With two registers, a march outgrows the cache and its adjoint the registers.
using Real = NarrowPack;

// The batch brings its own working space.
int march_tile(const kernels::MarchBatch& batch, std::int64_t first_task, double* /*scratch*/,
               int /*capacity*/) {
  kernels::march_tile<Real>(batch, static_cast<int>(first_task));
  return 0;
}

}  // namespace

template <>
SimdKernel<kernels::MarchBatch> simd_build<kernels::MarchBatch, Simd::SUBBOTTOM_SIMD_BUILD>() {
  return {kernels::lanes<Real>, march_tile};
}

}  // namespace subbottom::cpu
