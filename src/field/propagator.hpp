// The field of many models at given sensors, as batches on a back end.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>

#include "backend/chunks.hpp"
#include "field/lost_modes.hpp"
#include "field/march_plan.hpp"
#include "model/joint_prior.hpp"
#include "model/layout.hpp"
#include "model/parameter_map.hpp"

namespace subbottom {

/// Sensors of one component at one frequency.
struct Probe {
  kernels::Component component = kernels::Component::pressure;
  double frequency = 0;
  std::vector<Receiver> receivers{};
};

class Propagator {
 public:
  /// `reach` is the longest range (m), and `steps` the least number of steps to it along a track.
  Propagator(const Study& study, const std::vector<Probe>& probes, double reach, int steps,
             double tolerance, double max_phase_speed = kernels::infinity);

  /// Takes the replicas of consecutive models, from `first` on, in an executor's memory and on its
  /// thread. Probes' sensors follow one another. After a device's failure, models may come again.
  using Use = std::function<void(Executor&, std::size_t first, int count,
                                 const kernels::Matrices& replicas)>;

  /// A model is a row of the study's unknowns. Neighbours that differ in geometry alone share a
  /// mode solve.
  void run(Runtime& runtime, const RunOptions& options, const std::vector<double>& models,
           const Use& use) const;

  /// The same on one executor, for a caller that is itself part of a batch.
  void run(Executor& executor, const RunOptions& options, const std::vector<double>& models,
           const Use& use) const;

  /// Of one model that shares no solve with another.
  [[nodiscard]] Workload workload() const;

  /// Model after model.
  [[nodiscard]] std::vector<std::complex<double>> replicas(Runtime& runtime,
                                                           const RunOptions& options,
                                                           const std::vector<double>& models) const;

  /// The environment of a model at each station.
  [[nodiscard]] std::vector<Waveguide> waveguides(std::span<const double> model) const;

  [[nodiscard]] Waveguide at_source(std::span<const double> model) const;

  /// At each frequency, for a sum of modes.
  [[nodiscard]] std::vector<LostModes> lost_modes(std::span<const double> model,
                                                  const RunOptions& options) const;
  /// Null for a sum of modes.
  [[nodiscard]] const MarchPlan* march_plan() const { return marches_ ? &*marches_ : nullptr; }

  [[nodiscard]] int sensors() const { return static_cast<int>(sensors_.size()); }
  [[nodiscard]] const ParameterMap& map() const { return map_; }
  [[nodiscard]] bool is_geometry(int unknown) const { return geometric_[unknown]; }

  /// The parabolic equation's batches.
  class Marches;

 private:
  enum Part { source_depth, source_range, offset, tilt, bow, part_count };
  /// Models that share a mode solve.
  struct Group {
    std::size_t first = 0;
    std::vector<std::array<double, 4>> placements{};  // Offset, tilt, bow and range.
    std::vector<double> sources{};
    std::vector<kernels::Variant> variants{};
  };
  class Batch;

  /// Where a phone is, for a model's geometry. Derivatives are by tilt and by bow.
  struct ReceiverPosition {
    double depth;
    double lean;  // Away from the source (m).
    double depth_by_tilt;
    double lean_by_tilt;
    double lean_by_bow;
  };
  /// How the array lies: its offset and bow (m), and its tilt.
  struct Pose {
    Pose(double lowered, double degrees, double arched);

    double down;
    double sine;
    double cosine;
    double bowed;
  };
  [[nodiscard]] ReceiverPosition position(double phone, const Pose& pose) const;
  [[nodiscard]] double part_of(const double* model, Part part) const {
    return geometry_.at(part).slot < 0 ? geometry_.at(part).fixed : model[geometry_.at(part).slot];
  }
  [[nodiscard]] bool share_a_seabed(const double* model, const double* other) const;
  /// Takes a batch's members through its solver, chunk by chunk.
  using Dispatch = std::function<void(const Workload&, const SolverFactory&)>;
  void run(const Dispatch& dispatch, const RunOptions& options, const std::vector<double>& models,
           const Use& use) const;
  /// Of a group with so many placements of the array, source depths and variants.
  [[nodiscard]] Workload mode_sum_workload(double placements, double sources,
                                           double variants) const;
  void sum_modes(const Dispatch& dispatch, const RunOptions& options,
                 const std::vector<double>& models, const Use& use) const;
  void plan_marches(const Study& study, double reach);
  void march(const Dispatch& dispatch, const RunOptions& options, const std::vector<double>& models,
             const Use& use) const;

  /// Appends it if it is new. The latest are the likeliest.
  template <class T>
  static int place_in(std::vector<T>& list, const T& item) {
    const auto found = std::find(list.rbegin(), list.rend(), item);
    if (found != list.rend()) {
      return static_cast<int>(list.rend() - found) - 1;
    }
    list.push_back(item);
    return static_cast<int>(list.size()) - 1;
  }

  [[nodiscard]] std::vector<Group> groups_of(const std::vector<double>& models) const;
  [[nodiscard]] std::vector<double> coefficients(std::span<const double> model, int station) const;

  [[nodiscard]] int station_count() const { return static_cast<int>(stations_.size()); }

  ParameterMap map_;
  JointPrior prior_;
  std::vector<double> stations_;  // Their ranges (m), rising from 0.
  std::vector<double> means_;     // Of the map's coefficients, station after station.
  std::size_t n_;
  FlatLayout flat_;
  double tolerance_;
  double max_phase_speed_;
  bool exact_loss_;
  bool from_source_;
  std::array<kernels::Value, part_count> geometry_{};  // A slot is an unknown.
  std::vector<bool> geometric_;
  std::vector<double> frequencies_;
  std::vector<double> phones_;
  std::array<double, 2> ends_{};  // The array's top and bottom.
  double stencil_ = 0;
  double source_density_ = 1;
  std::vector<kernels::Sensor> sensors_;
  std::vector<kernels::FieldBlock> blocks_;
  mutable std::vector<std::atomic<int>> most_modes_;  // So far, at each frequency.
  std::optional<MarchPlan> marches_;
};

}  // namespace subbottom
