// Rows of data, as `simulate` and `invert` both give them.
#pragma once

#include "model/data_kinds.hpp"
#include "output/json.hpp"
#include "output/writer.hpp"

namespace subbottom::output {

struct DataRow {
  int data_set;  ///< From 0.
  const DataKind* kind;
  Datum datum;
};

/// A table's lines. Each is one row, or the two parts of a complex coefficient.
struct Lines {
  explicit Lines(std::span<const DataRow> all);

  /// A number, or the two parts as a list.
  void put(Json& json, std::size_t line,
           const std::function<double(std::size_t row)>& of_row) const;

  std::span<const DataRow> rows;
  std::shared_ptr<const std::vector<std::size_t>> first;  ///< The row at which each line starts.
};

/// The kind, and then each column of a data table that any of the rows has. They must outlive it.
[[nodiscard]] Table data_table(std::span<const DataRow> rows);

/// The dimension `datum` and its variables. Returns the unit of their values.
std::string write_data(Writer& file, const std::vector<DataRow>& rows);

/// The one unit that all have, or else a pointer to the variable that lists them.
[[nodiscard]] std::string common_unit(const std::vector<std::string>& units,
                                      const std::string& listed_in);

}  // namespace subbottom::output
