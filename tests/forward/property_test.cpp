// What must hold for any waveguide, on seeded random ones.
#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>

#include "support/reference.hpp"
#include "support/waveguides.hpp"

namespace subbottom::testing {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;

double cutoff_of(const Environment& environment, double frequency) {
  double cutoff = 0;
  for (const Boundary& boundary : {environment.surface, environment.halfspace}) {
    if (boundary.kind == BoundaryKind::halfspace) {
      cutoff = std::max(cutoff, two_pi * frequency / boundary.speed * (1 + 1e-15));
    }
  }
  return cutoff;
}

// The tolerance, which between walls holds for k² as k goes to zero, and the reference's own error.
double allowance(double tolerance, double frequency, double k) {
  const double k0 = two_pi * frequency / 1400;
  return tolerance * std::max(1.0, 0.02 * k0 / k) + 2e-10 * k0 * k0 / k;
}

// The first and last modes, and a few between.
std::vector<std::size_t> sample(std::size_t count, Draw& draw) {
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < count; ++i) {
    if (i == 0 || i + 1 == count || draw.chance(3.0 / static_cast<double>(count))) {
      chosen.push_back(i);
    }
  }
  return chosen;
}

void expect_sturm_agrees(const RandomWaveguide& guide, double tolerance, Draw& draw) {
  const auto& [environment, frequency] = guide;
  const std::vector<Mode> found =
      modes(environment, {frequency}, {.tolerance = tolerance, .loss = Loss::first_order}).modes;
  const double cutoff = cutoff_of(environment, frequency);
  ASSERT_EQ(found.size(), modes_above(environment, frequency, cutoff));
  EXPECT_TRUE(std::ranges::is_sorted(found, std::greater{}, &Mode::wavenumber));
  for (const std::size_t i : sample(found.size(), draw)) {
    const double k = found[i].wavenumber;
    const double slack = allowance(tolerance, frequency, k);
    EXPECT_EQ(found[i].number, i + 1);
    EXPECT_LE(modes_above(environment, frequency, k + slack), i) << "mode " << i + 1;
    EXPECT_GT(modes_above(environment, frequency, std::max(k - slack, cutoff)), i)
        << "mode " << i + 1;
  }
}

TEST(AnyWaveguide, HasEveryModeInOrderAndWithinTheTolerance) {
  for (int seed = 0; seed < cases(80); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const RandomWaveguide guide = random_waveguide(draw);
    expect_sturm_agrees(guide, draw.logarithmic(1e-9, 1e-5), draw);
  }
}

TEST(AnyWaveguide, KeepsAModeThatIsBarelyTrapped) {
  for (int seed = 0; seed < cases(15); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    Environment environment = random_waveguide(draw).environment;
    environment.halfspace = {.speed = 4500, .density = 2};
    const auto count = [&](double f) {
      return modes_above(environment, f, cutoff_of(environment, f));
    };
    double below = 1500 / environment.layers[0].thickness;
    const int before = count(below);
    double above = 2 * below;
    while (count(above) == before) {
      above *= 2;
    }
    for (int i = 0; i < 30; ++i) {
      const double middle = (above + below) / 2;
      (count(middle) == before ? below : above) = middle;
    }
    const double margin = draw.logarithmic(1e-6, 1e-3);
    expect_sturm_agrees({environment, above * (1 + margin)}, 1e-9, draw);
    expect_sturm_agrees({environment, below * (1 - margin)}, 1e-9, draw);
  }
}

struct Quadrature {
  std::vector<double> depths;
  std::vector<double> weights;  // With 1/ρ in them.
};

// Gauss's three-point rule, and then the two faces with no weight.
Quadrature quadrature(const Environment& environment, double frequency) {
  Quadrature rule;
  double top = 0;
  for (const Layer& layer : environment.layers) {
    const std::vector<double> breaks = breaks_of(layer);
    for (std::size_t i = 0; i + 1 < breaks.size(); ++i) {
      const int panels = 4 + static_cast<int>((breaks[i + 1] - breaks[i]) * frequency / 100);
      const double h = (breaks[i + 1] - breaks[i]) / panels;
      for (int panel = 0; panel < panels; ++panel) {
        for (const int point : {-1, 0, 1}) {
          const double z = breaks[i] + h * (panel + 0.5 + point * std::sqrt(0.15));
          rule.depths.push_back(top + z);
          rule.weights.push_back(h * (point == 0 ? 8 : 5) / 18 /
                                 value_at(layer.density, z, layer.thickness));
        }
      }
    }
    top += layer.thickness;
  }
  rule.depths.insert(rule.depths.end(), {0, top});
  return rule;
}

void expect_orthonormal(const RandomWaveguide& guide, Loss loss, Draw& draw) {
  using Complex = std::complex<double>;
  const Environment& environment = guide.environment;
  const Quadrature rule = quadrature(environment, guide.frequency);
  const ModesResult result = modes(environment, {guide.frequency}, {rule.depths, 1e-11, loss});
  const std::size_t n = rule.depths.size();
  const bool exact = loss == Loss::exact;
  const auto u = [&](std::size_t m, std::size_t i) {
    return Complex(result.shapes[m * n + i], exact ? result.shapes_imag[m * n + i] : 0);
  };
  const auto decay = [&](std::size_t m, const Boundary& beyond) {
    const Complex k(result.modes[m].wavenumber, exact ? result.modes[m].attenuation : 0);
    const Complex own =
        two_pi * guide.frequency /
        (beyond.speed * Complex(1, exact ? -beyond.attenuation / 54.5750541537 : 0));
    return std::sqrt(k * k - own * own);
  };
  for (const std::size_t a : sample(result.modes.size(), draw)) {
    for (std::size_t b = a - std::min<std::size_t>(a, 2); b <= a; ++b) {
      Complex sum = 0;
      double size = 1;  // Complex modes can be much larger than their integral.
      for (std::size_t i = 0; i < rule.weights.size(); ++i) {
        sum += rule.weights[i] * u(a, i) * u(b, i);
        size += rule.weights[i] * std::abs(u(a, i) * u(b, i));
      }
      for (const auto& [beyond, face] :
           {std::pair(environment.surface, n - 2), std::pair(environment.halfspace, n - 1)}) {
        if (beyond.kind == BoundaryKind::halfspace) {
          sum += u(a, face) * u(b, face) / (beyond.density * (decay(a, beyond) + decay(b, beyond)));
        }
      }
      // Loss can make a mode near cutoff grow into the half-space, which this tail does not cover.
      const bool near_cutoff =
          result.modes[a].wavenumber < cutoff_of(environment, guide.frequency) * 1.03;
      if (!exact || !near_cutoff) {
        EXPECT_LT(std::abs(sum - (a == b ? 1.0 : 0.0)), 2e-5 * size) << a + 1 << " and " << b + 1;
      }
    }
  }
}

TEST(AnyWaveguide, HasOrthonormalShapes) {
  for (int seed = 0; seed < cases(60); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    expect_orthonormal(random_waveguide(draw), seed % 3 == 0 ? Loss::exact : Loss::first_order,
                       draw);
  }
}

TEST(AnyWaveguide, HasDistinctTrueRootsWithExactLoss) {
  for (int seed = 0; seed < cases(40); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const auto [environment, frequency] = random_waveguide(draw);
    const std::vector<Mode> found = modes(environment, {frequency}, {.loss = Loss::exact}).modes;
    ASSERT_EQ(found.size(),
              modes(environment, {frequency}, {.loss = Loss::first_order}).modes.size());
    const auto root = [&](std::size_t i) {
      return std::complex(found[i].wavenumber, found[i].attenuation);
    };
    for (std::size_t i = 0; i < found.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        EXPECT_GT(std::abs(root(i) - root(j)), 1e-9) << i + 1 << " and " << j + 1;
      }
    }
    for (const std::size_t i : sample(found.size(), draw)) {
      EXPECT_LT(distance_to_root(environment, frequency, root(i)),
                allowance(1e-8, frequency, std::abs(root(i))))
          << "mode " << i + 1;
    }
  }
}

}  // namespace
}  // namespace subbottom::testing
