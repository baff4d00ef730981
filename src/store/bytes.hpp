// Values as bytes, for checkpoints and for messages between ranks. Numbers are as they lie in
// memory, and a list has its length before it. A struct joins in through `fields(struct&)`, which
// ties its members.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "subbottom/error.hpp"

namespace subbottom {

static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

using Bytes = std::string;

/// XXH64. Checkpoints hold it, so it never changes.
[[nodiscard]] std::uint64_t digest(std::string_view bytes);

template <class T>
concept PlainNumber = std::is_arithmetic_v<T> || std::is_enum_v<T>;

template <class T>
void pack_onto(Bytes& bytes, const T& value) {
  if constexpr (PlainNumber<T>) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (requires { value.data(); }) {
    pack_onto(bytes, std::uint64_t{value.size()});
    if constexpr (PlainNumber<typename T::value_type>) {
      bytes.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof(value[0]));
    } else {
      for (const auto& item : value) {
        pack_onto(bytes, item);
      }
    }
  } else {
    std::apply([&](const auto&... field) { (pack_onto(bytes, field), ...); },
               fields(const_cast<T&>(value)));
  }
}

template <class... T>
[[nodiscard]] Bytes pack(const T&... values) {
  Bytes bytes;
  (pack_onto(bytes, values), ...);
  return bytes;
}

/// Takes a value off the front.
template <class T>
void unpack_from(std::string_view& bytes, T& value) {
  const auto require = [](bool whole) {
    if (!whole) {
      throw RunError("a checkpoint or a message is not as this version of subbottom writes it");
    }
  };
  const auto copy = [&](void* to, std::size_t size) {
    require(size <= bytes.size());
    bytes.remove_prefix(size == 0 ? 0 : bytes.copy(static_cast<char*>(to), size));
  };
  if constexpr (PlainNumber<T>) {
    copy(&value, sizeof value);
  } else if constexpr (requires { value.data(); }) {
    std::uint64_t size = 0;
    copy(&size, sizeof size);
    require(size <= bytes.size());
    if constexpr (requires { value.resize(size); }) {
      value.resize(size);
    }
    require(size == value.size());
    if constexpr (PlainNumber<typename T::value_type>) {
      copy(value.data(), size * sizeof(value[0]));
    } else {
      for (auto& item : value) {
        unpack_from(bytes, item);
      }
    }
  } else {
    std::apply([&](auto&... field) { (unpack_from(bytes, field), ...); }, fields(value));
  }
}

template <class... T>
void unpack(std::string_view bytes, T&... values) {
  (unpack_from(bytes, values), ...);
}

template <class T>
[[nodiscard]] T unpacked(std::string_view bytes) {
  T value{};
  unpack(bytes, value);
  return value;
}

}  // namespace subbottom
