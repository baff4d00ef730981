// The kernels on packs. This file is compiled once for each instruction set, which
// SUBBOTTOM_INSTRUCTION_SET names. Every function that it emits must have the pack in its type, or
// the linker could hand a wide copy to a narrow processor; a test checks its symbols.
#include "backend/cpu/instruction_set.hpp"
#include "backend/cpu/pack.hpp"
#include "kernels/modes/solve.hpp"
#include "kernels/pe/adjoint.hpp"

namespace subbottom::cpu {
namespace {

using Real = ModePack;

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

constinit const InstructionSet SUBBOTTOM_INSTRUCTION_SET{
    SUBBOTTOM_INSTRUCTION_SET_NAME, kernels::lanes<Real>, solve_tile, kernels::lanes<MarchPack>,
    kernels::march_tile<MarchPack>};

}  // namespace subbottom::cpu
