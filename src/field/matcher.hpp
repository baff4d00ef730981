// A study's field data against the replicas of many models.
#pragma once

#include "field/propagator.hpp"
#include "kernels/field/score.hpp"
#include "subbottom/invert.hpp"

namespace subbottom {

class Matcher {
 public:
  /// The study must be valid, have field data and unknowns, and outlive it.
  Matcher(const Study& study, double tolerance);

  /// Model after model, the rows of kernels::Score.
  [[nodiscard]] std::vector<double> scores(Runtime& runtime, const RunOptions& run,
                                           const std::vector<double>& models, bool rough) const;
  [[nodiscard]] int score_rows() const {
    return kernels::Score::first_noise + static_cast<int>(groups_.size());
  }

  /// For each model, the signal that comes nearest to that of its centre, which is not after it,
  /// in sigmas of the noise there. The products of their derivatives are the Fisher information.
  /// `costs` gains each one's.
  [[nodiscard]] std::vector<std::vector<double>> signals(Runtime& runtime, const RunOptions& run,
                                                         const std::vector<double>& models,
                                                         const std::vector<int>& centres,
                                                         std::vector<double>& costs) const;

  [[nodiscard]] FieldFit describe(Runtime& runtime, const RunOptions& run,
                                  const std::vector<double>& model) const;

  /// The data, as kernels::Score takes them.
  struct Data {
    std::vector<kernels::Measured> blocks;
    std::vector<double> values;
  };
  [[nodiscard]] const Data& data() const { return data_; }
  [[nodiscard]] const std::vector<kernels::NoiseGroup>& groups() const { return groups_; }
  /// With more noise, of the given mean square at each tone.
  [[nodiscard]] Data with_noise(const std::vector<double>& noise,
                                const kernels::Random& random) const;

  struct Verdict {
    double cost;
    double mismatch;
  };
  /// Of one replica, whose numbers are replaced by the cost's derivatives by them.
  Verdict differentiate(const Data& data, std::span<double> replica) const;

  /// The cost is this many times the logarithm of a misfit; or 0 if some noise is known.
  [[nodiscard]] double freedom() const;
  /// What a misfit of 1e-10 of the data's power would cost, below which there is nothing to gain.
  [[nodiscard]] double cost_of_exact_fit() const;

  [[nodiscard]] const Propagator& propagator() const { return propagator_; }

 private:
  void add_tone(const FieldData& data, const ToneData& tone);
  [[nodiscard]] std::span<const kernels::Measured> blocks_of(
      const kernels::NoiseGroup& group) const {
    return std::span(data_.blocks).subspan(group.first_block, group.blocks);
  }
  [[nodiscard]] double freedom_of(const kernels::NoiseGroup& group) const;
  /// On the host, for replicas that it is given.
  [[nodiscard]] kernels::Score host_score(const Data& data, std::vector<double>& replicas,
                                          std::vector<double>& scores) const;
  [[nodiscard]] std::vector<double> host_replicas(Runtime& runtime, const RunOptions& run,
                                                  const std::vector<double>& models) const;

  const Study& study_;
  Propagator propagator_;
  Data data_;
  std::vector<kernels::NoiseGroup> groups_;
};

/// The longest range that its priors allow (m).
[[nodiscard]] double longest_range(const Study& study);

}  // namespace subbottom
