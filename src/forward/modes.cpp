#include "subbottom/modes.hpp"

#include <fmt/format.h>
#include <sys/mman.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <thread>

#include "backend/stop.hpp"
#include "forward/mode_survey.hpp"
#include "forward/self_check.hpp"
#include "model/implausible.hpp"
#include "model/limits.hpp"
#include "model/validate.hpp"

namespace subbottom {
namespace {

void check_frequencies(std::vector<double> frequencies) {
  const Location where{.field = "frequency"};
  if (frequencies.empty() || std::ssize(frequencies) > limits::frequencies) {
    throw InputError(where, fmt::format("{} frequencies were given", frequencies.size()),
                     fmt::format("give 1 to {}", limits::frequencies));
  }
  for (const double frequency : frequencies) {
    check_frequency(frequency, where);
  }
  std::ranges::sort(frequencies);
  if (const auto twice = std::ranges::adjacent_find(frequencies); twice != frequencies.end()) {
    throw InputError(where, fmt::format("{} Hz is given twice", *twice), "give it once");
  }
}

void check_depths(const std::vector<double>& depths, const Environment& environment) {
  const Location where{.field = "depths"};
  if (std::ssize(depths) > limits::depths) {
    throw InputError(where, fmt::format("{} depths were given", depths.size()),
                     fmt::format("give at most {}", limits::depths));
  }
  for (const double depth : depths) {
    check_value(Quantity::length, depth, where);
    if (depth < environment.surface_depth && environment.surface.kind != BoundaryKind::halfspace) {
      throw InputError(where, fmt::format("{} m is above the surface", depth),
                       fmt::format("depth points down from {} m", environment.surface_depth));
    }
  }
}

// The phase integral, taking each layer at its slowest. It errs high, and only plans the work.
double estimate_modes(const Waveguide& waveguide) {
  const Environment& environment = waveguide.environment;
  double fastest = waveguide.max_phase_speed;
  for (const Boundary& boundary : {environment.surface, environment.halfspace}) {
    fastest =
        boundary.kind == BoundaryKind::halfspace ? std::min(fastest, boundary.speed) : fastest;
  }
  double delay = 0;  // s
  for (const Layer& layer : environment.layers) {
    const double slowest = std::ranges::min(layer.speed.values);
    delay += layer.thickness *
             std::sqrt(std::max(1 / (slowest * slowest) - 1 / (fastest * fastest), 0.0));
  }
  double modes = 0;
  for (const double frequency : waveguide.frequencies) {
    modes += 2 * frequency * delay + 0.5;
  }
  return modes;
}

// A long sweep of one environment is one member, which would show no progress. So it is cut into
// bands of frequency, each long enough to keep every thread busy. No mode depends on its band.
std::vector<Waveguide> in_bands(const Waveguide& whole, Loss loss, int threads) {
  constexpr double band_seconds = 2, most_bands = 100;  // A shorter band would not repay a GPU.
  const bool exact = loss == Loss::exact && has_loss(leading_family({&whole, 1}));
  Waveguide band = whole;
  const int segments = Parameters(whole.environment).environment_size();  // Roughly.
  std::vector<double> seconds;
  for (const double frequency : whole.frequencies) {
    band.frequencies = {frequency};
    const double count = estimate_modes(band);
    seconds.push_back(mode_seconds(count, count, segments, exact));
  }
  const double each = std::max(band_seconds * threads,
                               std::accumulate(seconds.begin(), seconds.end(), 0.0) / most_bands);
  band.frequencies.clear();
  std::vector<Waveguide> bands;
  double filled = each;
  for (std::size_t i = 0; i < seconds.size(); filled += seconds[i++]) {
    if (filled >= each) {
      bands.push_back(band);
      filled = 0;
    }
    bands.back().frequencies.push_back(whole.frequencies[i]);
  }
  return bands;
}

// The parameters that derivatives are by, each once.
std::vector<int> wanted_parameters(const Parameters& parameters, const ModeOptions& options) {
  const Location where{.field = "derivatives"};
  std::vector<int> indices(options.derivatives && options.by.empty() ? parameters.environment_size()
                                                                     : 0);
  std::iota(indices.begin(), indices.end(), 0);
  for (std::size_t i = 0; options.derivatives && i < options.by.size(); ++i) {
    for (const int index : parameters.find(options.by[i], where)) {
      if (index >= parameters.environment_size()) {
        throw InputError(where, "modes do not depend on " + options.by[i], "leave it out");
      }
      if (std::ranges::count(indices, index) > 0) {
        throw InputError(where, parameters[index].name + " is given twice", "give it once");
      }
      indices.push_back(index);
    }
  }
  return indices;
}

// Faults on small pages take a twentieth of the time of a shallow waveguide's solves.
void reserve_in_large_pages(std::vector<Mode>& modes, std::size_t count) {
  constexpr std::size_t page = 2 << 20;
  modes.reserve(count);
  void* start = modes.data();
  if (std::size_t bytes = count * sizeof(Mode); std::align(page, page, start, bytes) != nullptr) {
    madvise(start, bytes / page * page, MADV_HUGEPAGE);
  }
}

class Collector {
 public:
  Collector(const ModeOptions& options, const RunOptions& run, std::span<const Waveguide> all)
      : options_(options), run_(run), runtime_(open_runtime(run, check_modes)) {
    const Members& table = options.members;
    result_.members = table.parameters.empty()
                          ? 1
                          : static_cast<int>(table.values.size() / table.parameters.size());
    result_.depths = options.depths;
    result_.run.tolerance = options.tolerance;
    total_ = std::ssize(all) * result_.members;

    double modes = 0;
    std::set<double> seen;
    for (const Waveguide& waveguide : all) {
      modes += result_.members * estimate_modes(waveguide);
      if (options.derivatives) {
        name_columns(Parameters(waveguide.environment));
      }
      result_.profiles = std::max(result_.profiles, waveguide.profile);
      std::ranges::copy_if(waveguide.frequencies, std::back_inserter(result_.frequencies),
                           [&seen](double frequency) { return seen.insert(frequency).second; });
    }
    modes = std::max(modes, static_cast<double>(seen.size() * kernels::longest_run));
    if (modes * numbers_per_mode() > limits::mode_values) {
      throw InputError(
          {.file = table.file, .field = "modes"},
          fmt::format("the result would hold about {:.2g} numbers, and the limit is {}",
                      modes * numbers_per_mode(), limits::mode_values),
          "ask for fewer members, frequencies or depths in one run");
    }
    reserve_in_large_pages(result_.modes, static_cast<std::size_t>(modes));
  }

  void solve(Family family) {
    const Waveguide& waveguide = *family.waveguide;
    const Parameters parameters(waveguide.environment);
    if (options_.derivatives) {
      family = differentiate(family, wanted_parameters(parameters, options_));
    }
    columns_.clear();
    for (int slot = 0; slot < family.differentiated; ++slot) {
      columns_.push_back(column_of_.at(parameters[family.varying[slot]].name));
    }
    const FlatLayout flat = flatten(waveguide.environment, parameters, family.varying);
    // Without loss, the real solve is exact.
    const Loss loss = has_loss(family) ? options_.loss : Loss::first_order;
    const double modes = estimate_modes(waveguide);
    const auto frequencies = static_cast<double>(waveguide.frequencies.size());
    const double items = modes + frequencies * kernels::longest_run;
    const Workload workload{
        family.members, items * numbers_per_mode() * sizeof(double),
        std::max(frequencies, modes / kernels::longest_run),
        mode_seconds(modes, modes / frequencies, flat.layout.segment_count, loss == Loss::exact)};
    const std::optional<SharedColumn> shared =
        loss == Loss::exact ? std::nullopt : share_column(*runtime_, family, flat, options_);
    run_chunks(*runtime_, workload, run_.chunk, [&](Executor& executor, int /*capacity*/) {
      const auto memory = std::make_shared<Memory>(executor);
      return [&, memory, columns = shared ? shared->place(*memory) : SharedColumn::Placed()](
                 const Chunk& chunk) -> Delivery {
        return [this, chunk,
                found = survey_modes(executor, family, shared ? shared->below : flat, columns,
                                     options_, loss, chunk)] { deliver(chunk, found); };
      };
    });
  }

  ModesResult finish() && {
    runtime_->describe(result_.run);
    std::set<double> empty(result_.frequencies.begin(), result_.frequencies.end());
    for (auto mode = result_.modes.begin(); mode != result_.modes.end() && !empty.empty(); ++mode) {
      empty.erase(mode->frequency);
    }
    if (!empty.empty()) {
      result_.run.warnings.push_back(
          empty.size() <= 8 ? fmt::format("no mode is trapped at {} Hz", fmt::join(empty, ", "))
                            : fmt::format("no mode is trapped at {} frequencies, up to {} Hz",
                                          empty.size(), *empty.rbegin()));
    }
    if (left_out_ > 0) {
      result_.run.warnings.push_back(fmt::format(
          "the lower phase-speed limit leaves out up to {} of the first modes; as in KRAKEN, the "
          "rest are numbered from 1",
          left_out_));
    }
    return std::move(result_);
  }

 private:
  [[nodiscard]] double numbers_per_mode() const {
    return 6.0 + static_cast<double>(result_.parameters.size()) +
           static_cast<double>(options_.depths.size()) * (options_.loss == Loss::exact ? 2 : 1);
  }

  void name_columns(const Parameters& parameters) {
    for (const int index : wanted_parameters(parameters, options_)) {
      if (column_of_.emplace(parameters[index].name, column_of_.size()).second) {
        result_.parameters.push_back(parameters[index].name);
        result_.units.emplace_back(info(parameters[index].quantity).unit);
      }
    }
  }

  void deliver(const Chunk& chunk, const SurveyedModes& found) {
    const auto append = [](auto& all, const auto& more) {
      all.insert(all.end(), more.begin(), more.end());
    };
    const std::size_t width = result_.parameters.size();
    result_.derivatives.resize((result_.modes.size() + found.modes.size()) * width, missing);
    for (std::size_t i = 0; i < found.derivatives.size(); ++i) {
      const std::size_t mode = result_.modes.size() + i / columns_.size();
      result_.derivatives[mode * width + columns_[i % columns_.size()]] = found.derivatives[i];
    }
    append(result_.modes, found.modes);
    append(result_.shapes, found.shapes);
    append(result_.shapes_imag, found.shapes_imag);
    result_.shapes_imag.resize(options_.loss == Loss::exact ? result_.shapes.size() : 0);
    left_out_ = std::max(left_out_, found.below_phase_speed_limit);
    done_ += chunk.count;
    check_stop(run_.stop);
    if (run_.progress) {
      run_.progress(done_, total_);
    }
  }

  const ModeOptions& options_;
  const RunOptions& run_;
  std::unique_ptr<Runtime> runtime_;
  ModesResult result_;
  std::map<std::string, std::size_t> column_of_;  // Among the result's parameters.
  std::vector<std::size_t> columns_;              // Of the family being solved, slot by slot.
  std::int64_t done_ = 0;
  std::int64_t total_ = 0;
  int left_out_ = 0;
};

}  // namespace

ModesResult modes(std::span<const Waveguide> waveguides, const ModeOptions& options,
                  const RunOptions& run) {
  const bool tabled = !options.members.parameters.empty();
  check_tolerance(options.tolerance, {.field = "tolerance"});
  for (const Waveguide& waveguide : waveguides) {
    validate(waveguide.environment);
    check_frequencies(waveguide.frequencies);
    check_depths(options.depths, waveguide.environment);
    if (waveguide.profile < 1 || !(waveguide.max_phase_speed > 0)) {
      throw InputError({.field = "waveguide"}, "its label or upper phase speed is not positive",
                       "leave them at their defaults, or give positive values");
    }
    if (tabled) {
      validate(options.members, waveguide.environment);
    }
  }

  const std::vector<std::string> of_input = input_warnings(waveguides, options.members);
  std::vector<Waveguide> bands;
  if (run.progress && !tabled && waveguides.size() == 1 && !waveguides[0].frequencies.empty()) {
    waveguides = bands = in_bands(
        waveguides[0], options.loss,
        run.threads > 0 ? run.threads : static_cast<int>(std::thread::hardware_concurrency()));
  }
  Collector collector(options, run, waveguides);
  while (!waveguides.empty()) {
    Family family =
        tabled ? family_of(waveguides.front(), options.members) : leading_family(waveguides);
    waveguides = waveguides.subspan(tabled ? 1 : family.members);
    collector.solve(std::move(family));
  }
  ModesResult result = std::move(collector).finish();
  result.run.warnings.insert(result.run.warnings.begin(), of_input.begin(), of_input.end());
  return result;
}

ModesResult modes(const Environment& environment, std::vector<double> frequencies,
                  const ModeOptions& options, const RunOptions& run) {
  const Waveguide waveguide{.environment = environment, .frequencies = std::move(frequencies)};
  return modes({&waveguide, 1}, options, run);
}

}  // namespace subbottom
