#include "forward/predictor.hpp"

#include "backend/chunks.hpp"

namespace subbottom {
namespace {

// Takes derivatives by slots to derivatives by coefficients, and passes the value through.
std::vector<double> contraction_of(const ParameterMap& model) {
  const std::size_t height = model.unknown_slots + 1;
  std::vector<double> matrix(height * (model.unknowns + 1));
  for (int j = 0; j < model.unknowns; ++j) {
    std::copy_n(&model.basis[j * model.slots.size()], model.unknown_slots, &matrix[j * height]);
  }
  matrix.back() = 1;
  return matrix;
}

}  // namespace

Predictor::Predictor(Executor& executor, const ForwardModel& model, int capacity, bool continues,
                     const kernels::Table<double>& given_values,
                     const kernels::Table<kernels::ModeState>& given_state)
    : executor_(executor), model_(model), memory_(executor) {
  const ParameterMap& varying = model.model;
  values = expand_.values =
      given_values.data != nullptr ? given_values : memory_.table(varying.size(), capacity);
  rows = slot_rows_ = memory_.matrices(model.rows, model.derivative_count + 1, capacity);
  state = given_state.data != nullptr ? given_state
                                      : memory_.table<kernels::ModeState>(model.rows, capacity);
  if (!varying.basis.empty()) {
    const int slots = static_cast<int>(varying.slots.size());
    const int columns = static_cast<int>(varying.coefficients.size()) + 1;
    expand_ = {{memory_.copy_of(varying.basis), slots, columns, slots, 0},
               values,
               memory_.table(slots, capacity)};
    if (model.derivative_count > 0) {
      const int width = varying.unknown_slots + 1;
      slot_rows_ = memory_.matrices(model.rows, width, capacity);
      contraction_ = {memory_.copy_of(contraction_of(varying)), width, rows.columns, width, 0};
    }
  }
  for (const ForwardModel::Stage& plan : model.stages) {
    add_stage(plan, capacity, continues);
  }
}

void Predictor::add_stage(const ForwardModel::Stage& plan, int capacity, bool continues) {
  using kernels::Direction;
  Stage& stage =
      stages_.emplace_back(Stage{&plan, make_batch(memory_, plan.flat, plan.request, capacity)});
  const auto table = [&](bool wanted, std::size_t rows_each = 1) {
    return memory_.table(wanted ? rows_each * plan.request.items() : 0, capacity);
  };
  const Recipe* search = plan.search;
  kernels::ModeBatch& modes = stage.modes;
  modes.values = expand_.values;
  modes.tolerance = model_.tolerance;
  modes.exact_loss = plan.exact_loss;
  modes.direction = plan.direction;
  // A search over frequency has its own way past cutoff.
  modes.continue_past_cutoff =
      continues && (search == nullptr || !(search->dispersion || search->rigid_bottom));
  modes.derivative_count = slot_rows_.columns - 1;
  modes.derivatives = table(true, modes.derivative_count);
  modes.tangents =
      table(plan.direction != Direction::none || plan.exact_loss, modes.derivative_count);
  modes.group_speed = table(plan.direction == Direction::frequency || search != nullptr);
  modes.attenuation = table(plan.direction == Direction::loss || plan.exact_loss);
  modes.probed = table(plan.direction == Direction::probe);
  modes.dispersion = table(search != nullptr && search->dispersion);
  for (const ForwardModel::Block& block : plan.blocks) {
    stage.observations.push_back(memory_.copy_of(block.observations));
  }
  if (search != nullptr) {
    modes.frequency = memory_.table(plan.request.runs.size(), capacity);
    stage.brackets = {memory_.table<kernels::Bracket>(plan.blocks[0].observations.size(), capacity),
                      memory_.array<int>(capacity), memory_.array<int>(capacity),
                      memory_.array<int>(capacity)};
  }
}

void Predictor::observe(const Stage& stage, std::size_t block) {
  const auto& [recipe, first_row, observations] = stage.plan->blocks[block];
  const kernels::Prediction prediction{
      stage.modes,
      stage.observations[block],
      model_.geometry,
      slot_rows_.block(first_row, 0, static_cast<int>(observations.size()), slot_rows_.columns),
      {&state(first_row, 0), state.members}};
  recipe->kernel(executor_, prediction, stage.brackets);
}

void Predictor::search(Stage& stage) {
  stage.brackets.opening = true;
  observe(stage, 0);
  stage.brackets.opening = false;
  stage.modes.members = stage.brackets.members;
  for (int& count = stage.modes.member_count; count > 0;
       count = executor_.compact(stage.brackets.members, count, stage.brackets.running)) {
    executor_.run(stage.modes);
    observe(stage, 0);
  }
}

void Predictor::predict(const int* members, int count) {
  if (expand_.basis.data != nullptr) {
    expand_.members = members;
    executor_.for_each(expand_, count);
  }
  for (Stage& stage : stages_) {
    stage.modes.members = members;
    stage.modes.member_count = count;
    if (stage.plan->search != nullptr) {
      search(stage);
      continue;
    }
    executor_.run(stage.modes);
    for (std::size_t block = 0; block < stage.observations.size(); ++block) {
      observe(stage, block);
    }
  }
  if (contraction_.data != nullptr) {
    executor_.multiply(Transpose::no, slot_rows_, contraction_, rows, count);
  }
}

Predicted predict(Runtime& runtime, const ForwardModel& model,
                  const std::vector<double>& coefficients) {
  std::vector<double> values = model.model.means();
  std::ranges::copy(coefficients, values.begin());
  return run_alone(runtime, model.workload(1), [&](Executor& executor) {
    Predictor predictor(executor, model, 1, false);
    if (!values.empty()) {
      executor.upload(predictor.values.data, values.data(), values.size() * sizeof(double));
    }
    predictor.predict(nullptr, 1);
    const int n = model.derivative_count;
    Eigen::MatrixXd rows(model.rows, n + 1);
    executor.download(rows.data(), predictor.rows.data, rows.size() * sizeof(double));
    Predicted result{{}, {}, download(executor, predictor.state.data, model.rows)};
    for (int i = 0; i < model.rows; ++i) {
      if (result.state[i] != kernels::ModeState::trapped) {
        rows.row(i).setConstant(missing);
      }
      result.values.push_back(rows(i, n));
    }
    result.derivatives = rows.leftCols(n);
    return result;
  });
}

}  // namespace subbottom
