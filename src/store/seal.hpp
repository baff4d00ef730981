// The checksum that ends a result file.
//
// It is a line of text with the XXH64 of all the bytes before it. So it covers text and structure
// as well as numbers, and is checked before the HDF5 library sees the file, since damage can make
// that crash or hang. HDF5 ignores what lies past the end of its own data, and cuts it off when it
// changes a file. A file that another program has changed or saved thus has no seal, and no stale
// one. Bytes after the seal, such as the padding of a transfer, are not summed and do not hide it.
#pragma once

#include <filesystem>
#include <string>

namespace subbottom {

/// For a file that HDF5 has closed. A failure is a RunError that gives `name`.
void add_seal(const std::filesystem::path& path, const std::string& name);

/// Throws an InputError if the file was sealed and has changed since. Any other file passes.
void check_seal(const std::filesystem::path& path);

}  // namespace subbottom
