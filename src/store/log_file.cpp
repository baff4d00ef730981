#include "store/log_file.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <thread>

#include "store/pending_file.hpp"

namespace subbottom {
namespace {

constexpr std::string_view format_line = "subbottom checkpoint 1\n";

bool read_at(int file, std::int64_t place, std::span<char> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = pread(file, bytes.data(), bytes.size(), place);
    if (count <= 0) {
      return false;
    }
    bytes = bytes.subspan(count);
    place += count;
  }
  return true;
}

void write_at(int file, std::int64_t& place, std::string_view bytes, const std::string& name) {
  while (!bytes.empty()) {
    const ssize_t count = pwrite(file, bytes.data(), bytes.size(), place);
    if (count < 0) {
      throw write_error(name);
    }
    bytes.remove_prefix(count);
    place += count;
  }
}

void write_record(int file, std::int64_t& place, const Bytes& record, const std::string& name) {
  write_at(file, place, pack(std::uint64_t{record.size()}, digest(record)), name);
  write_at(file, place, record, name);
}

// The ranks of a job that was killed may live on for a moment. Some file systems have no locks.
bool lock(int file) {
  for (int attempt = 0; attempt < 100; ++attempt) {
    if (flock(file, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) {
      return true;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  return false;
}

}  // namespace

std::optional<Bytes> LogFile::Reader::next() {
  std::array<char, 16> head{};
  std::uint64_t size = 0, sum = 0;
  if (end_ - place_ < std::ssize(head) || !read_at(file_, place_, head)) {
    return std::nullopt;
  }
  unpack({head.data(), head.size()}, size, sum);
  if (size > end_ - place_ - head.size()) {
    return std::nullopt;
  }
  Bytes record(size, '\0');
  if (!read_at(file_, place_ + std::ssize(head), record) || digest(record) != sum) {
    return std::nullopt;
  }
  place_ += std::ssize(head) + std::ssize(record);
  return record;
}

LogFile::LogFile(std::filesystem::path path) : path_(std::move(path)) {
  const PendingFile trial(path_);
  file_ = Descriptor(open(path_.c_str(), O_RDWR | O_CLOEXEC));
  if (!exists()) {
    return;
  }
  if (!lock(file_)) {
    throw InputError({.file = path_}, "another run is using this checkpoint",
                     "wait for it to end, or name another");
  }
  end_ = lseek(file_, 0, SEEK_END);
  std::string line(format_line.size(), '\0');
  if (end_ == 0) {  // As mktemp leaves it.
    file_ = Descriptor();
  } else if (!read_at(file_, 0, line) || line != format_line) {
    throw InputError({.file = path_},
                     line.starts_with(format_line.substr(0, line.size() - 2))
                         ? "this checkpoint is from a later version of subbottom"
                         : "this file is not a checkpoint",
                     "name another");
  }
}

LogFile::Reader LogFile::reader() const {
  Reader reader;
  reader.file_ = Descriptor(exists() ? fcntl(file_, F_DUPFD_CLOEXEC, 0) : -1);
  reader.place_ = std::ssize(format_line);
  reader.end_ = end_;
  return reader;
}

void LogFile::load(const std::function<void(const Bytes&)>& use) {
  Reader records = reader();
  while (const std::optional<Bytes> record = records.next()) {
    use(*record);
  }
  end_ = records.place_;
}

void LogFile::add(const Bytes& record, bool flushed) {
  std::int64_t place = end_;
  if (ftruncate(file_, end_) != 0) {
    throw write_error(path_);
  }
  write_record(file_, place, record, path_);
  if (flushed) {
    flush_to_disk(file_, path_);
  }
  end_ = place;
}

void LogFile::rewrite(const std::function<std::optional<Bytes>()>& next) {
  PendingFile pending(path_);
  Descriptor file(open(pending.temporary().c_str(), O_RDWR | O_CLOEXEC));
  lock(file);
  std::int64_t place = 0;
  write_at(file, place, format_line, path_);
  while (const std::optional<Bytes> record = next()) {
    write_record(file, place, *record, path_);
  }
  pending.commit();
  file_ = std::move(file);
  end_ = place;
}

}  // namespace subbottom
