// Damped Gauss-Newton iterations for a chunk of members at once, on any executor.
#pragma once

#include "backend/chunks.hpp"
#include "kernels/invert/acceptance.hpp"
#include "kernels/invert/advance.hpp"
#include "kernels/invert/begin.hpp"
#include "solve/linearisation.hpp"
#include "subbottom/invert.hpp"

namespace subbottom::solve {

/// How the members of one run differ, where they start, and when they stop.
struct Plan {
  kernels::Draws draws{};
  /// A model of the unknowns. With random starts it is the fallback, and may be empty.
  std::vector<double> reference{};
  std::vector<double> unresolved{};          ///< For that kind of start; see kernels::Begin.
  std::vector<std::vector<double>> hints{};  ///< Empty, or those of the reference model.
  /// Empty, or the reference's whitened residuals. A member that ends with a higher objective than
  /// the reference would give it has provably found a local minimum.
  std::vector<double> residual{};
  double slack = 1;         ///< By which the objective must be higher.
  double precision = 1e-2;  ///< The length of the last step, in posterior sigmas.
  int rank = -1;            ///< See kernels::is_kept.

  friend auto fields(Plan& p) {
    return std::tie(p.draws.seed, p.draws.data, p.draws.prior, p.draws.uncertain, p.draws.start,
                    p.reference, p.unresolved, p.hints, p.residual, p.slack, p.precision, p.rank);
  }
};

class GaussNewton {
 public:
  GaussNewton(Executor& executor, const Problem& problem, const Plan& plan, int capacity);

  struct Result {
    MemberBlock members;
    std::vector<double> objectives;
    int restarted = 0;
  };

  /// `history` receives the first member's chi-square after each evaluation, if it is not null.
  [[nodiscard]] Result solve(const Chunk& chunk, std::vector<double>* history = nullptr);

 private:
  [[nodiscard]] Result collect(const Chunk& chunk);

  Executor& executor_;
  bool truncates_;
  int rank_;
  std::vector<std::vector<double>> hints_;
  Memory memory_;
  Linearisation linearisation_;
  kernels::Begin begin_;
  kernels::StepAcceptance acceptance_;
  kernels::Advance advance_;
};

}  // namespace subbottom::solve
