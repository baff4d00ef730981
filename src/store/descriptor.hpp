// An open file, closed with its owner.
#pragma once

#include <unistd.h>

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace subbottom {

class Descriptor {
 public:
  /// Negative for none, as open() gives it.
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) {
      close(number_);
    }
  }

  operator int() const { return number_; }

 private:
  int number_;
};

/// False unless all the bytes could be read.
[[nodiscard]] bool read_at(int file, std::int64_t place, std::span<char> bytes);

/// Moves `place` past the bytes. A failure is a RunError that gives `name`.
void write_at(int file, std::int64_t& place, std::string_view bytes, const std::string& name);

}  // namespace subbottom
