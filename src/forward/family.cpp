#include "forward/family.hpp"

#include <algorithm>

#include "model/layout.hpp"

namespace subbottom {
namespace {

bool alike(const Profile& a, const Profile& b) {
  return a.values.size() == b.values.size() && a.depths == b.depths && a.bends == b.bends;
}

bool alike(const Waveguide& a, const Waveguide& b) {
  const auto layers_alike = [](const Layer& x, const Layer& y) {
    return std::ranges::all_of(properties, [&](const Property& property) {
      return alike(x.*property.profile, y.*property.profile);
    });
  };
  return a.frequencies == b.frequencies && a.max_phase_speed == b.max_phase_speed &&
         a.min_phase_speed == b.min_phase_speed &&
         a.environment.surface.kind == b.environment.surface.kind &&
         a.environment.halfspace.kind == b.environment.halfspace.kind &&
         a.environment.surface_depth == b.environment.surface_depth &&
         std::ranges::equal(a.environment.layers, b.environment.layers, layers_alike);
}

}  // namespace

Family family_of(const Waveguide& waveguide, const Members& members) {
  const Parameters parameters(waveguide.environment);
  Family family;
  family.waveguide = &waveguide;
  for (const std::string& name : members.parameters) {
    family.varying.push_back(parameters.find(name, {.file = members.file}).front());
  }
  family.values = members.values;
  family.members = static_cast<int>(members.values.size() / members.parameters.size());
  return family;
}

Family leading_family(std::span<const Waveguide> waveguides) {
  const Waveguide& first = waveguides.front();
  const auto end = std::ranges::find_if_not(
      waveguides, [&first](const Waveguide& other) { return alike(first, other); });
  Family family;
  family.waveguide = &first;
  family.waveguides = {waveguides.begin(), end};
  family.members = static_cast<int>(family.waveguides.size());

  std::vector<std::vector<double>> values;
  for (const Waveguide& waveguide : family.waveguides) {
    values.push_back(Parameters(waveguide.environment).values());
  }
  const int size = Parameters(first.environment).environment_size();
  for (int p = 0; p < size; ++p) {
    if (std::ranges::any_of(values, [&](const auto& row) { return row[p] != values[0][p]; })) {
      family.varying.push_back(p);
    }
  }
  for (const std::vector<double>& row : values) {
    for (const int p : family.varying) {
      family.owned_values.push_back(row[p]);
    }
  }
  family.values = family.owned_values;
  return family;
}

bool has_loss(const Family& family) {
  const Environment& environment = family.waveguide->environment;
  const Parameters parameters(environment);
  const std::size_t slots = family.varying.size();
  for (std::size_t slot = 0; slot < slots; ++slot) {
    if (parameters[family.varying[slot]].quantity == Quantity::attenuation) {
      for (std::size_t i = slot; i < family.values.size(); i += slots) {
        if (family.values[i] != 0) {
          return true;
        }
      }
    }
  }
  return flatten(environment, parameters, {}).may_have_loss();
}

Family differentiate(const Family& family, const std::vector<int>& by) {
  Family wider{.waveguide = family.waveguide,
               .varying = by,
               .values = {},
               .members = family.members,
               .differentiated = static_cast<int>(by.size()),
               .waveguides = family.waveguides,
               .owned_values = {}};
  for (const int p : family.varying) {
    if (std::ranges::count(by, p) == 0) {
      wider.varying.push_back(p);
    }
  }
  std::vector<double> all = Parameters(family.waveguide->environment).values();
  const double* next = family.values.data();
  for (int member = 0; member < family.members; ++member) {
    for (const int p : family.varying) {
      all[p] = *next++;
    }
    for (const int p : wider.varying) {
      wider.owned_values.push_back(all[p]);
    }
  }
  wider.values = wider.owned_values;
  return wider;
}

}  // namespace subbottom
