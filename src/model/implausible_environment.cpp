// Implausible values in an environment, and in a table of variations on it.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "model/fill_values.hpp"
#include "model/implausible.hpp"
#include "model/implausible_profile.hpp"
#include "model/parameters.hpp"
#include "model/validate.hpp"

namespace subbottom {
namespace {

// From fresh water at 0 °C (1402 m/s) to the floor of a trench (about 1670 m/s), with a margin.
constexpr double slowest_water = 1390;  // m/s
constexpr double fastest_water = 1700;
constexpr double lightest_water = 0.95;  // g/cm³
constexpr double densest_water = 1.1;    // Below the top layer, as in seafloor().
constexpr double densest_brine = 1.25;
constexpr double lossiest_water = 0.1;  // dB per wavelength; seawater at 1 MHz has under 0.001.

// The speeds of water and sediments in ft/s. Rock as fast in m/s is denser.
constexpr double slowest_in_feet = 4500;
constexpr double fastest_in_feet = 7000;
constexpr double densest_sediment = 2.1;  // g/cm³

std::string_view key_of(Quantity quantity) {
  return quantity == Quantity::thickness ? "thickness" : find_property(quantity)->key;
}

// Air or ice, which may lie above the water.
bool is_cover(const Layer& layer) {
  constexpr double densest_gas = 0.01, fastest_air = 400, lightest_ice = 0.8, slowest_ice = 2500;
  const double density = layer.density.values.front(), speed = layer.speed.values.front();
  return (density < densest_gas && speed < fastest_air) ||
         (density > lightest_ice && density < lightest_water && speed > slowest_ice);
}

// What may be expected of each layer's values, and of the half-space's after them.
class Expectations {
 public:
  explicit Expectations(const Environment& environment) : environment_(environment) {
    const std::vector<Layer>& layers = environment.layers;
    const auto top = std::ranges::find_if(
        layers, [](const Layer& layer) { return layer.thickness > 0 && !is_cover(layer); });
    const auto is_seabed = [](const Layer& layer) {
      return layer.density.values.front() >= densest_water;
    };
    water_ = top == layers.end() ? -1 : static_cast<int>(top - layers.begin());
    seabed_ = top == layers.end()
                  ? 0
                  : static_cast<int>(std::find_if(top + 1, layers.end(), is_seabed) - top) + water_;
  }

  [[nodiscard]] bool is_water(int layer) const { return layer >= water_ && layer < seabed_; }

  // Empty if the value is plausible.
  [[nodiscard]] std::string doubt(int layer, Quantity quantity, double value) const {
    const char* cause = cause_of(layer, quantity, value);
    if (cause == nullptr) {
      return {};
    }
    return fmt::format(
        "{:g} {}, as the {} of {}, {}", value, info(quantity).unit, key_of(quantity),
        is_layer(layer) ? '"' + environment_.layers[layer].name + '"' : "the half-space", cause);
  }

 private:
  [[nodiscard]] bool is_layer(int layer) const { return layer < std::ssize(environment_.layers); }

  [[nodiscard]] const char* cause_of(int layer, Quantity quantity, double value) const {
    if (quantity == Quantity::thickness) {
      return layer == water_ && value > deepest_ocean
                 ? "is deeper than any ocean; check for a fill value or another unit"
                 : nullptr;
    }
    if (is_fill(value)) {
      return "looks like a fill value; remove it, or give what was measured";
    }
    if (quantity == Quantity::speed) {
      const double density = is_layer(layer) ? environment_.layers[layer].density.values.front()
                                             : environment_.halfspace.density;
      if (value > slowest_in_feet && value < fastest_in_feet && density < densest_sediment) {
        return "is too fast for its density, and looks like ft/s; give m/s, or name the unit in a "
               "table's header";
      }
      // Below the first, a layer as light as water may be a textbook's fast sediment.
      return is_water(layer) &&
                     (value < slowest_water || (layer == water_ && value > fastest_water))
                 ? "is not that of water, which has about 1400 to 1700 m/s; check that it is a "
                   "sound speed, and in m/s"
                 : nullptr;
    }
    if (layer != water_) {
      return nullptr;
    }
    if (quantity == Quantity::density) {
      return value < lightest_water || value > densest_brine
                 ? "is not that of water, which has about 1 g/cm3; the layers start with the water"
                 : nullptr;
    }
    return value > lossiest_water ? "is far more than water has; check its unit and its layer"
                                  : nullptr;
  }

  const Environment& environment_;
  int water_;   // The top layer of water, or -1.
  int seabed_;  // The first layer below the water.
};

// Catches a fill value such as 9999, and decimal commas in a list: [1,6, 1,8] is four nodes.
NodeDoubt leap_in(const Profile& profile, const std::string& layer) {
  constexpr double largest_ratio = 3;
  const std::vector<double>& values = profile.values;
  const auto leap = std::ranges::adjacent_find(
      values, [](double a, double b) { return std::max(a, b) > largest_ratio * std::min(a, b); });
  if (leap == values.end()) {
    return {};
  }
  return {static_cast<int>(leap - values.begin()) + 1,
          fmt::format("{:g} follows {:g} within one layer, \"{}\"; check for a fill value or a "
                      "decimal comma",
                      leap[1], leap[0], layer)};
}

// One is enough for a profile, whose nodes mostly share a cause.
NodeDoubt doubt_about_values(const Expectations& expected, const Layer& layer, int index,
                             Quantity quantity) {
  const Profile& profile = property(layer, quantity);
  NodeDoubt found = quantity == Quantity::attenuation ? NodeDoubt{} : leap_in(profile, layer.name);
  for (int i = 0; i < std::ssize(profile.values) && found.text.empty(); ++i) {
    found = {i, expected.doubt(index, quantity, profile.values[i])};
  }
  const bool is_cast = quantity == Quantity::speed && expected.is_water(index);
  return found.text.empty() && is_cast ? bad_samples_in(layer) : found;
}

bool is_much_held(const Profile& profile, double thickness, bool is_cast) {
  constexpr double largest_share = 0.25;
  // Pressure alone adds 5 m/s over this depth of water (m), which a held speed leaves out.
  constexpr double deepest_held = 300;
  return share_held(profile.depths, thickness) > largest_share ||
         (is_cast && profile.depths.size() > 1 && thickness - profile.depths.back() > deepest_held);
}

NodeDoubt doubt_about_depths(const Profile& profile, double thickness, bool is_cast) {
  const std::vector<double>& depths = profile.depths;
  // Depths rise, so a fill value can only be the last, and it lies below the layer.
  if (depths.size() > 2 && depths.back() > 2 * thickness &&
      first_fill(depths.size(), [&](std::size_t i) { return depths[i]; }) == depths.size() - 1) {
    return {
        static_cast<int>(depths.size()) - 1,
        fmt::format("its depth of {:g} m, after {:g} m, looks like a fill value; remove the row",
                    depths.back(), depths.end()[-2])};
  }
  if (!is_much_held(profile, thickness, is_cast)) {
    return doubt_about_depth_unit(profile, thickness, is_cast);
  }
  const bool mostly_above = depths.front() > thickness - depths.back();
  return {mostly_above ? 0 : static_cast<int>(depths.size()) - 1, describe_held(depths, thickness)};
}

// The columns of a table of members.
class MemberColumns {
 public:
  MemberColumns(const Members& members, const Environment& environment,
                std::vector<std::string>& warnings)
      : members_(members),
        environment_(environment),
        expected_(environment),
        warnings_(warnings),
        rows_(members.values.size() / members.parameters.size()) {}

  // Returns whether it warned.
  bool warn_of_values(std::size_t column, const Parameter& parameter) {
    if (parameter.quantity == Quantity::thickness) {
      if (const auto row = first_fill(rows_, [&](std::size_t i) { return value(i, column); })) {
        return warn(*row, column,
                    fmt::format("{:g} m, far from the other rows of {}, looks like a fill value; "
                                "remove the row",
                                value(*row, column), parameter.name));
      }
    }
    const int layer =
        parameter.layer < 0 ? static_cast<int>(environment_.layers.size()) : parameter.layer;
    for (std::size_t row = 0; row < rows_; ++row) {
      if (const std::string text = expected_.doubt(layer, parameter.quantity, value(row, column));
          !text.empty()) {
        return warn(row, column, text);
      }
    }
    return false;
  }

  // Of a cast that serves the study's own thickness, but not the table's greatest.
  void warn_of_reach(std::size_t column, int index) {
    std::size_t thickest = 0;
    for (std::size_t row = 1; row < rows_; ++row) {
      thickest = value(row, column) > value(thickest, column) ? row : thickest;
    }
    const Layer& layer = environment_.layers[index];
    const double thickness = value(thickest, column);
    if (expected_.is_water(index) && is_much_held(layer.speed, thickness, true) &&
        !is_much_held(layer.speed, layer.thickness, true)) {
      warn(thickest, column, "here the cast's " + describe_held(layer.speed.depths, thickness));
    }
  }

 private:
  [[nodiscard]] double value(std::size_t row, std::size_t column) const {
    return members_.values[row * members_.parameters.size() + column];
  }

  bool warn(std::size_t row, std::size_t column, const std::string& text) {
    const std::string& name = members_.parameters[column];
    warn_once(row < members_.lines.size()
                  ? Location{members_.file, members_.lines[row], name}
                  : Location{members_.file, 0, fmt::format("row {}, {}", row + 1, name)},
              text, warnings_);
    return true;
  }

  const Members& members_;
  const Environment& environment_;
  Expectations expected_;
  std::vector<std::string>& warnings_;
  std::size_t rows_;
};

}  // namespace

double share_held(const std::vector<double>& depths, double thickness) {
  if (depths.size() < 2 || thickness <= 0) {
    return 0;
  }
  return 1 - (std::min(depths.back(), thickness) - std::min(depths.front(), thickness)) / thickness;
}

std::string describe_held(const std::vector<double>& depths, double thickness) {
  return fmt::format(
      "depths run from {:g} to {:g} m in a layer {:g} m thick; {} them, and {:.0f}% of the layer "
      "is extrapolated",
      depths.front(), depths.back(), thickness,
      depths.front() > thickness - depths.back() ? "the first value is held above"
                                                 : "the last value is held below",
      100 * share_held(depths, thickness));
}

void warn_of_environment(const Environment& environment, const NodePlace& place,
                         std::vector<std::string>& warnings) {
  const Expectations expected(environment);
  const auto tell = [&](int layer, Quantity quantity, const NodeDoubt& doubt) {
    if (!doubt.text.empty()) {
      warn_once(place(layer, quantity, doubt.node), doubt.text, warnings);
    }
  };
  const int layers = static_cast<int>(environment.layers.size());
  for (int i = 0; i < layers; ++i) {
    const Layer& layer = environment.layers[i];
    tell(i, Quantity::thickness, {0, expected.doubt(i, Quantity::thickness, layer.thickness)});
    for (const Property& each : properties) {
      const Quantity quantity = each.quantity;
      tell(i, quantity, doubt_about_values(expected, layer, i, quantity));
      tell(i, quantity,
           doubt_about_depths(property(layer, quantity), layer.thickness,
                              quantity == Quantity::speed && expected.is_water(i)));
    }
  }
  if (environment.halfspace.kind == BoundaryKind::halfspace) {
    for (const Property& each : properties) {
      const Quantity quantity = each.quantity;
      tell(layers, quantity,
           {0, expected.doubt(layers, quantity, property(environment.halfspace, quantity))});
    }
  }
}

void warn_of_environment(const Environment& environment, const Provenance& provenance,
                         std::vector<std::string>& warnings) {
  const auto place = [&](int layer, Quantity quantity, int node) {
    if (layer == std::ssize(environment.layers)) {
      return locate(provenance, fmt::format("halfspace.{}", key_of(quantity)));
    }
    const std::string key = fmt::format("layer[{}].{}", layer, key_of(quantity));
    const std::string indexed = fmt::format("{}[{}]", key, node);
    const bool has_nodes = quantity != Quantity::thickness &&
                           property(environment.layers[layer], quantity).values.size() > 1;
    return locate(provenance, has_nodes || provenance.locations.contains(indexed) ? indexed : key);
  };
  warn_of_environment(environment, place, warnings);
}

void warn_of_members(const Members& members, const Environment& environment,
                     std::vector<std::string>& warnings) {
  const Parameters parameters(environment);
  MemberColumns columns(members, environment, warnings);
  std::set<std::pair<int, Quantity>> named;  // A profile's columns mostly share a cause.
  for (std::size_t column = 0; column < members.parameters.size(); ++column) {
    const Parameter& parameter = parameters[parameters.find(members.parameters[column], {})[0]];
    const std::pair profile{parameter.layer, parameter.quantity};
    if (named.contains(profile) || parameter.name.starts_with("surface.")) {
      continue;
    }
    if (columns.warn_of_values(column, parameter)) {
      named.insert(profile);
    } else if (parameter.quantity == Quantity::thickness) {
      columns.warn_of_reach(column, parameter.layer);
    }
  }
}

}  // namespace subbottom
