// read_kraken, with what only a field needs of the file.
#pragma once

#include "io/kraken/env_profile.hpp"
#include "subbottom/read.hpp"

namespace subbottom::kraken {

struct Contents {
  KrakenFile file{};
  DepthList sources{};  ///< Of the first profile, like the next.
  DepthList receivers{};
};

[[nodiscard]] Contents read_contents(const std::filesystem::path& path,
                                     const std::vector<double>& frequencies,
                                     const std::vector<InputFile>& texts);

}  // namespace subbottom::kraken
