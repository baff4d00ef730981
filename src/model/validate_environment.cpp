// Checks on an environment, and on a table of variations on it.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "model/limits.hpp"
#include "model/parameters.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"

namespace subbottom {
namespace {

// Bytes beyond ASCII are the letters of other alphabets.
bool fits_in_name(unsigned char c) {
  return std::isalnum(c) != 0 || c == '_' || c == '-' || c == ' ' || c >= 0x80;
}

// `taken` holds earlier names in lower case, since the headers of tables are blind to case.
void check_name(const std::string& name, std::set<std::string>& taken, const Location& where) {
  if (name.empty() || name.front() == ' ' || name.back() == ' ' ||
      !std::ranges::all_of(name, fits_in_name)) {
    throw InputError(where, fmt::format("\"{}\" cannot be part of a parameter's name", name),
                     "name the layer with letters, digits, _ and -");
  }
  std::string lower = name;
  std::ranges::transform(lower, lower.begin(), [](unsigned char c) { return std::tolower(c); });
  if (lower == "halfspace" || lower == "surface" || lower == "source" || lower == "array") {
    throw InputError(where, fmt::format("the name \"{}\" is reserved", name),
                     "give the layer another name");
  }
  if (!taken.insert(lower).second) {
    throw InputError(where, fmt::format("two layers are named \"{}\"", name),
                     "give each layer its own name");
  }
}

void check_depths(const Profile& profile, const std::string& key, const Provenance& provenance) {
  const std::vector<double>& depths = profile.depths;
  if (!depths.empty() && depths.size() != profile.values.size()) {
    throw InputError(locate(provenance, key),
                     fmt::format("{} depths for {} values", depths.size(), profile.values.size()),
                     "give a depth for each value, or none for evenly spaced nodes");
  }
  for (std::size_t i = 0; i < depths.size(); ++i) {
    const bool possible = in_range(info(Quantity::thickness), depths[i]);
    if (possible && (i == 0 || depths[i] > depths[i - 1])) {
      continue;
    }
    throw InputError(locate(provenance, fmt::format("{}[{}]", key, i)),
                     possible ? fmt::format("depth {} follows {}", depths[i], depths[i - 1])
                              : fmt::format("depth {} is out of range", depths[i]),
                     "give increasing depths in m, downwards from the layer's top");
  }
}

void check_bends(const Profile& profile, Quantity quantity, const Location& where) {
  if (profile.bends.empty()) {
    return;
  }
  if (const Property& property = *find_property(quantity); !property.may_bend) {
    throw InputError(where, fmt::format("a {} profile cannot have bends", property.label),
                     "use more nodes instead");
  }
  if (profile.bends.size() + 1 != profile.values.size()) {
    throw InputError(
        where, fmt::format("{} bends for {} nodes", profile.bends.size(), profile.values.size()),
        "give one for each interval, or none");
  }
  for (std::size_t i = 0; i < profile.bends.size(); ++i) {
    const auto [a, b] = profile.bends[i];
    // t (1 - t) is at most 1/4, which bounds how far a bend can lower the line.
    const double lowest =
        std::min(profile.values[i], profile.values[i + 1]) + std::min({a, b, 0.0}) / 4;
    if (!std::isfinite(a) || !std::isfinite(b) || (quantity == Quantity::speed && lowest <= 0)) {
      throw InputError(where, fmt::format("the bend ({}, {}) after node {} is too large", a, b, i),
                       "use more nodes, or straight lines between them");
    }
  }
}

void check_profile(const Profile& profile, Quantity quantity, const std::string& key,
                   const Provenance& provenance) {
  if (profile.values.empty()) {
    throw InputError(locate(provenance, key), "there is no value",
                     fmt::format("give one or more, in {}", info(quantity).unit));
  }
  for (std::size_t i = 0; i < profile.values.size(); ++i) {
    if (!in_range(info(quantity), profile.values[i])) {
      const std::string node = fmt::format("{}[{}]", key, i);
      const bool indexed = profile.values.size() > 1 || provenance.locations.contains(node);
      check_value(quantity, profile.values[i], locate(provenance, indexed ? node : key));
    }
  }
  check_depths(profile, key, provenance);
  check_bends(profile, quantity, locate(provenance, key));
}

void check_boundary(const Boundary& boundary, const std::string& key,
                    const Provenance& provenance) {
  if (boundary.kind == BoundaryKind::halfspace) {
    for (const Property& property : properties) {
      check_value(property.quantity, boundary.*property.value,
                  locate(provenance, fmt::format("{}.{}", key, property.key)));
    }
  }
}

// The parameter of each column.
std::vector<int> find_columns(const Members& members, const Parameters& parameters) {
  std::vector<int> columns;
  std::set<int> seen;
  for (const std::string& name : members.parameters) {
    const Location where{.file = members.file, .field = name};
    const std::vector<int> found = parameters.find(name, where);
    if (found.size() > 1) {
      throw InputError(where, fmt::format("the name stands for {} nodes", found.size()),
                       fmt::format("give a column for each node that varies, such as {}[0]", name));
    }
    if (found[0] >= parameters.environment_size()) {
      throw InputError(where, "modes do not depend on this parameter", "remove the column");
    }
    if (!seen.insert(found[0]).second) {
      throw InputError(where, "the parameter has two columns", "remove one of them");
    }
    columns.push_back(found[0]);
  }
  return columns;
}

}  // namespace

void validate(const Environment& environment, const Provenance& provenance) {
  if (environment.layers.empty()) {
    throw InputError(locate(provenance, "layer"), "there are no layers",
                     "add a [[layer]] with a thickness and a speed");
  }
  check_count(std::ssize(environment.layers), limits::layers, "layers",
              locate(provenance, "layer"));
  std::set<std::string> names;
  std::int64_t nodes = 0;
  double total_thickness = 0;
  for (std::size_t i = 0; i < environment.layers.size(); ++i) {
    const Layer& layer = environment.layers[i];
    const std::string key = fmt::format("layer[{}]", i);
    check_name(layer.name, names, locate(provenance, key + ".name"));
    check_value(Quantity::thickness, layer.thickness, locate(provenance, key + ".thickness"));
    total_thickness += layer.thickness;
    for (const Property& property : properties) {
      nodes += std::ssize((layer.*property.profile).values);
    }
    check_count(nodes, limits::nodes, "profile nodes", locate(provenance, key));
    for (const Property& property : properties) {
      check_profile(layer.*property.profile, property.quantity,
                    fmt::format("{}.{}", key, property.key), provenance);
    }
  }
  if (total_thickness == 0) {
    throw InputError(locate(provenance, "layer[0].thickness"), "every layer has zero thickness",
                     "give at least one a thickness above zero");
  }
  check_boundary(environment.halfspace, "halfspace", provenance);
  check_boundary(environment.surface, "surface", provenance);
  check_value(Quantity::length, environment.surface_depth, locate(provenance, "surface_depth"));
}

void validate(const Members& members, const Environment& environment) {
  const std::size_t width = members.parameters.size();
  if (width == 0 && members.values.empty()) {
    return;
  }
  const Location table{.file = members.file, .field = "members"};
  if (width == 0 || members.values.empty() || members.values.size() % width != 0) {
    throw InputError(table,
                     fmt::format("{} values for {} parameters", members.values.size(), width),
                     "give one or more rows, each with a value for every parameter");
  }
  const std::size_t rows = members.values.size() / width;
  check_count(static_cast<std::int64_t>(rows), limits::table_members, "members", table);

  const Parameters parameters(environment);
  const std::vector<int> columns = find_columns(members, parameters);
  std::vector<Quantity> quantities;
  std::vector<QuantityInfo> ranges;
  for (const int column : columns) {
    quantities.push_back(parameters[column].quantity);
    ranges.push_back(info(quantities.back()));
  }
  double fixed_thickness = 0;
  for (int i = 0; i < std::ssize(environment.layers); ++i) {
    if (std::ranges::find(columns, parameters.layer(i).thickness) == columns.end()) {
      fixed_thickness += environment.layers[i].thickness;
    }
  }

  const auto at = [&](std::size_t row, const std::string& field) -> Location {
    if (row < members.lines.size()) {
      return {members.file, members.lines[row], field};
    }
    return {members.file, 0, fmt::format("member {}, {}", row + 1, field)};
  };
  for (std::size_t row = 0; row < rows; ++row) {
    double thickness = fixed_thickness;
    for (std::size_t j = 0; j < width; ++j) {
      const double value = members.values[row * width + j];
      if (!in_range(ranges[j], value)) {
        check_value(quantities[j], value, at(row, members.parameters[j]));
      }
      thickness += quantities[j] == Quantity::thickness ? value : 0;
    }
    if (thickness == 0) {
      throw InputError(at(row, "thickness"), "every layer has zero thickness",
                       "give at least one a thickness above zero");
    }
  }
}

}  // namespace subbottom
