#include "io/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <memory>

#include "subbottom/error.hpp"

namespace subbottom {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view start;
  std::string_view name;
};

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

// UTF-32LE comes before UTF-16LE, whose mark begins its own.
constexpr std::array<Signature, 4> wide_marks{{
    {"\xFF\xFE\0\0"sv, "UTF-32LE"},
    {"\0\0\xFE\xFF"sv, "UTF-32BE"},
    {"\xFF\xFE", "UTF-16LE"},
    {"\xFE\xFF", "UTF-16BE"},
}};

// Without a mark, wide text shows by the zeros that pad its ASCII characters, which make up most
// of any file that we read. Empty for narrow text.
std::string_view wide_encoding(std::string_view bytes) {
  for (const Signature& mark : wide_marks) {
    if (bytes.starts_with(mark.start)) {
      return mark.name;
    }
  }
  const std::size_t groups = std::min<std::size_t>(bytes.size() / 4, 1024);
  std::array<std::size_t, 4> zeros{};
  for (std::size_t i = 0; i < 4 * groups; ++i) {
    zeros[i % 4] += bytes[i] == '\0' ? 1 : 0;
  }
  std::string pattern;
  for (const std::size_t count : zeros) {
    pattern += 2 * count > groups ? '0' : 'x';
  }
  return pattern == "x000"   ? "UTF-32LE"
         : pattern == "000x" ? "UTF-32BE"
         : pattern == "x0x0" ? "UTF-16LE"
         : pattern == "0x0x" ? "UTF-16BE"
                             : "";
}

enum class BadBytes { fail, replace };

std::optional<std::string> convert(std::string& bytes, std::string_view from, BadBytes bad_bytes) {
  iconv_t opened = iconv_open("UTF-8", std::string(from).c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw RunError("this system's iconv cannot decode " + std::string(from));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 1 << 16> buffer{};
  char* in = bytes.data();
  std::size_t in_left = bytes.size();
  while (in_left > 0) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    const std::size_t result = iconv(converter.get(), &in, &in_left, &out, &out_left);
    const bool stuck = result == static_cast<std::size_t>(-1) && errno != E2BIG;
    text.append(buffer.data(), out);
    if (stuck) {
      if (bad_bytes == BadBytes::fail) {
        return std::nullopt;
      }
      text += "\uFFFD";
      ++in;
      --in_left;
    }
  }
  return text;
}

bool is_ascii(std::string_view bytes) {
  unsigned char all = 0;
  for (const char c : bytes) {
    all |= static_cast<unsigned char>(c);
  }
  return all < 0x80;
}

void drop_marks(std::string& text) {
  std::size_t start = 0;
  while (std::string_view(text).substr(start).starts_with(utf8_mark)) {
    start += utf8_mark.size();
  }
  text.erase(0, start);
}

// The length of the line end that starts the text, other than a plain "\n"; 0 if there is none.
std::size_t foreign_line_end(std::string_view text) {
  // Windows makes the first of these when "\r\n" is written in text mode.
  for (const std::string_view end : {"\r\r\n", "\r\n", "\r", "\u2028", "\xC2\x85"}) {
    if (text.starts_with(end)) {
      return end.size();
    }
  }
  return 0;
}

}  // namespace

std::string_view binary_format(std::string_view bytes) {
  constexpr std::array<Signature, 11> formats{{
      {"PK\x03\x04", "a spreadsheet (.xlsx, .ods) or another zip archive"},
      {"\xD0\xCF\x11\xE0", "an Excel workbook (.xls)"},
      {"MATLAB 5.0 MAT-file", "a MATLAB .mat file"},
      {"MATLAB 7.3 MAT-file", "a MATLAB .mat file"},
      {"CDF\x01", "a NetCDF file"},
      {"CDF\x02", "a NetCDF file"},
      {"CDF\x05", "a NetCDF file"},
      {"\x89HDF", "a NetCDF-4 or HDF5 file"},
      {"\x93NUMPY", "a NumPy .npy file"},
      {"\x1F\x8B", "a gzip archive"},
      {"%PDF-", "a PDF document"},
  }};
  for (const Signature& format : formats) {
    if (bytes.starts_with(format.start)) {
      return format.name;
    }
  }
  return {};
}

std::optional<std::string> to_utf8(std::string bytes) {
  std::optional<std::string> text;
  if (const std::string_view wide = wide_encoding(bytes); !wide.empty()) {
    text = convert(bytes, wide, BadBytes::fail);
  } else if (drop_marks(bytes); is_ascii(bytes)) {
    return bytes;
  } else {
    text = convert(bytes, "UTF-8", BadBytes::fail);
    if (!text) {
      // Legacy code pages agree on ASCII, so the wrong one can spoil a title but not a number.
      text = convert(bytes, "WINDOWS-1252", BadBytes::replace);
    }
  }
  if (text) {
    drop_marks(*text);
  }
  return text;
}

void normalise_line_ends(std::string& text) {
  const std::size_t mark = text.find('\x1A');
  if (mark != std::string::npos && text.find_first_not_of("\x1A\r\n ", mark) == std::string::npos) {
    text.resize(mark);
  }
  constexpr std::string_view suspects = "\r\xE2\xC2";
  std::array<std::size_t, suspects.size()> next{};  // Place of each.
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size();) {
    for (std::size_t k = 0; k < next.size(); ++k) {
      next[k] = next[k] > i ? next[k] : std::min(text.find(suspects[k], i), text.size());
    }
    const std::size_t end = std::ranges::min(next);
    std::memmove(&text[kept], &text[i], end - i);
    kept += end - i;
    i = end;
    if (i < text.size()) {
      const std::size_t length = foreign_line_end(std::string_view(text).substr(i));
      text[kept++] = length > 0 ? '\n' : text[i];
      i += std::max<std::size_t>(length, 1);
    }
  }
  text.resize(kept);
}

}  // namespace subbottom
