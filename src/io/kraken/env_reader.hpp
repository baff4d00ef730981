// The grammar of a .env file: profiles, one after another until the text ends.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/kraken/env_profile.hpp"
#include "io/kraken/list_reader.hpp"
#include "io/kraken/warnings.hpp"

namespace subbottom::kraken {

class EnvReader {
 public:
  /// The text and the warnings must outlive the reader.
  EnvReader(std::string_view text, const std::string& file, Warnings& warnings);

  /// Empty after the last profile. A file without a first one is refused.
  std::optional<EnvProfile> next();

 private:
  bool profile_follows();
  std::string title();
  double nominal_frequency();
  Seawater seawater();
  std::vector<BiologicalLayer> biological_layers();
  void run_settings(EnvProfile& profile);
  void phase_speed_limits(EnvProfile& profile);
  DepthList depths(std::string_view layout, std::string_view field, int& count,
                   std::optional<Location>& crowded);
  std::vector<double> frequencies();

  ListReader in_;
  std::string file_;
  Warnings& warnings_;
  bool first_ = true;

  // What a profile carries over from the one before, where it leaves a value out.
  std::optional<double> frequency_;
  std::optional<int> media_;
  Seawater seawater_;
  double min_phase_speed_ = 0;
  double max_phase_speed_ = 0;
  int sources_ = 1;
  int receivers_ = 1;
};

}  // namespace subbottom::kraken
