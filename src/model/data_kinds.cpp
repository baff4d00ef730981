#include "model/data_kinds.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/spelling.hpp"

namespace subbottom {

std::vector<std::string> DataKind::columns() const {
  std::vector<std::string> names;
  for (const auto& [column, present] : {std::pair("frequency", has_frequency()),
                                        {"mode", !is_reflection()},
                                        {"grazing_angle", is_reflection()},
                                        {"real", is_complex()},
                                        {"imag", is_complex()},
                                        {"other_mode", has_other_mode},
                                        {"depth", has_depth()},
                                        {"value", !is_complex()},
                                        {"sigma", true}}) {
    if (present) {
      names.emplace_back(column);
    }
  }
  return names;
}

bool is_field_kind(std::string_view name) { return std::ranges::count(field_kinds, name) > 0; }

const DataKind& data_kind(std::string_view name, const Location& where) {
  std::vector<std::string> choices;
  for (const DataKind& kind : data_kinds) {
    if (kind.name == name) {
      return kind;
    }
    choices.emplace_back(kind.name);
  }
  if (is_field_kind(name)) {
    throw InputError(where, fmt::format("\"{}\" is not a kind of modal data", name),
                     "give it among the study's fields");
  }
  choices.insert(choices.end(), field_kinds.begin(), field_kinds.end());
  throw InputError(where, fmt::format("there is no data kind \"{}\"", name),
                   suggest(name, choices));
}

std::string describe(const DataKind& kind, const Datum& datum) {
  if (!std::isnan(datum.range)) {
    Datum anywhere = datum;
    anywhere.range = missing;
    return fmt::format("{} at {} m", describe(kind, anywhere), datum.range);
  }
  if (kind.is_reflection()) {
    return fmt::format("the reflection at {} Hz and {} degrees", datum.frequency,
                       datum.grazing_angle);
  }
  if (kind.has_frequency()) {
    return fmt::format("mode {} at {} Hz", datum.mode, datum.frequency);
  }
  std::string name(kind.name);
  std::ranges::replace(name, '_', ' ');
  return kind.has_other_mode
             ? fmt::format("the {} of modes {} and {}", name, datum.mode, datum.other_mode)
             : fmt::format("the {} of mode {}", name, datum.mode);
}

}  // namespace subbottom
