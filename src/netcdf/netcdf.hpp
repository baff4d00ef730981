// Result files. Only this folder sees the NetCDF library.
#pragma once

#include "output/dataset.hpp"
#include "output/sink.hpp"

namespace subbottom::output {

/// A NetCDF-4 file being written. Any failure is a RunError that names the file.
class NetcdfWriter final : public Writer {
 public:
  explicit NetcdfWriter(const PendingFile& file);
  NetcdfWriter(const NetcdfWriter&) = delete;
  NetcdfWriter& operator=(const NetcdfWriter&) = delete;
  ~NetcdfWriter() override;

  void dimension(const std::string& name, std::size_t length) override;
  void group(const std::string& name, const std::function<void(Writer&)>& fill) override;

  /// Must follow the last write. It seals the file with a checksum.
  void close();

 private:
  int declare(const Variable& variable, Values type) override;
  void put(int variable, Values values, std::size_t first) override;
  void annotate(int variable, const std::string& name, Values values) override;
  void check(int status) const;

  const PendingFile& pending_;
  int file_ = -1;
  int id_ = -1;  // Of the file, or of the group that is being written.
};

/// Reads as many members and profiles as a report shows, with all numbers as doubles.
/// A file that is damaged or cannot be read is an InputError.
[[nodiscard]] Dataset read_netcdf(const std::filesystem::path& path);

}  // namespace subbottom::output
