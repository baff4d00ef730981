// Where and how a batch runs. On the CPU, no result depends on the threads or the chunk size.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace subbottom {

enum class BackendChoice { automatic, cpu, cuda };

/// For `invert`. A run that is stopped or fails saves first. docs/cluster.md has the rest.
struct CheckpointOptions {
  std::filesystem::path file{};  ///< Empty for none.
  bool resume = false;           ///< Goes on from the file, if it is there.
  double interval = 10;          ///< Seconds between saves.
  bool always = true;            ///< If false, a run that ends before its first save leaves none.
};

struct RunOptions {
  BackendChoice backend = BackendChoice::automatic;
  int threads = 0;  ///< 0 for every core that the process may use.
  int chunk = 0;    ///< Members that are solved together; 0 lets the back end choose.
  /// Called on the calling thread as members finish. An exception from it stops the run.
  std::function<void(std::int64_t done, std::int64_t total)> progress{};
  bool time_stages = false;  ///< Fills in RunRecord::stages, by waiting after each operation.
  /// If another thread sets this, the run soon ends with a RunError.
  const std::atomic<bool>* stop = nullptr;
  CheckpointOptions checkpoint{};
};

/// Time that one kind of work took, as a mean over the threads or streams that shared it.
struct Stage {
  std::string name{};
  double seconds = 0;
};

/// What every result says about its run.
struct RunRecord {
  std::string backend{};  ///< Such as "cpu (avx2)".
  double tolerance = 0;   ///< On wavenumbers (rad/m), as used.
  std::vector<std::string> warnings{};
  std::vector<Stage> stages{};
  bool checkpointed = false;  ///< Its checkpoint is on the disk.
};

[[nodiscard]] std::string_view version();

}  // namespace subbottom
