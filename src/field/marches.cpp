#include "field/marches.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "backend/chunks.hpp"
#include "backend/stop.hpp"

namespace subbottom {

using Marches = Propagator::Marches;

kernels::MarchBatch Marches::sized(const Propagator& plan, double reach, double tape_bytes) {
  kernels::MarchBatch batch;
  batch.layout = plan.flat_.layout;
  batch.claerbout = plan.marches_->claerbout;
  batch.terms = plan.marches_->terms;
  for (const kernels::MarchGrid& grid : plan.marches_->grids) {
    batch.rows = std::max(batch.rows, grid.rows());
    batch.steps = std::max(batch.steps, 1 + grid.step_of(reach));
    batch.taped_rows =
        tape_bytes > 0 ? std::max(batch.taped_rows, grid.rows() - grid.first_sensitive + 1) : 0;
  }
  // If the tape is too short, it and the snapshots each grow as the root of the steps.
  const double each = std::max(static_cast<double>(batch.taped_step()), 1.0);
  batch.span = static_cast<int>(std::clamp<double>(
      std::max(tape_bytes / (16 * each), std::sqrt(1.0 * batch.steps * batch.rows / each)), 1,
      batch.steps));
  return batch;
}

Workload Marches::workload(const Propagator& plan, double tape_bytes) {
  const MarchPlan& own = *plan.marches_;
  const auto tasks = static_cast<double>(own.grids.size());
  Workload work{
      .bytes_per_member =
          8 * tasks *
          static_cast<double>(kernels::MarchSpace(sized(plan, own.reach, tape_bytes)).size),
      .tasks_per_member = tasks};
  // With fewer than four members, unlike tones share a tile, and each takes as long as the highest.
  // So tapes may pass the usual limit, though meshes that dwarf them may not.
  work.most_thread_bytes =
      std::max(work.most_thread_bytes, 4 * std::min(work.bytes_per_member, 2 * tasks * tape_bytes));
  for (const kernels::MarchGrid& grid : own.grids) {
    work.seconds_per_member += 1e-9 * own.terms * grid.rows() * own.reach / grid.range_step;
  }
  return work;
}

Marches::Marches(const Propagator& plan, Executor& executor, double tape_bytes)
    : plan_(plan), executor_(executor), tape_bytes_(tape_bytes), constants_(executor) {
  std::vector<kernels::Value> thicknesses;
  for (const kernels::Segment& segment : plan.flat_.segments) {
    if (segment.ends_layer) {
      thicknesses.push_back(segment.layer_thickness);
    }
  }
  shared_.layout = plan.flat_.layout;
  shared_.layout.segments = constants_.copy_of(plan.flat_.segments);
  shared_.thicknesses = constants_.copy_of(thicknesses);
  shared_.layers = static_cast<int>(thicknesses.size());
  shared_.stations = constants_.copy_of(plan.stations_);
  shared_.station_count = plan.station_count();
  shared_.heading = plan.from_source_ ? 1 : -1;
  shared_.source_density = plan.source_density_;
  shared_.claerbout = plan.marches_->claerbout;
  shared_.terms = plan.marches_->terms;
  shared_.grids = constants_.copy_of(plan.marches_->grids);
  shared_.imaginary = plan.sensors();
  // A source that moves along the track moves through all that varies there.
  const ParameterMap& varying = plan.map_;
  shared_.derivative_count = plan.geometry_[source_range].slot >= 0 && !plan.from_source_
                                 ? static_cast<int>(varying.slots.size())
                                 : varying.unknown_slots;
}

Propagator::ReceiverPosition Marches::position_of(int index, const kernels::Sensor& sensor) const {
  const double* own = model(index);
  return plan_.position(
      plan_.phones_[sensor.phone],
      {plan_.part_of(own, offset), plan_.part_of(own, tilt), plan_.part_of(own, bow)});
}

std::vector<Marches::Family> Marches::families() const {
  const bool moves = plan_.station_count() > 1 && !plan_.from_source_;
  std::vector<Family> all;
  std::map<std::pair<double, double>, std::size_t> known;  // By the source's place.
  for (int i = 0; i < static_cast<int>(models_.size() / plan_.n_); ++i) {
    if (i == 0 || tape_bytes_ > 0 || !plan_.share_a_seabed(model(i), model(i - 1))) {
      known.clear();
    }
    const auto [place, added] = known.try_emplace(
        {plan_.part_of(model(i), source_depth), moves ? plan_.part_of(model(i), source_range) : 0},
        all.size());
    (added ? all.emplace_back() : all[place->second]).push_back(i);
  }
  return all;
}

void Marches::add_task(const Family& family, int frequency, int column) {
  const double top = plan_.flat_.layout.surface_depth;
  const int first = static_cast<int>(listeners_.size());
  for (const int index : family) {
    for (const kernels::FieldBlock& block : plan_.blocks_) {
      for (int n = block.first_sensor;
           block.frequency == frequency && n < block.first_sensor + block.sensors; ++n) {
        const kernels::Sensor& sensor = plan_.sensors_[n];
        const ReceiverPosition at = position_of(index, sensor);
        const double range =
            plan_.part_of(model(index), source_range) + block.range + sensor.range + at.lean;
        // At a range of 0 the field is not a number, as befits a model that is out of reach.
        listeners_.push_back({std::max(at.depth - top, 0.0),
                              range > 0 && range < 2 * plan_.marches_->reach + 1e3 ? range : 0,
                              sensor.density, block.component, 2L * index * plan_.sensors() + n});
      }
    }
  }
  std::stable_sort(listeners_.begin() + first, listeners_.end(),
                   [](const auto& a, const auto& b) { return a.range < b.range; });
  const double* own = model(family[0]);
  tasks_.push_back({frequency, column, plan_.part_of(own, source_depth) - top,
                    plan_.from_source_ ? 0 : plan_.part_of(own, source_range), first,
                    static_cast<int>(listeners_.size()) - first});
}

kernels::Matrices Marches::forwards(std::span<const double> models) {
  models_.assign(models.begin(), models.end());
  const std::vector<Family> all = families();
  const int stations = plan_.station_count(), columns = static_cast<int>(all.size()) * stations;
  std::vector<double> values(plan_.map_.slots.size() * columns);
  for (int column = 0; column < columns; ++column) {
    const std::vector<double> own = plan_.map_.slot_values(
        plan_.coefficients({model(all[column / stations][0]), plan_.n_}, column % stations));
    for (std::size_t slot = 0; slot < own.size(); ++slot) {
      values[slot * columns + column] = own[slot];
    }
  }
  tasks_.clear();
  listeners_.clear();
  for (int f = 0; f < std::ssize(plan_.frequencies_); ++f) {  // So that a tile's meshes are alike.
    for (int i = 0; i < std::ssize(all); ++i) {
      add_task(all[i], f, i * stations);
    }
  }
  const kernels::MarchBatch sizes =
      sized(plan_, std::ranges::max(listeners_, {}, &kernels::Listener::range).range, tape_bytes_);
  Memory& memory = memory_.emplace(executor_);
  const kernels::Matrices replicas =
      memory.matrices(plan_.sensors(), 2, static_cast<int>(models.size() / plan_.n_));
  batch_ = shared_;
  batch_.rows = sizes.rows;
  batch_.steps = sizes.steps;
  batch_.taped_rows = sizes.taped_rows;
  batch_.span = sizes.span;
  batch_.values = {memory.copy_of(values), columns};
  batch_.tasks = memory.copy_of(tasks_);
  batch_.task_count = static_cast<int>(tasks_.size());
  batch_.listeners = memory.copy_of(listeners_);
  batch_.replicas = replicas.data;
  batch_.slopes = memory.array<kernels::ListenerSlopes>(tape_bytes_ > 0 ? listeners_.size() : 0);
  const std::size_t warps = (tasks_.size() - 1) / kernels::warp_size + 1;
  if (const std::size_t size = warps * kernels::warp_size * kernels::MarchSpace(batch_).size;
      size > space_size_) {
    space_size_ = 0;
    space_data_ = space_.emplace(executor_).array<double>(size);
    space_size_ = size;
  }
  batch_.space = space_data_;
  executor_.run(batch_);
  return replicas;
}

void Marches::add_geometry(const std::vector<double>& cotangents,
                           std::vector<double>& gradients) const {
  const std::vector<kernels::ListenerSlopes> slopes =
      download(executor_, batch_.slopes, listeners_.size());
  const int sensors = plan_.sensors();
  for (std::size_t i = 0; i < listeners_.size(); ++i) {
    const std::ptrdiff_t place = listeners_[i].place;
    const int index = static_cast<int>(place / (2L * sensors));
    const auto rate = [&](const kernels::Complex<double>& slope) {
      return cotangents[place] * slope.re + cotangents[place + sensors] * slope.im;
    };
    const double by_depth = rate(slopes[i].by_depth), by_range = rate(slopes[i].by_range);
    const ReceiverPosition at = position_of(index, plan_.sensors_[place % sensors]);
    for (const auto& [part, amount] :
         {std::pair{source_range, by_range},
          {offset, by_depth},
          {bow, by_range * at.lean_by_bow},
          {tilt, by_depth * at.depth_by_tilt + by_range * at.lean_by_tilt}}) {
      if (const int slot = plan_.geometry_.at(part).slot; slot >= 0) {
        gradients[index * plan_.n_ + slot] += amount;
      }
    }
  }
}

std::vector<double> Marches::backwards(const std::vector<double>& cotangents) {
  const ParameterMap& varying = plan_.map_;
  const std::size_t n = plan_.n_, count = models_.size() / n, slots = batch_.derivative_count;
  batch_.backwards = true;
  batch_.cotangents = memory_->copy_of(cotangents);
  batch_.gradients = memory_->array<double>(tasks_.size() * (slots + 2));
  executor_.run(batch_);
  std::vector<double> sums = download(executor_, batch_.gradients, tasks_.size() * (slots + 2));
  for (std::size_t i = count * (slots + 2); i < sums.size(); ++i) {  // Over the frequencies.
    sums[i % (count * (slots + 2))] += sums[i];
  }
  std::vector<double> gradients(models_.size());
  for (std::size_t i = 0; i < gradients.size(); ++i) {
    const double* own = &sums[i / n * (slots + 2)];
    const int j = static_cast<int>(i % n);
    gradients[i] = j == plan_.geometry_[source_depth].slot ? own[slots]
                   : j == plan_.geometry_[source_range].slot
                       ? (plan_.from_source_ ? 0 : own[slots + 1])
                       : varying.pull_back({own, slots}, j);
  }
  add_geometry(cotangents, gradients);
  return gradients;
}

void Propagator::march(const Dispatch& dispatch, const RunOptions& options,
                       const std::vector<double>& models, const Use& use) const {
  // Neighbours over one seabed stay together, within some tens of megabytes.
  Workload workload = Marches::workload(*this, 0);
  const std::size_t count = models.size() / n_, most_models = 1 + (1 << 21) / sensors_.size(),
                    most_sources = std::clamp<std::size_t>(6e7 / workload.bytes_per_member, 1, 256);
  const bool moves = station_count() > 1 && !from_source_;
  std::vector<std::size_t> firsts;
  std::vector<std::pair<double, double>> sources;
  std::size_t largest = 1;
  for (std::size_t i = 0; i < count; ++i) {
    const double* model = &models[i * n_];
    const std::pair source{part_of(model, source_depth), moves ? part_of(model, source_range) : 0};
    bool is_new = std::ranges::count(sources, source) == 0;
    if (i == 0 || i - firsts.back() == most_models || (is_new && sources.size() == most_sources) ||
        !share_a_seabed(model, model - n_)) {
      firsts.push_back(i);
      sources.clear();
      is_new = true;
    }
    if (is_new) {
      sources.push_back(source);
    }
    largest = std::max(largest, sources.size());
  }
  const double each =
      static_cast<double>(count) / static_cast<double>(std::max<std::size_t>(firsts.size(), 1));
  workload = {std::ssize(firsts), workload.bytes_per_member * largest + 128 * each * sensors(),
              workload.tasks_per_member * largest, workload.seconds_per_member * largest};
  firsts.push_back(count);
  dispatch(workload, [&](Executor& executor, int /*capacity*/) {
    return
        [&, marches = std::make_shared<Marches>(*this, executor)](const Chunk& chunk) -> Delivery {
          const std::size_t first = firsts[chunk.first],
                            size = firsts[chunk.first + chunk.count] - first;
          use(executor, first, static_cast<int>(size),
              marches->forwards(std::span(models).subspan(first * n_, size * n_)));
          return [&options] { check_stop(options.stop); };
        };
  });
}

}  // namespace subbottom
