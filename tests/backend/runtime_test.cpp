// What a runtime keeps from batch to batch, and what it lets go.
#include <gmock/gmock.h>
#include <sched.h>
#include <unistd.h>

#include <latch>
#include <set>
#include <thread>

#include "backend/chunks.hpp"
#include "backend/cpu/cpu_platform.hpp"
#include "backend/memory.hpp"
#include "backend/thread_pool.hpp"
#include "forward/predictor.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

RunOptions on_threads(int threads) { return {.backend = BackendChoice::cpu, .threads = threads}; }

// The sum of `term(member)` over a batch, in chunks of one. Deliveries must come in order.
std::int64_t batch_sum(Runtime& runtime, int members,
                       const std::function<std::int64_t(std::int64_t)>& term,
                       const std::function<void()>& on_delivery = {}) {
  std::int64_t sum = 0;
  std::int64_t next = 0;
  run_chunks(runtime, {members}, 1, [&](Executor& /*executor*/, int /*capacity*/) {
    return [&](const Chunk& chunk) -> Delivery {
      return [&, chunk, value = term(chunk.first)] {
        EXPECT_EQ(chunk.first, next++);
        sum += value;
        if (on_delivery) {
          on_delivery();
        }
      };
    };
  });
  return sum;
}

std::size_t kept_bytes(Runtime& runtime) {
  return dynamic_cast<cpu::CpuExecutor&>(runtime.acquire({}, 1)[0]).kept_bytes();
}

// A low and a high mode at frequencies 1 Hz apart. Each frequency is a task.
std::vector<double> wavenumbers(Runtime& runtime, double frequency, int frequencies) {
  Study study{.environment = pekeris(), .data = {{}}};
  for (int i = 0; i < frequencies; ++i) {
    study.data[0].rows.push_back({frequency + i, 1});
    study.data[0].rows.push_back({frequency + i, static_cast<int>(frequency / 20)});
  }
  const ParameterMap varying(study);
  return predict(runtime, ForwardModel(study, study.data, varying, false, 1e-8)).values;
}

TEST(Runtime, UsesTheSameThreadsForEveryBatch) {
  Runtime runtime(on_threads(3));
  std::mutex mutex;
  std::set<pid_t> seen;  // The kernel's numbers, which unlike the library's are not soon reused.
  for (int batch = 0; batch < 20; ++batch) {
    std::latch all_at_work(3);
    batch_sum(runtime, 3, [&](std::int64_t member) {
      all_at_work.arrive_and_wait();
      const std::scoped_lock lock(mutex);
      seen.insert(gettid());
      return member;
    });
  }
  EXPECT_EQ(seen.size(), 3);
  EXPECT_EQ(runtime.threads().size(), 3);
}

TEST(Runtime, SharesTilesAmongItsThreadsAndChangesNoBit) {
  Runtime one(on_threads(1));
  Runtime three(on_threads(3));
  const std::vector<double> expected = wavenumbers(one, 100, 100);
  for (int batch = 0; batch < 3; ++batch) {
    EXPECT_EQ(wavenumbers(three, 100, 100), expected);
    wavenumbers(three, 900, 40);  // It leaves other numbers in a larger scratch.
  }
  EXPECT_EQ(one.threads().size(), 0);
  EXPECT_EQ(three.threads().size(), 2);
}

TEST(Runtime, KeepsScratchUnlessItIsLarge) {
  Runtime runtime(on_threads(1));
  EXPECT_EQ(kept_bytes(runtime), 0);
  wavenumbers(runtime, 2000, 1);
  const std::size_t kept = kept_bytes(runtime);
  EXPECT_GT(kept, 100'000);
  wavenumbers(runtime, 400'000, 1);
  EXPECT_LT(kept_bytes(runtime), kept);
}

TEST(Runtime, RunsBatchesWithinSolversAndDeliveries) {
  Runtime runtime(on_threads(2));
  const auto triangle = [&](std::int64_t n) {
    return batch_sum(runtime, static_cast<int>(n) + 1, std::identity{});
  };
  const auto on_delivery = [&] { EXPECT_EQ(triangle(4), 10); };
  EXPECT_EQ(batch_sum(runtime, 30, triangle, on_delivery), 29 * 30 * 31 / 6);
  EXPECT_LE(runtime.threads().size(), 2 + 3 * 2);
}

TEST(Runtime, LendsNoExecutorTwice) {
  Runtime runtime(on_threads(2));
  for (int batch = 0; batch < 2; ++batch) {
    const Lease outer = runtime.acquire({2}, 1);
    const Lease inner = runtime.acquire({2}, 1);
    EXPECT_EQ((std::set{&outer[0], &outer[1], &inner[0], &inner[1]}).size(), 4);
  }
}

TEST(Runtime, ServesSeveralThreadsAtOnce) {
  Runtime runtime({.backend = BackendChoice::cpu, .threads = 2, .time_stages = true});
  const std::vector<double> expected = wavenumbers(runtime, 100, 40);
  const auto work = [&] {
    for (int batch = 0; batch < 20; ++batch) {
      EXPECT_EQ(batch_sum(runtime, 10, std::identity{}), 45);
      EXPECT_EQ(wavenumbers(runtime, 100, 40), expected);
    }
  };
  const std::jthread second(work);
  work();
}

TEST(Runtime, GoesOnAfterABatchHasThrown) {
  std::atomic<bool> stop = false;
  Runtime runtime({.backend = BackendChoice::cpu, .threads = 2, .stop = &stop});
  const auto fail_at_five = [](std::int64_t member) {
    return member == 5 ? throw RunError("five") : member;
  };
  EXPECT_THROW(batch_sum(runtime, 100, fail_at_five), RunError);
  EXPECT_THROW(batch_sum(runtime, 100, std::identity{}, [] { throw RunError("full"); }), RunError);
  stop = true;
  EXPECT_THROW(wavenumbers(runtime, 100, 100), RunError);
  EXPECT_EQ(batch_sum(runtime, 100, std::identity{}), 4950);
  EXPECT_EQ(runtime.threads().size(), 2);
}

class CountingPlatform final : public Platform {
 public:
  explicit CountingPlatform(int& made) : made_(made) {}

  [[nodiscard]] std::string name() const override { return "counting"; }
  [[nodiscard]] Partition partition(const Workload& workload, int chunk) override {
    return {static_cast<int>(workload.members), chunk};
  }
  [[nodiscard]] std::unique_ptr<Executor> make_executor(int /*place*/) override {
    ++made_;
    return std::make_unique<cpu::CpuExecutor>(cpu::Resources{});
  }

 private:
  int& made_;
};

TEST(ExecutorPool, MakesExecutorsOnlyWhenItHasTooFewOrAfterAFailure) {
  int made = 0;
  const auto pool = std::make_shared<ExecutorPool>(std::make_unique<CountingPlatform>(made));
  const auto lease = [&](int executors) { return Lease(pool, {executors}, 1, nullptr); };
  for (const int executors : {2, 1, 3, 3, 2}) {
    EXPECT_EQ(lease(executors).size(), executors);
  }
  EXPECT_EQ(made, 3);
  EXPECT_THROW((lease(1), throw RunError("spoilt")), RunError);
  lease(3);
  EXPECT_EQ(made, 6);
}

TEST(BufferCache, GivesAReleasedBlockToALikeRequest) {
  cpu::BufferCache cache;
  void* first = cache.allocate(1000);
  EXPECT_EQ(reinterpret_cast<std::uintptr_t>(first) % cpu::BufferCache::alignment, 0);
  cache.release(first, 1000);
  EXPECT_EQ(cache.kept_bytes(), 1024);
  void* larger = cache.allocate(1025);
  EXPECT_NE(larger, first);
  EXPECT_EQ(cache.allocate(990), first);
  EXPECT_EQ(cache.kept_bytes(), 0);
  cache.release(first, 990);
  cache.release(larger, 1025);
}

TEST(BufferCache, KeepsNoMoreThanItsLimit) {
  cpu::BufferCache cache;
  for (std::size_t bytes = 1; bytes < 4 * cpu::BufferCache::most_kept_bytes;
       bytes += 1 + bytes / 9) {
    auto* memory = static_cast<char*>(cache.allocate(bytes));
    memory[bytes - 1] = 1;
    cache.release(memory, bytes);
    ASSERT_LE(cache.kept_bytes(), cpu::BufferCache::most_kept_bytes);
  }
}

TEST(DefaultThreads, FollowOpenMpsVariableAndElseTheAffinityMask) {
  const char* original = std::getenv("OMP_NUM_THREADS");
  const std::string saved = original == nullptr ? "" : original;
  std::jthread([] {  // A mask belongs to its thread.
    cpu_set_t one_core;
    CPU_ZERO(&one_core);
    CPU_SET(sched_getcpu(), &one_core);
    ASSERT_EQ(sched_setaffinity(0, sizeof one_core, &one_core), 0);
    for (const auto& [setting, threads] :
         {std::pair{"5", 5}, {" 3 ", 3}, {"4,2", 4}, {"", 1}, {"0", 1}, {"-2", 1}, {"7x", 1}}) {
      setenv("OMP_NUM_THREADS", setting, 1);
      EXPECT_EQ(cpu::default_threads(), threads) << setting;
    }
    unsetenv("OMP_NUM_THREADS");
    EXPECT_EQ(cpu::default_threads(), 1);
  })
      .join();
  if (!saved.empty()) {
    setenv("OMP_NUM_THREADS", saved.c_str(), 1);
  }
}

}  // namespace
}  // namespace subbottom::testing
