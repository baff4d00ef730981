// A study's [[layer]] and [halfspace] tables.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/study/parts.hpp"
#include "io/table/numbers.hpp"
#include "io/tables.hpp"
#include "io/warning.hpp"
#include "model/limits.hpp"
#include "model/properties.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"

namespace subbottom::study_file {

// Catches depths that count from the sea surface, or that are in km. Both would parse, and leave
// the layer with the nearest value held throughout.
void check_depths(const std::vector<double>& depths, Extent layer, const Location& where,
                  std::vector<std::string>& warnings) {
  if (depths.size() < 2 || layer.thickness <= 0) {
    return;
  }
  const auto near = [&](double a, double b) { return std::abs(a - b) <= 1e-3 * b; };
  const std::string span = fmt::format("depths run from {:g} to {:g} m in a layer {:g} m thick",
                                       depths.front(), depths.back(), layer.thickness);
  const bool from_surface = layer.top > 0 && near(depths.front(), layer.top) &&
                            near(depths.back(), layer.top + layer.thickness);
  if (depths.front() >= layer.thickness || from_surface) {
    throw InputError(where, span, "count them from the layer's top, not from the sea surface");
  }
  if (layer.top > 0 && depths.front() >= layer.top) {
    warnings.push_back(warning(where, span + "; they count from its top, not the sea surface"));
  }
}

namespace {

Profile read_profile_file(const Section& layer, const std::string& key, Extent extent,
                          const Sources& sources) {
  Provenance& provenance = layer.provenance();
  const NamedFile file = read_named_file(layer, key, sources);
  auto [profile, lines] = read_profile_table(file.text(), file.path, key, provenance.warnings);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    provenance.locations[layer.path(fmt::format("{}[{}]", key, i))] = {file.path, lines[i], key};
  }
  check_depths(profile.depths, extent, {file.path, lines.front(), "depth"}, provenance.warnings);

  for (const Node& node : layer.find(key)->children) {
    const std::size_t index = std::stoull(node.key);
    if (index >= lines.size()) {
      throw InputError(node.where, fmt::format("there is no node [{}]", index),
                       fmt::format("{} has nodes [0] to [{}]", file.path, lines.size() - 1));
    }
    profile.values[index] = layer.number(node, fmt::format("{}[{}]", key, index));
  }
  return profile;
}

Profile read_profile(const Section& layer, const std::string& key, const Profile& fallback,
                     Extent extent, const Sources& sources) {
  const Node* node = layer.find(key);
  if (node == nullptr) {
    return fallback;
  }
  if (node->type == Node::Type::string) {
    if (table::parse_number(node->text) && node->text.find(',') == std::string::npos) {
      return {{layer.number(*node, key)}};  // Which refuses it, with the remedy.
    }
    if (node->text.starts_with('[') ||
        node->text.find_first_not_of("0123456789.,+- ") == std::string::npos) {
      throw InputError(layer.at(key),
                       fmt::format("\"{}\" is not a number or a list of them", node->text),
                       "write it as 1500.5 or [1500, 1600.5]");
    }
    return read_profile_file(layer, key, extent, sources);
  }
  if (!node->children.empty() && node->children.front().type == Node::Type::list) {
    throw InputError(layer.at(key), "a list cannot hold pairs of depth and value",
                     fmt::format("list evenly spaced values, or name a table of depth,{}", key));
  }
  return {layer.numbers(key).value()};
}

// `keys` are those that it has besides its properties.
void allow_medium(const Section& section, Names keys) {
  for (const Property& property : properties) {
    keys.emplace_back(property.key);
  }
  section.allow(keys, {"shear_speed"});
}

Layer read_layer(const Section& section, std::size_t index, double top, const Sources& sources) {
  allow_medium(section, {"name", "thickness"});
  section.require("thickness", "give it in m");
  for (const Property& property : properties) {
    const std::string_view unit = info(property.quantity).unit;
    if (property.needed == Needed::everywhere) {
      section.require(
          std::string(property.key),
          fmt::format("give it in {}: a number, a list of numbers or a table's file name", unit));
    } else if (property.needed == Needed::below_the_first_layer && index > 0) {
      section.require(std::string(property.key),
                      fmt::format("give it in {}; only the first layer's defaults to {}", unit,
                                  Boundary{}.*property.value));
    }
  }
  Layer layer;
  layer.name = section.string("name").value_or(default_layer_name(index));
  layer.thickness = section.number("thickness").value();
  const Extent extent{top, layer.thickness};
  for (const Property& property : properties) {
    Profile& profile = layer.*property.profile;
    profile = read_profile(section, std::string(property.key), profile, extent, sources);
  }
  return layer;
}

Boundary read_halfspace(const Section& section) {
  allow_medium(section, {});
  Boundary halfspace;
  for (const Property& property : properties) {
    const std::string key(property.key);
    if (property.needed != Needed::nowhere) {
      section.require(key, fmt::format("give it in {}", info(property.quantity).unit));
    }
    halfspace.*property.value = section.number(key).value_or(halfspace.*property.value);
  }
  return halfspace;
}

}  // namespace

Environment read_environment(const Section& study, const Sources& sources) {
  study.require("layer", "add a [[layer]] with a thickness and a speed");
  const std::vector<Section> layers = study.tables("layer");
  check_count(std::ssize(layers), limits::layers, "layers", study.at("layer"));
  Environment environment;
  double top = 0;
  std::int64_t nodes = 0;
  for (const Section& section : layers) {
    const Layer& layer = environment.layers.emplace_back(
        read_layer(section, environment.layers.size(), top, sources));
    top += layer.thickness;
    nodes += std::ssize(layer.speed.values);  // Stops a runaway early; validate() counts in full.
    check_count(nodes, limits::nodes, "profile nodes", section.at("speed"));
  }
  study.require("halfspace", "add [halfspace] with the speed and density below the last layer");
  environment.halfspace = read_halfspace(study.table("halfspace").value());
  return environment;
}

}  // namespace subbottom::study_file
