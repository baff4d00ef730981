#include "output/sink.hpp"

#include <array>
#include <charconv>

namespace subbottom::output {

TextSink::TextSink() : name_("standard output"), file_(stdout, std::fflush) {}

TextSink::TextSink(const PendingFile& file)
    : name_(file.name()), file_(std::fopen(file.temporary().c_str(), "wb"), std::fclose) {
  if (!file_) {
    throw write_error(name_);
  }
}

void TextSink::put_number(double value) {
  std::array<char, 32> digits;
  // Round numbers such as 100000 would be shortest with an exponent.
  const bool plain = std::abs(value) >= 1 && std::abs(value) < 1e15;
  char* end = (plain ? std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed)
                     : std::to_chars(digits.begin(), digits.end(), value))
                  .ptr;
  put({digits.begin(), end});
}

void TextSink::flush() {
  if (std::fwrite(buffer_.data(), 1, buffer_.size(), file_.get()) != buffer_.size() ||
      std::fflush(file_.get()) != 0) {
    throw write_error(name_);
  }
  buffer_.clear();
}

}  // namespace subbottom::output
