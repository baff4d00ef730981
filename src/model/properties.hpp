// What a layer or a half-space is made of. All that reads, names, checks, compares, flattens or
// draws a medium goes through this table, so a new property is a new row of it.
#pragma once

#include <array>
#include <stdexcept>
#include <string_view>
#include <type_traits>

#include "kernels/modes/layout.hpp"
#include "model/quantity.hpp"
#include "subbottom/environment.hpp"

namespace subbottom {

/// Where a study must give a property. Elsewhere it has the default of Layer or Boundary.
enum class Needed { everywhere, below_the_first_layer, nowhere };

struct Property {
  std::string_view key;    ///< In a study, and in the names of parameters.
  std::string_view label;  ///< In prose.
  Quantity quantity;
  Needed needed;
  bool may_bend;  ///< Its profile may be cubic between nodes.
  /// The share of its value by which one step of an inversion may change it; 0 for no limit.
  double largest_step;

  // Where the public structs keep it, and where the kernels read it.
  Profile Layer::*profile;
  double Boundary::*value;
  kernels::Piece kernels::Segment::*piece;
  kernels::Value kernels::Edge::*edge;
};

/// In the order of a layer's parameters. New ones go at the end.
inline constexpr std::array properties{
    Property{"speed", "sound speed", Quantity::speed, Needed::everywhere, true, 0.25, &Layer::speed,
             &Boundary::speed, &kernels::Segment::speed, &kernels::Edge::speed},
    Property{"density", "density", Quantity::density, Needed::below_the_first_layer, false, 0.5,
             &Layer::density, &Boundary::density, &kernels::Segment::density,
             &kernels::Edge::density},
    Property{"attenuation", "attenuation", Quantity::attenuation, Needed::nowhere, true, 0,
             &Layer::attenuation, &Boundary::attenuation, &kernels::Segment::attenuation,
             &kernels::Edge::attenuation},
};

/// Null for a quantity such as a thickness, which is not a property of a medium.
[[nodiscard]] constexpr const Property* find_property(Quantity quantity) {
  for (const Property& property : properties) {
    if (property.quantity == quantity) {
      return &property;
    }
  }
  return nullptr;
}

/// A layer's profile, or a boundary's value.
template <class Medium>
[[nodiscard]] auto& property(Medium& medium, Quantity quantity) {
  const Property* found = find_property(quantity);
  if (found == nullptr) {
    throw std::logic_error("a medium has no such property");
  }
  if constexpr (std::is_same_v<std::remove_const_t<Medium>, Layer>) {
    return medium.*found->profile;
  } else {
    return medium.*found->value;
  }
}

}  // namespace subbottom
