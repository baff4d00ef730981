// Where text goes: standard output, or a file.
#pragma once

#include <fmt/format.h>

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

#include "store/pending_file.hpp"

namespace subbottom::output {

/// Buffered text. A failed write is a RunError.
class TextSink {
 public:
  TextSink();  ///< Standard output.
  explicit TextSink(const PendingFile& file);

  void put(std::string_view text) {
    buffer_.append(text);
    if (buffer_.size() > 1 << 16) {
      flush();
    }
  }
  /// With the fewest digits that read back as the same number.
  void put_number(double value);
  void put_integer(std::int64_t value) {
    const fmt::format_int digits(value);
    put({digits.data(), digits.size()});
  }

  /// Must follow the last write.
  void flush();

 private:
  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  fmt::memory_buffer buffer_;
};

}  // namespace subbottom::output
