// Registers the mode kernel: rounds of a task to a thread on a device, and tiles on a CPU.
#include "backend/register.hpp"
#include "kernels/modes/workspace.hpp"

#ifdef SUBBOTTOM_FOR_DEVICE
#include <thrust/functional.h>
#include <thrust/sort.h>

#include <algorithm>

#include "backend/cuda/thrust.cuh"
#include "kernels/modes/round.hpp"
#endif

namespace subbottom {
namespace {

#ifdef SUBBOTTOM_FOR_DEVICE

template <class T>
void launch_rounds(const cuda::Stream& stream, kernels::ModeRound<T> solve) {
  const kernels::ModeQueue& queue = solve;
  launch(stream, kernels::OpenQueue{queue}, queue.tasks);
  launch(stream, solve, solve.threads);
  // A warp's tasks then take like numbers of steps. Equal ones keep their members adjacent.
  with_thrust(stream, [&](const auto& policy) {
    thrust::stable_sort_by_key(policy, queue.effort, queue.effort + queue.tasks, queue.order,
                               thrust::greater<int>());
  });
  launch(stream, kernels::NoteLargestMesh{queue}, 1);
  for (solve.pass = 1; solve.pass < kernels::mode_rounds; ++solve.pass) {
    launch(stream, solve, solve.threads);
  }
  launch(stream,
         kernels::RaiseFault{&queue.schedule->pending[kernels::mode_rounds], stream.fault(),
                             kernels::Fault::mesh_too_large},
         1);
}

void solve_modes(cuda::CudaExecutor& executor, const kernels::ModeBatch& batch) {
  if (batch.tasks() > 1 << 30) {
    throw OutOfDeviceMemory("a chunk has too many mode solves for the GPU");
  }
  const int tasks = static_cast<int>(batch.tasks());
  if (tasks == 0) {
    return;
  }
  const cuda::Stream& stream = executor.stream();
  const cuda::Temporary<int> order(stream, tasks);
  const cuda::Temporary<int> effort(stream, tasks);
  const cuda::Temporary<kernels::Schedule> schedule(stream, 1);
  const kernels::ModeQueue queue{tasks, order.data(), effort.data(), schedule.data()};
  const std::span<double> scratch = executor.scratch();
  const std::ptrdiff_t size = std::ssize(scratch);
  const int warps = (std::min(tasks, executor.resident_threads()) - 1) / kernels::warp_size + 1;
  const int threads = warps * kernels::warp_size;
  if (batch.exact_loss) {
    launch_rounds<kernels::Complex<double>>(stream, {queue, batch, scratch.data(), size, threads});
  } else if (batch.direction != kernels::Direction::none) {
    launch_rounds<kernels::Dual<double>>(stream, {queue, batch, scratch.data(), size, threads});
  } else {
    launch_rounds<double>(stream, {queue, batch, scratch.data(), size, threads});
  }
}

#else

void solve_modes(cpu::CpuExecutor& executor, const kernels::ModeBatch& batch) {
  executor.run_tiles(batch, batch.tasks(),
                     [&](int capacity) { return kernels::scratch_per_lane(batch, capacity); });
}

#endif

}  // namespace

SUBBOTTOM_REGISTER_BATCH(kernels::ModeBatch, "modes", solve_modes);

}  // namespace subbottom
