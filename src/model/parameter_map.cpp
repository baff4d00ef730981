#include "model/parameter_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "model/sample.hpp"

namespace subbottom {
namespace {

constexpr std::array unbounded{-std::numeric_limits<double>::infinity(),
                               std::numeric_limits<double>::infinity()};

// A profile as a linear function of coefficients.
struct Expansion {
  Profile profile;  // At their means.
  std::vector<Coefficient> coefficients;
  std::vector<std::vector<double>> weights;  // Of each coefficient, at each node.
};

class Expander {
 public:
  Expander(const Prior& prior, const Profile& profile, double thickness, const Coefficient& model)
      : prior_(prior),
        profile_(profile),
        thickness_(thickness),
        model_(model),
        count_(coefficient_count(prior, profile)) {}

  Expansion expand() && {
    if (prior_.basis == Basis::nodes) {
      nodes();
    } else if (prior_.basis == Basis::slabs) {
      slabs();
    } else if (prior_.basis == Basis::gradient) {
      gradient();
    } else {
      shapes();
    }
    return std::move(made_);
  }

 private:
  Coefficient& add(const std::string& label, double mean, std::vector<double> weights) {
    made_.weights.push_back(std::move(weights));
    Coefficient& coefficient = made_.coefficients.emplace_back(model_);
    coefficient.name = fmt::format("{}[{}]", prior_.name, label);
    coefficient.mean = mean;
    return coefficient;
  }

  void nodes() {
    for (const double depth : even_depths(thickness_, count_)) {
      std::vector<double> weights(count_);
      weights[made_.weights.size()] = 1;
      made_.profile.values.push_back(value_at(profile_, depth, thickness_));
      Coefficient& node =
          add(std::to_string(made_.weights.size()), made_.profile.values.back(), weights);
      node.depth = depth;
      node.stretches = true;
    }
  }

  // Each has two nodes, and a ramp too short to hear joins it to the next.
  void slabs() {
    const double height = thickness_ / count_;
    const bool listed = profile_.depths.empty() && std::ssize(profile_.values) == count_;
    for (int i = 0; i < count_; ++i) {
      const double middle = (i + 0.5) * height;
      const double value = listed ? profile_.values[i] : value_at(profile_, middle, thickness_);
      made_.profile.depths.insert(made_.profile.depths.end(),
                                  {middle - 0.4999 * height, middle + 0.4999 * height});
      made_.profile.values.insert(made_.profile.values.end(), 2, value);
      std::vector<double> weights(2UL * count_);
      weights[2UL * i] = weights[2UL * i + 1] = 1;
      add(std::to_string(i), value, weights).depth = middle;
    }
  }

  // The second node lies below any layer, so that the gradient holds whatever the thickness.
  void gradient() {
    const double far = info(Quantity::thickness).highest;
    const double top = value_at(profile_, 0, thickness_);
    const double slope = (value_at(profile_, thickness_, thickness_) - top) / thickness_;
    made_.profile = {{top, top + slope * far}, {0, far}};
    add("top", top, {1, 1}).depth = 0;
    Coefficient& rise = add("gradient", slope, {0, far});
    rise.unit = model_.quantity == Quantity::speed ? "1/s" : model_.unit + "/m";
    rise.sigma = prior_.gradient_sigma.value_or(
        prior_.sigma.value_or(model_.bounds[1] - model_.bounds[0]) / thickness_);
    rise.bounds = unbounded;
    rise.absolute = false;
  }

  void shapes() {
    const Shapes& given = prior_.shapes;
    made_.profile = with_nodes(profile_, thickness_, given.depths);
    for (int i = 0; i < count_; ++i) {
      const bool known = i < std::ssize(given.values);
      const Profile shape = known ? Profile{given.values[i], given.depths} : Profile{{0}};
      std::vector<double> weights;
      for (const double depth : made_.profile.depths) {
        weights.push_back(value_at(shape, depth, thickness_));
      }
      const bool spectral = prior_.basis == Basis::spectral;
      Coefficient& weight =
          add(spectral ? fmt::format("shape{}", i + 1) : given.names[i], 0, weights);
      weight.unit = spectral ? model_.unit : "1";
      weight.bounds = prior_.bounds.value_or(unbounded);
      weight.absolute = false;
    }
  }

  const Prior& prior_;
  const Profile& profile_;
  double thickness_;
  const Coefficient& model_;  // What the coefficients have in common.
  int count_;
  Expansion made_;
};

Coefficient coefficient_of(const Environment& environment, const Parameters& parameters,
                           int index) {
  const Parameter& parameter = parameters[index];
  const QuantityInfo& range = info(parameter.quantity);
  Coefficient made{.name = parameter.name,
                   .unit = std::string(range.unit),
                   .quantity = parameter.quantity,
                   .mean = parameters.values()[index],
                   .bounds = {range.lowest, range.highest},
                   .layer = parameter.layer};
  if (parameter.node >= 0) {
    const Profile& profile = profile_of(environment, parameter);
    made.depth = node_depth(profile, parameter.node, environment.layers[parameter.layer].thickness);
    made.stretches = profile.depths.empty() || profile.values.size() == 1;
  }
  return made;
}

// Without a basis, each of a prior's parameters is a coefficient.
Expansion expansion_of(const Prior& prior, int entry, const Environment& environment,
                       const Parameters& parameters) {
  Expansion plain;
  for (const int index : parameters.find(prior.name, {})) {
    Coefficient& made =
        plain.coefficients.emplace_back(coefficient_of(environment, parameters, index));
    made.sigma = prior.sigma;
    made.bounds = prior.bounds.value_or(made.bounds);
    made.entry = entry;
  }
  if (!has_basis(prior)) {
    return plain;
  }
  Coefficient& model = plain.coefficients.front();
  model.depth = missing;
  model.stretches = false;
  const Layer& layer = environment.layers[model.layer];
  return Expander(prior, property(layer, model.quantity), layer.thickness, model).expand();
}

// The track's parameters that are no coefficient yet. Those that are take their means from it.
std::vector<std::string> known_along_range(const Study& study, const std::vector<Prior>& priors,
                                           const std::vector<Expansion>& expansions) {
  std::vector<std::string> names;
  for (const RangeTable& table : study.track.environment) {
    for (const std::string& name : table.parameters) {
      if (std::ranges::any_of(expansions, [&](const Expansion& made) {
            return std::ranges::count(made.coefficients, name, &Coefficient::name) > 0;
          })) {
        continue;
      }
      const std::string stem = name.substr(0, name.find('['));
      if (std::ranges::any_of(
              priors, [&](const Prior& prior) { return has_basis(prior) && prior.name == stem; })) {
        throw InputError({.file = table.file, .field = name}, "a basis sets this profile",
                         "give it along the track, or give it a basis, but not both");
      }
      names.push_back(name);
    }
  }
  return names;
}

}  // namespace

std::vector<double> even_depths(double thickness, int count) {
  std::vector<double> depths;
  for (int i = 0; i < count; ++i) {
    depths.push_back(count == 1 ? thickness / 2 : thickness * i / (count - 1));
  }
  return depths;
}

Profile with_nodes(const Profile& profile, double thickness, std::vector<double> depths) {
  for (int node = 0; node < std::ssize(profile.values); ++node) {
    depths.push_back(profile.values.size() == 1 ? 0 : node_depth(profile, node, thickness));
  }
  std::ranges::sort(depths);
  const auto coincide = [thickness](double a, double b) { return b - a < 1e-9 * thickness; };
  depths.erase(std::unique(depths.begin(), depths.end(), coincide), depths.end());
  Profile finer{.depths = depths};
  for (const double depth : depths) {
    finer.values.push_back(value_at(profile, depth, thickness));
  }
  return finer;
}

int coefficient_count(const Prior& prior, const Profile& profile) {
  const int nodes = static_cast<int>(profile.values.size());
  switch (prior.basis) {
    case Basis::gradient:
      return 2;
    case Basis::shapes:
      return prior.count.value_or(static_cast<int>(prior.shapes.values.size()));
    case Basis::spectral:
      return prior.count.value_or(5);
    default:
      return prior.count.value_or(nodes);
  }
}

ParameterMap::ParameterMap(const Study& study, const std::vector<int>& indices, int solved)
    : environment(study.environment),
      parameters(environment, study.source, study.array),
      unknowns(solved),
      variates(static_cast<int>(indices.size())),
      slots(indices),
      unknown_slots(solved) {
  for (const int index : indices) {
    coefficients.push_back(coefficient_of(environment, parameters, index));
  }
}

ParameterMap::ParameterMap(const Study& study) : ParameterMap(study, {}, 0) {
  std::vector<Prior> priors = study.unknowns;
  priors.insert(priors.end(), study.uncertain.begin(), study.uncertain.end());
  std::vector<Expansion> expansions;
  for (const Prior& prior : priors) {
    const Expansion& made = expansions.emplace_back(
        expansion_of(prior, static_cast<int>(expansions.size()), study.environment, parameters));
    if (has_basis(prior)) {
      property(environment.layers[made.coefficients[0].layer], made.coefficients[0].quantity) =
          made.profile;
    }
  }
  parameters = Parameters(environment, study.source, study.array);

  std::vector<std::string> names;
  std::ranges::transform(priors, std::back_inserter(names), &Prior::name);
  tables_ = study.track.environment;
  for (const std::string& name : known_along_range(study, priors, expansions)) {
    Coefficient known = coefficient_of(environment, parameters, parameters.find(name, {}).front());
    known.entry = static_cast<int>(names.size());
    expansions.push_back({{}, {known}, {}});
    names.push_back(name);
  }

  std::vector<std::size_t> first_slots;
  for (std::size_t entry = 0; entry < names.size(); ++entry) {
    first_slots.push_back(slots.size());
    std::ranges::copy(parameters.find(names[entry], {}), std::back_inserter(slots));
    std::ranges::copy(expansions[entry].coefficients, std::back_inserter(coefficients));
    if (entry < study.unknowns.size()) {
      unknowns = size();
      unknown_slots = static_cast<int>(slots.size());
    }
    variates = entry < priors.size() ? size() : variates;
  }
  if (std::ranges::all_of(priors, [](const Prior& prior) { return prior.basis == Basis::nodes; })) {
    return;
  }
  std::vector<double> offsets;
  for (const int index : slots) {
    offsets.push_back(parameters.values()[index]);
  }
  for (std::size_t entry = 0; entry < names.size(); ++entry) {
    const Expansion& made = expansions[entry];
    for (std::size_t i = 0; i < made.coefficients.size(); ++i) {
      std::vector<double> column(slots.size());
      if (made.weights.empty()) {
        column[first_slots[entry] + i] = 1;
      } else {
        std::ranges::copy(made.weights[i], &column[first_slots[entry]]);
      }
      for (std::size_t slot = 0; slot < slots.size(); ++slot) {
        offsets[slot] -= column[slot] * made.coefficients[i].mean;
      }
      basis.insert(basis.end(), column.begin(), column.end());
    }
  }
  basis.insert(basis.end(), offsets.begin(), offsets.end());
}

std::vector<double> ParameterMap::means() const {
  std::vector<double> values;
  std::ranges::transform(coefficients, std::back_inserter(values), &Coefficient::mean);
  return values;
}

std::vector<double> ParameterMap::means_along(std::span<const double> ranges) const {
  const std::vector<double> own = means();
  std::vector<double> all;
  for (std::size_t s = 0; s < ranges.size(); ++s) {
    all.insert(all.end(), own.begin(), own.end());
  }
  for (const RangeTable& table : tables_) {
    for (std::size_t p = 0; p < table.parameters.size(); ++p) {
      const auto column = std::ranges::find(coefficients, table.parameters[p], &Coefficient::name) -
                          coefficients.begin();
      for (std::size_t s = 0; s < ranges.size(); ++s) {
        all[s * own.size() + column] = value_along(table, p, ranges[s]);
      }
    }
  }
  return all;
}

double ParameterMap::pull_back(std::span<const double> by_slots, int unknown) const {
  return basis.empty() ? by_slots[unknown]
                       : std::inner_product(by_slots.begin(), by_slots.begin() + unknown_slots,
                                            &basis[unknown * slots.size()], 0.0);
}

std::vector<double> ParameterMap::slot_values(std::span<const double> values) const {
  std::vector<double> all = means();
  std::ranges::copy(values, all.begin());
  if (basis.empty()) {
    return all;
  }
  std::vector<double> sums(basis.end() - std::ssize(slots), basis.end());
  for (std::size_t i = 0; i < all.size() * slots.size(); ++i) {
    sums[i % slots.size()] += basis[i] * all[i / slots.size()];
  }
  return sums;
}

void ParameterMap::assign(Study& study, std::span<const double> values) const {
  study.environment = environment;
  assign(study.environment, values);
  const std::vector<double> all = slot_values(values);
  for (std::size_t slot = 0; slot < slots.size(); ++slot) {
    if (slots[slot] >= parameters.environment_size()) {
      *parameters.place(study.source, study.array, slots[slot]) = all[slot];
    }
  }
}

void ParameterMap::assign(Environment& copy, std::span<const double> values) const {
  const std::vector<double> all = slot_values(values);
  for (std::size_t slot = 0; slot < slots.size(); ++slot) {
    if (double* place = parameters.place(copy, slots[slot])) {
      *place = all[slot];
    }
  }
}

}  // namespace subbottom
