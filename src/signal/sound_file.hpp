// A recording, read a piece at a time. Samples run from -1 to 1 at full scale.
#pragma once

#include <memory>

#include "signal/silence.hpp"
#include "subbottom/extract.hpp"

struct sf_private_tag;

namespace subbottom::signal {

class SoundFile {
 public:
  /// Reads its header. If no channels are chosen, it must have `expected_channels`.
  SoundFile(const Recording& recording, int expected_channels);

  /// Reads it through, and refuses chosen channels that are silent or clipped, and finds the
  /// silences in the others. That takes long, so whatever the header alone can refuse comes first.
  void inspect(const RunOptions& run, std::vector<std::string>& warnings);

  /// A list for each chosen channel.
  [[nodiscard]] std::vector<std::vector<double>> read(std::int64_t first, std::int64_t count) const;

  [[noreturn]] void refuse(const std::string& cause, const std::string& remedy) const;

  /// As a warning that names the file.
  [[nodiscard]] std::string placed(const std::string& text) const { return name_ + ": " + text; }

  /// Of the silence that the chosen channel with that index has within those frames.
  [[nodiscard]] std::string describe_silence(std::size_t index, std::int64_t first,
                                             std::int64_t count) const;

  /// Refuses a frequency (Hz) that the sampling cannot hold.
  void check_frequency(double frequency) const;

  double rate = 0;  ///< Hz
  std::int64_t frames = 0;
  std::vector<int> channels;       ///< The chosen ones, from 1.
  std::vector<Silences> silences;  ///< Of each, once it has been inspected.

 private:
  void check_length(int format) const;
  [[nodiscard]] std::int64_t count_frames() const;
  [[noreturn]] void refuse_damage(std::int64_t frame) const;

  std::string name_;
  bool allow_clipping_;
  int width_ = 0;
  std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)> file_;
};

}  // namespace subbottom::signal
