// Finding the parts of subbottom that are loaded at run time.
#pragma once

#include <filesystem>

namespace subbottom {

/// Empty if it was not built.
[[nodiscard]] std::filesystem::path find_module(const std::string& file);

}  // namespace subbottom
