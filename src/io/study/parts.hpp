// The parts of read_study that read other files.
#pragma once

#include <filesystem>
#include <string>

#include "io/study/section.hpp"

namespace subbottom::study_file {

/// Where the files that a study names are found.
struct Sources {
  std::filesystem::path folder;
  const std::vector<InputFile>& texts;  ///< These come first.
};

struct NamedFile {
  std::string path;  ///< From the working directory, as messages show it.
  const std::vector<InputFile>& files;
  std::size_t index;

  [[nodiscard]] const std::string& text() const { return files[index].text; }
};

/// Reads the file that a key names, relative to the study's folder, and adds it to the provenance.
[[nodiscard]] NamedFile read_named_file(const Section& section, const std::string& key,
                                        const Sources& sources);

struct Extent {
  double top;  ///< m below the surface
  double thickness;
};

/// Refuses or warns of a table's depths that do not count from their layer's top.
void check_depths(const std::vector<double>& depths, Extent layer, const Location& where,
                  std::vector<std::string>& warnings);

/// Every [[layer]], and [halfspace].
[[nodiscard]] Environment read_environment(const Section& study, const Sources& sources);

[[nodiscard]] std::optional<int> read_int(const Section& section, const std::string& key);

/// A [[data]] entry of a field kind.
[[nodiscard]] FieldData read_field_data(const Section& section, const Sources& sources,
                                        const Array& array);

[[nodiscard]] Solver read_solver(const Section& section, bool environment_only);
[[nodiscard]] Ensemble read_ensemble(const Section& section);
[[nodiscard]] Sampling read_sampling(const Section& section);
[[nodiscard]] Scan read_scan(const Section& section);

/// For an environment that comes without a study: the [solver] that --set alone gives.
[[nodiscard]] Solver solver_from_overrides(const std::vector<std::string>& overrides,
                                           Provenance& provenance);

}  // namespace subbottom::study_file
