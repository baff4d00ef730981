// How work is shared among devices, and what becomes of it when they fail.
#include <gmock/gmock.h>

#include "api/self_check.hpp"
#include "backend/suite/suite.hpp"
#include "emulation/machine.hpp"
#include "invert/ensemble.hpp"
#include "kernels/algebra/staging.hpp"
#include "kernels/invert/weigh.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

using emulation::set_up;
using emulation::tally;
using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::StartsWith;
using ::testing::ThrowsMessage;

const RunOptions cpu{.backend = BackendChoice::cpu};
const RunOptions gpu{.backend = BackendChoice::cuda};
constexpr std::size_t mebibyte = 1 << 20;

Study ensemble_of(int members, Method method = Method::stochastic) {
  Study study = check_study(3, method);
  study.ensemble.members = members;
  return study;
}

// Runs a study as `auto` does a large one, but with no self-check, and holds it against the CPU.
RunRecord expect_whole_under_auto(const Study& study, const Recorded& expected, int chunk) {
  Runtime runtime({}, [] { return std::vector<Difference>{}; }, {0, 0});
  const StudyProblem problem(study);
  const Solution solution = estimate(problem, runtime, chunk);
  Recorded found = expected;
  found.parameters = solution.inversion.parameters;
  found.members = {};
  const EnsembleSummary summary =
      run_ensemble(problem, solution, runtime, {{.chunk = chunk}}, [&](const MemberBlock& block) {
        EXPECT_EQ(block.first, found.members.status.size());
        std::ranges::copy(block.status, std::back_inserter(found.members.status));
        std::ranges::copy(block.values, std::back_inserter(found.members.values));
      });
  EXPECT_EQ(found.members.status, expected.members.status);
  EXPECT_EQ(summary.converged, study.ensemble.members);
  expect_agreement(differences(expected, found));
  RunRecord record;
  runtime.describe(record);
  return record;
}

TEST(Devices, ShareTheMembersOverTwoStreamsEach) {
  const Study study = ensemble_of(100);
  set_up({.devices = 3});
  const Recorded found(study, gpu);
  expect_agreement(differences(Recorded(study, cpu), found));
  EXPECT_EQ(found.run.backend, "cuda (emulation 0, emulation 1, emulation 2)");

  const Lease executors = open_runtime(gpu)->acquire({100, 1000}, 0);
  EXPECT_EQ(executors.size(), 6);
  set_up({.devices = 3});
  for (int place = 0; place < executors.size(); ++place) {
    executors[place].for_each(kernels::AddNoise{}, 1);
  }
  EXPECT_EQ(tally().devices_used, 0b111);
}

TEST(Devices, AreSharedOutAmongAMachinesProcesses) {
  set_up({.devices = 3});
  const auto name = [](const char* share) {
    setenv("SUBBOTTOM_GPU_SHARE", share, 1);
    return open_runtime(gpu)->name();
  };
  EXPECT_EQ(name("1/2"), "cuda (emulation 0, emulation 2)");
  EXPECT_EQ(name("2/2"), "cuda (emulation 1)");
  EXPECT_EQ(name("5/6"), "cuda (emulation 1)");
  EXPECT_THROW(name("3/2"), RunError);
  unsetenv("SUBBOTTOM_GPU_SHARE");
}

TEST(Devices, SizeChunksFromFreeMemory) {
  const auto chunk = [](std::size_t memory) {
    set_up({.memory = memory});
    return open_runtime(gpu)->acquire({1'000'000, 100'000}, 0).chunk();
  };
  EXPECT_LE(2 * 100'000.0 * chunk(64 * mebibyte), 64 * mebibyte);
  EXPECT_NEAR(chunk(640 * mebibyte), 10 * chunk(64 * mebibyte), 10);
}

TEST(Devices, ReturnNoMembersUntilTheirLastIteration) {
  const auto downloaded = [](int iterations) {
    Study study = ensemble_of(200);
    study.solver.max_iterations = iterations;
    const StudyProblem problem(study);
    const solve::Plan plan{.draws = {.start = kernels::Start::random}};
    const Lease executors = open_runtime(gpu)->acquire({200}, 200);
    set_up({});
    const auto end = solve::GaussNewton(executors[0], problem.posed, plan, 200).solve({0, 200});
    EXPECT_EQ(std::ranges::max(end.members.iterations), iterations);
    return tally().downloaded_bytes.load();
  };
  // Thrust fetches the count itself; what is seen here is the word that reports a fault.
  EXPECT_EQ(downloaded(3) - downloaded(1), 2 * sizeof(kernels::Fault));
}

TEST(Devices, ThatCannotBeUsedAreExplained) {
  const auto solve = [] { return modes(pekeris(), {50}, {}, gpu); };
  set_up({.devices = 0});
  EXPECT_THAT(solve, ThrowsMessage<RunError>(HasSubstr("offers no GPU")));
  set_up({.capability = 61});
  EXPECT_THAT(solve, ThrowsMessage<RunError>(HasSubstr("compute capability 7.5")));
  set_up({.memory = mebibyte});
  EXPECT_THAT([] { return modes(pekeris(), {5000}, {}, gpu); },
              ThrowsMessage<RunError>(HasSubstr("mesh is too large")));
  set_up({.failing_launch = 2});
  EXPECT_THAT(solve, ThrowsMessage<RunError>(HasSubstr("launch failure")));
}

TEST(Devices, FailOnlyTheMemberWhoseSvdDoesNotConverge) {
  set_up({.unconverged_svd = 4});
  const Recorded found(ensemble_of(5, Method::svd), {.backend = BackendChoice::cuda, .chunk = 5});
  using enum Status;
  EXPECT_THAT(found.members.status,
              ::testing::ElementsAre(converged, converged, converged, converged, failed));
}

TEST(OutOfMemory, HalvesTheChunkUntilItFits) {
  const Study study = ensemble_of(2000);
  set_up({.memory = 2 * mebibyte, .phantom_memory = 64 * mebibyte});
  const Recorded found(study, gpu);
  EXPECT_GT(tally().refused_allocations, 2);
  EXPECT_EQ(found.members.status.size(), 2000);
  expect_agreement(differences(Recorded(study, cpu), found));
}

TEST(OutOfMemory, IsSurvivedAtAnyAllocation) {
  const Study study = ensemble_of(12, Method::svd);
  const Recorded expected(study, cpu);
  set_up({.memory = 8 * mebibyte});
  expect_whole_under_auto(study, expected, 4);
  const std::int64_t all = tally().allocations;
  for (std::int64_t n = 0; n < all; n += 1 + (n < cases(50) ? 0 : all / cases(60))) {
    SCOPED_TRACE(n);
    set_up({.memory = 8 * mebibyte, .failing_allocation = n});
    expect_whole_under_auto(study, expected, 4);
  }
}

TEST(LaunchFailure, IsSurvivedUnderAutoWithAWarning) {
  const Study study = ensemble_of(12, Method::svd);
  const Recorded expected(study, cpu);
  set_up({.devices = 2, .memory = 8 * mebibyte});
  EXPECT_THAT(expect_whole_under_auto(study, expected, 2).warnings, ::testing::IsEmpty());
  const std::int64_t all = tally().launches;
  for (std::int64_t n = 0; n < all; n += 1 + all / cases(60)) {
    SCOPED_TRACE(n);
    set_up({.devices = 2, .memory = 8 * mebibyte, .failing_launch = n});
    const RunRecord record = expect_whole_under_auto(study, expected, 2);
    EXPECT_THAT(record.warnings, ::testing::ElementsAre(HasSubstr("the CPU did the rest")));
    EXPECT_THAT(record.backend, AllOf(StartsWith("cuda"), HasSubstr(" and cpu")));
  }
}

// The run is cut short as soon as the ensemble's first chunk is in.
struct Enough : std::exception {};
void begin_under_auto(const Study& study) {
  const RunOptions run{.threads = 1, .chunk = 2, .progress = [](auto...) { throw Enough{}; }};
  EXPECT_THROW(static_cast<void>(invert(study, run)), Enough);
}

TEST(Auto, LeavesTheGpuAloneForSmallJobs) {
  EXPECT_THAT(invert(ensemble_of(100)).run.backend, StartsWith("cpu"));
  EXPECT_THAT(modes(pekeris(), {50}).run.backend, StartsWith("cpu"));
  EXPECT_EQ(tally().streams, 0);
}

TEST(Auto, ChecksTheGpuAndThenGivesItALargeJob) {
  expect_agreement(check_inversions());
  const std::int64_t for_check = tally().streams;
  set_up({});
  begin_under_auto(ensemble_of(1'000'000));
  EXPECT_EQ(tally().streams, for_check + 2);
}

TEST(Auto, ShunsAGpuThatGivesWrongAnswers) {
  set_up({.product_error = 1e-3});
  EXPECT_FALSE(check_backends().backends.back().passes());
  Runtime runtime({}, check_inversions);
  EXPECT_GT(runtime.acquire({1'000'000, 1, 1, 1}, 0).size(), 0);
  RunRecord record;
  runtime.describe(record);
  EXPECT_THAT(record.backend, StartsWith("cpu"));
  EXPECT_THAT(record.warnings, Contains(HasSubstr("failed its self-check")));
}

}  // namespace
}  // namespace subbottom::testing
