#include "store/pending_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <random>

#include "store/bytes.hpp"
#include "store/descriptor.hpp"

namespace subbottom {
namespace {

namespace fs = std::filesystem;

// Not the name itself, which may be as long as a name can be.
std::string part_prefix(const fs::path& destination) {
  return fmt::format(".subbottom-{:08x}-", digest(destination.filename().string()) >> 32U);
}

}  // namespace

RunError write_error(const std::string& name) {
  return RunError{fmt::format("{}: cannot write: {}", name, std::strerror(errno))};
}

void flush_to_disk(int descriptor, const std::string& name) {
  if (fdatasync(descriptor) != 0 && errno != EINVAL) {
    throw write_error(name);
  }
}

InputError folder_error(const fs::path& name) {
  return {{.file = name},
          fmt::format("cannot write there: {}", std::strerror(errno)),
          "choose a folder that exists and may be written to"};
}

fs::path file_to_replace(const fs::path& name) {
  std::error_code error;
  if (const fs::file_status old = fs::status(name, error);
      fs::exists(old) && (!fs::is_regular_file(old) || access(name.c_str(), W_OK) != 0)) {
    throw InputError({.file = name}, "this is not a file that can be replaced",
                     "choose another name for the output");
  }
  const fs::path real = fs::weakly_canonical(fs::absolute(name, error), error);
  return error ? name : real;  // Writing there will tell what is wrong.
}

PendingFile::PendingFile(const fs::path& destination)
    : name_(destination), destination_(file_to_replace(destination)) {
  temporary_ = destination_.parent_path() /
               fmt::format("{}{:08x}.part", part_prefix(destination_), std::random_device{}());
  if (Descriptor(open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0666)) < 0) {
    throw folder_error(name_);
  }
  std::error_code ignored;
  if (const fs::file_status old = fs::status(destination_, ignored); fs::exists(old)) {
    fs::permissions(temporary_, old.permissions(), ignored);
  }
}

PendingFile::~PendingFile() {
  std::error_code ignored;
  if (!committed_) {
    fs::remove(temporary_, ignored);
  }
}

void PendingFile::commit() {
  // Its contents reach the disk first, or a crash could leave an empty file in the old one's place.
  flush_to_disk(Descriptor(open(temporary_.c_str(), O_WRONLY)), name_);
  if (std::rename(temporary_.c_str(), destination_.c_str()) != 0) {
    throw write_error(name_);
  }
  committed_ = true;
}

void PendingFile::sweep(const fs::path& destination) {
  std::error_code ignored;
  const fs::path real = file_to_replace(destination);
  const std::string prefix = part_prefix(real);
  for (const fs::directory_entry& entry : fs::directory_iterator(real.parent_path(), ignored)) {
    if (entry.path().filename().string().starts_with(prefix)) {
      fs::remove(entry.path(), ignored);
    }
  }
}

}  // namespace subbottom
