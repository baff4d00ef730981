#include "track/stations.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "backend/chunks.hpp"
#include "backend/stop.hpp"
#include "forward/depth_kernels.hpp"
#include "model/limits.hpp"
#include "model/sample.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"

namespace subbottom::track {
namespace {

// The longest path may grow, if the source's range is unknown.
double reach_of_paths(const Study& study) {
  double reach = 0;
  for (const DataSet& set : study.data) {
    for (const Datum& datum : set.rows) {
      if (std::isnan(datum.range) && !data_kind(set.kind).has_depth()) {
        reach = std::fmax(reach,
                          std::isnan(datum.path_length) ? study.source.range : datum.path_length);
      }
    }
  }
  for (const Prior& prior : study.unknowns) {
    if (prior.name == "source.range" && reach > 0) {
      reach = std::max(reach,
                       prior.bounds ? prior.bounds->back() : study.source.range + 2 * *prior.sigma);
    }
  }
  return reach;
}

std::vector<double> station_ranges(const Study& study) {
  constexpr int along_a_path = 61;
  const double reach = reach_of_paths(study);
  std::vector<double> ranges = even_depths(reach, reach > 0 ? along_a_path : 0);
  for (const DataSet& set : study.data) {
    const bool ratio = data_kind(set.kind).has_depth();
    for (const Datum& datum : set.rows) {
      const double range = std::isnan(datum.range) && ratio ? study.source.range : datum.range;
      if (!std::isnan(range) && (ranges.empty() || ranges.back() != range)) {
        ranges.push_back(range);
      }
    }
    if (ratio) {
      ranges.push_back(0);
    }
  }
  std::ranges::sort(ranges);
  ranges.erase(std::unique(ranges.begin(), ranges.end()), ranges.end());
  return ranges;
}

// Each distinct datum of a set once, with the mean of its measured values.
class Distinct {
 public:
  Distinct(const std::string& kind, int reference_mode)
      : set{.kind = kind, .reference_mode = reference_mode} {}

  int add(const Datum& datum) {
    const auto known = [](double x) { return std::isnan(x) ? -1e300 : x; };
    const auto [place, is_new] =
        places_.try_emplace({datum.frequency, datum.mode, datum.other_mode, known(datum.depth),
                             known(datum.source_speed)},
                            counts_.size());
    if (is_new) {
      set.rows.push_back(datum);
      counts_.push_back(0);
    }
    if (double& mean = set.rows[place->second].value; !std::isnan(datum.value)) {
      const int count = ++counts_[place->second];
      mean = count == 1 ? datum.value : mean + (datum.value - mean) / count;
    }
    return place->second;
  }

  DataSet set;

 private:
  std::map<std::tuple<double, int, int, double, double>, int> places_;
  std::vector<int> counts_;
};

}  // namespace

Survey::Survey(const Study& study) : ranges(station_ranges(study)) {
  const auto station_at = [this](double range) {
    return static_cast<int>(std::ranges::lower_bound(ranges, range) - ranges.begin());
  };
  int count = 0;
  for (const bool of_paths : {false, true}) {
    first_path_row = count;
    for (int s = 0; s < std::ssize(study.data); ++s) {
      const DataSet& set = study.data[s];
      const bool ratio = data_kind(set.kind).has_depth();
      if (of_paths != (ratio || std::isnan(set.rows[0].range))) {
        continue;
      }
      Distinct distinct(of_paths && !ratio ? "group_speed" : set.kind, set.reference_mode);
      for (int i = 0; i < std::ssize(set.rows); ++i) {
        Datum datum = set.rows[i];
        datum.value = of_paths ? missing : datum.value;
        (of_paths ? path : local)
            .push_back({station_at(std::isnan(datum.range) ? study.source.range : datum.range),
                        count + distinct.add(datum), s, i});
        if (of_paths) {
          datum.depth = missing;
          source_rows.push_back(count + distinct.add(datum));
        }
      }
      count += static_cast<int>(distinct.set.rows.size());
      rows.push_back(std::move(distinct.set));
    }
  }
  check_count(std::ssize(ranges) * count, limits::track_rows,
              "predictions (ranges times distinct data)", locate(study.provenance, "data"));
  if (!std::ranges::is_sorted(local, {}, &Pick::station)) {
    std::ranges::stable_sort(local, {}, &Pick::station);
  }
  for (int s = 0; s <= std::ssize(ranges); ++s) {
    first.push_back(std::ranges::lower_bound(local, s, {}, &Pick::station) - local.begin());
  }
}

ParameterMap map_for(const Study& whole, const std::vector<DataSet>& rows) {
  Study study{.environment = whole.environment,
              .source = whole.source,
              .array = whole.array,
              .unknowns = whole.unknowns,
              .uncertain = whole.uncertain,
              .data = rows,
              .solver = whole.solver,
              .provenance = {.locations = whole.provenance.locations}};
  std::erase_if(study.data, [](const DataSet& set) { return data_kind(set.kind).has_depth(); });
  study = with_spectral_shapes(std::move(study));
  study.track = whole.track;
  return ParameterMap(study);
}

Stations::Stations(const Study& study, std::vector<double> along, const std::vector<DataSet>& rows,
                   bool derivatives, double tolerance)
    : ranges(std::move(along)),
      model(map_for(study, rows)),
      means(model.means_along(ranges)),
      priors(study, model),
      forward(study, rows, model, derivatives, tolerance, true) {}

void Stations::draw(const kernels::Random& random, int first, std::vector<double>& values) const {
  const std::vector<double> departures = priors.draw_departures(random, first);
  for (int i = first; i < model.variates; ++i) {
    const kernels::Variate& variate = priors.variates[i];
    for (std::size_t k = i; k < values.size(); k += width()) {
      values[k] = std::clamp(means[k] + departures[i], variate.lower, variate.upper);
    }
  }
}

Bytes Stations::serve(Runtime& runtime, const LongRun& run, const Bytes& request) const {
  bool continues = false;
  std::vector<double> values, guesses;
  unpack(request, continues, values, guesses);
  const std::size_t total = values.size() / width(), rows = forward.rows,
                    each = rows * (forward.derivative_count + 1);
  std::vector<double> numbers(total * each);
  std::vector<kernels::ModeState> states(total * rows);
  predict(runtime, run.alone(), values, continues, &guesses,
          [&](std::int64_t station, const Predictions& found) {
            std::copy_n(found.rows.data, each, &numbers[station * each]);
            std::ranges::copy(found.state, &states[station * rows]);
          });
  return pack(numbers, states, guesses);
}

void Stations::spread(Runtime& runtime, const LongRun& run, const std::vector<double>& values,
                      bool continues, std::vector<double>& guesses, const Use& use) const {
  const int items = forward.plain_items(), rows = forward.rows;
  const auto ask = [&](cluster::Share share) {
    return pack(continues, share.of(values, width()), share.of(guesses, items));
  };
  const auto take = [&](cluster::Share share, const Bytes& reply) {
    std::vector<double> numbers, wavenumbers;
    std::vector<kernels::ModeState> states;
    unpack(reply, numbers, states, wavenumbers);
    std::ranges::copy(wavenumbers, guesses.begin() + share.first * items);
    const std::int64_t each = std::ssize(numbers) / share.count;
    for (std::int64_t i = 0; i < share.count; ++i) {
      use(share.first + i, {{&numbers[i * each], rows, forward.derivative_count + 1, rows, each},
                            std::span(states).subspan(i * rows, rows)});
    }
  };
  run.team->spread({cluster::Service::stations,
                    {0, std::ssize(values) / width()},
                    16,
                    ask,
                    [&](const Bytes& request) { return serve(runtime, run, request); },
                    take});
}

void Stations::predict(Runtime& runtime, const LongRun& run, const std::vector<double>& values,
                       bool continues, std::vector<double>* guesses, const Use& use) const {
  const std::int64_t total = width() == 0 ? count() : std::ssize(values) / width();
  const int items = guesses == nullptr ? 0 : forward.plain_items();
  if (guesses != nullptr) {
    guesses->resize(total * items, missing);
    if (run.team != nullptr) {
      spread(runtime, run, values, continues, *guesses, use);
      return;
    }
  }
  run_chunks(runtime, forward.workload(total), run.chunk, [&](Executor& executor, int capacity) {
    const auto memory = std::make_shared<Memory>(executor);
    const auto predictor = std::make_shared<Predictor>(executor, forward, capacity, continues);
    predictor->plain().guess = memory->table(items, capacity);
    return [&, capacity, memory, predictor](const Chunk& chunk) -> Delivery {
      const auto upload = [&](const kernels::Table<double>& table, const double* all, int each) {
        std::vector<double> adjacent(std::size_t{1} * each * capacity);
        for (int i = 0; i < chunk.count * each; ++i) {
          adjacent[i % each * capacity + i / each] = all[chunk.first * each + i];
        }
        if (each > 0) {
          executor.upload(table.data, adjacent.data(), adjacent.size() * sizeof(double));
        }
      };
      upload(predictor->values, values.data(), width());
      upload(predictor->plain().guess, items > 0 ? guesses->data() : nullptr, items);
      predictor->predict(nullptr, chunk.count);

      kernels::Matrices rows = predictor->rows;
      std::vector<double> numbers = download(executor, rows.data, rows.stride * chunk.count);
      const HostTable state(executor, predictor->state, forward.rows);
      const HostTable wavenumbers(executor, predictor->plain().wavenumber, items);
      std::vector<kernels::ModeState> own(forward.rows);
      for (int i = 0; i < chunk.count; ++i) {
        for (int row = 0; row < forward.rows; ++row) {
          own[row] = state(row, i);
        }
        for (int item = 0; item < items; ++item) {
          (*guesses)[(chunk.first + i) * items + item] = wavenumbers(item, i);
        }
        rows.data = &numbers[i * rows.stride];
        use(chunk.first + i, {rows, own});
      }
      return [&run] { check_stop(run.stop); };
    };
  });
}

}  // namespace subbottom::track
