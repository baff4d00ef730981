// The runtime's former names, for the code that still uses them.
#pragma once

#include "backend/runtime.hpp"

namespace subbottom {

using Backend = Runtime;

[[nodiscard]] inline std::unique_ptr<Runtime> open_backend(const RunOptions& options,
                                                           SelfCheck check = nullptr) {
  return open_runtime(options, check);
}

}  // namespace subbottom
