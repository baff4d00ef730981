// The batch interface against plain loops, on awkward sizes.
#include <numeric>

#include "backend/memory.hpp"
#include "backend/suite/suite.hpp"
#include "support/draw.hpp"

namespace subbottom::testing {
namespace {

using kernels::Matrices;

// Matrices on the host and in the executor's memory, with padding between their columns.
struct Mirrored {
  std::vector<double> values;
  Matrices host;
  Matrices device;
};

struct Desk {
  Desk(Runtime& runtime, int members)
      : count(members), executors(runtime.acquire({count}, count)) {}

  Mirrored random(int rows, int columns, bool shared = false) {
    const std::ptrdiff_t size = (rows + 1L) * columns;
    Mirrored m{std::vector<double>(shared ? size : size * count), {}, {}};
    std::ranges::generate(m.values, [this] { return draw.normal(); });
    m.host = m.device = {m.values.data(), rows, columns, rows + 1, shared ? 0 : size};
    m.device.data = memory.copy_of(m.values);
    return m;
  }
  void push(const Mirrored& m) {
    executor.upload(m.device.data, m.host.data, m.values.size() * sizeof(double));
  }
  void pull(const Mirrored& m) {
    executor.download(m.host.data, m.device.data, m.values.size() * sizeof(double));
  }

  int count;
  Lease executors;
  Executor& executor = executors[0];
  Memory memory{executor};
  Draw draw{1};
};

// Entry (i, j) of aᵀb, or of ab.
double product(Transpose transpose, const Matrices& a, const Matrices& b, int member, int i,
               int j) {
  double sum = 0;
  for (int k = 0; k < b.rows; ++k) {
    sum += (transpose == Transpose::yes ? a(member, k, i) : a(member, i, k)) * b(member, k, j);
  }
  return sum;
}

// V must be orthogonal, and A V must have orthogonal columns whose lengths are the values.
void expect_svd(const Matrices& a, const Matrices& s, const Matrices& v, int member) {
  const int n = a.columns;
  std::vector<double> turned(std::size_t{1} * a.rows * n);
  const Matrices us{turned.data(), a.rows, n, a.rows, 0};
  for (int i = 0; i < a.rows * n; ++i) {
    us(0, i / n, i % n) = product(Transpose::no, a, v, member, i / n, i % n);
  }
  for (int i = 0; i < n * n; ++i) {
    const double diagonal = i / n == i % n ? 1 : 0;
    ASSERT_NEAR(product(Transpose::yes, v, v, member, i / n, i % n), diagonal, 1e-12);
    ASSERT_NEAR(product(Transpose::yes, us, us, 0, i / n, i % n),
                diagonal * std::pow(s(member, i % n, 0), 2), 1e-10);
  }
  ASSERT_TRUE(std::is_sorted(s.of(member), s.of(member) + n, std::greater{}));
}

// Member 2 is not finite, and member 3 has two equal columns.
void expect_svds(Desk desk, int m, int n) {
  SCOPED_TRACE(std::to_string(m) + " by " + std::to_string(n));
  const Mirrored a = desk.random(m, n);
  const Mirrored s = desk.random(n, 1);
  const Mirrored v = desk.random(n, n);
  if (desk.count > 3) {
    a.host(2, m - 1, 0) = missing;
    std::copy_n(a.host.of(3), n > 1 ? m : 0, &a.host(3, 0, n - 1));
    desk.push(a);
  }
  int* failed = desk.memory.array<int>(desk.count);
  desk.executor.svd(a.device, s.device, v.device, failed, desk.count);
  desk.pull(s);
  desk.pull(v);
  const std::vector<int> flags = download(desk.executor, failed, desk.count);
  for (int member = 0; member < desk.count; ++member) {
    ASSERT_EQ(flags[member] != 0, member == 2 && desk.count > 3);
    if (flags[member] == 0) {
      expect_svd(a.host, s.host, v.host, member);
    }
  }
}

}  // namespace

TEST_P(Batches, Multiply) {
  Desk desk(*runtime_, count_);
  for (const Transpose transpose : {Transpose::no, Transpose::yes}) {
    for (const bool shared : {false, true}) {
      const Mirrored a =
          transpose == Transpose::yes ? desk.random(13, 5, shared) : desk.random(5, 13, shared);
      const Mirrored b = desk.random(13, 3);
      const Mirrored c = desk.random(5, 3);
      desk.executor.multiply(transpose, a.device, b.device, c.device, count_);
      desk.pull(c);
      for (int i = 0; i < count_ * 15; ++i) {
        ASSERT_NEAR(c.host(i / 15, i % 5, i % 3),
                    product(transpose, a.host, b.host, i / 15, i % 5, i % 3), 1e-12);
      }
    }
  }
}

TEST_P(Batches, SolveDefiniteSystemsAndFlagTheOthers) {
  constexpr int n = 6;
  Desk desk(*runtime_, count_);
  const Mirrored g = desk.random(9, n);
  const Mirrored a = desk.random(n, n);
  const Mirrored x = desk.random(n, 1);
  const Mirrored b = desk.random(n, 1);
  for (int member = 0; member < count_; ++member) {
    for (int i = 0; i < n * n; ++i) {
      a.host(member, i / n, i % n) = product(Transpose::yes, g.host, g.host, member, i / n, i % n);
    }
    for (int i = 0; i < n; ++i) {
      b.host(member, i, 0) = product(Transpose::no, a.host, x.host, member, i, 0);
    }
    a.host(member, 2, 2) *= member % 4 == 1 ? -1 : 1;
    b.host(member, 3, 0) *= member % 4 == 3 ? missing : 1;
  }
  desk.push(a);
  desk.push(b);
  int* failed = desk.memory.array<int>(count_);
  desk.executor.cholesky_solve(a.device, b.device, failed, count_);
  desk.pull(b);
  const std::vector<int> flags = download(desk.executor, failed, count_);
  for (int member = 0; member < count_; ++member) {
    ASSERT_EQ(flags[member] != 0, member % 2 == 1);
    for (int i = 0; i < n && flags[member] == 0; ++i) {
      ASSERT_NEAR(b.host(member, i, 0), x.host(member, i, 0), 1e-9);
    }
  }
}

TEST_P(Batches, DecomposeTallAndWideMatrices) {
  for (const auto& [m, n] :
       {std::pair(13, 6), std::pair(3, 7), std::pair(1, 1), std::pair(70, 4)}) {
    expect_svds({*runtime_, count_}, m, n);
  }
}

TEST_P(AnyBatch, DecomposesMatricesAroundAndPastThirtyTwo) {
  for (const auto& [m, n] : {std::pair(32, 32), std::pair(33, 32), std::pair(33, 33),
                             std::pair(200, 60), std::pair(13, 45)}) {
    expect_svds({*runtime_, 5}, m, n);
  }
}

// Two orthogonal sine transforms around the values 10⁻ʲᐟ⁴. Working from AᵀA would lose the last.
TEST_P(AnyBatch, KeepsSmallSingularValues) {
  const auto sine = [](int size, int i, int j) {
    return std::sqrt(2.0 / (size + 1)) * std::sin(kernels::pi * (i + 1) * (j + 1) / (size + 1));
  };
  constexpr int m = 90;
  constexpr int n = 45;
  Desk desk(*runtime_, 1);
  const Mirrored a = desk.random(m, n);
  const Mirrored s = desk.random(n, 1);
  for (int i = 0; i < m * n; ++i) {
    double& entry = a.host(0, i / n, i % n) = 0;
    for (int j = 0; j < n; ++j) {
      entry += sine(m, i / n, j) * std::pow(10, -j / 4.0) * sine(n, i % n, j);
    }
  }
  desk.push(a);
  int* failed = desk.memory.array<int>(1);
  desk.executor.svd(a.device, s.device, desk.random(n, n).device, failed, 1);
  desk.pull(s);
  EXPECT_EQ(download(desk.executor, failed, 1).front(), 0);
  for (int j = 0; j < n; ++j) {
    EXPECT_NEAR(s.host(0, j, 0), std::pow(10, -j / 4.0), 5e-14);
  }
}

TEST_P(Batches, CompactInOrder) {
  Desk desk(*runtime_, count_);
  std::vector<int> members(count_);
  std::iota(members.rbegin(), members.rend(), 0);
  std::vector<int> running(count_);
  std::ranges::generate(running, [&] { return desk.draw.integer(0, 1); });
  int* kept = desk.memory.copy_of(members);
  const int count = desk.executor.compact(kept, count_, desk.memory.copy_of(running));
  std::erase_if(members, [&](int member) { return running[member] == 0; });
  EXPECT_EQ(download(desk.executor, kept, count), members);
}

TEST_P(AnyBatch, CopiesMoreThanItsStagingBufferHolds) {
  Desk desk(*runtime_, 1);
  std::vector<int> numbers(2'500'003);
  std::iota(numbers.begin(), numbers.end(), 0);
  EXPECT_TRUE(download(desk.executor, desk.memory.copy_of(numbers), numbers.size()) == numbers);
}

}  // namespace subbottom::testing
