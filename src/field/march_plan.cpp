#include "field/march_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "field/rational.hpp"
#include "model/limits.hpp"
#include "model/validate_parts.hpp"

namespace subbottom {
namespace {

using kernels::square;
constexpr double degree = kernels::pi / 180;

// Sound beyond the critical angle fades by a reflection for each bounce. This says how much of the
// field lies at an angle, and at which range it most needs the right phase.
struct Beam {
  Beam(const Scene& scene, double angle, double critical) : range(scene.reach) {
    const double skip = 2 * scene.shallowest / std::tan(angle);
    if (angle > critical) {
      // Just past the critical angle, little is lost.
      const double steep = std::sqrt(1 - square(std::sin(critical) / std::sin(angle)));
      const double loss = -std::log(scene.reflection) * steep;
      range = std::clamp(skip * (1 + 1 / loss), scene.nearest, scene.reach);
      strength = std::exp(-loss * std::max(range / skip - 1, 0.0));
    }
    bounces = range / skip;
  }

  double range;
  double bounces = 0;
  double strength = 1;
};

struct Angles {
  double critical;
  double steepest = 0;  // In the water.
  double slowest = 0;   // The same sound's, where it is slowest.
};

// The steps follow from the phase that each beam loses.
void set_steps(kernels::MarchGrid& grid, const Scene& scene, const Angles& angles, double tolerance,
               bool claerbout) {
  const double k = grid.omega / scene.water_speed;
  double depth_step = std::min(scene.shallowest / 12,
                               0.7 * scene.slowest / (grid.omega * std::sin(angles.slowest)));
  double range_step = HUGE_VAL;
  for (int i = 1; i <= 40; ++i) {
    const double angle = angles.steepest * i / 40, vertical = k * std::sin(angle);
    const Beam beam(scene, angle, angles.critical);
    const double allowed = 0.6 * tolerance / beam.strength;
    const double phase = square(vertical) * beam.range / (2 * k * std::cos(angle));
    // Phase is lost along the way, and at each bounce.
    depth_step = std::min({depth_step, std::pow(240 * allowed / phase, 0.25) / vertical,
                           std::sqrt(allowed / (0.018 * (1 + beam.bounces))) / vertical});
    if (const double rate = k * (1 - std::cos(angle)); claerbout && angle < 30 * degree) {
      range_step = std::min(range_step, std::sqrt(60 * allowed / (rate * beam.range)) / rate);
    }
  }
  // A staircase stands for a slope.
  const double wavelength = 2 * kernels::pi / k;
  grid.range_step = std::min(
      range_step, scene.slope > 0
                      ? std::min(1.5 * tolerance * wavelength / scene.slope, scene.reach / 32)
                      : HUGE_VAL);
  // The source's steepest sound must be gone before it is heard. Padé's steps damp it, and Crank
  // and Nicolson's must be short to keep it steep.
  grid.range_step = std::min(grid.range_step,
                             claerbout ? wavelength / 4 : std::max(scene.nearest / 16, wavelength));
  grid.depth_step = claerbout ? std::min(depth_step, 0.7 / k) : depth_step;
}

// Shortens the range step until so many terms are enough, unless it must stay. False if they never
// are. The phase of a step, over the band, starts from `phase`, and is left there.
bool fit_step(kernels::MarchGrid& grid, int terms, const Scene& scene, const Angles& angles,
              double tolerance, double& phase) {
  const double band = grid.wavenumber * (1 - std::cos(angles.slowest));
  grid.range_step = std::min(grid.range_step, phase / band);
  for (int tries = 0; tries < 50; ++tries) {
    const StepErrors errors = fit_pade(grid, terms, angles.slowest, scene.water_speed);
    if (errors.step * scene.reach / grid.range_step < tolerance && errors.listening < tolerance) {
      return true;
    }
    if (std::isinf(phase)) {
      break;
    }
    phase = band * (grid.range_step *= 0.92);
  }
  return false;
}

void set_mesh(kernels::MarchGrid& grid, const Scene& scene, double tolerance, bool claerbout) {
  const double nodes = std::ceil(scene.deepest / grid.depth_step) + (claerbout ? 12 : 3);
  const Location where{.field = "frequency"};
  check_count(std::llround(std::min(nodes, 1e18)), limits::steps, "depth steps", where);
  check_count(std::llround(std::min(scene.reach / grid.range_step, 1e18)),
              claerbout ? limits::nonlocal_steps : limits::range_steps, "range steps", where);
  grid.nodes = static_cast<int>(nodes);
  if (!claerbout) {
    // Each element swallows vertical wavenumbers near 2 over its length. The least that matters is
    // set by the Fresnel zone.
    grid.first_absorber = 1 / grid.wavenumber;
    grid.absorber_growth = 1 + 3 / -std::log(tolerance / 2);
    const double longest = 12 * std::sqrt(scene.reach / grid.wavenumber) + 30 * grid.first_absorber;
    grid.absorbers =
        static_cast<int>(std::log(longest / grid.first_absorber) / std::log(grid.absorber_growth)) +
        2;
  }
  const auto element_at = [&](double depth) {
    return static_cast<int>(std::clamp(depth / grid.depth_step - 1, 0.0, 1.0 * grid.rows()));
  };
  grid.first_sensitive = element_at(scene.sensitive);
  grid.first_massive = element_at(scene.massive);
}

}  // namespace

MarchPlan::MarchPlan(const Scene& scene, const std::vector<double>& frequencies,
                     const Solver& solver)
    : claerbout(solver.field_model() == FieldModel::claerbout), reach(scene.reach) {
  const double tolerance = solver.field_tolerance;
  Angles angles{std::acos(std::min(scene.water_speed / scene.fastest, 1.0))};
  angles.steepest = std::min(std::max(angles.critical + 5 * degree, 25 * degree), 70 * degree);
  while (angles.steepest < 70 * degree &&
         Beam(scene, angles.steepest, angles.critical).strength > tolerance) {
    angles.steepest += degree;
  }
  const double widest = solver.max_angle ? *solver.max_angle * degree
                        : claerbout      ? 40 * degree
                                         : angles.steepest;
  angles.steepest = claerbout ? std::min(widest, angles.steepest) : widest;
  if (Beam(scene, widest, angles.critical).strength > 10 * tolerance) {
    warnings.push_back(fmt::format(
        "sound steeper than {:.0f} degrees is left out, and it matters at a range of {:.0f} m",
        widest / degree, scene.nearest));
  }
  const double reference = claerbout ? scene.water_speed : 0.999 * scene.slowest;
  angles.slowest =
      std::min(std::acos(std::cos(angles.steepest) * 0.999 * scene.slowest / scene.water_speed),
               82 * degree);
  for (const double frequency : frequencies) {
    kernels::MarchGrid& grid = grids.emplace_back();
    grid.omega = 2 * kernels::pi * frequency;
    grid.wavenumber = grid.omega / reference;
    set_steps(grid, scene, angles, tolerance, claerbout);
  }
  // More terms take longer steps for less, unless something else keeps the steps short.
  for (terms = claerbout ? 1 : solver.pade_terms.value_or(4);
       !claerbout && !solver.pade_terms && terms < 8; ++terms) {
    if (std::ranges::all_of(grids, [&](kernels::MarchGrid trial) {
          double fixed = HUGE_VAL;
          return fit_step(trial, terms, scene, angles, tolerance, fixed);
        })) {
      break;
    }
  }
  for (kernels::MarchGrid& grid : grids) {
    if (double phase = 3.2 * terms - 3; claerbout) {
      set_claerbout(grid);
    } else if (!fit_step(grid, terms, scene, angles, tolerance, phase)) {
      throw InputError(
          {.field = "solver.pade_terms"},
          fmt::format("{} terms cannot reach the tolerance up to {:.0f} degrees", terms,
                      angles.steepest / degree),
          "give more, or a smaller solver.max_angle or a larger solver.field_tolerance");
    }
    set_mesh(grid, scene, tolerance, claerbout);
  }
}

}  // namespace subbottom
