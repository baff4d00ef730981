#include "backend/timed.hpp"

#include <algorithm>
#include <chrono>

namespace subbottom {
namespace {

using kernels::Matrices;

class TimedExecutor final : public Executor {
 public:
  TimedExecutor(Executor& executor, std::shared_ptr<StageTimes> total, double share)
      : inner_(executor), total_(std::move(total)), share_(share) {}

  void* allocate(std::size_t bytes) override { return inner_.allocate(bytes); }
  void release(void* memory, std::size_t bytes) noexcept override { inner_.release(memory, bytes); }
  void wait() override { inner_.wait(); }

  void upload(void* memory, const void* host, std::size_t bytes) override {
    time("copies", [&] { inner_.upload(memory, host, bytes); });
  }
  void download(void* host, const void* memory, std::size_t bytes) override {
    time("copies", [&] { inner_.download(host, memory, bytes); });
  }
  void launch(const KernelType& type, const void* kernel, int count) override {
    time(type.stage, [&] { inner_.launch(type, kernel, count); });
  }
  void multiply(Transpose transpose_a, const Matrices& a, const Matrices& b,
                const Matrices& product, int count) override {
    time("products", [&] { inner_.multiply(transpose_a, a, b, product, count); });
  }
  void cholesky_solve(const Matrices& a, const Matrices& b, int* failed, int count) override {
    time("solves", [&] { inner_.cholesky_solve(a, b, failed, count); });
  }
  void svd(const Matrices& a, const Matrices& singular_values, const Matrices& v, int* failed,
           int count) override {
    time("solves", [&] { inner_.svd(a, singular_values, v, failed, count); });
  }
  int compact(int* members, int count, const int* running) override {
    time(member_stage, [&] { count = inner_.compact(members, count, running); });
    return count;
  }

 private:
  template <class Operation>
  void time(std::string_view stage, Operation operation) {
    const auto start = std::chrono::steady_clock::now();
    operation();
    inner_.wait();
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
    total_->add(stage, share_ * spent.count());
  }

  Executor& inner_;
  std::shared_ptr<StageTimes> total_;
  double share_;
};

}  // namespace

void StageTimes::add(std::string_view stage, double seconds) {
  const std::scoped_lock lock(mutex_);
  if (const auto known = std::ranges::find(stages_, stage, &Stage::name); known != stages_.end()) {
    known->seconds += seconds;
  } else {
    stages_.push_back({std::string(stage), seconds});
  }
}

void StageTimes::describe(RunRecord& record) const {
  const std::scoped_lock lock(mutex_);
  record.stages.insert(record.stages.end(), stages_.begin(), stages_.end());
}

std::unique_ptr<Executor> timed(Executor& executor, std::shared_ptr<StageTimes> total,
                                double share) {
  return std::make_unique<TimedExecutor>(executor, std::move(total), share);
}

}  // namespace subbottom
