// Two ways to see a mesh: without its loss, in real numbers, or with the complex speed c(1 - iδ).
#pragma once

#include "kernels/modes/blocks.hpp"

namespace subbottom::kernels {

template <class Real>
struct Lossless {
  using Number = Real;

  /// ω²/c², given its lossless value.
  [[nodiscard]] SUBBOTTOM_INLINE Real potential(const Real& lossless, const Real& /*loss*/) const {
    return lossless;
  }
  /// The derivative of a potential by iδ.
  [[nodiscard]] SUBBOTTOM_INLINE Real by_loss(const Real& potential, const Real& /*loss*/) const {
    return potential + potential;
  }
  [[nodiscard]] SUBBOTTOM_INLINE decltype(auto) step(const Mesh<Real>& mesh, int row) const {
    return mesh.steps[row];
  }
};

/// A lossless step, in a medium whose potential differs. Where it does not, no bit changes.
template <class Medium, class Real, class Number = typename Medium::Number>
SUBBOTTOM_KERNEL Step<Number> changed_step(const Medium& medium, const Mesh<Real>& mesh,
                                           const Step<Real>& lossless,
                                           const Samples<Real>& samples) {
  Four<Number> change;
  for (int g = 0; g < 4; ++g) {
    const Real sound = mesh.omega2 * square(samples.slowness.at[g]);
    change.at[g] = medium.potential(sound, samples.loss.at[g]) - sound;
  }
  const Four<Number> added = gauss::legendre(change);
  const Real unit = -lossless.h2;
  Step<Number> step =
      make_step<Number>(lossless.h, lossless.inverse_h, added.at[0] + lossless.potential,
                        unit * added.at[1] + lossless.v1, unit * added.at[2] + lossless.v2,
                        unit * added.at[3] + lossless.v3);
  keep_interface(lossless.h == 0.0, lossless, step);
  return step;
}

/// A mesh with a share of its loss. All the modes of a task use the same complex steps.
template <class Real>
struct Lossy {
  using Number = Complex<Real>;

  Blocks<Real> blocks;
  Records<Real, Step<Number>> lossy_steps;
  Records<Real, Integrands<Number>> integrands;
  /// Rows above this have no loss in any lane, as water seldom has. Their real steps serve.
  int first_lossy_row = 0;
  Real share = 1.0;  ///< From 0 to 1.

  /// 1/(1 - iδ)
  [[nodiscard]] SUBBOTTOM_INLINE Number slowing(const Real& loss) const {
    const Real delta = share * loss;
    const Real gain = 1.0 / fma(delta, delta, Real(1.0));
    return {gain, gain * delta};
  }
  [[nodiscard]] SUBBOTTOM_INLINE Number potential(const Real& lossless, const Real& loss) const {
    return lossless * square(slowing(loss));
  }
  [[nodiscard]] SUBBOTTOM_INLINE Number by_loss(const Number& potential, const Real& loss) const {
    return (potential + potential) * slowing(loss);
  }
  [[nodiscard]] SUBBOTTOM_INLINE decltype(auto) step(const Mesh<Real>& /*mesh*/, int row) const {
    return lossy_steps[row];
  }

  /// Fills in the steps and integrands for the present share.
  SUBBOTTOM_APART void lay_rows(const Mesh<Real>& mesh) const {
    for (int row = first_lossy_row; row < mesh.rows; ++row) {
      lossy_steps.set(row, changed_step(*this, mesh, mesh.steps[row], mesh.samples[row]));
    }
    for (int row = first_lossy_row; row < mesh.rows; ++row) {
      const Samples<Real>& samples = mesh.samples[row];
      Four<Number> sound, loss;
      for (int g = 0; g < 4; ++g) {
        const Real delta = samples.loss.at[g];
        sound.at[g] = potential(mesh.omega2 * square(samples.slowness.at[g]), delta);
        loss.at[g] = by_loss(sound.at[g], delta) * delta;
      }
      integrands.set(row, {gauss::legendre(sound), gauss::legendre(loss)});
    }
  }

  SUBBOTTOM_INLINE void set_share(const Mesh<Real>& mesh, const Real& wanted) {
    if (any(wanted != share)) {
      share = wanted;
      lay_rows(mesh);
    }
  }

  /// For a new mesh, with all its loss.
  SUBBOTTOM_INLINE void lay(const Mesh<Real>& mesh) {
    const auto has_loss = [](const Four<Real>& loss) {
      return any(abs(loss.at[0]) + abs(loss.at[1]) + abs(loss.at[2]) + abs(loss.at[3]) != 0.0);
    };
    first_lossy_row = blocks.end_row;
    while (first_lossy_row < mesh.rows && !has_loss(mesh.samples[first_lossy_row].loss)) {
      ++first_lossy_row;
    }
    lay_rows(mesh);
  }
};

/// The first of a medium's rows.
template <class Medium>
SUBBOTTOM_INLINE int top_row(const Medium& medium) {
  if constexpr (is_complex<typename Medium::Number>) {
    return medium.blocks.first_row;
  } else {
    return 0;
  }
}

/// Calls `use` with a row's step in a medium, which is real where a real one will do.
template <class Medium, class Real, class Use>
SUBBOTTOM_INLINE auto with_step(const Medium& medium, const Mesh<Real>& mesh, int row, Use use) {
  if constexpr (is_complex<typename Medium::Number>) {
    if (row < medium.first_lossy_row) {
      return use(mesh.steps[row]);
    }
  }
  return use(medium.step(mesh, row));
}

template <class Medium, class Real, class T>
SUBBOTTOM_INLINE Transfer<T> transfer(const Medium& medium, const Mesh<Real>& mesh, int row,
                                      const T& lambda) {
  if constexpr (is_complex<T>) {
    if (row < medium.blocks.end_row) {
      return medium.blocks.transfer(row, lambda);
    }
  }
  return with_step(medium, mesh, row,
                   [&](const auto& step) SUBBOTTOM_EAGER { return transfer(step, lambda); });
}

}  // namespace subbottom::kernels
