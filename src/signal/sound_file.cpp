#include "signal/sound_file.hpp"

#include <fmt/core.h>
#include <sndfile.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "backend/stop.hpp"
#include "signal/declared_length.hpp"

namespace subbottom::signal {
namespace {

// Looks for flat tops at a channel's greatest value. A gentle peak can be flat too, by rounding,
// but it is not entered by a large step.
class FlatTops {
 public:
  void add(double sample, std::int64_t frame) {
    if (sample != last_ && frame > 0) {
      entry_ = sample - last_;
      quantum_ = std::min(quantum_, std::abs(entry_));
      run_ = 0;
    }
    last_ = sample;
    if (sample > top) {
      top = sample;
      steepest_ = 0;
      count = 0;
    }
    if (sample == top && ++count > 0 && ++run_ == 3) {
      first = steepest_ == 0 ? frame : first;
      steepest_ = std::max(steepest_, entry_);
    }
  }

  [[nodiscard]] bool clipped() const { return steepest_ > 8 * quantum_; }
  [[nodiscard]] double quantum() const { return quantum_; }

  double top = -HUGE_VAL;
  std::int64_t count = 0;  // Of samples at the top.
  std::int64_t first = 0;

 private:
  double last_ = 0;
  double entry_ = 0;
  double steepest_ = 0;
  double quantum_ = 1.0 / 128;
  std::int64_t run_ = 0;
};

}  // namespace

SoundFile::SoundFile(const Recording& recording, int expected_channels)
    : channels(recording.channels),
      name_(recording.path),
      allow_clipping_(recording.allow_clipping),
      file_(nullptr, sf_close) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(recording.path, ignored)) {
    refuse("there is no such file", "check its name");
  }
  SF_INFO info{};
  file_.reset(sf_open(std::filesystem::absolute(recording.path).c_str(), SFM_READ, &info));
  if (!file_) {
    refuse(fmt::format("this is not a whole sound file ({})", sf_strerror(nullptr)),
           "give a WAV recording, and check that it is not truncated");
  }
  rate = info.samplerate;
  frames = info.frames;
  width_ = info.channels;
  check_length(info.format);
  frames = frames == SF_COUNT_MAX ? count_frames() : frames;
  if (frames == 0) {
    refuse("the recording holds no sound", "copy it again");
  }
  if (channels.empty() && width_ != expected_channels) {
    refuse(
        fmt::format("it has {} channel{}, and {} wanted", width_, width_ == 1 ? "" : "s",
                    expected_channels == 1 ? "one is" : fmt::format("{} are", expected_channels)),
        "choose with --channel");
  }
  if (channels.empty()) {
    channels.resize(width_);
    std::iota(channels.begin(), channels.end(), 1);
  }
  std::set<int> seen;
  for (const int channel : channels) {
    if (channel < 1 || channel > width_ || !seen.insert(channel).second) {
      refuse(fmt::format("channel {} {}", channel,
                         seen.contains(channel) ? "is chosen twice" : "does not exist"),
             fmt::format("choose from 1 to {}", width_));
    }
  }
}

void SoundFile::refuse(const std::string& cause, const std::string& remedy) const {
  throw InputError({.file = name_}, cause, remedy);
}

std::string SoundFile::describe_silence(std::size_t index, std::int64_t first,
                                        std::int64_t count) const {
  return fmt::format("channel {} {}", channels[index], silences[index].describe(first, count));
}

void SoundFile::check_frequency(double frequency) const {
  if (!(frequency > 0 && frequency < rate / 2)) {
    refuse(fmt::format("a recording sampled at {} Hz cannot hold {} Hz", rate, frequency),
           "give frequencies above 0 and below half that rate");
  }
}

void SoundFile::check_length(int format) const {
  const char* remedy = "copy it again, or save what there is as a new file";
  const std::uint64_t size = std::filesystem::file_size(name_);
  if (const std::uint64_t declared = declared_size(name_).value_or(0); size < declared) {
    refuse(fmt::format(
               "the recording is truncated: it has {} of the {} bytes that its header declares",
               size, declared),
           remedy);
  }
  std::string log(16384, '\0');
  sf_command(file_.get(), SFC_GET_LOG_INFO, log.data(), static_cast<int>(log.size()));
  // The log starts with the file's name, which may hold any word.
  if (log_shows_cut(std::string_view(log).substr(log.find('\n') + 1), format, frames)) {
    refuse("the recording is truncated: it ends before its sound does", remedy);
  }
}

// For a stream that states no length, as FLAC from a pipe.
std::int64_t SoundFile::count_frames() const {
  constexpr std::int64_t block = 4096;
  std::vector<float> mixed(block * width_);
  std::int64_t count = 0;
  for (std::int64_t got = block; got == block; count += got) {
    got = sf_readf_float(file_.get(), mixed.data(), block);
    if (sf_error(file_.get()) != SF_ERR_NO_ERROR) {
      refuse_damage(count + got);
    }
  }
  return count;
}

void SoundFile::refuse_damage(std::int64_t frame) const {
  refuse(fmt::format("the recording is truncated or damaged at about {:.1f} s",
                     static_cast<double>(frame) / rate),
         "copy it again");
}

std::vector<std::vector<double>> SoundFile::read(std::int64_t first, std::int64_t count) const {
  constexpr std::int64_t block = 4096;
  std::vector<std::vector<double>> samples(channels.size());
  std::vector<double> mixed(block * width_);
  const bool found = sf_seek(file_.get(), first, SEEK_SET) == first;
  for (std::int64_t done = 0; done < count; done += block) {
    const std::int64_t wanted = std::min(block, count - done);
    if (!found || sf_readf_double(file_.get(), mixed.data(), wanted) != wanted) {
      refuse_damage(first + done);
    }
    for (std::size_t c = 0; c < channels.size(); ++c) {
      for (std::int64_t i = 0; i < wanted; ++i) {
        samples[c].push_back(mixed[i * width_ + channels[c] - 1]);
      }
    }
  }
  return samples;
}

void SoundFile::inspect(const RunOptions& run, std::vector<std::string>& warnings) {
  constexpr std::int64_t block = 65536;
  std::vector<std::array<FlatTops, 2>> ends(channels.size());
  silences.assign(channels.size(), Silences(rate));
  for (std::int64_t first = 0; first < frames; first += block) {
    check_stop(run.stop);
    const auto samples = read(first, std::min(block, frames - first));
    for (std::size_t c = 0; c < channels.size(); ++c) {
      for (std::int64_t frame = first; const double sample : samples[c]) {
        if (!std::isfinite(sample)) {
          refuse(fmt::format("channel {} is not a number at {:.3f} s", channels[c],
                             static_cast<double>(frame) / rate),
                 "cut that part out");
        }
        ends[c][0].add(sample, frame);
        ends[c][1].add(-sample, frame++);
        silences[c].add(sample, ends[c][0].quantum());
      }
    }
  }
  for (std::size_t c = 0; c < channels.size(); ++c) {
    const auto& [high, low] = ends[c];
    silences[c].finish();
    if (high.top == -low.top || silences[c].within(0, frames) == frames) {
      refuse(fmt::format("channel {} is silent", channels[c]),
             width_ > 1 ? fmt::format("choose another of its {} with --channel", width_)
                        : "give another recording");
    }
    const std::int64_t count = high.count + low.count;
    if (high.clipped() || low.clipped()) {
      const std::string cause =
          fmt::format("channel {} is clipped in {} samples, from {:.3f} s", channels[c], count,
                      static_cast<double>((high.clipped() ? high : low).first) / rate);
      if (!allow_clipping_) {
        refuse(
            cause,
            "clipping makes false modes, so use another channel or part, or add --allow-clipping");
      }
      warnings.push_back(cause);
    } else if (count > 4 && std::abs(std::max(high.top, low.top) - 1) < 1e-4) {
      warnings.push_back(
          fmt::format("channel {} is at full scale in up to {} samples, and may be clipped",
                      channels[c], count));
    }
  }
}

}  // namespace subbottom::signal
