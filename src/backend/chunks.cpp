#include "backend/chunks.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "backend/thread_pool.hpp"

namespace subbottom {
namespace {

// Hands out chunks, and puts their deliveries back in order.
class ChunkQueue {
 public:
  ChunkQueue(std::int64_t first, std::int64_t members, int chunk, std::int64_t window)
      : members_(members), chunk_(chunk), window_(window), taken_(first), delivered_(first) {}

  std::optional<Chunk> take() {
    std::unique_lock lock(mutex_);
    room_.wait(lock, [this] { return stopped_ || taken_ - delivered_ < window_; });
    if (stopped_ || taken_ == members_) {
      return std::nullopt;
    }
    const Chunk chunk{taken_, static_cast<int>(std::min<std::int64_t>(chunk_, members_ - taken_))};
    taken_ += chunk.count;
    return chunk;
  }

  void finish(const Chunk& chunk, Delivery delivery) {
    const std::scoped_lock lock(mutex_);
    waiting_.emplace(chunk.first, std::pair(chunk.count, std::move(delivery)));
    if (chunk.first == delivered_) {
      ready_.notify_one();
    }
  }

  // With its number of members. Empty when all is delivered or the run has stopped.
  std::optional<std::pair<int, Delivery>> next_delivery() {
    std::unique_lock lock(mutex_);
    ready_.wait(lock, [this] {
      return stopped_ || delivered_ == members_ || waiting_.contains(delivered_);
    });
    if (stopped_ || delivered_ == members_) {
      return std::nullopt;
    }
    auto next = std::move(waiting_.extract(delivered_).mapped());
    delivered_ += next.first;
    room_.notify_all();
    return next;
  }

  void stop(const std::exception_ptr& error) {
    const std::scoped_lock lock(mutex_);
    stopped_ = true;
    error_ = error_ ? error_ : error;
    room_.notify_all();
    ready_.notify_all();
  }

  void rethrow() const {
    if (error_) {
      std::rethrow_exception(error_);
    }
  }

 private:
  const std::int64_t members_;
  const int chunk_;
  const std::int64_t window_;
  std::mutex mutex_;
  std::condition_variable room_;
  std::condition_variable ready_;
  std::int64_t taken_;
  std::int64_t delivered_;
  std::map<std::int64_t, std::pair<int, Delivery>> waiting_;
  bool stopped_ = false;
  std::exception_ptr error_;
};

void work(ChunkQueue& queue, Executor& executor, int capacity, const SolverFactory& make_solver) {
  try {
    const ChunkSolver solve = make_solver(executor, capacity);
    while (const std::optional<Chunk> chunk = queue.take()) {
      queue.finish(*chunk, solve(*chunk));
    }
  } catch (...) {
    queue.stop(std::current_exception());
  }
}

// Takes members from `delivered` on, and counts them there.
void stream(ThreadPool& threads, const Lease& executors, int capacity, std::int64_t members,
            const SolverFactory& make_solver, std::int64_t& delivered) {
  if (executors.size() == 1) {
    const ChunkSolver solve = make_solver(executors[0], capacity);
    while (delivered < members) {
      const int count = static_cast<int>(std::min<std::int64_t>(capacity, members - delivered));
      solve({delivered, count})();
      delivered += count;
    }
    return;
  }

  // So that a slow executor stalls no other. A device's chunks are large, and it is given fewer.
  const std::int64_t chunks_ahead = capacity <= 1024 ? 8 : 2;
  ChunkQueue queue(delivered, members, capacity, chunks_ahead * capacity * executors.size());
  {
    const ThreadPool::Tasks workers(threads, executors.size(), [&](int place) {
      work(queue, executors[place], capacity, make_solver);
    });
    try {
      while (const auto next = queue.next_delivery()) {
        next->second();
        delivered += next->first;
      }
    } catch (...) {
      queue.stop(std::current_exception());
    }
  }
  queue.rethrow();
}

}  // namespace

void run_chunks(Runtime& runtime, const Workload& workload, int chunk,
                const SolverFactory& make_solver) {
  int wanted = chunk;
  bool fell_back = false;
  for (std::int64_t delivered = 0; delivered < workload.members;) {
    Workload rest = workload;
    rest.members -= delivered;
    int capacity = 0;
    try {
      const Lease executors = runtime.acquire(rest, wanted);
      capacity = static_cast<int>(std::min<std::int64_t>(executors.chunk(), rest.members));
      stream(runtime.threads(), executors, capacity, workload.members, make_solver, delivered);
    } catch (const DeviceError& failure) {
      if (capacity > 1 && dynamic_cast<const OutOfDeviceMemory*>(&failure) != nullptr) {
        wanted = capacity / 2;
      } else if (!fell_back && runtime.fall_back(failure)) {
        fell_back = true;
        wanted = chunk;
      } else {
        throw;
      }
    }
  }
}

}  // namespace subbottom
