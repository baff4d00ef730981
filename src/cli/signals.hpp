// What becomes of a run that is told to end.
#pragma once

#include <atomic>
#include <string>
#include <vector>

namespace subbottom::cli {

/// From now on SIGINT, SIGTERM and SIGHUP end the program, even as a container's first process,
/// which the system would shield from them.
void catch_signals();

/// While it lives, a signal that ends the program removes these files first. Make only one.
class RemovalOnSignal {
 public:
  explicit RemovalOnSignal(std::vector<std::string> temporaries);
  RemovalOnSignal(const RemovalOnSignal&) = delete;
  RemovalOnSignal& operator=(const RemovalOnSignal&) = delete;
  ~RemovalOnSignal();
};

/// Set by a signal while there is a Reprieve.
[[nodiscard]] std::atomic<bool>& stop_flag();

/// While it lives, SIGINT, SIGTERM and SIGHUP only set the flag, so that the run can save its work.
/// A second SIGINT ends the program at once.
class Reprieve {
 public:
  Reprieve();
  Reprieve(const Reprieve&) = delete;
  Reprieve& operator=(const Reprieve&) = delete;
  ~Reprieve();
};

[[nodiscard]] bool is_signal_held_back();

/// If a signal was held back, the program now ends by it, as its parent expects.
void end_if_signalled();

}  // namespace subbottom::cli
