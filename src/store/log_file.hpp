// A file of records that only grows, so that a kill or a full disk can spoil only the last of them.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "store/bytes.hpp"
#include "store/claim.hpp"
#include "store/descriptor.hpp"

namespace subbottom {

/// After a line that names the format, each record has its length and its digest before it.
class LogFile {
 public:
  /// Reads the records that are whole, up to the first that is not. It outlives any rewriting.
  class Reader {
   public:
    [[nodiscard]] std::optional<Bytes> next();

   private:
    friend LogFile;

    Descriptor file_;
    std::int64_t place_ = 0;
    std::int64_t end_ = 0;
  };

  /// Claims the name, whether or not the file is there yet. Refuses one that is in use, that is not
  /// a checkpoint, or that cannot be written.
  explicit LogFile(std::filesystem::path path);

  /// Makes the last two of those checks, and claims nothing. Returns the file's size, or 0.
  static std::int64_t inspect(const std::filesystem::path& path);

  [[nodiscard]] bool exists() const { return file_ >= 0; }
  [[nodiscard]] std::int64_t size() const { return end_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// Shows each whole record. Those that are added afterwards take the place of any remains.
  void load(const std::function<void(const Bytes&)>& use);
  [[nodiscard]] Reader reader() const;

  void add(const Bytes& record, bool flushed);
  /// A new file, with the records that `next` gives, takes this one's place once it is whole.
  void rewrite(const std::function<std::optional<Bytes>()>& next);

 private:
  std::filesystem::path path_;
  Claim claim_;
  Descriptor file_;
  std::int64_t end_ = 0;
};

}  // namespace subbottom
