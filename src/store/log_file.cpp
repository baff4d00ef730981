#include "store/log_file.hpp"

#include <fcntl.h>

#include <array>

#include "store/pending_file.hpp"

namespace subbottom {
namespace {

constexpr std::string_view format_line = "subbottom checkpoint 1\n";

void write_record(int file, std::int64_t& place, const Bytes& record, const std::string& name) {
  write_at(file, place, pack(std::uint64_t{record.size()}, digest(record)), name);
  write_at(file, place, record, name);
}

// Returns its size. An empty file, as mktemp leaves it, may become a checkpoint.
std::int64_t check_format(int file, const std::filesystem::path& path) {
  const std::int64_t size = file < 0 ? 0 : lseek(file, 0, SEEK_END);
  std::string line(format_line.size(), '\0');
  if (size > 0 && (!read_at(file, 0, line) || line != format_line)) {
    throw InputError({.file = path},
                     line.starts_with(format_line.substr(0, line.size() - 2))
                         ? "this checkpoint is from a later version of subbottom"
                         : "this file is not a checkpoint",
                     "name another");
  }
  return size;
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

std::int64_t LogFile::inspect(const std::filesystem::path& path) {
  const PendingFile trial(path);
  return check_format(Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC)), path);
}

LogFile::LogFile(std::filesystem::path path)
    : path_(std::move(path)),
      claim_(path_, Claim::Kind::checkpoint),
      file_(open(path_.c_str(), O_RDWR | O_CLOEXEC)) {
  // It grows in place, so it is locked under any other name too.
  if (exists() && !lock(file_)) {
    refuse_in_use(path_, Claim::Kind::checkpoint);
  }
  end_ = check_format(file_, path_);
  if (end_ == 0) {
    file_ = Descriptor();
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
