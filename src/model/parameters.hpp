// Every number of a study that can vary, as one vector. Past this point a parameter is an index.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/properties.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

struct Parameter {
  std::string name;  ///< A node has an index, "mud.speed[0]", only if its profile has several.
  Quantity quantity;
  int layer = -1;  ///< -1 outside the layers.
  int node = -1;   ///< -1 outside the profiles.
};

/// Index of a layer's thickness and of the first node of each of its profiles.
struct LayerIndex {
  int thickness;
  std::array<int, properties.size()> profiles;
};

class Parameters {
 public:
  explicit Parameters(const Environment& environment, const Source& source = {},
                      const Array& array = {});

  [[nodiscard]] int size() const { return static_cast<int>(values_.size()); }
  [[nodiscard]] const Parameter& operator[](int index) const { return parameters_.at(index); }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

  [[nodiscard]] const LayerIndex& layer(int index) const { return layers_.at(index); }
  /// Index of a half-space's first property, which the others follow; -1 if there is none.
  [[nodiscard]] int halfspace() const { return halfspace_; }
  [[nodiscard]] int surface() const { return surface_; }
  /// The environment's parameters come first, and those of the source and array after them.
  [[nodiscard]] int environment_size() const { return environment_size_; }

  /// The indices that a name stands for: one, or every node of a profile.
  [[nodiscard]] std::vector<int> find(std::string_view name, const Location& where) const;

  /// Where an environment of this structure keeps a parameter; null for the source and array.
  [[nodiscard]] double* place(Environment& environment, int index) const;
  [[nodiscard]] double* place(Source& source, Array& array, int index) const;

 private:
  int add(std::string name, Quantity quantity, double value, int layer = -1, int node = -1);
  int add(const std::string& name, Quantity quantity, const Profile& profile, int layer);
  int add(const std::string& name, const Boundary& boundary);

  std::vector<Parameter> parameters_;
  std::vector<double> values_;
  std::vector<LayerIndex> layers_;
  int halfspace_ = -1;
  int surface_ = -1;
  int environment_size_ = 0;
};

/// Depth of a profile's node below its layer's top (m). A uniform profile's is the middle.
[[nodiscard]] double node_depth(const Profile& profile, int node, double thickness);

/// The profile that holds a parameter, which must be a node.
[[nodiscard]] const Profile& profile_of(const Environment& environment, const Parameter& parameter);

}  // namespace subbottom
