// What a runtime keeps on a device, and how the module's kernels are found.
#include <gmock/gmock.h>

#include "api/self_check.hpp"
#include "backend/chunks.hpp"
#include "backend/cuda/module.hpp"
#include "backend/memory.hpp"
#include "emulation/machine.hpp"
#include "invert/estimate.hpp"
#include "kernels/invert/weigh.hpp"

namespace subbottom::testing {
namespace {

std::vector<Difference> no_check() { return {}; }

TEST(DeviceRuntime, KeepsItsStreamsAndScratch) {
  const Study study = check_study(3, Method::svd);
  const StudyProblem problem(study);
  Runtime runtime({.backend = BackendChoice::cuda});
  const std::vector<double> first = best_model(problem, runtime);
  EXPECT_GT(emulation::tally().release_thresholds, 0);
  const auto scratch_bytes = static_cast<std::int64_t>(emulation::setup().memory / 8);
  EXPECT_GT(emulation::tally().allocated_bytes, scratch_bytes);

  emulation::set_up({});
  EXPECT_EQ(best_model(problem, runtime), first);
  EXPECT_GT(emulation::tally().launches, 0);
  EXPECT_EQ(emulation::tally().streams, 0);
  EXPECT_LT(emulation::tally().allocated_bytes, scratch_bytes);
}

TEST(DeviceRuntime, SizesChunksAlikeWhateverItKeeps) {
  const Study study = check_study(3, Method::svd);
  Runtime runtime({.backend = BackendChoice::cuda});
  const Workload large{1'000'000, 100'000};
  const int before = runtime.acquire(large, 0).chunk();
  EXPECT_FALSE(best_model(StudyProblem(study), runtime).empty());
  EXPECT_EQ(runtime.acquire(large, 0).chunk(), before);
}

TEST(DeviceRuntime, FallsBackOnceWhenNestedBatchesBothFail) {
  emulation::set_up({.failing_launch = 0});
  Runtime runtime({}, no_check, {0, 0});
  const auto fetch = [](Executor& executor, int number) {
    Memory memory(executor);
    executor.for_each(kernels::AddNoise{}, 1);
    return download(executor, memory.copy_of<int>({number}), 1).front();
  };
  const int sum = run_alone(runtime, {}, [&](Executor& outer) {
    const int inner = run_alone(runtime, {}, [&](Executor& own) { return fetch(own, 3); });
    return inner + fetch(outer, 4);
  });
  EXPECT_EQ(sum, 7);
  RunRecord record;
  runtime.describe(record);
  EXPECT_THAT(record.warnings, ::testing::ElementsAre(::testing::HasSubstr("CPU did the rest")));
}

TEST(DeviceRuntime, DoesNotRetryForEverAFailureThatTheCpuMeetsToo) {
  Runtime runtime({}, no_check, {0, 0});
  int calls = 0;
  const auto fail = [&](Executor& /*executor*/) -> int {
    ++calls;
    throw DeviceError("it failed");
  };
  EXPECT_THROW(static_cast<void>(run_alone(runtime, {}, fail)), DeviceError);
  EXPECT_EQ(calls, 2);
}

TEST(Module, HoldsEveryKernelOfTheProgramAndRefusesAnother) {
  const auto open = [](const char* id, const std::vector<const KernelType*>& kernels) {
    return std::unique_ptr<Platform>(subbottom_open_cuda(id, kernels))->name();
  };
  EXPECT_THAT(registered_kernels(), ::testing::Contains(&kernel_type<kernels::AddNoise>()));
  EXPECT_EQ(open(cuda::interface_id, registered_kernels()), "cuda (emulation 0)");
  EXPECT_THROW(open("0.0.1", {}), RunError);

  KernelType grown = kernel_type<kernels::AddNoise>();
  KernelType renamed = grown;
  grown.size += sizeof(double);
  renamed.name = "Unknown";
  EXPECT_THROW(open(cuda::interface_id, {&grown}), RunError);
  EXPECT_THROW(open(cuda::interface_id, {&renamed}), RunError);
}

}  // namespace
}  // namespace subbottom::testing
