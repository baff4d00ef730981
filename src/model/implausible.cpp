#include "model/implausible.hpp"

#include <algorithm>

namespace subbottom {

void leave_out_zero(std::vector<double>& grid, const char* text,
                    std::vector<std::string>& warnings) {
  if (std::ranges::count(grid, 0.0) < std::ssize(grid) && std::erase(grid, 0.0) > 0) {
    warn_once({}, text, warnings);
  }
}

void warn_once(const Location& where, const std::string& text, std::vector<std::string>& warnings) {
  if (std::ranges::none_of(warnings,
                           [&](const std::string& said) { return said.ends_with(text); })) {
    warnings.emplace_back(InputError(where, text, "").what());
  }
}

std::vector<std::string> setting_warnings(const Study& study) {
  std::vector<std::string> warnings = study.provenance.warnings;
  warn_of_environment(study.environment, study.provenance, warnings);
  for (const RangeTable& table : study.track.environment) {
    judge_range_table(table, {}, study.environment, warnings);
  }
  return warnings;
}

std::vector<std::string> input_warnings(const Study& study) {
  std::vector<std::string> warnings = setting_warnings(study);
  warn_of_data(study, warnings);
  return warnings;
}

std::vector<std::string> input_warnings(std::span<const Waveguide> waveguides,
                                        const Members& members) {
  std::vector<std::string> warnings;
  const NodePlace nowhere = [](int, Quantity, int) { return Location{}; };
  for (std::size_t i = 0; i < waveguides.size() && warnings.empty(); ++i) {
    warn_of_environment(waveguides[i].environment, nowhere, warnings);
  }
  if (!waveguides.empty() && !members.parameters.empty()) {
    warn_of_members(members, waveguides.front().environment, warnings);
  }
  return warnings;
}

}  // namespace subbottom
