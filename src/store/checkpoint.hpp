// What a run has done so far, kept so that another can go on from there.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>

#include "store/fingerprint.hpp"
#include "store/log_file.hpp"
#include "subbottom/run.hpp"

namespace subbottom {

/// It holds states, each of which replaces the last of its name, and series, which grow. A save is
/// one record, so it takes effect whole or not at all. The layouts of both never change: a new one
/// gets a new name.
class Checkpoint {
 public:
  /// Whether these options would resume a run of this very study.
  [[nodiscard]] static bool resumes(const CheckpointOptions& options, const Study& study);

  /// Refuses to resume from a checkpoint of another study. Nothing is written before a save.
  Checkpoint(const CheckpointOptions& options, const Study& study);

  /// False if the earlier run left no such state.
  template <class... T>
  bool restore(const std::string& name, T&... values) const {
    const auto found = states_.find(name);
    if (found != states_.end()) {
      unpack(found->second, values...);
    }
    return found != states_.end();
  }

  /// For the next save.
  template <class... T>
  void keep(const std::string& name, const T&... values) {
    put(name, pack(values...));
  }
  void append(const std::string& series, Bytes item);

  /// Shows the items that the earlier run appended, in order.
  void replay(const std::string& series, const std::function<void(const Bytes&)>& use) const;

  /// The earlier run's answer to this question, or else a new one, which is then kept. A run that
  /// asks the same questions in the same order needs no state of its own.
  [[nodiscard]] Bytes recall(const Bytes& question, const std::function<Bytes()>& answer);

  /// Whether it is time to save, or much is waiting.
  [[nodiscard]] bool due() const;
  void save();
  /// For a point at which `note` can keep a state that agrees with all that has been appended.
  /// Saves if that is due. Between saves it calls `note` as often as is cheap, so that `abandon`
  /// loses little.
  void offer(const std::function<void()>& note);
  /// For a run's end or failure: returns when all is on the disk. False if there is nothing.
  bool close();
  /// The one call for another thread, when the run is stuck in a long step. Saves the last states
  /// with the items that they account for, and gives up the file. Any later use by the run throws
  /// a RunError. False if there is nothing on the disk.
  bool abandon();
  /// Whether the file is this run's.
  [[nodiscard]] bool begun() const { return begun_; }

 private:
  using Clock = std::chrono::steady_clock;

  struct Entry {
    std::string name;
    Bytes bytes;

    friend auto fields(Entry& entry) { return std::tie(entry.name, entry.bytes); }
  };
  struct Record {
    std::vector<Entry> items;
    std::vector<Entry> states;

    friend auto fields(Record& record) { return std::tie(record.items, record.states); }
  };

  void check_study(const Fingerprint& given) const;
  void put(const std::string& name, Bytes state);
  [[nodiscard]] std::unique_lock<std::mutex> lock_in_use() const;
  void write(bool flushed);

  mutable std::mutex mutex_;     // Against `abandon`.
  std::optional<LogFile> file_;  // Empty once it is abandoned.
  std::chrono::duration<double> interval_;
  Clock::time_point flushed_ = Clock::now();
  Clock::time_point next_note_{};
  std::atomic<bool> begun_ = false;
  bool changed_ = false;
  std::map<std::string, Bytes> states_;
  std::vector<Entry> waiting_;
  std::size_t accounted_ = 0;  // Of those, the ones that came before the last state.
  std::int64_t waiting_bytes_ = 0;
  std::int64_t state_bytes_ = 0;  // Of the last save.
  std::int64_t stale_bytes_ = 0;  // Of states in the file that later ones replace.
  std::optional<LogFile::Reader> journal_;
  std::vector<Entry> answers_;  // Of the journal's current record, the next one last.
};

}  // namespace subbottom
