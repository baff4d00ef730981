#include "backend/timed.hpp"

#include <array>
#include <chrono>

namespace subbottom {
namespace {

using kernels::Matrices;

enum class Work { modes, products, solves, updates, copies, marches };
constexpr std::array work_names{"modes", "products", "solves", "updates", "copies", "marches"};
using Times = std::array<double, work_names.size()>;

// Adds its share to the total as it goes, which is on the thread that hired it.
class TimedExecutor final : public Executor {
 public:
  TimedExecutor(std::unique_ptr<Executor> executor, Times& total, double share)
      : inner_(std::move(executor)), total_(total), share_(share) {}
  TimedExecutor(const TimedExecutor&) = delete;
  TimedExecutor& operator=(const TimedExecutor&) = delete;
  ~TimedExecutor() override {
    for (std::size_t i = 0; i < own_.size(); ++i) {
      total_[i] += share_ * own_[i];
    }
  }

  void* allocate(std::size_t bytes) override { return inner_->allocate(bytes); }
  void release(void* memory) noexcept override { inner_->release(memory); }
  void wait() override { inner_->wait(); }

  void upload(void* memory, const void* host, std::size_t bytes) override {
    time(Work::copies, [&] { inner_->upload(memory, host, bytes); });
  }
  void download(void* host, const void* memory, std::size_t bytes) override {
    time(Work::copies, [&] { inner_->download(host, memory, bytes); });
  }
  void solve_modes(const kernels::ModeBatch& batch) override {
    time(Work::modes, [&] { inner_->solve_modes(batch); });
  }
  void march(const kernels::MarchBatch& batch) override {
    time(Work::marches, [&] { inner_->march(batch); });
  }
  void for_each(const MemberKernel& kernel, int count) override {
    time(Work::updates, [&] { inner_->for_each(kernel, count); });
  }
  void multiply(Transpose transpose_a, const Matrices& a, const Matrices& b,
                const Matrices& product, int count) override {
    time(Work::products, [&] { inner_->multiply(transpose_a, a, b, product, count); });
  }
  void cholesky_solve(const Matrices& a, const Matrices& b, int* failed, int count) override {
    time(Work::solves, [&] { inner_->cholesky_solve(a, b, failed, count); });
  }
  void svd(const Matrices& a, const Matrices& singular_values, const Matrices& v, int* failed,
           int count) override {
    time(Work::solves, [&] { inner_->svd(a, singular_values, v, failed, count); });
  }
  int compact(int* members, int count, const int* running) override {
    time(Work::updates, [&] { count = inner_->compact(members, count, running); });
    return count;
  }

 private:
  template <class Operation>
  void time(Work work, Operation operation) {
    const auto start = std::chrono::steady_clock::now();
    operation();
    inner_->wait();
    own_[static_cast<int>(work)] +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  std::unique_ptr<Executor> inner_;
  Times own_{};
  Times& total_;
  double share_;
};

class TimedBackend final : public Backend {
 public:
  explicit TimedBackend(std::unique_ptr<Backend> backend) : inner_(std::move(backend)) {}

  [[nodiscard]] Crew hire(const Workload& workload, int chunk) override {
    Crew crew = inner_->hire(workload, chunk);
    const double share = 1 / static_cast<double>(crew.executors.size());
    for (std::unique_ptr<Executor>& executor : crew.executors) {
      executor = std::make_unique<TimedExecutor>(std::move(executor), total_, share);
    }
    return crew;
  }

  [[nodiscard]] bool fall_back(const DeviceError& failure) override {
    return inner_->fall_back(failure);
  }

  void describe(RunRecord& record) const override {
    inner_->describe(record);
    for (std::size_t i = 0; i < total_.size(); ++i) {
      record.stages.push_back({work_names[i], total_[i]});
    }
  }

 private:
  std::unique_ptr<Backend> inner_;
  Times total_{};
};

}  // namespace

std::unique_ptr<Backend> timed(std::unique_ptr<Backend> backend) {
  return std::make_unique<TimedBackend>(std::move(backend));
}

}  // namespace subbottom
