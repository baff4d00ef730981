// Sets a member up: its data errors, prior mean, uncertain parameters and starting model.
#pragma once

#include "kernels/invert/state.hpp"
#include "kernels/model/random.hpp"

namespace subbottom::kernels {

enum class Start : std::int8_t {
  reference,
  unresolved,  ///< The reference, moved by the unresolved part of the prior mean's perturbation.
  random,      ///< Drawn from the prior.
};

/// What differs between the members of a run.
struct Draws {
  std::uint64_t seed = 0;
  bool data = false;
  bool prior = false;
  bool uncertain = false;
  Start start = Start::reference;
};

struct Begin {
  GaussNewtonState descent;
  Draws draws;
  std::int64_t first_member = 0;
  int variate_count = 0;
  /// The lower Cholesky factor of the variates' prior covariance, in units of their sigmas.
  Matrices prior_root;
  Matrices unresolved;  ///< Projects onto what the data do not resolve, in the same units.

  /// The reference model's whitened residuals, if they are known.
  const double* reference_residual = nullptr;
  double ceiling_slack = 0;  ///< How far above the reference's objective a true minimum may lie.

  SUBBOTTOM_KERNEL void operator()(int member) const {
    const Random random{draws.seed, static_cast<std::uint64_t>(first_member + member)};
    descent.members[member] = member;
    descent.running[member] = 1;
    for (int i = 0; i < descent.data; ++i) {
      descent.noise(i, member) = draws.data ? random.normal(Stream::data, i) : 0;
    }
    for (int first = 0; first < variate_count; first += descent.variates[first].group_size) {
      begin_group(random, member, first);
    }
    for (int i = 0; i < descent.unknowns; ++i) {
      if (draws.start != Start::random) {
        descent.trial(i, member) = start(i, member);
      }
      descent.best(i, member) = descent.trial(i, member);
    }
    Progress progress;
    progress.may_restart = draws.start == Start::random && descent.reference.data != nullptr;
    if (reference_residual != nullptr) {
      progress.ceiling = descent.prior_term(descent.reference, 0, member) + ceiling_slack;
      for (int i = 0; i < descent.data; ++i) {
        progress.ceiling += square(reference_residual[i] + descent.noise(i, member));
      }
    }
    descent.progress[member] = progress;
  }

  SUBBOTTOM_KERNEL void begin_group(const Random& random, int member, int first) const {
    const bool unknown = first < descent.unknowns;
    // A perturbed prior mean is a term of the objective and not a model, so bounds do not hold it.
    if (unknown && draws.prior) {
      draw(random, Stream::prior, 0, first, descent.prior_mean, member);
    }
    const bool drawn = unknown ? draws.start == Start::random : draws.uncertain;
    // Drawing again truncates the prior at the bounds. Clipping is the last resort.
    constexpr int attempts = 200;
    for (int attempt = 0; drawn && attempt < attempts; ++attempt) {
      if (draw(random, unknown ? Stream::start : Stream::uncertain, attempt, first, descent.trial,
               member)) {
        break;
      }
    }
    for (int i = first; i < first + descent.variates[first].group_size; ++i) {
      const Variate& variate = descent.variates[i];
      const double value = drawn ? descent.trial(i, member) : variate.mean;
      if (unknown && !draws.prior) {
        descent.prior_mean(i, member) = variate.mean;
      }
      descent.trial(i, member) = min(max(value, variate.lower), variate.upper);
    }
  }

  [[nodiscard]] SUBBOTTOM_KERNEL double start(int i, int member) const {
    double shift = 0;
    for (int j = 0; draws.start == Start::unresolved && j < descent.unknowns; ++j) {
      const Variate& other = descent.variates[j];
      shift += unresolved(0, i, j) * (descent.prior_mean(j, member) - other.mean) / other.sigma;
    }
    const Variate& variate = descent.variates[i];
    return min(max(descent.reference(i, 0) + variate.sigma * shift, variate.lower), variate.upper);
  }

  /// Draws a group of variates from their prior. True if all lie within their bounds.
  // NOLINTNEXTLINE(modernize-use-nodiscard)
  SUBBOTTOM_KERNEL bool draw(const Random& random, Stream stream, int attempt, int first,
                             const Table<double>& values, int member) const {
    const int end = first + descent.variates[first].group_size;
    for (int i = first; i < end; ++i) {
      values(i, member) = descent.variates[i].uniform ? random.uniform(stream, i, attempt).first
                                                      : random.normal(stream, i, attempt);
    }
    bool inside = true;
    for (int i = end - 1; i >= first; --i) {
      const Variate& variate = descent.variates[i];
      double sum = 0;
      for (int j = first; j <= i; ++j) {
        sum += prior_root(0, i, j) * values(j, member);
      }
      const double value = variate.uniform
                               ? variate.lower + (variate.upper - variate.lower) * values(i, member)
                               : variate.mean + variate.sigma * sum;
      values(i, member) = value;
      inside = inside && value >= variate.lower && value <= variate.upper;
    }
    return inside;
  }
};

}  // namespace subbottom::kernels
