// A file that appears whole or not at all.
#pragma once

#include <filesystem>
#include <string>

#include "subbottom/error.hpp"

namespace subbottom {

/// A temporary file beside its destination. Unless it is committed, it is removed.
class PendingFile {
 public:
  /// Throws an InputError if the destination cannot be written, so make it before a long run.
  explicit PendingFile(const std::filesystem::path& destination);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  [[nodiscard]] const std::filesystem::path& temporary() const { return temporary_; }
  [[nodiscard]] const std::string& name() const { return name_; }

  /// Gives the file its name, in place of any that had it.
  void commit();

  /// Removes the temporary files that killed runs have left for this destination. The caller must
  /// hold its Claim.
  static void sweep(const std::filesystem::path& destination);

 private:
  std::string name_;
  std::filesystem::path destination_;
  std::filesystem::path temporary_;
  bool committed_ = false;
};

/// The one path of what a name stands for. Links are followed, so they keep pointing at the result.
/// Throws an InputError if something is there that cannot be replaced.
[[nodiscard]] std::filesystem::path file_to_replace(const std::filesystem::path& name);

/// The cause of each is the one in errno.
[[nodiscard]] RunError write_error(const std::string& name);
[[nodiscard]] InputError folder_error(const std::filesystem::path& name);

/// Waits until what was written has reached the disk.
void flush_to_disk(int descriptor, const std::string& name);

}  // namespace subbottom
