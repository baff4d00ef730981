#include "output/exact.hpp"

#include "output/inversion_file.hpp"

namespace subbottom::output {
namespace {

struct Figure {
  const char* name;
  const char* unit;
  const char* long_name;
  double ExactProfile::*value;
};
constexpr std::array<Figure, 4> exact_figures{
    {{"profile_frequency", "Hz", "of the coefficient that was inverted", &ExactProfile::frequency},
     {"stable_depth", "m", "below the seafloor, where the profile ends",
      &ExactProfile::stable_depth},
     {"lowered_water_speed", "m/s", "of the check for trapped modes",
      &ExactProfile::lowered_water_speed},
     {"trapping_frequency", "Hz", "above which the seabed traps a mode",
      &ExactProfile::trapping_frequency}}};

}  // namespace

Table exact_table(const ExactProfile& profile, std::size_t stride) {
  Table table{(profile.depths.size() + stride - 1) / stride};
  const auto add = [&](const char* name, const char* unit, const std::vector<double>& values) {
    table.add(
        name, unit, [&values, stride](std::size_t i) { return values[i * stride]; }, ".1f");
  };
  add("depth", "m", profile.depths);
  add("speed", "m/s", profile.speeds);
  add("born", "m/s", profile.born);
  add("lowered", "m/s", profile.lowered);
  for (const auto& [name, field] :
       std::span(spread_fields).first(profile.spreads.empty() ? 0 : spread_fields.size())) {
    table.add(
        name, "m/s",
        [&profile, stride, of = field](std::size_t i) { return profile.spreads[i * stride].*of; },
        ".1f");
  }
  return table;
}

void print_exact(const ExactProfile& profile, TextSink& out) {
  out.put(fmt::format("Gelfand-Levitan at {:g} Hz: {} {:.1f} m below the seafloor\n",
                      profile.frequency, profile.unstable ? "unstable from" : "stable down to",
                      profile.stable_depth));
  if (profile.members > 0) {
    out.put(
        fmt::format("{} of {} members reach that depth; the mean, sigma and quantiles are theirs\n",
                    profile.converged, profile.members));
  }
  out.put("\n");
  print_table(exact_table(profile, profile.depths.size() / 16 + 1), out);
}

void write_exact(Json& json, const ExactProfile& profile) {
  json.key("profile").rows(exact_table(profile));
  for (const Figure& figure : exact_figures) {
    json.key(figure.name).value(profile.*figure.value);
  }
  json.key("profile_members").value(profile.converged);
}

void write_exact(Writer& file, const ExactProfile& profile) {
  for (const Figure& figure : exact_figures) {
    file.add({figure.name, {}, figure.unit, figure.long_name}, std::vector{profile.*figure.value});
  }
  file.add({"profile_members", {}, "1", "members in the profile's statistics"},
           std::vector{profile.converged});
  file.axis("profile_depth", profile.depths, "m", "depth below the seafloor");
  const auto add = [&](const std::string& name, const char* long_name,
                       const std::vector<double>& values) {
    file.add({"profile_" + name, {"profile_depth"}, "m/s", long_name}, values);
  };
  add("speed", "by Gelfand and Levitan's equation", profile.speeds);
  add("born", "by three terms of the Born series", profile.born);
  add("lowered", "with the lowered water speed", profile.lowered);
  for (const auto& [name, field] :
       std::span(spread_fields).first(profile.spreads.empty() ? 0 : spread_fields.size())) {
    add(name, "over noise", each(profile.spreads, field));
  }
}

}  // namespace subbottom::output
