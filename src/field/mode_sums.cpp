// A propagator's fields as sums of modes. Models that differ in geometry alone share a solve.
#include <algorithm>
#include <cmath>

#include "backend/chunks.hpp"
#include "backend/stop.hpp"
#include "field/propagator.hpp"
#include "model/limits.hpp"
#include "model/validate_parts.hpp"
#include "observe/mode_request.hpp"

namespace subbottom {

// Groups of one shape, on one executor.
class Propagator::Batch {
 public:
  Batch(const Propagator& plan, Executor& executor, std::span<const Group> groups,
        const std::vector<double>& models)
      : plan_(plan),
        executor_(executor),
        memory_(executor),
        groups_(groups),
        columns_(static_cast<int>(groups.size()) * plan.station_count()) {
    const int stations = plan.station_count();
    const std::size_t points = plan.stencil_ > 0 ? 3 : 1;
    depth_count_ = static_cast<int>(groups[0].placements.size() * plan.phones_.size() * points +
                                    groups[0].sources.size());
    std::vector<double> values(plan.map_.slots.size() * columns_),
        depths(std::size_t{1} * depth_count_ * columns_), leans, ranges, own;
    leans.reserve(groups.size() * groups[0].placements.size() * plan.phones_.size());
    for (int member = 0; const Group& group : groups) {
      own.clear();
      for (const auto& placement : group.placements) {
        place(placement, own, leans);
        ranges.push_back(placement[3]);
      }
      own.insert(own.end(), group.sources.begin(), group.sources.end());
      for (int s = 0; s < stations; ++s) {
        const auto put = [&](const std::vector<double>& column, std::vector<double>& table) {
          for (std::size_t row = 0; row < column.size(); ++row) {
            table[row * columns_ + std::size_t{1} * member * stations + s] = column[row];
          }
        };
        put(plan.map_.slot_values(plan.coefficients({&models[group.first * plan.n_], plan.n_}, s)),
            values);
        put(own, depths);
      }
      ++member;
    }
    values_ = {memory_.copy_of(values), columns_};
    depths_ = {memory_.copy_of(depths), columns_};
    all_ = {.sensors = memory_.copy_of(plan.sensors_),
            .phones = static_cast<int>(plan.phones_.size()),
            .stencil = plan.stencil_,
            .stations = memory_.copy_of(plan.stations_),
            .station_count = stations,
            .from_source = plan.from_source_,
            .placements = static_cast<int>(groups[0].placements.size()),
            .leans = memory_.copy_of(leans),
            .placement_ranges = memory_.copy_of(ranges)};
  }

  kernels::Matrices replicas() {
    while (!solve()) {
    }
    std::vector<kernels::Variant> variants;
    for (const Group& group : groups_) {
      for (kernels::Variant variant : group.variants) {
        variant.source += depth_count_ - static_cast<int>(group.sources.size());
        variants.push_back(variant);
      }
    }
    const int count = static_cast<int>(variants.size());
    const kernels::Replicate replicate{
        all_, memory_.copy_of(variants), static_cast<int>(groups_[0].variants.size()),
        plan_.source_density_, memory_.matrices(plan_.sensors(), 2, count)};
    executor_.for_each(kernels::Receive{all_}, static_cast<int>(groups_.size()) * all_.placements);
    executor_.for_each(replicate, count);
    return replicate.replicas;
  }

 private:
  void place(const std::array<double, 4>& placement, std::vector<double>& depths,
             std::vector<double>& leans) const {
    const Pose pose(placement[0], placement[1], placement[2]);
    for (const double phone : plan_.phones_) {
      const ReceiverPosition at = plan_.position(phone, pose);
      leans.push_back(at.lean);
      // At the surface, the stencil must still fit.
      const double depth =
          std::max(at.depth, plan_.flat_.layout.surface_depth +
                                 (plan_.stencil_ > 0 ? 2 * plan_.stencil_ : -HUGE_VAL));
      depths.push_back(depth);
      if (plan_.stencil_ > 0) {
        depths.insert(depths.end(), {depth - plan_.stencil_, depth - 2 * plan_.stencil_});
      }
    }
  }

  // Modes are asked for in whole runs, so that none depends on how many are. False if too few were.
  bool solve() {
    ModeRequest request;
    std::vector<int> first_runs, asked;
    for (std::size_t f = 0; f < plan_.frequencies_.size(); ++f) {
      first_runs.push_back(static_cast<int>(request.runs.size()));
      asked.push_back((std::max(plan_.most_modes_[f].load() - 1, 0) / kernels::longest_run + 1) *
                      kernels::longest_run);
      for (int number = 1; number <= asked.back(); ++number) {
        request.add({.frequency = plan_.frequencies_[f], .number = number});
      }
    }
    const std::size_t shapes = std::size_t{1} * request.items() * depth_count_;
    check_count(static_cast<std::int64_t>(shapes) * columns_, limits::mode_values,
                "values of mode shapes", {.field = "depths"});
    kernels::ModeBatch& modes = all_.modes = make_batch(memory_, plan_.flat_, request, columns_);
    modes.values = values_;
    modes.tolerance = plan_.tolerance_;
    modes.max_phase_speed = plan_.max_phase_speed_;
    modes.exact_loss = plan_.exact_loss_;
    modes.own_depths = depths_;
    modes.depth_count = depth_count_;
    modes.mode_count = memory_.table<int>(request.runs.size(), columns_);
    modes.attenuation = memory_.table(request.items(), columns_);
    modes.shapes = memory_.table(shapes, columns_);
    modes.shapes_imag = memory_.table(modes.exact_loss ? shapes : 0, columns_);
    executor_.run(modes);

    const HostTable counts(executor_, modes.mode_count, request.runs.size());
    bool enough = true;
    for (std::size_t f = 0; f < asked.size(); ++f) {
      for (int column = 0; column < columns_; ++column) {
        const int count = counts(first_runs[f], column);
        check_count(count, limits::mode_number, "modes", {.field = "frequency"});
        enough = enough && count <= asked[f];
        for (int most = plan_.most_modes_[f];
             count > most && !plan_.most_modes_[f].compare_exchange_weak(most, count);) {
        }
      }
    }
    std::vector<kernels::FieldBlock> blocks = plan_.blocks_;
    std::ptrdiff_t factors = 0;
    for (kernels::FieldBlock& block : blocks) {
      block.first_run = first_runs[block.frequency];
      block.first_factor = factors;
      factors += 2L * asked[block.frequency] * block.sensors;
    }
    all_.blocks = memory_.copy_of(blocks);
    all_.block_count = static_cast<int>(blocks.size());
    all_.factors = {.data = memory_.array<double>(factors * groups_.size() * all_.placements),
                    .stride = factors};
    return enough;
  }

  const Propagator& plan_;
  Executor& executor_;
  Memory memory_;
  std::span<const Group> groups_;
  int columns_;
  int depth_count_;
  kernels::Table<double> values_;
  kernels::Table<double> depths_;
  kernels::Propagation all_;
};

std::vector<Propagator::Group> Propagator::groups_of(const std::vector<double>& models) const {
  // These keep a group within some tens of megabytes.
  const std::size_t most_variants = 1 + (1 << 18) / sensors_.size(),
                    most_placements =
                        1 + 2048 / phones_.size() / (from_source_ ? 1 + station_count() / 16 : 1);
  std::vector<Group> groups;
  for (std::size_t i = 0; i < models.size() / n_; ++i) {
    const double* model = &models[i * n_];
    const bool shares = !groups.empty() && groups.back().variants.size() < most_variants &&
                        groups.back().placements.size() <= most_placements &&
                        groups.back().sources.size() < 512 && share_a_seabed(model, model - n_);
    Group& group = shares ? groups.back() : groups.emplace_back(Group{i});
    const auto of = [&](Part part) { return part_of(model, part); };
    group.variants.push_back({place_in(group.placements, {of(offset), of(tilt), of(bow),
                                                          from_source_ ? of(source_range) : 0}),
                              place_in(group.sources, of(source_depth)), of(source_range)});
  }
  return groups;
}

Workload Propagator::mode_sum_workload(double placements, double sources, double variants) const {
  constexpr double seconds_per_term = 2e-9;  // Of one mode at one sensor.
  double modes = 0;
  for (const std::atomic<int>& count : most_modes_) {
    modes += std::max(count.load(), kernels::longest_run);
  }
  const double each = modes / static_cast<double>(frequencies_.size()),
               depths = 3 * placements * static_cast<double>(phones_.size()) + sources;
  return {1,
          sizeof(double) *
              (modes * depths * station_count() + 2 * sensors() * (each * placements + variants)),
          station_count() * modes / kernels::longest_run,
          station_count() * mode_seconds(modes, each, flat_.layout.segment_count, exact_loss_) +
              seconds_per_term * each * sensors() * variants};
}

void Propagator::sum_modes(const Dispatch& dispatch, const RunOptions& options,
                           const std::vector<double>& models, const Use& use) const {
  const std::vector<Group> groups = groups_of(models);
  const auto shape = [](const Group& group) {
    return std::array{group.placements.size(), group.sources.size(), group.variants.size()};
  };
  for (auto first = groups.begin(); first != groups.end();) {
    const std::span<const Group> alike(
        first, std::find_if(first, groups.end(),
                            [&](const Group& group) { return shape(group) != shape(*first); }));
    first += std::ssize(alike);
    const auto [placements, sources, variants] = shape(alike[0]);
    Workload workload =
        mode_sum_workload(static_cast<double>(placements), static_cast<double>(sources),
                          static_cast<double>(variants));
    workload.members = std::ssize(alike);
    dispatch(workload, [&](Executor& executor, int /*capacity*/) {
      return [&](const Chunk& chunk) -> Delivery {
        const std::span<const Group> some = alike.subspan(chunk.first, chunk.count);
        Batch batch(*this, executor, some, models);
        use(executor, some[0].first, static_cast<int>(some.size() * some[0].variants.size()),
            batch.replicas());
        return [&options] { check_stop(options.stop); };
      };
    });
  }
}

}  // namespace subbottom
