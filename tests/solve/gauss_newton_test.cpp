// The least-squares solver on problems with no acoustics in them, and answers in closed form.
#include "solve/gauss_newton.hpp"

#include <gtest/gtest.h>

#include <functional>

#include "solve/estimator.hpp"

namespace subbottom::solve {
namespace {

using Model = std::vector<double>;

// Its function gives each row: the derivatives by the unknowns, and then the residual.
class Formula final : public Term {
 public:
  using Rows = std::vector<std::vector<double>>;

  Formula(int rows, std::function<Rows(const Model&)> function, double threshold = HUGE_VAL)
      : rows_(rows), function_(std::move(function)), threshold_(threshold) {}

  [[nodiscard]] int rows() const override { return rows_; }
  [[nodiscard]] Workload workload(std::int64_t members) const override { return {members}; }
  [[nodiscard]] double robust_threshold() const override { return threshold_; }
  [[nodiscard]] std::unique_ptr<Evaluator> bind(Executor& /*cpu*/,
                                                const Tables& tables) const override {
    return std::make_unique<OnHost>(*this, tables);
  }

 private:
  struct OnHost final : Evaluator {
    OnHost(const Formula& own, const Tables& given) : formula(own), tables(given) {}

    void linearise(const int* members, int count) override {
      const int n = tables.rows.columns - 1;
      for (int position = 0; position < count; ++position) {
        Model model(n);
        for (int j = 0; j < n; ++j) {
          model[j] = tables.values(j, members == nullptr ? position : members[position]);
        }
        for (int i = 0; const std::vector<double>& row : formula.function_(model)) {
          for (int j = 0; j <= n; ++j) {
            tables.rows(position, i, j) = row[j] * (j < n ? tables.variates[j].sigma : 1);
          }
          tables.state(i++, position) = kernels::ModeState::trapped;
        }
      }
    }

    const Formula& formula;
    Tables tables;
  };

  int rows_;
  std::function<Rows(const Model&)> function_;
  double threshold_;
};

MemberBlock descend(const Problem& problem, const Plan& plan, int members = 1) {
  Runtime runtime({.backend = BackendChoice::cpu, .threads = 1});
  return run_alone(runtime, problem.workload(1), [&](Executor& executor) {
    return GaussNewton(executor, problem, plan, members).solve({0, members}).members;
  });
}

// x is measured as `value`, with a sigma of 1/gain.
Formula measured(double value, double gain = 1, double threshold = HUGE_VAL) {
  return {1,
          [=](const Model& x) {
            return Formula::Rows{{gain, gain * (value - x[0])}};
          },
          threshold};
}

TEST(GaussNewton, WeighsTermsAndPriorAsBayesDoes) {
  const JointPrior prior(std::vector<kernels::Variate>{{.mean = 1, .sigma = 0.5}});
  const Formula rough = measured(4), fine = measured(2, 3);
  const Problem problem{prior, {&rough, &fine}};
  const MemberBlock end = descend(problem, {.reference = {1}, .precision = 1e-6});
  EXPECT_EQ(end.status[0], Status::converged);
  EXPECT_NEAR(end.values[0], (4 * 1 + 1 * 4 + 9 * 2) / 14.0, 1e-6);

  Runtime runtime({.backend = BackendChoice::cpu, .threads = 1});
  const Linearised there = linearise(runtime, problem, end.values);
  EXPECT_NEAR(Estimator({}, prior, there.svd).covariance()(0, 0), 1 / 14.0, 1e-12);
}

TEST(GaussNewton, WeighsThePriorByTheSquareOfTikhonovsFactor) {
  const JointPrior prior(std::vector<kernels::Variate>{{.mean = 0, .sigma = 1}});
  const Formula datum = measured(10);
  const Problem problem{prior, {&datum}, {Regularisation::Kind::tikhonov, 3}};
  EXPECT_NEAR(descend(problem, {.reference = {0}, .precision = 1e-6}).values[0], 1, 1e-6);
}

TEST(GaussNewton, LeavesWhatTheTruncatedSvdDropsAtItsStart) {
  const JointPrior prior(std::vector<kernels::Variate>{{}, {}});
  const Formula data(2, [](const Model& x) {
    return Formula::Rows{{10, 0, 10 * (2 - x[0])}, {0, 0.1, 0.1 * (5 - x[1])}};
  });
  const Problem problem{prior, {&data}, {Regularisation::Kind::truncated}};
  const MemberBlock end = descend(problem, {.reference = {0, -1}, .precision = 1e-6});
  EXPECT_NEAR(end.values[0], 2, 1e-6);
  EXPECT_NEAR(end.values[1], -1, 1e-9);
}

TEST(GaussNewton, FollowsRosenbrocksValleyToItsFloorOrToABound) {
  const Formula valley(2, [](const Model& x) {
    return Formula::Rows{{-2000 * x[0], 1000, 1000 * (x[0] * x[0] - x[1])},
                         {100, 0, 100 * (1 - x[0])}};
  });
  for (const double upper : {3.0, 0.5}) {
    const JointPrior prior(
        std::vector<kernels::Variate>{{.lower = -3, .upper = upper, .uniform = true},
                                      {.lower = -3, .upper = 3, .uniform = true}});
    const MemberBlock end = descend({prior, {&valley}}, {.reference = {-1.2, 1}});
    const double x = std::min(upper, 1.0);
    EXPECT_EQ(end.status[0], Status::converged);
    EXPECT_NEAR(end.values[0], x, 1e-3);
    EXPECT_NEAR(end.values[1], x * x, 1e-3);
  }
}

// Beyond Huber's threshold an outlier pulls with that force, however far away it lies.
TEST(GaussNewton, TakesOnlyItsOwnTermRobustly) {
  const JointPrior prior(std::vector<kernels::Variate>{{.sigma = 1e4}});
  const Formula good = measured(0, 2), outlier = measured(30, 1, 1.5);
  const MemberBlock end =
      descend({prior, {&good, &outlier}}, {.reference = {0}, .precision = 1e-6});
  EXPECT_NEAR(end.values[0], 1.5 / 4, 1e-4);
}

TEST(GaussNewton, GivesMembersThatSampleALinearPosterior) {
  constexpr int members = 4000;
  const JointPrior prior(std::vector<kernels::Variate>{{.mean = 1, .sigma = 1}});
  const Formula datum = measured(3);
  const MemberBlock ends =
      descend({prior, {&datum}},
              {.draws = {.seed = 1, .data = true, .prior = true}, .reference = {2}}, members);
  double sum = 0, squares = 0;
  for (const double x : ends.values) {
    sum += x;
    squares += (x - 2) * (x - 2);
  }
  EXPECT_NEAR(sum / members, 2, 0.04);
  EXPECT_NEAR(squares / members, 0.5, 0.04);
}

}  // namespace
}  // namespace subbottom::solve
