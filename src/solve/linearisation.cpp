#include "solve/linearisation.hpp"

#include "backend/chunks.hpp"
#include "core/algebra.hpp"
#include "kernels/invert/weigh.hpp"

namespace subbottom::solve {

Linearisation::Linearisation(Executor& executor, const Problem& problem, int capacity,
                             bool decomposes)
    : executor_(executor), problem_(problem), memory_(executor) {
  const int n = problem.prior.unknowns;
  const int m = problem.rows();
  tables = {capacity, memory_.copy_of(problem.prior.variates),
            memory_.table(problem.prior.variates.size(), capacity),
            memory_.matrices(m, n + 1, capacity), memory_.table<kernels::ModeState>(m, capacity)};
  normal = memory_.matrices(n + 1, n + 1, capacity);
  for (int first = 0; const Term* term : problem.terms) {
    Tables own = tables;
    own.rows = tables.rows.block(first, 0, term->rows(), n + 1);
    own.state.data = &tables.state(first, 0);
    evaluators_.push_back(term->bind(executor, own));
    first += term->rows();
  }

  if (decomposes) {
    root_ = memory_.shared_matrix(column_major(problem.prior.root.topLeftCorner(n, n)), n);
    inverse_root_ = memory_.shared_matrix(column_major(problem.prior.inverse_root), n);
    scaled_ = memory_.matrices(m, n, capacity);
    singular_values_ = memory_.matrices(n, 1, capacity);
    v_ = memory_.matrices(n, n, capacity);
    scaled_gradient_ = memory_.matrices(n, 1, capacity);
    svd_failed_ = memory_.array<int>(capacity);
    truncation_ = {singular_values_, memory_.matrices(n, 1, capacity), normal,
                   memory_.matrices(n + 1, n + 1, capacity), svd_failed_};
  }
}

void Linearisation::restart(const std::vector<std::vector<double>>& hints) {
  for (std::size_t i = 0; i < evaluators_.size(); ++i) {
    evaluators_[i]->restart(hints.empty() ? std::vector<double>() : hints[i]);
  }
}

void Linearisation::weigh_robustly(int count) {
  for (int first = 0; const Term* term : problem_.terms) {
    if (const double threshold = term->robust_threshold(); threshold < kernels::infinity) {
      executor_.for_each(
          kernels::Huber{tables.rows.block(first, 0, term->rows(), tables.rows.columns), threshold},
          count);
    }
    first += term->rows();
  }
}

void Linearisation::update(const int* members, int count, const kernels::Table<double>& noise) {
  SUBBOTTOM_EXPECT(count > 0 && count <= tables.capacity);
  for (const auto& evaluator : evaluators_) {
    evaluator->linearise(members, count);
  }
  executor_.for_each(kernels::AddNoise{tables.rows, noise, members}, count);
  weigh_robustly(count);
  executor_.multiply(Transpose::yes, tables.rows, tables.rows, normal, count);
}

void Linearisation::decompose(int count) {
  executor_.multiply(Transpose::no, tables.rows.block(0, 0, scaled_.rows, scaled_.columns), root_,
                     scaled_, count);
  executor_.svd(scaled_, singular_values_, v_, svd_failed_, count);
}

void Linearisation::truncate(int count, int rank) {
  const int n = problem_.prior.unknowns;
  decompose(count);
  executor_.multiply(Transpose::yes, root_, normal.block(0, n, n, 1), scaled_gradient_, count);
  executor_.multiply(Transpose::yes, v_, scaled_gradient_, truncation_.projection, count);
  executor_.multiply(Transpose::yes, v_, inverse_root_, truncation_.rows.block(0, 0, n, n), count);
  truncation_.rank = rank;
  executor_.for_each(truncation_, count);
  executor_.multiply(Transpose::yes, truncation_.rows, truncation_.rows, normal, count);
}

Linearised Linearisation::at(const std::vector<double>& model) {
  const int n = problem_.prior.unknowns;
  const int m = problem_.rows();
  SUBBOTTOM_EXPECT(tables.capacity == 1 && std::ssize(model) == n && v_.data != nullptr);
  std::vector<double> values = model;
  for (std::size_t i = n; i < problem_.prior.variates.size(); ++i) {
    values.push_back(problem_.prior.variates[i].mean);
  }
  executor_.upload(tables.values.data, values.data(), values.size() * sizeof(double));

  Linearised result;
  for (const auto& evaluator : evaluators_) {
    evaluator->linearise(nullptr, 1);
    std::ranges::copy(evaluator->predictions(), std::back_inserter(result.predicted));
    result.hints.push_back(evaluator->hint());
  }
  result.state = download(executor_, tables.state.data, m);
  result.residual = download(executor_, &tables.rows(0, 0, n), m);
  weigh_robustly(1);
  result.kernel.resize(m, n);
  executor_.download(result.kernel.data(), tables.rows.data, result.kernel.size() * sizeof(double));

  decompose(1);
  result.svd = {std::vector(n, kernels::not_a_number), Eigen::MatrixXd::Identity(n, n)};
  if (download(executor_, svd_failed_, 1).front() == 0) {
    result.svd.values = download(executor_, singular_values_.data, n);
    executor_.download(result.svd.v.data(), v_.data, result.svd.v.size() * sizeof(double));
  }
  return result;
}

Linearised linearise(Runtime& runtime, const Problem& problem, const std::vector<double>& model) {
  return run_alone(runtime, problem.workload(1), [&](Executor& executor) {
    return Linearisation(executor, problem, 1, true).at(model);
  });
}

}  // namespace subbottom::solve
