// What a user asks of a command, from the command line or from Python, and the inputs it names.
#pragma once

#include <optional>

#include "io/kraken/env_profile.hpp"
#include "subbottom/subbottom.hpp"

namespace subbottom::cluster {
class Team;
}

namespace subbottom::job {

struct Request {
  std::string input{};             ///< A study, or a KRAKEN file.
  std::vector<InputFile> texts{};  ///< They stand in for files.
  std::vector<std::string> overrides{};
  std::optional<std::int64_t> seed{};

  std::vector<double> frequencies{};  ///< Hz; by default, those of the file or its data.
  std::vector<double> depths{};       ///< m
  std::optional<std::string> members{};
  bool derivatives = false;
  std::vector<std::string> by{};  ///< For modes: see ModeOptions.
  bool noise = false;
  int modes = 0;  ///< For resolve: see ResolveOptions.
  bool at_estimate = false;

  std::vector<double> ranges{};  ///< For field (m), like the next two.
  std::optional<double> source_depth{};
  std::optional<std::string> model{};

  struct Extract {
    std::string kind{};
    std::string file{};
    std::optional<std::string> navigation{};
    std::vector<int> channels{};
    bool allow_clipping = false;
    std::optional<std::string> window{};
    std::optional<double> duration{};
    std::optional<std::string> method{};
    std::optional<double> aperture{};
    bool unrefined = false;
    bool bubble = false;
    std::optional<double> charge{};
    std::optional<double> smoothing{};
    std::optional<int> detrend{};
    bool unmigrated = false;
  } extract{};

  bool dry_run = false;  ///< For invert, like the next.
  cluster::Team* team = nullptr;
};

[[nodiscard]] bool is_kraken_file(const std::filesystem::path& path);

/// Whether `bench` times the inversion, if the study has one, rather than modes.
[[nodiscard]] bool benches_study(const Request& request);

/// Refuses a KRAKEN file. `parts` says what to leave out.
[[nodiscard]] Study study_of(const Request& request, ReadOptions parts = {});

struct ModeInputs {
  Study study;  ///< For a KRAKEN file, it has no environment.
  std::vector<Waveguide> waveguides;
  ModeOptions options;
  kraken::DepthList sources{};  ///< Of a KRAKEN file, like the next.
  kraken::DepthList receivers{};
};

[[nodiscard]] ModeInputs mode_inputs(const Request& request);

}  // namespace subbottom::job
