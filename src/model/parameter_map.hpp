// The numbers that a study solves for or draws, and the environment that they stand for.
// Most are parameters themselves. Those of a basis are coefficients, which set a profile's nodes.
// Parameters that are known to vary with range have coefficients too, though they have no prior.
#pragma once

#include "model/parameters.hpp"

namespace subbottom {

struct Coefficient {
  std::string name{};
  std::string unit{};
  Quantity quantity{};  ///< Of what it changes.
  double mean = 0;
  std::optional<double> sigma{};  ///< None for a uniform prior.
  std::array<double, 2> bounds{};
  int entry = 0;   ///< Its prior, among the unknowns and then the uncertain; or past them all.
  int layer = -1;  ///< -1 outside the layers.
  double depth = missing;  ///< Below its layer's top (m), if it is a profile's value there.
  bool stretches = false;  ///< That depth grows with the layer.
  bool absolute = true;    ///< It is a value of its quantity, and not a gradient or a weight.
};

class ParameterMap {
 public:
  /// The study must be valid. A spectral basis has its names, but no effect until it has its
  /// shapes.
  explicit ParameterMap(const Study& study);
  /// Some of the study's parameters as they are, of which the first `solved` count as unknowns.
  ParameterMap(const Study& study, const std::vector<int>& indices, int solved);

  [[nodiscard]] std::vector<double> means() const;
  /// The same with the track's tables read at each range, range after range.
  [[nodiscard]] std::vector<double> means_along(std::span<const double> ranges) const;
  /// Of each slot. Coefficients that are not given keep their means.
  [[nodiscard]] std::vector<double> slot_values(std::span<const double> values) const;
  /// Of a copy of `environment`.
  void assign(Environment& copy, std::span<const double> values) const;
  /// Replaces a study's environment, and sets its source and array.
  void assign(Study& study, std::span<const double> values) const;

  /// The derivative by an unknown, from those by the unknowns' slots.
  [[nodiscard]] double pull_back(std::span<const double> by_slots, int unknown) const;

  [[nodiscard]] int size() const { return static_cast<int>(coefficients.size()); }
  [[nodiscard]] std::span<const Coefficient> unknown() const {
    return std::span(coefficients).first(unknowns);
  }
  [[nodiscard]] std::span<const Coefficient> uncertain() const {
    return std::span(coefficients).first(variates).subspan(unknowns);
  }

  Environment environment;  ///< The study's, with the nodes that its bases need, at their means.
  Parameters parameters;    ///< Of that.
  /// The unknowns, then the uncertain, and then those that only the track's tables vary.
  std::vector<Coefficient> coefficients;
  int unknowns = 0;
  int variates = 0;        ///< The unknown and the uncertain.
  std::vector<int> slots;  ///< The parameters that they change, those of the unknowns first.
  int unknown_slots = 0;
  /// Empty if each coefficient is its slot. Otherwise a column-major matrix with a row for each
  /// slot: its weight for each coefficient, and then its offset.
  std::vector<double> basis;

 private:
  std::vector<RangeTable> tables_;
};

/// The same profile in a layer of that thickness, with nodes at the given depths as well as its
/// own.
[[nodiscard]] Profile with_nodes(const Profile& profile, double thickness,
                                 std::vector<double> depths);

/// From 0 to the thickness.
[[nodiscard]] std::vector<double> even_depths(double thickness, int count);

/// How many coefficients a prior on the given profile has.
[[nodiscard]] int coefficient_count(const Prior& prior, const Profile& profile);

[[nodiscard]] inline bool has_basis(const Prior& prior) {
  return prior.basis != Basis::nodes || prior.count;
}

}  // namespace subbottom
