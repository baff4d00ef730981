// Reading users' files. Every fault in them is an InputError that names file, line and field.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "subbottom/extract.hpp"
#include "subbottom/modes.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

struct ReadOptions {
  std::vector<std::string> overrides{};  ///< "key=value", as the command line's --set takes them.
  /// Leaves out the priors, the data and the inverse method, which a mode solve does not need.
  bool environment_only = false;
  /// Texts that stand in for the files of their names: the study's path, or a name that it gives.
  std::vector<InputFile> texts{};
  bool without_data = false;  ///< Leaves out the data alone, whose tables may not exist yet.
};

/// Reads and checks a study file and the tables that it names.
[[nodiscard]] Study read_study(const std::filesystem::path& path, const ReadOptions& options = {});

/// Reads a table with a row for each member and a column for each parameter that varies.
[[nodiscard]] Members read_members(const std::filesystem::path& path,
                                   const Environment& environment, Provenance& provenance,
                                   const std::vector<InputFile>& texts = {});

/// Reads a table of frequency, range, real and imag, and perhaps depth or heights.
[[nodiscard]] PressureTable read_pressure(const std::filesystem::path& path, Provenance& provenance,
                                          const std::vector<InputFile>& texts = {});

/// Reads a table of time and range.
[[nodiscard]] Navigation read_navigation(const std::filesystem::path& path, Provenance& provenance,
                                         const std::vector<InputFile>& texts = {});

struct KrakenFile {
  std::string title{};  ///< Of the first profile.
  /// In file order. A profile whose loss per wavelength depends on frequency has one for each.
  std::vector<Waveguide> waveguides{};
  Provenance provenance{};
  std::vector<double> source_depths{};  ///< Of the first profile (m), like the next.
  std::vector<double> receiver_depths{};
};

/// Reads a KRAKEN .env file. Any frequencies given (Hz) take the place of the file's own.
[[nodiscard]] KrakenFile read_kraken(const std::filesystem::path& path,
                                     const std::vector<double>& frequencies = {},
                                     const std::vector<InputFile>& texts = {});

}  // namespace subbottom
