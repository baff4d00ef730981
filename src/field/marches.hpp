// The parabolic equation and its adjoint for many models, on one executor.
#pragma once

#include "backend/memory.hpp"
#include "field/propagator.hpp"

namespace subbottom {

class Propagator::Marches {
 public:
  /// For the adjoint, `tape_bytes` is what one march may keep before it is marched again in parts.
  /// With 0 there is no adjoint.
  Marches(const Propagator& plan, Executor& executor, double tape_bytes = 0);

  /// Of one model.
  [[nodiscard]] static Workload workload(const Propagator& plan, double tape_bytes);

  /// The replicas, which last until the next call.
  [[nodiscard]] kernels::Matrices forwards(std::span<const double> models);

  /// From a cost's derivatives by those replicas, laid out as they are, to its derivatives by each
  /// model's unknowns.
  [[nodiscard]] std::vector<double> backwards(const std::vector<double>& cotangents);

  [[nodiscard]] const kernels::MarchBatch& batch() const { return batch_; }

 private:
  /// Models that share a march.
  using Family = std::vector<int>;

  [[nodiscard]] static kernels::MarchBatch sized(const Propagator& plan, double reach,
                                                 double tape_bytes);
  [[nodiscard]] const double* model(int index) const { return &models_[index * plan_.n_]; }
  [[nodiscard]] ReceiverPosition position_of(int index, const kernels::Sensor& sensor) const;
  [[nodiscard]] std::vector<Family> families() const;
  void add_task(const Family& family, int frequency, int column);
  void add_geometry(const std::vector<double>& cotangents, std::vector<double>& gradients) const;

  const Propagator& plan_;
  Executor& executor_;
  double tape_bytes_;
  Memory constants_;
  kernels::MarchBatch shared_;
  std::optional<Memory> space_;  // Kept from call to call, since fresh pages are slow.
  double* space_data_ = nullptr;
  std::size_t space_size_ = 0;
  std::optional<Memory> memory_;
  kernels::MarchBatch batch_;
  std::vector<double> models_;
  std::vector<kernels::MarchTask> tasks_;
  std::vector<kernels::Listener> listeners_;
};

}  // namespace subbottom
