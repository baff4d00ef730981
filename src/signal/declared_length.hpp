// libsndfile reads what there is of a file that was cut short, and reports no error. This finds
// what the file's header promised.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>

namespace subbottom::signal {

/// The size (bytes) at which the sound ends, by the header of a WAV, RF64, Wave64, AIFF, IFF, CAF,
/// AU or NIST file. Empty for any other, and for one that was streamed and so states no length.
[[nodiscard]] std::optional<std::uint64_t> declared_size(const std::filesystem::path& path);

/// For the other formats: whether libsndfile's log of the header shows that sound is missing.
/// `format` and `frames` are its own.
[[nodiscard]] bool log_shows_cut(std::string_view log, int format, std::int64_t frames);

}  // namespace subbottom::signal
