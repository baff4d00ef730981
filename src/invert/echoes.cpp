#include "invert/echoes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "model/sample.hpp"
#include "model/validate.hpp"

namespace subbottom {
namespace {

using kernels::pi;

std::complex<double> compensated(const kernels::Echo& echo) {
  const std::complex value(echo.value.re, echo.value.im);
  return (value + echo.mismatch) / (1.0 + echo.mismatch * value);
}

// Cutting the band off sharply would make the profile ring.
void weigh(std::vector<kernels::Echo>& all) {
  for (std::size_t i = 0; i < all.size(); ++i) {
    const double room = 1 - all[i].wavenumber / all.back().wavenumber;
    all[i].weight =
        (all[std::min(i + 1, all.size() - 1)].wavenumber - all[i - (i > 0 ? 1 : 0)].wavenumber) /
        2 * kernels::square(std::sin(pi / 2 * std::min(room / 0.3, 1.0)));
  }
}

// The energy that would come back from above the seafloor, at heights of 0.2 to 1 times `scale`.
double precursor(const std::vector<kernels::Echo>& all, double scale) {
  double energy = 0;
  for (int i = 10; i < 50; ++i) {
    double response = 0;
    for (const kernels::Echo& echo : all) {
      response += echo.weight * std::real(compensated(echo) *
                                          std::polar(1.0, 0.04 * i * scale * echo.wavenumber));
    }
    energy += response * response;
  }
  return energy;
}

// Towards grazing, every seabed's coefficient goes to -1, and its phase is odd in the wavenumber.
// An odd cubic joins it to the first data and their slope. A gradient lowers the phase, so up to
// `spare` whole turns are taken off, while that leaves it causal.
std::vector<kernels::Echo> continued_to_grazing(const std::vector<kernels::Echo>& echoes,
                                                double spacing, int spare) {
  const double first = echoes[0].wavenumber;
  double turned = 0;
  for (std::size_t i = 1; i < 5; ++i) {
    turned += std::arg(compensated(echoes[i]) / compensated(echoes[i - 1]));
  }
  const double linear = turned / (echoes[4].wavenumber - first) * first;
  const std::complex<double> edge = -compensated(echoes[0]);
  const int count = static_cast<int>(std::clamp(std::ceil(first / spacing), 1.0, 2000.0));
  std::vector<kernels::Echo> best;
  for (int turns = 0; turns <= spare; ++turns) {
    const double phase = linear + std::remainder(std::arg(edge) - linear, 2 * pi) - 2 * pi * turns;
    std::vector<kernels::Echo> all;
    for (int i = 0; i < count; ++i) {
      const double share = 1.0 * i / count;
      const std::complex<double> value =
          -std::polar(std::lerp(1.0, std::abs(edge), share * share),
                      share * (phase + (linear - phase) * (share * share - 1) / 2));
      all.push_back({.wavenumber = share * first, .value = {value.real(), value.imag()}});
    }
    all.insert(all.end(), echoes.begin(), echoes.end());
    weigh(all);
    if (turns > 0 && (phase < 0 || precursor(all, 1 / first) > 3 * precursor(best, 1 / first))) {
      break;
    }
    best = std::move(all);
  }
  return best;
}

}  // namespace

Echoes::Echoes(const Study& study, double lowering) {
  std::map<double, std::map<double, const Datum*>> measured;  // By frequency and angle.
  for (const DataSet& set : study.data) {
    for (std::size_t i = 0; set.kind == "reflection" && i < set.rows.size(); i += 2) {
      if (const Datum& row = set.rows[i]; !std::isnan(row.value) && row.grazing_angle > 0) {
        measured[row.frequency].emplace(row.grazing_angle, &row);
      }
    }
  }
  if (measured.empty() || measured.rbegin()->second.size() < 20) {
    throw InputError(locate(study.provenance, "data"),
                     "the exact inversion needs at least 20 angles at its highest frequency",
                     R"(measure more, or use method = "stochastic")");
  }
  const Contact contact(study.environment);
  frequency = measured.rbegin()->first;
  has_others = measured.size() > 1;
  water_speed = contact.water_speed - lowering;
  const double own = 2 * pi * frequency / contact.water_speed,
               lowered = 2 * pi * frequency / water_speed;
  for (const auto& [angle, row] : measured.rbegin()->second) {
    const double vertical = own * std::sin(angle * pi / 180),
                 other = std::sqrt(lowered * lowered - own * own + vertical * vertical);
    const double before = vertical / contact.water_density, after = other / contact.density;
    all.push_back({other,
                   0,
                   {row->value, row[1].value},
                   std::fmax(row->sigma, 0),
                   (after - before) / (after + before)});
    steepest = angle;
  }
  std::vector<double> gaps;
  for (std::size_t i = 1; i < all.size(); ++i) {
    gaps.push_back(all[i].wavenumber - all[i - 1].wavenumber);
  }
  std::ranges::sort(gaps);
  const double spacing = gaps[gaps.size() * 9 / 10];
  shallowest = measured.rbegin()->second.begin()->first;
  all = continued_to_grazing(all, spacing, shallowest > widest_gap ? 0 : 2);
  step = contact.water_speed / frequency / 16;
  const double wanted =
      std::max(1.5 * (interfaces(study.environment).back() - contact.depth), 480 * step);
  depths = static_cast<int>(std::clamp(std::min(wanted, pi / (4 * spacing)) / step, 4.0, 1600.0));
}

}  // namespace subbottom
