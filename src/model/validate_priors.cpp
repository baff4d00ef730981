// Checks on a study's [[unknown]] and [[uncertain]] entries.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "model/limits.hpp"
#include "model/parameter_map.hpp"
#include "model/validate.hpp"
#include "model/validate_parts.hpp"

namespace subbottom {
namespace {

// Holds what the entries have claimed so far, since no parameter may have two priors.
class PriorChecker {
 public:
  explicit PriorChecker(const Study& study)
      : study_(study), parameters_(study.environment, study.source, study.array) {}

  // Returns the number of parameters that the entries of one table stand for.
  int check_all(const std::vector<Prior>& priors, const std::string& table) {
    int count = 0;
    for (std::size_t i = 0; i < priors.size(); ++i) {
      const Prior& prior = priors[i];
      key_ = fmt::format("{}[{}]", table, i);
      const std::vector<int> indices = parameters_.find(prior.name, at("name"));
      count += has_basis(prior) ? check_basis(prior, indices[0]) : static_cast<int>(indices.size());
      check_count(count, limits::unknowns, table + " parameters", at("name"));
      for (const int index : indices) {
        claim(index);
      }
      check_spread(prior, indices);
      check_length(prior, prior.correlation_length, "correlation_length", indices[0]);
      check_length(prior, prior.smoothness, "smoothness", indices[0]);
    }
    return count;
  }

 private:
  [[nodiscard]] Location at(const std::string& field) const {
    return locate(study_.provenance, key_ + "." + field);
  }

  void claim(int index) {
    const std::string& name = parameters_[index].name;
    if (std::isnan(parameters_.values()[index])) {
      throw InputError(at("name"), name + " has no value",
                       "give it one in the study, as its start and prior mean");
    }
    const auto [owner, is_new] = owners_.emplace(index, key_);
    if (!is_new) {
      const int line = locate(study_.provenance, owner->second + ".name").line;
      throw InputError(at("name"),
                       fmt::format("{} is already listed in {}{}", name, owner->second,
                                   line > 0 ? fmt::format(" on line {}", line) : ""),
                       "list each parameter once, as either unknown or uncertain");
    }
  }

  void check_spread(const Prior& prior, const std::vector<int>& indices) const {
    if (!prior.sigma && !prior.bounds) {
      throw InputError(at("sigma"), prior.name + " has neither sigma nor bounds",
                       "give sigma for a Gaussian prior, or bounds = [low, high]");
    }
    if (prior.sigma) {
      check_sigma(*prior.sigma, at("sigma"));
    }
    if (!prior.bounds) {
      return;
    }
    const auto [low, high] = *prior.bounds;
    const bool weights = prior.basis == Basis::shapes || prior.basis == Basis::spectral;
    for (const double bound : *prior.bounds) {
      check_value(weights ? Quantity::length : parameters_[indices[0]].quantity, bound,
                  at("bounds"));
    }
    if (low >= high) {
      throw InputError(at("bounds"), fmt::format("{} is not below {}", low, high),
                       "give them as [low, high]");
    }
    // A gradient's bounds are on its top, and the weight of a shape starts at 0.
    for (const int index :
         std::span(indices).first(prior.basis == Basis::gradient ? 1 : indices.size())) {
      const double start = weights ? 0 : parameters_.values()[index];
      if (start < low || start > high) {
        throw InputError(at("bounds"),
                         fmt::format("{} is {}, outside [{}, {}]",
                                     weights ? "the weight of each shape" : parameters_[index].name,
                                     start, low, high),
                         "widen the bounds, or start from a value within them");
      }
    }
  }

  // Returns the number of its coefficients.
  [[nodiscard]] int check_basis(const Prior& prior, int index) const {
    const Parameter& parameter = parameters_[index];
    if (parameter.node < 0 || prior.name.ends_with(']')) {
      throw InputError(at(prior.basis == Basis::nodes ? "count" : "basis"),
                       prior.name + " is not a whole profile",
                       "name a layer's speed, density or attenuation, without an index");
    }
    const Profile& profile = profile_of(study_.environment, parameter);
    if (!(study_.environment.layers[parameter.layer].thickness > 0) || !profile.bends.empty()) {
      throw InputError(at("basis"),
                       "a basis needs a layer with thickness, and a profile of straight lines",
                       "give it those");
    }
    const int count = coefficient_count(prior, profile);
    const int most = prior.basis == Basis::shapes ? static_cast<int>(prior.shapes.values.size())
                                                  : limits::unknowns;
    if (prior.count && (prior.basis == Basis::gradient || count < 1 || count > most)) {
      throw InputError(at("count"), fmt::format("{} cannot be used", *prior.count),
                       prior.basis == Basis::gradient ? "remove it; a gradient has two numbers"
                                                      : fmt::format("give 1 to {}", most));
    }
    if (prior.gradient_sigma) {
      check_sigma(*prior.gradient_sigma, at("gradient_sigma"));
    }
    if (prior.basis == Basis::shapes) {
      check_shapes(prior.shapes);
    }
    return count;
  }

  void check_shapes(const Shapes& shapes) const {
    const auto fits = [&](const std::vector<double>& values) {
      return values.size() == shapes.depths.size() &&
             std::ranges::all_of(values, [](double x) { return std::abs(x) < 1e30; });
    };
    if (shapes.values.empty() || shapes.names.size() != shapes.values.size() ||
        shapes.depths.empty() || !fits(shapes.depths) ||
        !std::ranges::all_of(shapes.values, fits) || shapes.depths.front() < 0 ||
        std::ranges::adjacent_find(shapes.depths, std::greater_equal{}) != shapes.depths.end()) {
      throw InputError(
          at("basis"), "its shapes are not whole",
          "give each a name, and a finite value at each of the depths, which rise from 0");
    }
  }

  // Correlation length and smoothness both relate the nodes of a profile, in units of sigma.
  void check_length(const Prior& prior, double length, const std::string& field, int index) const {
    if (length == 0) {
      return;
    }
    if (!in_range({"m", 0, info(Quantity::length).highest}, length)) {
      throw InputError(at(field), fmt::format("{} is out of range", length),
                       "give a length in m, or 0 for none");
    }
    if (parameters_[index].node < 0) {
      throw InputError(at(field), prior.name + " is not a profile",
                       "remove the key; it applies to a layer's speed, density or attenuation");
    }
    if (prior.basis != Basis::nodes && prior.basis != Basis::slabs) {
      throw InputError(at(field), "it relates nodes or slabs, and this basis has neither",
                       "remove the key");
    }
    if (!prior.sigma) {
      throw InputError(at(field), "it needs a sigma", "give sigma too, or remove the key");
    }
  }

  const Study& study_;
  Parameters parameters_;
  std::map<int, std::string> owners_;  // By parameter, the key of the entry that lists it.
  std::string key_;                    // Of the entry being checked: "unknown[2]".
};

}  // namespace

int validate_priors(const Study& study) {
  PriorChecker checker(study);
  const int unknowns = checker.check_all(study.unknowns, "unknown");
  checker.check_all(study.uncertain, "uncertain");
  return unknowns;
}

}  // namespace subbottom
