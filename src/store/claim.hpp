// One run's sole right to write a file.
#pragma once

#include <filesystem>

#include "store/descriptor.hpp"

namespace subbottom {

/// It locks a hidden file beside the destination, which goes when the claim does. The system
/// unlocks what a killed run leaves, so that blocks no later run.
class Claim {
 public:
  enum class Kind { output, checkpoint };

  /// Throws an InputError if the destination cannot be written, or another run has claimed it.
  explicit Claim(const std::filesystem::path& destination, Kind kind = Kind::output);
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  ~Claim();

  [[nodiscard]] const std::filesystem::path& lock_file() const { return lock_file_; }

 private:
  std::filesystem::path lock_file_;
  Descriptor file_;
};

/// Locks an open file until it is closed. False if another run keeps it for some seconds: the wait
/// is for one that was told to end. True on a file system that has no locks.
bool lock(int file);

[[noreturn]] void refuse_in_use(const std::filesystem::path& name, Claim::Kind kind);

}  // namespace subbottom
