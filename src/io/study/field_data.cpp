// A [[data]] entry of a field kind.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/study/parts.hpp"
#include "io/tables.hpp"
#include "model/spelling.hpp"

namespace subbottom::study_file {
namespace {

// In the order of `frequencies`, each of which may be rounded.
void choose_tones(const Section& section, FieldData& data) {
  std::vector<double> all;
  std::ranges::transform(data.tones, std::back_inserter(all), &ToneData::frequency);
  std::vector<ToneData> chosen;
  for (const double wanted : section.numbers("frequencies").value_or(all)) {
    const auto nearest =
        std::ranges::min_element(all, {}, [wanted](double f) { return std::abs(f - wanted); });
    if (std::abs(*nearest - wanted) > 5e-3 * wanted) {
      throw InputError(section.at("frequencies"),
                       fmt::format("the file has nothing at {} Hz", wanted),
                       fmt::format("choose among {}", fmt::join(all, ", ")));
    }
    if (std::ranges::count(all, *nearest) > 1 ||
        std::ranges::count(chosen, *nearest, &ToneData::frequency) > 0) {
      throw InputError(section.at("frequencies"),
                       fmt::format("{} Hz occurs more than once", *nearest),
                       "keep one matrix for each frequency, and choose it once");
    }
    chosen.push_back(data.tones[nearest - all.begin()]);
  }
  data.tones = std::move(chosen);
}

void label_sensors(const Section& section, const Array& array, FieldData& data) {
  for (ToneData& tone : data.tones) {
    if (array.depths.size() == tone.receivers.size()) {
      std::ranges::transform(array.depths, tone.receivers.begin(),
                             [](double depth) { return Receiver{depth}; });
    } else if (!array.depths.empty() || std::isnan(tone.receivers[0].depth)) {
      throw InputError(section.at("file"),
                       fmt::format("the matrix at {} Hz has {} sensors, but array.depths has {}",
                                   tone.frequency, tone.receivers.size(), array.depths.size()),
                       "give a depth for each, in the matrix's order");
    }
  }
}

void read_each(const Section& section, const std::string& key, double ToneData::*field,
               FieldData& data) {
  const std::optional<std::vector<double>> values = section.numbers(key);
  if (values && values->size() != 1 && values->size() != data.tones.size()) {
    throw InputError(
        section.at(key),
        fmt::format("there are {} numbers for {} frequencies", values->size(), data.tones.size()),
        "give one, or one for each");
  }
  for (std::size_t i = 0; values && i < data.tones.size(); ++i) {
    data.tones[i].*field = (*values)[i % values->size()];
  }
}

}  // namespace

FieldData read_field_data(const Section& section, const Sources& sources, const Array& array) {
  section.allow({"kind", "file", "convention", "frequencies", "source_magnitude", "source_phase",
                 "noise", "rician", "independent_sensors", "snapshots"});
  section.require("file", "name the file of data, relative to the study");
  const NamedFile file = read_named_file(section, "file", sources);
  FieldData data{.kind = section.string("kind").value(),
                 .file = file.path,
                 .rician = section.truth("rician").value_or(false),
                 .independent_sensors = section.number("independent_sensors"),
                 .snapshots = read_int(section, "snapshots").value_or(1)};
  const bool matrix = data.kind == "covariance";
  if (!matrix && section.find("snapshots") != nullptr) {
    throw InputError(section.at("snapshots"), "only a covariance takes it",
                     "number them in the table's snapshot column");
  }
  data.tones =
      matrix && is_saga_file(file.text())
          ? read_saga_matrices(file.text(), file.path)
          : read_field_table(file.text(), file.path, data.kind, section.provenance().warnings);
  choose_tones(section, data);
  if (matrix) {
    label_sensors(section, array, data);
  }
  if (const auto word = section.string("convention")) {
    data.conjugate = choose(*word, {"exp(-iwt)", "exp(+iwt)", "exp(-iωt)", "exp(+iωt)"},
                            section.at("convention")) %
                         2 ==
                     1;
  }
  read_each(section, "source_magnitude", &ToneData::source_magnitude, data);
  read_each(section, "source_phase", &ToneData::source_phase, data);
  if (const Node* noise = section.find("noise");
      noise != nullptr && noise->type == Node::Type::string) {
    const std::size_t choice = choose(section.string("noise").value(),
                                      {"estimated", "flat", "relative"}, section.at("noise"));
    data.flat_noise = choice == 1;
    data.relative_noise = choice == 2;
  } else {
    read_each(section, "noise", &ToneData::noise, data);
  }
  return data;
}

}  // namespace subbottom::study_file
