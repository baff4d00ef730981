#include "model/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "model/spelling.hpp"

namespace subbottom {
namespace {

std::string_view without_index(std::string_view name) {
  return name.ends_with(']') ? name.substr(0, name.rfind('[')) : name;
}

}  // namespace

Parameters::Parameters(const Environment& environment, const Source& source, const Array& array) {
  for (const Layer& layer : environment.layers) {
    const int i = static_cast<int>(layers_.size());
    LayerIndex& index = layers_.emplace_back();
    index.thickness = add(layer.name + ".thickness", Quantity::thickness, layer.thickness, i);
    std::ranges::transform(properties, index.profiles.begin(), [&](const Property& property) {
      return add(fmt::format("{}.{}", layer.name, property.key), property.quantity,
                 layer.*property.profile, i);
    });
  }
  halfspace_ = add("halfspace", environment.halfspace);
  surface_ = add("surface", environment.surface);
  environment_size_ = size();
  add("source.depth", Quantity::length, source.depth);
  add("source.range", Quantity::length, source.range);
  add("source.time", Quantity::time, source.time);
  add("source.speed", Quantity::velocity, source.speed);
  add("array.offset", Quantity::length, array.offset);
  add("array.tilt", Quantity::angle, array.tilt);
  add("array.bow", Quantity::length, array.bow);
}

int Parameters::add(std::string name, Quantity quantity, double value, int layer, int node) {
  parameters_.push_back({std::move(name), quantity, layer, node});
  values_.push_back(value);
  return size() - 1;
}

int Parameters::add(const std::string& name, Quantity quantity, const Profile& profile, int layer) {
  const int first = size();
  const int nodes = static_cast<int>(profile.values.size());
  for (int node = 0; node < nodes; ++node) {
    add(nodes == 1 ? name : fmt::format("{}[{}]", name, node), quantity, profile.values[node],
        layer, node);
  }
  return first;
}

int Parameters::add(const std::string& name, const Boundary& boundary) {
  if (boundary.kind != BoundaryKind::halfspace) {
    return -1;
  }
  const int first = size();
  for (const Property& property : properties) {
    add(fmt::format("{}.{}", name, property.key), property.quantity, boundary.*property.value);
  }
  return first;
}

std::vector<int> Parameters::find(std::string_view name, const Location& where) const {
  const std::string_view stem = without_index(name);
  std::vector<int> nodes;
  for (int i = 0; i < size(); ++i) {
    if (parameters_[i].name == name) {
      return {i};
    }
    if (without_index(parameters_[i].name) == stem) {
      nodes.push_back(i);
    }
  }
  if (nodes.empty()) {
    std::vector<std::string> stems;
    for (const Parameter& parameter : parameters_) {
      if (parameter.node <= 0) {
        stems.emplace_back(without_index(parameter.name));
      }
    }
    throw InputError(where, fmt::format("there is no parameter \"{}\"", name),
                     suggest(stem, stems));
  }
  if (name == stem || (nodes.size() == 1 && name.substr(stem.size()) == "[0]")) {
    return nodes;
  }
  throw InputError(where, fmt::format("there is no node \"{}\"", name),
                   nodes.size() == 1
                       ? fmt::format("{} is a single number", stem)
                       : fmt::format("{} has nodes [0] to [{}]", stem, nodes.size() - 1));
}

double* Parameters::place(Environment& environment, int index) const {
  const Parameter& parameter = parameters_.at(index);
  if (index >= environment_size_) {
    return nullptr;
  }
  if (parameter.layer < 0) {
    const bool above = surface_ >= 0 && index >= surface_;
    return &property(above ? environment.surface : environment.halfspace, parameter.quantity);
  }
  Layer& layer = environment.layers.at(parameter.layer);
  return parameter.node < 0 ? &layer.thickness
                            : &property(layer, parameter.quantity).values.at(parameter.node);
}

double* Parameters::place(Source& source, Array& array, int index) const {
  return std::array{&source.depth, &source.range, &source.time, &source.speed,
                    &array.offset, &array.tilt,   &array.bow}
      .at(index - environment_size_);
}

double node_depth(const Profile& profile, int node, double thickness) {
  if (profile.values.size() == 1) {
    return thickness / 2;
  }
  return profile.depths.empty() ? thickness * node / static_cast<double>(profile.values.size() - 1)
                                : profile.depths.at(node);
}

const Profile& profile_of(const Environment& environment, const Parameter& parameter) {
  return property(environment.layers.at(parameter.layer), parameter.quantity);
}

}  // namespace subbottom
