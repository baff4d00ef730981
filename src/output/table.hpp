// A result's rows, described once for the terminal, CSV and JSON.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "output/sink.hpp"

namespace subbottom::output {

/// A NaN is a missing value. Text must outlive the table.
using Cell = std::variant<double, std::int64_t, std::string_view>;

struct Column {
  std::string name;
  std::string unit;
  std::function<Cell(std::size_t row)> at;
  /// How the terminal shows a row's number, in fmt's language.
  std::function<std::string(std::size_t row)> style{};
};

struct Table {
  std::size_t rows = 0;
  std::vector<Column> columns{};

  void add(std::string name, std::string unit, std::function<Cell(std::size_t)> at,
           const std::string& style = ".7g");
};

/// Aligned, with units. A long table is cut short, and says so.
void print_table(const Table& table, TextSink& out);

/// With every digit. Text that a spreadsheet would take for a formula is marked as text.
void write_csv(const Table& table, TextSink& out);

/// "1.2 GB"
[[nodiscard]] std::string size_in_words(double bytes);

/// With control characters made visible, so that a file's text cannot steer a terminal.
[[nodiscard]] std::string printable(std::string_view text);

}  // namespace subbottom::output
