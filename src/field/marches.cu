// Registers the parabolic equation's march: a task to a thread on a device, and to a lane on a CPU.
#include "backend/register.hpp"
#include "kernels/pe/adjoint.hpp"

namespace subbottom {
namespace {

#ifdef SUBBOTTOM_FOR_DEVICE

struct MarchOne {
  kernels::MarchBatch batch;

  SUBBOTTOM_KERNEL void operator()(int task) const { kernels::march_tile<double>(batch, task); }
};

void march(cuda::CudaExecutor& executor, const kernels::MarchBatch& batch) {
  cuda::launch(executor.stream(), MarchOne{batch}, batch.task_count);
}

#else

void march(cpu::CpuExecutor& executor, const kernels::MarchBatch& batch) {
  executor.run_tiles(batch, batch.task_count, [](int /*capacity*/) { return 0; });
}

#endif

}  // namespace

SUBBOTTOM_REGISTER_BATCH(kernels::MarchBatch, "marches", march);

}  // namespace subbottom
