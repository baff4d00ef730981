// The reflection coefficient against angle, and the profile that it gives exactly.
#include <fmt/core.h>

#include <cmath>
#include <complex>
#include <map>
#include <numbers>

#include "forward/depth_kernels.hpp"
#include "model/sample.hpp"
#include "report/colours.hpp"
#include "report/sections.hpp"

namespace subbottom::report {
namespace {

struct Bounce {
  double angle;
  std::complex<double> value;  // A bottom loss gives only its magnitude.
  std::complex<double> predicted;
  bool supported;
};
using Bounces = std::map<std::pair<double, bool>,
                         std::vector<Bounce>>;  // By frequency, and whether it has phase.

Bounces bounces_of(const Dataset& result) {
  Bounces all;
  if (result.has("grazing_angle")) {
    const auto of = [&](const char* name) { return result.numbers(name, {"sample"}); };
    const std::vector<double> frequency = of("frequency"), angle = of("grazing_angle"),
                              re = of("real"), im = of("imag"), supported = of("supported");
    for (std::size_t i = 0; i < angle.size(); ++i) {
      all[{frequency[i], true}].push_back({angle[i], {re[i], im[i]}, missing, supported[i] != 0});
    }
  } else if (result.has("data_grazing_angle")) {
    const auto of = [&](const char* name) { return result.numbers(name, {"datum"}); };
    const std::vector<double> frequency = of("data_frequency"), angle = of("data_grazing_angle"),
                              value = of("data_value"), imaginary = of("data_imaginary"),
                              predicted = result.has("data_predicted")
                                              ? of("data_predicted")
                                              : std::vector(value.size(), missing);
    for (std::size_t i = 0; i < angle.size(); ++i) {
      const bool pair = i + 1 < angle.size() && imaginary[i + 1] == 1;
      const auto number = [&](const std::vector<double>& x) {
        return pair ? std::complex(x[i], x[i + 1]) : std::pow(10, -x[i] / 20);
      };
      if (imaginary[i] == 0) {
        all[{frequency[i], pair}].push_back({angle[i], number(value), number(predicted), true});
      }
    }
  }
  return all;
}

Plot bounce_plot(double frequency, const std::vector<Bounce>& bounces, bool phase) {
  Plot plot{fmt::format("{} at {:g} Hz", phase ? "Phase" : "Magnitude", frequency),
            "",
            {.label = "grazing angle (degrees)", .range = {{0, 90}}},
            {.label = phase ? "phase (degrees)" : "magnitude",
             .range = {phase ? std::array{-180.0, 180.0} : std::array{0.0, 1.25}}}};
  const auto add = [&](Mark mark, const char* colour, const char* label, bool supported,
                       std::complex<double> Bounce::*part) {
    std::vector<Point> points;
    for (const std::size_t i : some_of(bounces.size(), 1000)) {
      const std::complex<double> z = bounces[i].*part;
      const double y = phase ? std::arg(z) * 180 / std::numbers::pi : std::min(std::abs(z), 1.25);
      if (bounces[i].supported == supported && !std::isnan(y)) {
        if (!points.empty() &&
            (std::abs(y - points.back().y) > 180 || bounces[i].angle < points.back().x)) {
          points.emplace_back();
        }
        points.push_back({bounces[i].angle, y});
      }
    }
    if (!points.empty()) {
      plot.add(mark, colour, label, points);
    }
  };
  add(Mark::dots, colours::grey, "beyond the aperture", false, &Bounce::value);
  add(Mark::dots, colours::vermilion, "data", true, &Bounce::value);
  add(Mark::line, colours::blue, "fit", true, &Bounce::predicted);
  return plot;
}

}  // namespace

Section reflection_section(const Dataset& result) {
  Section section{"Reflection coefficient"};
  for (auto& [key, bounces] : bounces_of(result)) {
    std::ranges::sort(bounces, {}, &Bounce::angle);
    for (int phase = 0; section.plots.size() < 16 && phase <= (key.second ? 1 : 0); ++phase) {
      section.plots.push_back(bounce_plot(key.first, bounces, phase == 1));
    }
  }
  return section;
}

Section exact_section(const Dataset& result) {
  const auto of = [&](const char* name) { return result.numbers(name, {"profile_depth"}); };
  const std::vector<double> depths = of("profile_depth");
  const auto curve = [&](const std::vector<double>& speeds) {
    return output::each(some_of(depths.size(), 800), [&](std::size_t i) {
      return Point{speeds[i], depths[i]};
    });
  };
  Plot plot{
      fmt::format("Sound speed at {:g} Hz", result.number("profile_frequency")),
      fmt::format(
          "The profile ends at {:.1f} m, where the equation becomes unstable or the data end.",
          result.number("stable_depth")),
      {"sound speed (m/s)"},
      {.label = "depth below the seafloor (m)", .reversed = true}};
  plot.width = 620;
  plot.height = 460;
  if (result.has("profile_q025")) {
    std::vector<Point>& band =
        plot.add(Mark::area, colours::light_blue, "95% over noise", curve(of("profile_q025")))
            .points;
    const std::vector<Point> back = curve(of("profile_q975"));
    band.insert(band.end(), back.rbegin(), back.rend());
  }
  // The series leaves the frame once the reflection is strong.
  const auto [low, high] = std::ranges::minmax(of("profile_speed"));
  std::vector<double> born = of("profile_born");
  std::ranges::replace_if(
      born, [from = low, to = high](double c) { return !(c > 1.2 * from - 0.2 * to && c < to); },
      missing);
  plot.add(Mark::dashed, colours::grey, "Born series", curve(born));
  plot.add(Mark::dashed, colours::ink, "water lowered", curve(of("profile_lowered")));
  plot.add(Mark::line, colours::blue, "Gelfand-Levitan", curve(of("profile_speed")));
  if (result.has("value")) {
    const ParameterMap model(with_spectral_shapes(job::study_of(stored_request(result))));
    Environment fitted = model.environment;
    model.assign(fitted, result.numbers("value", {"parameter"}));
    const double floor = Contact(fitted).depth + 1e-6;
    std::vector<double> speeds = sample(
        fitted, Quantity::speed, output::each(depths, [floor](double z) { return floor + z; }));
    plot.add(Mark::line, colours::vermilion, "fit", curve(speeds));
  }
  return {"Exact profile", "", {plot}};
}

}  // namespace subbottom::report
