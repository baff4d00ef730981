// Where a command's result goes: to standard output, and to the files that -o and --report name.
#pragma once

#include <deque>
#include <optional>

#include "cli/commands.hpp"
#include "cli/signals.hpp"
#include "job/job.hpp"
#include "netcdf/netcdf.hpp"
#include "output/presentation.hpp"
#include "store/claim.hpp"

namespace subbottom::cli {

class Destination {
 public:
  /// Made before the run, so that a bad name costs no time. It refuses to replace any of `inputs`,
  /// or a file that another run is writing. With several `tables`, x.csv stands for x-1.csv,
  /// x-2.csv and so on. A dry run only tries the names.
  Destination(const Arguments& arguments, const std::vector<std::filesystem::path>& inputs,
              std::size_t tables = 1);

  /// Throws a RunError if the disk could not hold the result and the checkpoint.
  void check_room(const job::Job& job) const;

  /// Where the result will be written in NetCDF's terms, or null.
  [[nodiscard]] output::Writer* writer();

  /// Says those that it has not said yet.
  void warn(const std::vector<std::string>& warnings);

  /// Says the warnings, and writes the files.
  void store(const output::Presentation& result);
  void print(const output::Presentation& result, const std::string& title) const;

  void deliver_report(const output::Dataset& result);

 private:
  void write_files(const output::Presentation& result);
  void commit(PendingFile& file) const;

  const Arguments& arguments_;
  std::string extension_;
  std::vector<std::string> warned_;
  double saved_bytes_ = 0;  // In the checkpoint that is resumed.
  std::deque<Claim> claims_;
  std::deque<PendingFile> files_;
  std::optional<PendingFile> page_;
  std::optional<RemovalOnSignal> removal_;  // It ends first: the next lock file is another run's.
  std::optional<output::NetcdfWriter> netcdf_;
  std::optional<output::Dataset> for_report_;  // If there is no NetCDF file to read it from.
};

}  // namespace subbottom::cli
