#include "invert/suspects.hpp"

#include <fmt/format.h>

#include <cmath>

namespace subbottom {
namespace {

// Each datum's miss in sigmas, were its mode number higher by `shift`. Infinite if it has none.
std::vector<double> misses(const StudyProblem& problem, const std::vector<double>& model, int shift,
                           Runtime& runtime) {
  std::vector<DataSet> data = problem.data;
  std::vector<bool> possible;
  for (DataSet& set : data) {
    const DataKind& kind = data_kind(set.kind);
    for (Datum& datum : set.rows) {
      const int mode = datum.mode + shift;
      possible.push_back(shift == 0 ||
                         (mode >= 1 && !kind.has_other_mode && !kind.is_reflection() &&
                          !(kind.has_depth() && mode == set.reference_mode)));
      datum.mode = possible.back() ? mode : datum.mode;
    }
  }
  const std::vector<double> predicted =
      predict(runtime,
              ForwardModel(problem.study, data, problem.model, false, problem.forward.tolerance),
              model)
          .values;
  std::vector<double> found;
  for (std::size_t set = 0; set < data.size(); ++set) {
    for (std::size_t i = 0; i < data[set].rows.size(); ++i) {
      const double miss = std::abs(data[set].rows[i].value - predicted[found.size()]) /
                          problem.errors[set].sigmas[i];
      found.push_back(possible[found.size()] && !std::isnan(miss) ? miss : kernels::infinity);
    }
  }
  return found;
}

}  // namespace

std::vector<std::string> warn_of_mode_numbers(const StudyProblem& problem, const Inversion& result,
                                              Runtime& runtime) {
  if ((result.chi_square <= improbable_chi_square(problem.forward.rows) &&
       result.status != Status::missing_mode) ||
      std::ranges::all_of(problem.data,
                          [](const DataSet& set) { return data_kind(set.kind).is_reflection(); })) {
    return {};
  }
  // Least squares would bend the model towards a wrong pick, and hide it among the right ones.
  Study robust = problem.study;
  robust.solver = {.loss = robust.solver.loss, .robust = true};
  const std::vector<double> model = best_model(StudyProblem(robust), runtime);

  const std::vector<double> own = misses(problem, model, 0, runtime);
  std::vector<std::pair<double, int>> best(own.size(), {kernels::infinity, 0});
  for (const int shift : {-1, 1, -2, 2}) {
    const std::vector<double> other = misses(problem, model, shift, runtime);
    for (std::size_t i = 0; i < own.size(); ++i) {
      best[i] = other[i] < best[i].first ? std::pair(other[i], shift) : best[i];
    }
  }
  // Where every pick is poorly fitted, another mode need only fit as well as most do.
  std::vector<double> sorted = own;
  std::ranges::sort(sorted);
  const double usual = std::max(1.0, sorted[(sorted.size() - 1) * 2 / 3]);
  constexpr std::size_t most = 8;
  std::vector<std::string> named;
  std::size_t count = 0;
  for (std::size_t i = 0; i < own.size(); ++i) {
    const auto [miss, shift] = best[i];
    if (own[i] > 5 && miss < 0.2 * own[i] &&
        (miss < 3 * usual || miss < 0.03 * std::min(own[i], 1e3)) && ++count <= most) {
      const DataSet& set = problem.data[result.fit[i].data_set];
      const Datum& datum = result.fit[i].datum;
      named.push_back(fmt::format(
          "{}{} fits mode {}", describe(data_kind(set.kind), datum),
          datum.line > 0 ? fmt::format(" ({}:{})", set.file, datum.line) : "", datum.mode + shift));
    }
  }
  if (named.empty()) {
    return {};
  }
  return {fmt::format("check the mode numbers: {}{}", fmt::join(named, "; "),
                      count > most ? fmt::format("; and {} more", count - most) : "")};
}

}  // namespace subbottom
