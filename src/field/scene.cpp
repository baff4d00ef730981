// The extremes of a propagator's models, from which its marches are planned.
#include <algorithm>
#include <cmath>

#include "field/propagator.hpp"
#include "model/sample.hpp"
#include "model/validate.hpp"

namespace subbottom {
namespace {

// A Gaussian prior's tails are cut, and a model beyond them may have no field.
std::vector<double> extreme_model(const JointPrior& priors, double sign) {
  std::vector<double> model;
  for (const kernels::Variate& variate : std::span(priors.variates).first(priors.unknowns)) {
    model.push_back(
        std::clamp(variate.mean + sign * (variate.uniform ? HUGE_VAL : 4 * variate.sigma),
                   variate.lower, variate.upper));
  }
  return model;
}

void widen(Scene& scene, const Environment& environment) {
  const Layer& water = environment.layers[0];
  const double own = water.speed.values.back() * water.density.values.back();
  const auto add = [&](const std::vector<double>& speeds, double density) {
    const auto [slowest, fastest] = std::ranges::minmax(speeds);
    scene.slowest = std::min(scene.slowest, slowest);
    scene.fastest = std::max(scene.fastest, fastest);
    scene.reflection =
        std::max(scene.reflection, std::abs(fastest * density - own) / (fastest * density + own));
  };
  for (const Layer& layer : environment.layers) {
    add(layer.speed.values, std::ranges::max(layer.density.values));
  }
  if (environment.halfspace.kind == BoundaryKind::halfspace) {
    add({environment.halfspace.speed}, environment.halfspace.density);
  } else {
    scene.reflection = 0.99;
  }
  const double top = environment.surface_depth;
  scene.shallowest = std::min(scene.shallowest, std::max(seafloor(environment) - top, 1.0));
  scene.deepest = std::max(scene.deepest, interfaces(environment).back() - top);
}

// Of the interface that moves most. It is not 0 if anything varies.
double slope_of(const std::vector<Waveguide>& path, const std::vector<double>& ranges) {
  double squares = 0;
  for (std::size_t s = 0; s + 1 < path.size(); ++s) {
    const std::vector<double> here = interfaces(path[s].environment),
                              next = interfaces(path[s + 1].environment);
    double rise = 1e-9;
    for (std::size_t i = 0; i < here.size(); ++i) {
      rise = std::max(rise, std::abs(next[i] - here[i]));
    }
    squares += rise * rise / (ranges[s + 1] - ranges[s]) / ranges.back();
  }
  return std::sqrt(squares);
}

}  // namespace

void Propagator::plan_marches(const Study& study, double reach) {
  const ParameterMap& model = map_;
  const double top = model.environment.surface_depth;
  const bool claerbout = study.solver.field_model() == FieldModel::claerbout;
  const auto refuse = [&](const char* cause, const char* remedy) {
    throw InputError(locate(study.provenance, "solver.model"), cause, remedy);
  };
  if (model.environment.surface.kind != BoundaryKind::vacuum) {
    refuse("the parabolic equation needs a free surface", "use the modes");
  }
  const std::vector<Waveguide> path = waveguides({});
  for (const Waveguide& station : path) {
    const Boundary &own = station.environment.halfspace, &first = path[0].environment.halfspace;
    if (claerbout && std::ranges::any_of(properties, [&](const Property& property) {
          return own.*property.value != first.*property.value;
        })) {
      refuse("the non-local bottom needs one half-space all along the track", R"(use "pe")");
    }
  }
  Scene scene{
      .reflection = 0.1, .nearest = HUGE_VAL, .reach = reach, .slope = slope_of(path, stations_)};
  const Environment& at_source = (from_source_ ? path.front() : path.back()).environment;
  scene.water_speed =
      sample(at_source, Quantity::speed, {std::min(study.source.depth, seafloor(at_source))})[0];
  const bool moves_along = geometry_[source_range].slot >= 0 && path.size() > 1 && !from_source_;
  for (const double sign : {-1.0, 1.0}) {
    const std::vector<double> extreme = extreme_model(prior_, sign);
    for (const Waveguide& station : waveguides(extreme)) {
      widen(scene, station.environment);
      const std::vector<double> tops = interfaces(station.environment);
      for (std::size_t slot = 0; slot < (moves_along ? model.slots.size() : model.unknown_slots);
           ++slot) {
        if (const int index = model.slots[slot]; index < model.parameters.environment_size()) {
          const Parameter& parameter = model.parameters[index];
          const bool thickness = parameter.layer >= 0 && parameter.node < 0;
          const auto stretches = [&](const Property& property) {
            const Profile& own = station.environment.layers[parameter.layer].*property.profile;
            return own.depths.empty() && own.values.size() > 1;
          };
          const bool floor_only = thickness && std::ranges::none_of(properties, stretches);
          const auto depth = [&](bool of_floor) {
            return (parameter.layer < 0 ? tops.back()
                                        : tops[parameter.layer + (of_floor ? 1 : 0)]) -
                   top;
          };
          scene.sensitive = std::min(scene.sensitive, depth(floor_only));
          if (thickness || parameter.quantity == Quantity::density) {
            // In one density, M does not feel where the other profiles' nodes cut its elements.
            const bool even =
                thickness && station.environment.layers[parameter.layer].density.values.size() == 1;
            scene.massive = std::min(scene.massive, depth(floor_only || even));
          }
        }
      }
    }
    scene.deepest = std::max({scene.deepest, part_of(extreme.data(), source_depth) - top,
                              std::ranges::max(phones_) + part_of(extreme.data(), offset) - top});
    for (const kernels::FieldBlock& block : blocks_) {
      scene.nearest = std::min(scene.nearest, part_of(extreme.data(), source_range) + block.range);
    }
  }
  scene.nearest = std::clamp(scene.nearest, 1e-3 * reach, reach);
  marches_.emplace(scene, frequencies_, study.solver);
  // A wall is a half-space of extreme density.
  if (kernels::Edge& bottom = flat_.layout.bottom; bottom.wall != kernels::Wall::halfspace) {
    bottom = {kernels::Wall::halfspace,
              {scene.water_speed},
              {bottom.wall == kernels::Wall::rigid ? 1e6 : 1e-6},
              {}};
  }
}

}  // namespace subbottom
