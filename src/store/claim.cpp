#include "store/claim.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>
#include <chrono>
#include <thread>

#include "store/bytes.hpp"
#include "store/pending_file.hpp"

namespace subbottom {
namespace {

namespace fs = std::filesystem;

// Of the file that has this name now, or 0.
ino_t inode_of(const fs::path& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? status.st_ino : 0;
}

bool has_name(int file, const fs::path& path) {
  struct stat status {};
  return fstat(file, &status) == 0 && status.st_ino == inode_of(path);
}

}  // namespace

bool lock(int file) {
  constexpr std::chrono::milliseconds patience(5000), pause(50);
  for (int attempt = 0; attempt < patience / pause; ++attempt) {
    if (flock(file, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) {
      return true;
    }
    std::this_thread::sleep_for(pause);
  }
  return false;
}

void refuse_in_use(const fs::path& name, Claim::Kind kind) {
  throw InputError({.file = name},
                   kind == Claim::Kind::output ? "another run is writing this file"
                                               : "another run is using this checkpoint",
                   "wait for it to end, or name another");
}

Claim::Claim(const fs::path& destination, Kind kind) {
  const fs::path real = file_to_replace(destination);
  lock_file_ =
      real.parent_path() / fmt::format(".subbottom-{:016x}.lock", digest(real.filename().string()));
  const ino_t before = inode_of(real);
  constexpr int flags = O_RDWR | O_CLOEXEC | O_NOFOLLOW;
  bool found = false;
  // A claim that ends removes its lock file, so the one that was opened may no longer count.
  while (file_ < 0 || !has_name(file_, lock_file_)) {
    file_ = Descriptor(open(lock_file_.c_str(), flags | O_CREAT | O_EXCL, 0666));
    found = file_ < 0 && errno == EEXIST;
    if (found) {
      file_ = Descriptor(open(lock_file_.c_str(), flags));
    } else if (file_ >= 0) {
      fchmod(file_, 0666);  // In a shared folder, another user may have to take it over.
    }
    if (file_ < 0 && !(found && errno == ENOENT)) {
      throw folder_error(destination);
    }
    if (file_ >= 0 && !lock(file_)) {
      refuse_in_use(destination, kind);
    }
  }
  // A result that came during the wait must not be replaced unseen. A checkpoint never is: it is
  // resumed, or moved aside.
  if (kind == Kind::output && inode_of(real) != before) {
    unlink(lock_file_.c_str());
    throw InputError({.file = destination}, "another run has just written this file",
                     "name another, or run again to replace it");
  }
  // Only where locks work is it sure that the run which left the file is dead.
  if (found && flock(file_, LOCK_EX | LOCK_NB) == 0) {
    PendingFile::sweep(real);
  }
}

Claim::~Claim() { unlink(lock_file_.c_str()); }

}  // namespace subbottom
