#include "forward/mode_survey.hpp"

#include <fmt/core.h>

#include "model/limits.hpp"
#include "observe/mode_request.hpp"

namespace subbottom {
namespace {

using kernels::longest_run;
using kernels::ModeState;

// The results of one batch, on the host.
struct Round {
  HostTable<int> mode_count;
  HostTable<ModeState> state;
  HostTable<double> wavenumber, group_speed, attenuation, shapes, shapes_imag, derivatives;
};

class Survey {
 public:
  Survey(Executor& executor, const Family& family, const FlatLayout& flat,
         const SharedColumn::Placed& columns, const ModeOptions& options, Loss loss,
         const Chunk& chunk)
      : executor_(executor),
        family_(family),
        flat_(flat),
        columns_(columns),
        options_(options),
        exact_loss_(loss == Loss::exact),
        chunk_(chunk),
        frequencies_(family.waveguide->frequencies),
        memory_(executor),
        values_{memory_.copy_of(members_adjacent()), chunk.count},
        depths_(memory_.copy_of(options.depths)) {}

  // The first run of modes at each frequency also counts them, and a second round does the rest.
  SurveyedModes run() {
    ModeRequest first;
    for (const double frequency : frequencies_) {
      for (int number = 1; number <= longest_run; ++number) {
        first.add({.frequency = frequency, .number = number});
      }
    }
    first_ = solve(first);

    ModeRequest rest;
    int most = 0;  // Modes of a member.
    for (int f = 0; f < std::ssize(frequencies_); ++f) {
      first_of_rest_.push_back(rest.items());
      const int last = most_modes(f);
      most += last;
      for (int number = longest_run + 1; number <= last; ++number) {
        rest.add({.frequency = frequencies_[f], .number = number});
      }
    }
    if (rest.items() > 0) {
      rest_ = solve(rest);
    }

    SurveyedModes found;
    found.modes.reserve(static_cast<std::size_t>(chunk_.count) * most);
    for (int member = 0; member < chunk_.count; ++member) {
      for (int f = 0; f < std::ssize(frequencies_); ++f) {
        collect(member, f, found);
      }
    }
    return found;
  }

 private:
  [[nodiscard]] std::vector<double> members_adjacent() const {
    const std::size_t slots = family_.varying.size();
    std::vector<double> values(slots * chunk_.count);
    for (int member = 0; member < chunk_.count; ++member) {
      for (std::size_t slot = 0; slot < slots; ++slot) {
        values[slot * chunk_.count + member] =
            family_.values[(chunk_.first + member) * slots + slot];
      }
    }
    return values;
  }

  Round solve(const ModeRequest& request) {
    const std::size_t items = request.items();
    const std::size_t shapes = items * options_.depths.size();
    Memory memory(executor_);
    kernels::ModeBatch batch = make_batch(memory, flat_, request, chunk_.count);
    std::vector<kernels::Column> columns;
    for (std::size_t i = 0; !columns_.empty() && i < request.runs.size(); ++i) {
      columns.push_back(columns_.at(request.runs[i].frequency));
    }
    batch.columns = memory.copy_of(columns);
    batch.values = values_;
    batch.stop_at_cutoff = true;
    batch.tolerance = options_.tolerance;
    batch.exact_loss = exact_loss_;
    batch.max_phase_speed = family_.waveguide->max_phase_speed;
    batch.depths = depths_;
    batch.depth_count = static_cast<int>(options_.depths.size());
    batch.mode_count = memory.table<int>(request.runs.size(), chunk_.count);
    batch.group_speed = memory.table(items, chunk_.count);
    batch.attenuation = memory.table(items, chunk_.count);
    batch.shapes = memory.table(shapes, chunk_.count);
    batch.shapes_imag = memory.table(batch.exact_loss ? shapes : 0, chunk_.count);
    batch.derivative_count = family_.differentiated;
    batch.derivatives = memory.table(items * family_.differentiated, chunk_.count);
    executor_.run(batch);
    return {{executor_, batch.mode_count, request.runs.size()},
            {executor_, batch.state, items},
            {executor_, batch.wavenumber, items},
            {executor_, batch.group_speed, items},
            {executor_, batch.attenuation, items},
            {executor_, batch.shapes, shapes},
            {executor_, batch.shapes_imag, shapes},
            {executor_, batch.derivatives, items * family_.differentiated}};
  }

  [[nodiscard]] Location locate_member(int member) const {
    const Members& table = options_.members;
    const std::int64_t row = chunk_.first + member;
    if (table.parameters.empty()) {
      return {.field = "frequency"};
    }
    return {table.file, row < std::ssize(table.lines) ? table.lines[row] : 0,
            fmt::format("member {}", row + 1)};
  }

  [[nodiscard]] int most_modes(int f) const {
    int most = 0;
    for (int member = 0; member < chunk_.count; ++member) {
      const int count = first_.mode_count(f, member);
      if (count == kernels::too_many_steps || count > limits::mode_number) {
        throw InputError(locate_member(member),
                         fmt::format("at {} Hz the environment needs more than {} depth steps or "
                                     "has more than {} modes",
                                     frequencies_[f], limits::steps, limits::mode_number),
                         "lower the frequency, thin the layers or loosen the tolerance");
      }
      most = std::max(most, count);
    }
    return most;
  }

  void collect(int member, int f, SurveyedModes& found) const {
    const int index = static_cast<int>(chunk_.first) + member;
    const bool tabled = family_.waveguides.empty();
    const std::size_t depths = options_.depths.size();
    int left_out = 0;
    for (int n = 0, count = first_.mode_count(f, member); n < count; ++n) {
      const Round& round = n < longest_run ? first_ : rest_;
      const std::size_t item =
          n < longest_run ? f * longest_run + n : first_of_rest_[f] + n - longest_run;
      if (round.state(item, member) != ModeState::trapped) {
        throw RunError(fmt::format("mode {} at {} Hz could not be solved (environment {})", n + 1,
                                   frequencies_[f], index + 1));
      }
      const Mode mode{.profile = (tabled ? *family_.waveguide : family_.waveguides[index]).profile,
                      .member = tabled ? index + 1 : 1,
                      .number = n + 1 - left_out,
                      .frequency = frequencies_[f],
                      .wavenumber = round.wavenumber(item, member),
                      .group_speed = round.group_speed(item, member),
                      .attenuation = round.attenuation(item, member)};
      if (n == left_out && mode.phase_speed() < family_.waveguide->min_phase_speed) {
        ++left_out;
        continue;
      }
      found.modes.push_back(mode);
      for (int slot = 0; slot < family_.differentiated; ++slot) {
        found.derivatives.push_back(
            round.derivatives(item * family_.differentiated + slot, member));
      }
      for (std::size_t row = item * depths; row < (item + 1) * depths; ++row) {
        found.shapes.push_back(round.shapes(row, member));
        if (exact_loss_) {
          found.shapes_imag.push_back(round.shapes_imag(row, member));
        }
      }
    }
    found.below_phase_speed_limit = std::max(found.below_phase_speed_limit, left_out);
  }

  Executor& executor_;
  const Family& family_;
  const FlatLayout& flat_;
  const SharedColumn::Placed& columns_;
  const ModeOptions& options_;
  bool exact_loss_;
  Chunk chunk_;
  const std::vector<double>& frequencies_;
  Memory memory_;
  kernels::Table<double> values_;
  const double* depths_;
  Round first_;
  Round rest_;
  std::vector<int> first_of_rest_;  // For each frequency, its first item in the second round.
};

}  // namespace

SurveyedModes survey_modes(Executor& executor, const Family& family, const FlatLayout& flat,
                           const SharedColumn::Placed& columns, const ModeOptions& options,
                           Loss loss, const Chunk& chunk) {
  return Survey(executor, family, flat, columns, options, loss, chunk).run();
}

}  // namespace subbottom
