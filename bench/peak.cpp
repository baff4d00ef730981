// The mode kernel's inner loops against the core's peak of multiply-adds, in the same run.
// It is built for the processor that builds it.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <vector>

#include "backend/cpu/pack.hpp"
#include "kernels/modes/trace.hpp"

namespace subbottom::kernels {
namespace {

using Real = cpu::WidePack;
constexpr int rows = 128;

template <class Work>
double seconds_for(const Work& work) {
  constexpr int calls = 200;
  const auto start = std::chrono::steady_clock::now();
  for (int call = 0; call < calls; ++call) {
    Real result = work();
    asm volatile("" : : "r"(&result) : "memory");
  }
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / calls;
}

// Twelve registers are enough to hide the latency.
constexpr int peak_operations = 6 * 2000;
Real multiply_and_add(const Real& x) {
  Real a = 1.0, b = 2.0, c = 3.0, d = 4.0, e = 5.0, f = 6.0;
  const Real own{x.part[0], x.part[0]};
  for (int i = 0; i < peak_operations / 6; ++i) {
    a = fma(a, own, own), b = fma(b, own, own), c = fma(c, own, own);
    d = fma(d, own, own), e = fma(e, own, own), f = fma(f, own, own);
  }
  return a + b + c + d + e + f;
}

// Counts what needs a multiplier.
struct Tally {
  static inline int products = 0;

  Tally(double /*value*/) {}
  friend Tally operator+(Tally a, Tally /*b*/) { return a; }
  friend Tally operator-(Tally a, Tally /*b*/) { return a; }
  friend Tally operator-(Tally a) { return a; }
  friend Tally operator*(Tally a, Tally /*b*/) { return ++products, a; }
  friend Tally fma(Tally a, Tally b, Tally /*c*/) { return a * b; }
};

void report() {
  const Step<Tally> counted = make_step<Tally>(1.0, 1.0, {{1.0, 1.0, 1.0, 1.0}});
  Tally::products = 0;
  const State<Tally> end = transfer(counted, Tally(1)).down({1.0, 1.0});
  const int in_a_shot = std::exchange(Tally::products, 0);
  mode_moments(counted, Tally(1), end, end);
  // Beyond that: 4 for the second sweep, 4 and 3 to scale and splice, 1 for the join, 8 for sums.
  const int in_a_trace = in_a_shot + Tally::products + 20;

  std::vector<Real> memory(64UL * (rows + 1), 0.0);
  Scratch<Real> scratch(reinterpret_cast<double*>(memory.data()));
  Mesh<Real> mesh{.steps = scratch.take<Step<Real>>(rows + 1),
                  .integrands = scratch.take<Integrands<Real>>(rows + 1),
                  .rows = rows,
                  .thickness = rows};
  const Trace<Real> trace(scratch, rows + 1);
  for (int row = 0; row <= rows; ++row) {
    mesh.steps.set(row, make_step<Real>(1.0, 1.0, {{2.0, 1e-3, 1e-6, 1e-9}}));
  }
  const Trial<Real> trial{1.5, 0.0, 0.0};
  const volatile double half = 0.5;
  double peak = 1, shot = 1, traced = 1;
  for (int round = 0; round < 300; ++round) {
    peak = std::min(peak, seconds_for([&] { return multiply_and_add(half); }));
    shot = std::min(shot, seconds_for([&] { return shoot(mesh, trial, {64.0, 2.0}, Real(1.0)); }));
    traced = std::min(traced, seconds_for([&] {
                        const Lossless<Real> lossless;
                        splice(mesh, lossless, trace,
                               sweep_both_ways(mesh, lossless, trial, trace).node);
                        return integrate(mesh, lossless, trial, trace).potential;
                      }));
  }
  const double rate = peak_operations / peak;
  std::printf("peak: %.1f billion multiply-adds a second\n", rate * lanes<Real> / 1e9);
  std::printf("a shot: %d a step, at %.0f%% of that\n", in_a_shot,
              100 * in_a_shot * rows / shot / rate);
  std::printf("a trace: %d a step, at %.0f%%\n", in_a_trace,
              100 * in_a_trace * rows / traced / rate);
}

}  // namespace
}  // namespace subbottom::kernels

int main() { subbottom::kernels::report(); }
