#include "invert/modal_term.hpp"

#include "core/algebra.hpp"
#include "forward/predictor.hpp"
#include "kernels/invert/weigh.hpp"
#include "kernels/observe/warm_start.hpp"

namespace subbottom {

class ModalTerm::Bound final : public solve::Evaluator {
 public:
  Bound(const ModalTerm& term, Executor& executor, const solve::Tables& tables)
      : forward_(term.forward_),
        executor_(executor),
        memory_(executor),
        predictor_(executor, forward_, tables.capacity, true, tables.values, tables.state) {
    for (std::size_t i = 0; i < term.data_.size(); ++i) {
      add_whitener(term.data_[i], term.errors_[i], forward_.first_rows[i], tables);
    }
    warm_.items = forward_.plain_items();
    predictor_.plain().guess = memory_.table(warm_.items, tables.capacity);
    warm_.values = tables.values;
    warm_.sloped = forward_.model.basis.empty() ? forward_.derivative_count : 0;
    warm_.last_values = memory_.table(warm_.sloped, tables.capacity);
    warm_.fresh = true;
    first_wavenumbers_ = memory_.array<double>(warm_.items);
  }

  void linearise(const int* members, int count) override {
    warm_.modes = predictor_.plain();
    warm_.modes.members = members;
    executor_.for_each(warm_, count);
    warm_.fresh = false;
    predictor_.predict(members, count);
    for (const Whitener& set : whiteners_) {
      executor_.for_each(set.weigh, count);
      if (set.decorrelate.data != nullptr) {
        executor_.multiply(Transpose::no, set.decorrelate, set.weigh.weighed, set.whitened, count);
      }
    }
  }

  void restart(const std::vector<double>& hint) override {
    warm_.fresh = true;
    warm_.first_wavenumbers = hint.empty() ? nullptr : first_wavenumbers_;
    if (!hint.empty()) {
      executor_.upload(first_wavenumbers_, hint.data(), hint.size() * sizeof(double));
    }
  }

  [[nodiscard]] std::vector<double> hint() override {
    return download(executor_, predictor_.plain().wavenumber.data, warm_.items);
  }

  [[nodiscard]] std::vector<double> predictions() override {
    return download(executor_, &predictor_.rows(0, 0, forward_.derivative_count), forward_.rows);
  }

 private:
  struct Whitener {
    kernels::Weigh weigh;
    kernels::Matrices decorrelate;  // No data if the set's errors are independent.
    kernels::Matrices whitened;
  };

  void add_whitener(const DataSet& set, const DataErrors& errors, int first,
                    const solve::Tables& tables) {
    const int height = static_cast<int>(errors.sigmas.size()), width = tables.rows.columns;
    std::vector<double> observed, inverse_sigma;
    for (int row = 0; row < height; ++row) {
      observed.push_back(set.rows[row].value);
      inverse_sigma.push_back(1 / errors.sigmas[row]);
    }
    const kernels::Matrices whitened = tables.rows.block(first, 0, height, width);
    const kernels::Matrices weighed =
        errors.root.size() == 0 ? whitened : memory_.matrices(height, width, tables.capacity);
    whiteners_.push_back(
        {{predictor_.rows.block(first, 0, height, width), weighed, tables.variates,
          memory_.copy_of(observed), memory_.copy_of(inverse_sigma)},
         memory_.shared_matrix(column_major(inverse_of_lower(errors.root)), height),
         whitened});
  }

  const ForwardModel& forward_;
  Executor& executor_;
  Memory memory_;
  Predictor predictor_;
  std::vector<Whitener> whiteners_;
  kernels::WarmStart warm_;
  double* first_wavenumbers_;
};

ModalTerm::ModalTerm(const Study& study, const std::vector<DataSet>& data,
                     const std::vector<DataErrors>& errors, const ForwardModel& forward)
    : data_(data),
      errors_(errors),
      forward_(forward),
      model_error_(forward.tolerance / finest_error(study, data, errors)),
      robust_threshold_(study.solver.robust ? study.solver.robust_threshold : kernels::infinity) {}

std::unique_ptr<solve::Evaluator> ModalTerm::bind(Executor& executor,
                                                  const solve::Tables& tables) const {
  return std::make_unique<Bound>(*this, executor, tables);
}

}  // namespace subbottom
