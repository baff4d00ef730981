#include "store/checkpoint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/log.hpp"
#include "store/pending_file.hpp"

namespace subbottom {
namespace {

constexpr std::int64_t most_waiting = 8 << 20;
constexpr std::int64_t most_stale = 16 << 20;
constexpr std::string_view study_prefix = "study: ";
constexpr std::string_view answer_prefix = "answer ";
constexpr int work_per_note = 200;  // States that are noted between saves cost 0.5% of the time.

}  // namespace

Checkpoint::Checkpoint(const CheckpointOptions& options, const Study& study)
    : file_(std::in_place, options.file), interval_(options.interval) {
  if (!(options.interval >= 0)) {
    throw InputError({.field = "checkpoint interval"},
                     fmt::format("{} is out of range", options.interval), "give seconds, from 0");
  }
  const Fingerprint given = fingerprint(study);
  if (options.resume && file_->exists()) {
    file_->load([this](const Bytes& bytes) {
      stale_bytes_ += std::exchange(state_bytes_, 0);
      for (Entry& state : unpacked<Record>(bytes).states) {
        state_bytes_ += std::ssize(state.bytes);
        states_[state.name] = std::move(state.bytes);
      }
    });
    check_study(given);
    journal_ = file_->reader();
    begun_ = true;
    PendingFile::sweep(file_->path());
  }
  for (const auto& [part, sum] : given) {
    states_[std::string(study_prefix) + part] = pack(sum);
  }
}

bool Checkpoint::resumes(const CheckpointOptions& options, const Study& study) {
  if (!options.resume || !std::filesystem::exists(options.file)) {
    return false;
  }
  const LogFile file(options.file);
  LogFile::Reader records = file.reader();
  std::vector<Entry> states;
  for (std::optional<Bytes> bytes; states.empty() && (bytes = records.next());) {
    states = unpacked<Record>(*bytes).states;
  }
  return std::ranges::all_of(fingerprint(study), [&](const auto& part) {
    const auto state =
        std::ranges::find(states, std::string(study_prefix) + part.first, &Entry::name);
    return state != states.end() && state->bytes == pack(part.second);
  });
}

void Checkpoint::check_study(const Fingerprint& given) const {
  if (states_.empty()) {
    throw InputError({.file = file_->path()}, "this checkpoint is damaged from its start",
                     "copy it again, or run without resuming");
  }
  Fingerprint differences = given;
  for (const auto& [name, bytes] : states_) {
    if (name.starts_with(study_prefix)) {
      differences[name.substr(study_prefix.size())] ^= unpacked<std::uint64_t>(bytes);
    }
  }
  std::vector<std::string> parts;
  for (const auto& [part, difference] : differences) {
    if (difference != 0) {
      parts.push_back(part);
    }
  }
  if (!parts.empty()) {
    throw InputError({.file = file_->path()},
                     fmt::format("this checkpoint is of another study, which differs in its {}",
                                 fmt::join(parts, ", ")),
                     "undo the change, or run without resuming");
  }
}

std::unique_lock<std::mutex> Checkpoint::lock_in_use() const {
  std::unique_lock lock(mutex_);
  if (!file_) {
    throw RunError("the run was abandoned");
  }
  return lock;
}

void Checkpoint::put(const std::string& name, Bytes state) {
  const auto lock = lock_in_use();
  states_[name] = std::move(state);
  accounted_ = waiting_.size();
  changed_ = true;
}

void Checkpoint::append(const std::string& series, Bytes item) {
  const auto lock = lock_in_use();
  waiting_bytes_ += std::ssize(item) + std::ssize(series) + sizeof(Entry);
  waiting_.push_back({series, std::move(item)});
  changed_ = true;
}

void Checkpoint::replay(const std::string& series,
                        const std::function<void(const Bytes&)>& use) const {
  LogFile::Reader records = [this] {
    const auto lock = lock_in_use();
    return file_->reader();
  }();
  for (std::optional<Bytes> bytes; begun_ && (bytes = records.next());) {
    for (const Entry& item : unpacked<Record>(*bytes).items) {
      if (item.name == series) {
        use(item.bytes);
      }
    }
  }
}

// Answers to other questions are passed over: another version or processor may have asked them.
Bytes Checkpoint::recall(const Bytes& question, const std::function<Bytes()>& answer) {
  const std::string label = fmt::format("{}{:016x}", answer_prefix, digest(question));
  while (journal_) {
    if (!answers_.empty()) {
      Entry next = std::move(answers_.back());
      answers_.pop_back();
      if (next.name == label) {
        return std::move(next.bytes);
      }
    } else if (const std::optional<Bytes> bytes = journal_->next()) {
      answers_ = unpacked<Record>(*bytes).items;
      std::ranges::reverse(answers_);
    } else {
      journal_.reset();
    }
  }
  Bytes found = answer();
  append(label, found);
  if (due()) {
    save();
  }
  return found;
}

bool Checkpoint::due() const {
  const auto lock = lock_in_use();
  return waiting_bytes_ > std::max(most_waiting, state_bytes_) ||
         Clock::now() - flushed_ >= interval_;
}

void Checkpoint::save() {
  const auto lock = lock_in_use();
  write(Clock::now() - flushed_ >= interval_);
}

void Checkpoint::offer(const std::function<void()>& note) {
  const bool saving = due();
  if (const Clock::time_point start = Clock::now(); saving || start >= next_note_) {
    note();
    next_note_ = start + work_per_note * (Clock::now() - start);
  }
  if (saving) {
    save();
  }
}

bool Checkpoint::abandon() {
  const auto lock = lock_in_use();
  // An answer stands alone, but a resumed run would append the other late items a second time.
  const auto late = std::ranges::remove_if(
      waiting_.begin() + static_cast<std::ptrdiff_t>(accounted_), waiting_.end(),
      [](const Entry& item) { return !item.name.starts_with(answer_prefix); });
  waiting_.erase(late.begin(), late.end());
  if (changed_ || begun_) {
    write(true);
  }
  file_.reset();
  return begun_;
}

bool Checkpoint::close() {
  const auto lock = lock_in_use();
  if (changed_ || begun_) {
    write(true);
  }
  return begun_;
}

void Checkpoint::write(bool flushed) {
  std::vector<Entry> states;
  std::int64_t size = 0;
  for (const auto& [name, bytes] : states_) {
    size += std::ssize(states.emplace_back(Entry{name, bytes}).bytes);
  }
  std::optional<Bytes> record = pack(waiting_, states);
  const std::int64_t stale = stale_bytes_ + state_bytes_;
  if (!begun_) {
    if (file_->exists()) {  // It may hold days of work, and a forgotten flag should not cost them.
      std::error_code ignored;
      std::filesystem::rename(file_->path(), file_->path().string() + ".old", ignored);
    }
    file_->rewrite([&] { return std::exchange(record, std::nullopt); });
  } else if (stale > std::max(most_stale, file_->size() / 2)) {
    LogFile::Reader old = file_->reader();
    file_->rewrite([&]() -> std::optional<Bytes> {
      while (const std::optional<Bytes> bytes = old.next()) {
        if (const auto items = unpacked<Record>(*bytes).items; !items.empty()) {
          return pack(items, std::vector<Entry>());
        }
      }
      return std::exchange(record, std::nullopt);
    });
    stale_bytes_ = 0;
  } else {
    file_->add(*record, flushed);
    stale_bytes_ = stale;
  }
  log_debug("saved {} ({} bytes)", file_->path().string(), file_->size());
  begun_ = true;
  changed_ = false;
  state_bytes_ = size;
  waiting_.clear();
  accounted_ = 0;
  waiting_bytes_ = 0;
  flushed_ = flushed ? Clock::now() : flushed_;
}

}  // namespace subbottom
