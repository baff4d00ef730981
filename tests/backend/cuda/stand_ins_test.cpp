// The emulation is only worth something if it catches the mistakes that a device would punish.
#include <gmock/gmock.h>

#include "emulation/thrust_policy.hpp"

// Only after the policy.
#include "backend/cuda/cuda_executor.hpp"
#include "backend/cuda/launch.cuh"
#include "backend/memory.hpp"
#include "kernels/invert/weigh.hpp"

namespace subbottom::testing {
namespace {

using kernels::Matrices;

template <class Misuse>
void expect_caught(const std::string& complaint, Misuse misuse) {
  emulation::set_up({});
  {
    cuda::CudaExecutor executor(0, 32, 1 << 20);
    Memory memory(executor);
    EXPECT_THROW((misuse(executor, memory), executor.wait()), DeviceError);
  }
  EXPECT_THAT(emulation::take_complaints(), ::testing::Contains(::testing::HasSubstr(complaint)));
}

TEST(StandIns, TakeMatricesColumnByColumn) {
  cuda::CudaExecutor executor(0, 32, 1 << 20);
  Memory memory(executor);
  const Matrices a = memory.shared_matrix({1, 3, 2, 4}, 2);  // Its first row is 1, 2.
  const Matrices b = memory.shared_matrix({5, 7, 6, 8}, 2);
  const Matrices c = memory.matrices(2, 2, 1);
  executor.multiply(Transpose::no, a, b, c, 1);
  EXPECT_THAT(download(executor, c.data, 4), ::testing::ElementsAre(19, 43, 22, 50));
  executor.multiply(Transpose::yes, a, b, c, 1);
  EXPECT_THAT(download(executor, c.data, 4), ::testing::ElementsAre(26, 38, 30, 44));
}

TEST(StandIns, CatchATransposedMatrix) {
  expect_caught("A has a leading dimension", [](Executor& executor, Memory& memory) {
    executor.multiply(Transpose::yes, memory.matrices(5, 13, 2), memory.matrices(13, 3, 2),
                      memory.matrices(5, 3, 2), 2);
  });
  expect_caught("A does not lie in device memory", [](Executor& executor, Memory& memory) {
    executor.multiply(Transpose::no, memory.matrices(13, 5, 2), memory.matrices(13, 3, 2),
                      memory.matrices(5, 3, 2), 2);
  });
}

TEST(StandIns, CatchAnOversizeBatchedSvd) {
  for (const int rows : {32, 33}) {
    {
      const cuda::Stream stream(0);
      cusolverDnHandle_t handle = nullptr;
      gesvdjInfo_t settings = nullptr;
      cusolverDnCreate(&handle);
      cusolverDnCreateGesvdjInfo(&settings);
      cusolverDnSetStream(handle, stream.use());
      constexpr int room = 2000;
      const cuda::Temporary<double> a(stream, room), s(stream, room), u(stream, room),
          v(stream, room), work(stream, room);
      const cuda::Temporary<int> info(stream, 1);
      cudaMemsetAsync(a.data(), 0, room * sizeof(double), stream.use());
      EXPECT_EQ(cusolverDnDgesvdjBatched(handle, CUSOLVER_EIG_MODE_VECTOR, rows, 4, a.data(), rows,
                                         s.data(), u.data(), rows, v.data(), 4, work.data(), room,
                                         info.data(), settings, 1),
                rows == 32 ? CUSOLVER_STATUS_SUCCESS : CUSOLVER_STATUS_INVALID_VALUE);
      cusolverDnDestroyGesvdjInfo(settings);
      cusolverDnDestroy(handle);
    }
    EXPECT_EQ(emulation::take_complaints().size(), rows - 32);
  }
}

TEST(StandIns, CatchSeveralRightHandSides) {
  expect_caught("one right-hand side", [](Executor& executor, Memory& memory) {
    executor.cholesky_solve(memory.shared_matrix({2, 0, 0, 2}, 2), memory.matrices(2, 2, 1),
                            memory.array<int>(1), 1);
  });
}

TEST(StandIns, CatchAHostPointer) {
  std::vector<double> host(4, 1.0);
  const Matrices on_host{host.data(), 2, 2, 2, 0};
  expect_caught("B does not lie in device memory", [&](Executor& executor, Memory& memory) {
    executor.multiply(Transpose::no, memory.matrices(2, 2, 1), on_host, memory.matrices(2, 2, 1),
                      1);
  });
#if __has_builtin(__builtin_clear_padding)
  expect_caught("a kernel was given a host pointer", [&](Executor& executor, Memory& memory) {
    executor.for_each(kernels::AddNoise{on_host, memory.table(2, 1), memory.copy_of<int>({0})}, 1);
  });
#endif
  expect_caught("a copy is not between", [&](Executor& executor, Memory& /*memory*/) {
    executor.upload(host.data(), host.data(), sizeof(double));
  });
  expect_caught("info does not lie in device memory", [](Executor& executor, Memory& memory) {
    int failed = 0;
    executor.cholesky_solve(memory.matrices(2, 2, 1), memory.matrices(2, 1, 1), &failed, 1);
  });
}

TEST(StandIns, CatchTheHostReadingDeviceMemory) {
#ifdef __SANITIZE_ADDRESS__
  const cuda::Stream stream(0);
  const cuda::Temporary<int> number(stream, 1);
  EXPECT_DEATH(*number.data() = 1, "use-after-poison");
#else
  GTEST_SKIP() << "needs AddressSanitizer";
#endif
}

TEST(StandIns, PoisonFreshMemoryAndShuffleItems) {
  cuda::Stream stream(0);
  const cuda::Temporary<int> seen(stream, 41);
  std::vector<int> order(41);
  stream.download(order.data(), seen.data(), sizeof(int) * order.size());
  EXPECT_THAT(order, ::testing::Each(-1));

  int* count = seen.data() + 40;
  cuda::launch(
      stream, [seen = seen.data(), count](int item) { seen[++*count] = item; }, 40);
  stream.download(order.data(), seen.data(), sizeof(int) * order.size());
  EXPECT_FALSE(std::ranges::is_sorted(order));
  EXPECT_EQ(std::accumulate(order.begin(), order.end() - 1, 0), 39 * 40 / 2);
}

}  // namespace
}  // namespace subbottom::testing
