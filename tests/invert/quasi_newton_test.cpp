// L-BFGS-B on functions whose minima are known.
#include "search/quasi_newton.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <functional>

namespace subbottom::search {
namespace {

struct ValueAndSlope {
  double value;
  std::vector<double> gradient;
};

// Within ±`bound`, until the library wants no more.
QuasiNewton descend_from(const std::vector<double>& start, double bound,
                         const std::function<ValueAndSlope(double, double)>& function) {
  QuasiNewton descent(start, {-bound, -bound}, {bound, bound});
  for (int i = 0; i < 10'000; ++i) {
    const ValueAndSlope at = function(descent.point()[0], descent.point()[1]);
    if (descent.tell(at.value, at.gradient) == QuasiNewton::Event::finished) {
      return descent;
    }
  }
  ADD_FAILURE() << "the descent did not end";
  return descent;
}

// Its minimum is 1, at (3, 4).
ValueAndSlope bowl(double x, double y) {
  return {1 + (x - 3) * (x - 3) + 10 * (y - 4) * (y - 4), {2 * (x - 3), 20 * (y - 4)}};
}

TEST(QuasiNewton, PromisesNothingAtTheEndOfRosenbrocksValley) {
  const QuasiNewton descent = descend_from({-1.2, 1}, 5, [](double x, double y) {
    const double across = y - x * x;
    return ValueAndSlope{1 + 100 * across * across + (1 - x) * (1 - x),
                         {-400 * x * across - 2 * (1 - x), 200 * across}};
  });
  EXPECT_NEAR(descent.point()[0], 1, 1e-6);
  EXPECT_LT(descent.promised_fall(), 1e-12);
}

TEST(QuasiNewton, PromisesNothingInACornerOfTheBounds) {
  const QuasiNewton descent = descend_from({0, 0}, 2, bowl);
  EXPECT_EQ(descent.point(), (std::vector<double>{2, 2}));
  EXPECT_EQ(descent.promised_fall(), 0);
}

TEST(QuasiNewton, StillPromisesAFallWhereTheFunctionEnds) {
  const QuasiNewton descent = descend_from({0, 4}, 10, [](double x, double y) {
    return x > 1 ? ValueAndSlope{1e3, {0, 0}} : bowl(x, y);
  });
  EXPECT_LE(descent.point()[0], 1);
  EXPECT_GT(descent.promised_fall(), 1);
}

TEST(QuasiNewton, StillPromisesAFallIfTheGradientIsWrong) {
  for (const double factor : {-1.0, std::nan("")}) {
    const QuasiNewton descent = descend_from({0, 0}, 10, [factor](double x, double y) {
      const ValueAndSlope right = bowl(x, y);
      return ValueAndSlope{right.value, {factor * right.gradient[0], factor * right.gradient[1]}};
    });
    EXPECT_GT(descent.promised_fall(), 1) << factor;
  }
}

// The minimum lies between two neighbouring doubles, so the last step goes nowhere.
TEST(QuasiNewton, PrintsNothingAtAMinimumThatRoundingHides) {
  const auto run = [] {
    std::fflush(stdout);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    for (int i = 1; i <= 50; ++i) {
      descend_from({0, 0}, 1e4, [i](double x, double y) {
        const double off = (x - 100 * i) + 1e-14;
        return ValueAndSlope{off * off + y * y, {2 * off, 2 * y}};
      });
    }
    std::exit(0);  // Fortran writes its buffer only now.
  };
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(run(), ::testing::ExitedWithCode(0), "^$");
}

}  // namespace
}  // namespace subbottom::search
