// The CUDA executor's scratch and compaction.
#include <thrust/remove.h>

#include "backend/cuda/cuda_executor.hpp"
#include "backend/cuda/thrust.cuh"

namespace subbottom::cuda {
namespace {

// Doubles. Scratch is halved until it fits, but not below this.
constexpr std::size_t least_scratch = 1 << 17;

struct HasFinished {
  const int* running;

  SUBBOTTOM_KERNEL bool operator()(int member) const { return running[member] == 0; }
};

}  // namespace

std::span<double> CudaExecutor::scratch() {
  while (!scratch_) {
    try {
      scratch_.emplace(stream_, scratch_size_);
    } catch (const OutOfDeviceMemory&) {
      if (scratch_size_ <= least_scratch) {
        throw;
      }
      scratch_size_ /= 2;
    }
  }
  return {scratch_->data(), scratch_size_};
}

// Scratch that had to be halved is not kept, since the next batch may find room for the whole.
void CudaExecutor::end_batch() noexcept {
  if (scratch_size_ < whole_scratch_size_) {
    scratch_.reset();
    scratch_size_ = whole_scratch_size_;
  }
}

int CudaExecutor::compact(int* members, int count, const int* running) {
  const int* end = with_thrust(stream_, [&](const auto& policy) {
    return thrust::remove_if(policy, members, members + count, HasFinished{running});
  });
  stream_.wait();
  return static_cast<int>(end - members);
}

}  // namespace subbottom::cuda
