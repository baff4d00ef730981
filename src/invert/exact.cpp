#include "invert/exact.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "backend/chunks.hpp"
#include "backend/memory.hpp"
#include "core/algebra.hpp"
#include "invert/echoes.hpp"
#include "model/sample.hpp"

namespace subbottom {
namespace {

kernels::GelfandLevitan kernel_for(const Echoes& echoes, int depths, Memory& memory, int capacity) {
  const double omega = 2 * kernels::pi * echoes.frequency;
  return {.echoes = memory.copy_of(echoes.all),
          .count = static_cast<int>(echoes.all.size()),
          .wavenumber = omega / echoes.water_speed,
          .omega = omega,
          .step = echoes.step,
          .depths = depths,
          .response = memory.table(2 * depths + 2, capacity),
          .solutions = memory.table(4 * depths + 8, capacity),
          .speeds = memory.table(depths, capacity)};
}

struct Stripped {
  std::vector<double> speeds;
  std::vector<double> response;
};

Stripped strip(const Echoes& echoes, int depths, double gain, Runtime& runtime) {
  return run_alone(runtime, {}, [&](Executor& executor) {
    Memory memory(executor);
    kernels::GelfandLevitan kernel = kernel_for(echoes, depths, memory, 1);
    kernel.gain = gain;
    executor.for_each(kernel, 1);
    return Stripped{download(executor, kernel.speeds.data, depths),
                    download(executor, kernel.response.data, 2 * depths + 2)};
  });
}

// Eqs. 2.9 to 2.12: K(z, z) by iterating the equation twice, and then its slope.
std::vector<double> born_series(const Echoes& echoes, const std::vector<double>& r, int depths) {
  std::vector<double> diagonal;  // K Δ
  for (int q = 0; q <= depths; ++q) {
    double& sum = diagonal.emplace_back(q == 0 ? -2 * r[0] : -r[2UL * q]);
    for (int i = 0; q > 0 && i <= 2 * q; ++i) {
      double inner = 0;
      for (int j = 2 * q - i; j <= 2 * q; ++j) {
        inner += r[i + j - 2 * q] * r[j] * (j == 2 * q ? 0.5 : 1);
      }
      sum += r[i] * (r[i] * (i == 0 ? 2 : 1) - inner) * (i == 2 * q ? 0.5 : 1);
    }
  }
  const double omega = 2 * kernels::pi * echoes.frequency;
  std::vector<double> speeds;
  for (int q = 0; q < depths; ++q) {
    const double potential = (q == 0 ? 2 : 1) * (diagonal[q + 1] - diagonal[std::max(q - 1, 0)]) /
                             kernels::square(echoes.step);
    speeds.push_back(omega / std::sqrt(kernels::square(omega / echoes.water_speed) - potential));
  }
  return speeds;
}

void warn_of_data(const Echoes& echoes, const ExactProfile& profile,
                  std::vector<std::string>& warnings) {
  if (echoes.has_others) {
    warnings.push_back(fmt::format("the exact profile is from the highest frequency alone, {:g} Hz",
                                   echoes.frequency));
  }
  if (echoes.steepest < 60) {
    warnings.push_back(fmt::format(
        "the angles end at {:g} degrees, so the exact profile is much smoothed", echoes.steepest));
  }
  if (echoes.shallowest > Echoes::widest_gap) {
    warnings.push_back(fmt::format(
        "the angles start at {:g} degrees, so the exact profile's slowest part rests on a guess",
        echoes.shallowest));
  }
  // Over the first wavelength, below the ringing at the seafloor.
  double fall = 0;
  for (std::size_t q = 4; q < 20 && profile.depths.size() >= 20; ++q) {
    fall += (profile.speeds[q] - profile.lowered[q]) / 16;
  }
  if (fall > echoes.water_speed - profile.lowered_water_speed &&
      profile.lowered[12] < echoes.water_speed) {
    warnings.push_back(
        fmt::format("with the water lowered to {:.0f} m/s the top of the profile falls by {:.1f} "
                    "m/s, so the seabed may be "
                    "slower there than the exact profile shows",
                    profile.lowered_water_speed, fall));
  }
}

}  // namespace

MemberSolver exact_solver(const Study& study, Runtime& runtime, int chunk) {
  return
      [&study, &runtime, chunk](const Bytes& setup, cluster::Share share, const Deliver& deliver) {
        const Echoes echoes(study);
        const int depths = unpacked<int>(setup);
        const Workload workload{share.count, 56.0 * depths, 1,
                                4e-9 * depths * (static_cast<double>(echoes.all.size()) + depths)};
        run_chunks(runtime, workload, chunk, [&](Executor& executor, int capacity) {
          const auto memory = std::make_shared<Memory>(executor);
          return [&, memory, kernel = kernel_for(echoes, depths, *memory, capacity)](
                     const Chunk& members) mutable -> Delivery {
            kernel.noisy = study.ensemble.perturb_data;
            kernel.seed = study.ensemble.seed;
            kernel.first_member = share.first + members.first;
            executor.for_each(kernel, members.count);
            const HostTable speeds(executor, kernel.speeds, depths);
            Solved solved{{kernel.first_member}};
            for (int i = 0; i < members.count; ++i) {
              solved.members.status.push_back(
                  std::isnan(speeds(depths - 1, i)) ? Status::failed : Status::converged);
              for (int q = 0; q < depths; ++q) {
                solved.members.values.push_back(speeds(q, i));
              }
            }
            return [&deliver, own = std::move(solved)] { deliver(own); };
          };
        });
      };
}

ExactProfile invert_exactly(const Study& study, Runtime& runtime, const LongRun& run,
                            std::vector<std::string>& warnings) {
  const Echoes echoes(study);
  const Stripped found = strip(echoes, echoes.depths, 1, runtime);
  // Below sound that is wholly reflected, the equation is nearly singular. It counts as unstable
  // from where a loss of 1% in the coefficient would move the speed by 0.3%.
  const std::vector<double> tried = strip(echoes, echoes.depths, 0.99, runtime).speeds;
  int depths = 0;
  while (depths < echoes.depths && std::abs(tried[depths] / found.speeds[depths] - 1) < 0.003) {
    ++depths;
  }
  if (depths < 2) {
    throw RunError(
        "the exact inversion is unstable from the seafloor down; check the seabed's density, the "
        "water's speed and the sign of imag");
  }
  const Echoes slower(study, echoes.water_speed / 300);
  ExactProfile profile{.frequency = echoes.frequency,
                       .speeds = {found.speeds.begin(), found.speeds.begin() + depths},
                       .born = born_series(echoes, found.response, depths),
                       .lowered = strip(slower, depths, 1, runtime).speeds,
                       .lowered_water_speed = slower.water_speed,
                       .stable_depth = depths * echoes.step,
                       .unstable = depths < echoes.depths,
                       .members = study.ensemble.members};
  for (int q = 0; q < depths; ++q) {
    profile.depths.push_back(q * echoes.step);
  }
  warn_of_data(echoes, profile, warnings);
  if (profile.members > 0) {
    // A fit's ensemble takes far longer, so that is the one to be spread and saved.
    EnsembleSummary summary = summarise_members({cluster::Service::exact_members, 16, pack(depths),
                                                 exact_solver(study, runtime, run.chunk)},
                                                study.ensemble, std::vector<std::string>(depths),
                                                study.unknowns.empty() ? run : run.alone(), {});
    profile.converged = summary.converged;
    profile.spreads = std::move(summary.parameters);
  }
  return profile;
}

std::vector<double> nearest_model(const StudyProblem& problem, const ExactProfile& profile) {
  constexpr double error = 10;  // m/s
  const int n = problem.priors.unknowns;
  std::vector<double> model = problem.model.means();
  model.resize(n);
  const double floor = Contact(problem.model.environment).depth;
  std::vector<double> depths;  // The last wavelength rings with what lies below.
  std::ranges::transform(
      std::span(profile.depths).first(std::max<std::size_t>(profile.depths.size(), 18) - 16),
      std::back_inserter(depths), [floor](double z) { return floor + z + 1e-6; });
  const auto speeds_of = [&](const std::vector<double>& values) {
    Environment copy = problem.model.environment;
    problem.model.assign(copy, values);
    return sample(copy, Quantity::speed, depths);
  };
  // Speeds are linear in their own unknowns. The profile says nothing plain of the others.
  const std::vector<double> own = speeds_of(model);
  Eigen::MatrixXd kernel = Eigen::MatrixXd::Zero(n, std::ssize(depths)), misses(1, depths.size());
  for (int j = 0; j < n; ++j) {
    std::vector<double> moved = model;
    moved[j] += problem.priors.variates[j].sigma;
    const std::vector<double> other =
        problem.model.coefficients[j].quantity == Quantity::speed ? speeds_of(moved) : own;
    for (int q = 0; q < kernel.cols(); ++q) {
      kernel(j, q) = std::isnan(own[q]) ? 0 : (other[q] - own[q]) / error;
      misses(q) = std::isnan(own[q]) ? 0 : (profile.speeds[q] - own[q]) / error;
    }
  }
  const Eigen::MatrixXd root =
      cholesky_root(times_transpose(kernel, kernel) + problem.priors.precision);
  if (root.size() == 0) {
    return model;
  }
  const Eigen::MatrixXd half = inverse_of_lower(root).transpose();
  const Eigen::MatrixXd step =
      times_transpose(times_transpose(half, half), times_transpose(misses, kernel));
  for (int j = 0; j < n; ++j) {
    const kernels::Variate& variate = problem.priors.variates[j];
    model[j] = std::clamp(model[j] + step(j) * variate.sigma, variate.lower, variate.upper);
  }
  return model;
}

// The first mode that is slower than the water has a WKB phase of π/4 across a duct at the seafloor
// (eq. 2.37), and of π/2 across a buried one (eq. 2.39).
void warn_of_trapping(const Environment& environment, ExactProfile& profile,
                      std::vector<std::string>& warnings) {
  constexpr int samples = 20'000;
  const Contact contact(environment);
  const double step = (interfaces(environment).back() - contact.depth) / samples;
  std::vector<double> depths;
  for (int i = 0; i < samples; ++i) {
    depths.push_back(contact.depth + (i + 0.5) * step);
  }
  double delay = 0, phase = kernels::pi / 4;
  for (const double speed : sample(environment, Quantity::speed, depths)) {
    if (speed < contact.water_speed && step > 0) {
      delay += step * std::sqrt(std::pow(speed, -2) - std::pow(contact.water_speed, -2));
      profile.trapping_frequency =
          std::fmin(profile.trapping_frequency, phase / (2 * kernels::pi * delay));
    } else {
      delay = 0;
      phase = kernels::pi / 2;
    }
  }
  if (profile.frequency > profile.trapping_frequency) {
    warnings.push_back(
        fmt::format("the seabed traps a mode above {:.0f} Hz, and the exact inversion at {:g} Hz "
                    "leaves that out, so "
                    "its profile misses the least speeds",
                    profile.trapping_frequency, profile.frequency));
  }
}

}  // namespace subbottom
