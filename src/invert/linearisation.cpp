#include "invert/linearisation.hpp"

#include "core/algebra.hpp"

namespace subbottom {

Linearisation::Linearisation(Executor& executor, const Problem& problem, int capacity,
                             bool decomposes)
    : predictor(executor, problem.forward, capacity, true),
      executor_(executor),
      problem_(problem),
      memory_(executor) {
  const int n = problem.priors.unknowns;
  const int m = problem.forward.rows;
  variates = memory_.copy_of(problem.priors.variates);
  normal = memory_.matrices(n + 1, n + 1, capacity);
  whitened_ = memory_.matrices(m, n + 1, capacity);

  for (std::size_t i = 0; i < problem.data.size(); ++i) {
    const DataErrors& errors = problem.errors[i];
    const int first = problem.forward.first_rows[i];
    const int height = static_cast<int>(errors.sigmas.size());
    std::vector<double> observed;
    std::vector<double> inverse_sigma;
    for (int row = 0; row < height; ++row) {
      observed.push_back(problem.data[i].rows[row].value);
      inverse_sigma.push_back(1 / errors.sigmas[row]);
    }
    const kernels::Matrices rows = predictor.rows.block(first, 0, height, n + 1);
    const kernels::Matrices whitened = whitened_.block(first, 0, height, n + 1);
    whiteners_.push_back(
        {{rows, errors.root.size() == 0 ? whitened : rows, variates, memory_.copy_of(observed),
          memory_.copy_of(inverse_sigma)},
         memory_.shared_matrix(column_major(inverse_of_lower(errors.root)), height),
         whitened});
  }

  if (decomposes) {
    root_ = memory_.shared_matrix(column_major(problem.priors.root.topLeftCorner(n, n)), n);
    inverse_root_ = memory_.shared_matrix(column_major(problem.priors.inverse_root), n);
    scaled_ = memory_.matrices(m, n, capacity);
    singular_values_ = memory_.matrices(n, 1, capacity);
    v_ = memory_.matrices(n, n, capacity);
    scaled_gradient_ = memory_.matrices(n, 1, capacity);
    svd_failed_ = memory_.array<int>(capacity);
    truncation_ = {singular_values_, memory_.matrices(n, 1, capacity), normal,
                   memory_.matrices(n + 1, n + 1, capacity), svd_failed_};
  }
}

void Linearisation::whiten(int count) {
  for (const Whitener& set : whiteners_) {
    executor_.for_each(set.weigh, count);
    if (set.decorrelate.data != nullptr) {
      executor_.multiply(Transpose::no, set.decorrelate, set.weigh.rows, set.whitened, count);
    }
  }
}

void Linearisation::weigh_robustly(int count) {
  if (const Solver& solver = problem_.study.solver; solver.robust) {
    executor_.for_each(kernels::Huber{whitened_, solver.robust_threshold}, count);
  }
}

void Linearisation::update(const int* members, int count, const kernels::Table<double>& noise) {
  predictor.predict(members, count);
  whiten(count);
  executor_.for_each(kernels::AddNoise{whitened_, noise, members}, count);
  weigh_robustly(count);
  executor_.multiply(Transpose::yes, whitened_, whitened_, normal, count);
}

void Linearisation::decompose(int count) {
  executor_.multiply(Transpose::no, whitened_.block(0, 0, scaled_.rows, scaled_.columns), root_,
                     scaled_, count);
  executor_.svd(scaled_, singular_values_, v_, svd_failed_, count);
}

void Linearisation::truncate(int count, int rank) {
  const int n = problem_.priors.unknowns;
  decompose(count);
  executor_.multiply(Transpose::yes, root_, normal.block(0, n, n, 1), scaled_gradient_, count);
  executor_.multiply(Transpose::yes, v_, scaled_gradient_, truncation_.projection, count);
  executor_.multiply(Transpose::yes, v_, inverse_root_, truncation_.rows.block(0, 0, n, n), count);
  truncation_.rank = rank;
  executor_.for_each(truncation_, count);
  executor_.multiply(Transpose::yes, truncation_.rows, truncation_.rows, normal, count);
}

Linearised Linearisation::at(const std::vector<double>& model) {
  const int n = problem_.priors.unknowns;
  const int m = problem_.forward.rows;
  std::vector<double> values = model;
  for (std::size_t i = n; i < problem_.priors.variates.size(); ++i) {
    values.push_back(problem_.priors.variates[i].mean);
  }
  executor_.upload(predictor.values.data, values.data(), values.size() * sizeof(double));
  predictor.predict(nullptr, 1);

  Linearised result;
  result.predicted = download(executor_, &predictor.rows(0, 0, n), m);
  result.state = download(executor_, predictor.state.data, m);
  result.wavenumbers =
      download(executor_, predictor.plain().wavenumber.data, problem_.forward.plain_items());
  whiten(1);
  result.residual = download(executor_, &whitened_(0, 0, n), m);
  weigh_robustly(1);
  result.kernel.resize(m, n);
  executor_.download(result.kernel.data(), whitened_.data, result.kernel.size() * sizeof(double));

  decompose(1);
  result.svd = {std::vector(n, missing), Eigen::MatrixXd::Identity(n, n)};
  if (download(executor_, svd_failed_, 1).front() == 0) {
    result.svd.values = download(executor_, singular_values_.data, n);
    executor_.download(result.svd.v.data(), v_.data, result.svd.v.size() * sizeof(double));
  }
  return result;
}

}  // namespace subbottom
