#include "signal/declared_length.hpp"

#include <sndfile.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <string>

namespace subbottom::signal {
namespace {

using Size = std::optional<std::uint64_t>;

class HeaderBytes {
 public:
  explicit HeaderBytes(const std::filesystem::path& path) : file_(path, std::ios::binary) {}

  // Shorter at the end of the file.
  std::string text(std::uint64_t offset, std::size_t count) {
    std::string bytes(count, '\0');
    file_.clear();
    file_.seekg(static_cast<std::streamoff>(offset));
    file_.read(bytes.data(), static_cast<std::streamsize>(count));
    bytes.resize(static_cast<std::size_t>(file_.gcount()));
    return bytes;
  }

  std::uint64_t number(std::uint64_t offset, std::size_t count, bool big_endian) {
    std::string bytes = text(offset, count);
    if (!big_endian) {
      std::ranges::reverse(bytes);
    }
    std::uint64_t value = 0;
    for (const char byte : bytes) {
      value = value << 8U | static_cast<unsigned char>(byte);
    }
    return value;
  }

 private:
  std::ifstream file_;
};

// A program that writes to a pipe cannot go back to give the length, and declares about the most
// that the field holds, with or without a sign. SoX's AIFF files declare a little less.
bool is_left_open(std::uint64_t size) {
  constexpr std::uint64_t two_gigabytes = 1ULL << 31U, slack = 1U << 16U, from_sox = 0x7F000000;
  const auto is_near = [size](std::uint64_t most) {
    return size + slack >= most && size <= most + slack;
  };
  return size >= 1ULL << 62U || is_near(two_gigabytes) || is_near(2 * two_gigabytes) ||
         is_near(from_sox);
}

Size end_of(std::uint64_t start, std::uint64_t size) {
  return is_left_open(size) ? std::nullopt : Size(start + size);
}

// Chunks follow one another, each with a name, a size and a body.
struct ChunkFormat {
  std::uint64_t first;  // The offset of the first one.
  std::size_t name_bytes;
  std::size_t size_bytes;
  bool big_endian;
  std::uint64_t alignment;
  bool size_has_head = false;  // Whether a size counts the name and itself.
};

Size end_of_sound_chunk(HeaderBytes& header, const ChunkFormat& format) {
  const std::uint64_t head = format.name_bytes + format.size_bytes;
  Size long_size;  // RF64's, which stands for that of the sound's chunk.
  for (std::uint64_t at = format.first;;) {
    const std::string name = header.text(at, 4);
    const std::uint64_t size =
        header.number(at + format.name_bytes, format.size_bytes, format.big_endian);
    const std::uint64_t counted_from = format.size_has_head ? at : at + head;
    if (name == "data" || name == "SSND" || name == "BODY") {
      return end_of(counted_from, long_size.value_or(size));
    }
    if (name == "ds64") {
      long_size = header.number(at + head + 8, 8, false);
    }
    if (name.size() < 4 || is_left_open(size)) {
      return std::nullopt;
    }
    const std::uint64_t end = std::max(counted_from + size, at + head);
    at = (end + format.alignment - 1) / format.alignment * format.alignment;
  }
}

// The whole number that follows the last occurrence of a label, or 0.
std::uint64_t number_after(std::string_view text, std::string_view label) {
  std::uint64_t value = 0;
  if (const std::size_t at = text.rfind(label); at != std::string_view::npos) {
    text.remove_prefix(std::min(text.find_first_not_of(" :\n", at + label.size()), text.size()));
    std::from_chars(text.data(), text.data() + text.size(), value);
  }
  return value;
}

// The header is text, whose second line is its own size.
Size end_of_nist_sound(HeaderBytes& header) {
  constexpr std::uint64_t longest_header = 1U << 20U;
  const std::uint64_t start = number_after(header.text(0, 16), "NIST_1A");
  const std::string text = header.text(0, std::min(start, longest_header));
  // A sample of µ-law or A-law is one byte, whose count libsndfile writes as text.
  return end_of(start, number_after(text, "\nsample_count -i") *
                           std::max<std::uint64_t>(number_after(text, "\nchannel_count -i"), 1) *
                           std::max<std::uint64_t>(number_after(text, "\nsample_n_bytes -i"), 1));
}

}  // namespace

std::optional<std::uint64_t> declared_size(const std::filesystem::path& path) {
  HeaderBytes header(path);
  const std::string magic = header.text(0, 4);
  if (magic == "RIFF" || magic == "RF64" || magic == "RIFX" || magic == "FORM") {
    return end_of_sound_chunk(header, {12, 4, 4, magic == "RIFX" || magic == "FORM", 2});
  }
  if (magic == "riff") {
    return end_of_sound_chunk(header, {40, 16, 8, false, 8, true});
  }
  if (magic == "caff") {
    return end_of_sound_chunk(header, {8, 4, 8, true, 1});
  }
  if (const bool big_endian = magic == ".snd"; big_endian || magic == "dns.") {
    return end_of(header.number(4, 4, big_endian), header.number(8, 4, big_endian));
  }
  return magic == "NIST" ? end_of_nist_sound(header) : std::nullopt;
}

bool log_shows_cut(std::string_view log, int format, std::int64_t frames) {
  const auto says = [log](std::string_view text) { return log.find(text) != log.npos; };
  const auto found = static_cast<std::uint64_t>(frames);
  switch (format & SF_FORMAT_TYPEMASK) {
    case SF_FORMAT_AVR:
    case SF_FORMAT_MPC2K:
      return number_after(log, "Frames") > found;
    case SF_FORMAT_MAT4:
    case SF_FORMAT_MAT5:
      return number_after(log, "Cols") > found;
    case SF_FORMAT_WVE:
      return number_after(log, "Data length") > found;
    case SF_FORMAT_SDS:  // Here the log has what is there, and `frames` what was declared.
      return number_after(log, "Frames") < found;
    case SF_FORMAT_VOC:
      return says("truncated");
    case SF_FORMAT_OGG:  // Its last page gives the length, even in a stream.
      return frames == SF_COUNT_MAX || says("lacks an end-of-stream");
    default:
      return false;
  }
}

}  // namespace subbottom::signal
