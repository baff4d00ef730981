// The kernels that handle one member or one march each, and compaction.
#include <thrust/remove.h>

#include "backend/cuda/cuda_executor.hpp"
#include "backend/cuda/launch.cuh"
#include "kernels/pe/adjoint.hpp"

namespace subbottom::cuda {
namespace {

struct HasFinished {
  const int* running;

  SUBBOTTOM_KERNEL bool operator()(int member) const { return running[member] == 0; }
};

struct MarchOne {
  kernels::MarchBatch batch;

  SUBBOTTOM_KERNEL void operator()(int task) const { kernels::march_tile<double>(batch, task); }
};

}  // namespace

void CudaExecutor::march(const kernels::MarchBatch& batch) {
  launch(stream_, MarchOne{batch}, batch.task_count);
}

void CudaExecutor::for_each(const MemberKernel& kernel, int count) {
  std::visit([&](const auto& call) { launch(stream_, call, count); }, kernel);
}

int CudaExecutor::compact(int* members, int count, const int* running) {
  const int* end = with_thrust(stream_, [&](const auto& policy) {
    return thrust::remove_if(policy, members, members + count, HasFinished{running});
  });
  stream_.wait();
  return static_cast<int>(end - members);
}

}  // namespace subbottom::cuda
