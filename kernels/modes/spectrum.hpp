// Builds the mesh for the range of eigenvalues that a task needs, and counts the modes in it.
#pragma once

#include "kernels/modes/batch.hpp"
#include "kernels/modes/phase.hpp"

namespace subbottom::kernels {

/// The range of λ that a mesh serves, and the modes in it.
template <class Real>
struct Spectrum {
  Real floor;         ///< Modes above this count as trapped.
  Real floor_phase;   ///< Half turns there.
  Real lowest;        ///< Below the floor if modes are continued past cutoff.
  Real lowest_phase;  ///< Half turns there.
  Mask<Real> sound;   ///< False in lanes that could not be meshed.
};

template <class Real>
SUBBOTTOM_KERNEL Real phase_at(const Mesh<Real>& mesh, const Real& lambda) {
  const auto decay = [&](const Face<Real>& face) {
    return face.wall == Wall::halfspace ? sqrt(max(lambda - face.potential, Real(0.0))) : Real(0.0);
  };
  return shoot(mesh, {lambda, decay(mesh.surface), decay(mesh.bottom)}, mesh.axis, Real(0.0));
}

/// Builds the mesh, unless it needs more rows than `capacity`.
template <class Real>
SUBBOTTOM_APART Spectrum<Real> build_mesh(const ModeBatch& batch, const Real& last_mode,
                                          int capacity, Mesh<Real>& mesh) {
  Spectrum<Real> spectrum;
  spectrum.floor = min(max(mesh.cutoff, mesh.omega2 / square(batch.max_phase_speed)), mesh.highest);
  spectrum.lowest = spectrum.floor;
  // Between walls k reaches zero, where no mesh could bound its error.
  const Real least_k = sqrt(max(spectrum.floor, 4e-4 * mesh.highest));
  const Real lossy = batch.exact_loss ? 2.0 * mesh.largest_loss * mesh.highest : Real(0.0);
  for (;;) {
    // δλ = 2k δk, and half of the tolerance is kept in hand.
    // w² stays below a few times the largest vertical wavenumber, and all slabs share the error.
    const Real peak = 16.0 * (sqrt(mesh.highest - spectrum.lowest + lossy) + 1.0 / mesh.thickness);
    mesh.demand = {mesh.omega2,
                   spectrum.lowest,
                   mesh.highest,
                   lossy,
                   least_k * batch.tolerance,
                   1.0 / (peak * static_cast<double>(batch.layout.segment_count))};
    spectrum.sound = plan_rows(mesh, batch.layout, mesh.demand, batch.step_limit);
    if (mesh.rows > capacity) {
      return spectrum;
    }
    fill_rows(mesh, batch.layout);
    spectrum.lowest_phase = phase_at(mesh, spectrum.lowest);
    const Mask<Real> lacking = spectrum.sound && spectrum.lowest_phase <= last_mode;
    if (!batch.continue_past_cutoff || !any(lacking)) {
      break;
    }
    // Modes lie about π/depth apart in vertical wavenumber.
    const Real vertical = sqrt(mesh.highest - spectrum.lowest) +
                          (last_mode - spectrum.lowest_phase + 1.0) * pi / mesh.thickness;
    spectrum.lowest = select(lacking, mesh.highest - square(vertical), spectrum.lowest);
  }
  spectrum.floor_phase = any(spectrum.lowest < spectrum.floor) ? phase_at(mesh, spectrum.floor)
                                                               : spectrum.lowest_phase;
  spectrum.sound = spectrum.sound && spectrum.floor_phase >= 0.0;
  return spectrum;
}

}  // namespace subbottom::kernels
