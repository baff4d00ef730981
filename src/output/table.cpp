#include "output/table.hpp"

#include <algorithm>
#include <cmath>

namespace subbottom::output {
namespace {

std::size_t width_of(std::string_view text) {
  return std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; });
}

std::string shown(const Column& column, std::size_t row) {
  const Cell cell = column.at(row);
  if (const auto* text = std::get_if<std::string_view>(&cell)) {
    return printable(*text);
  }
  if (const auto* integer = std::get_if<std::int64_t>(&cell)) {
    return std::to_string(*integer);
  }
  const double value = std::get<double>(cell);
  return std::isnan(value) ? "-" : fmt::format(fmt::runtime("{:" + column.style(row) + "}"), value);
}

void put_csv_text(std::string_view text, TextSink& out) {
  const bool formula = text.find_first_of("=+-@\t\r") == 0;
  const bool quoted = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  out.put(quoted ? "\"" : "");
  out.put(formula ? "'" : "");
  for (const char& c : text) {
    out.put(c == '"' ? "\"\"" : std::string_view(&c, 1));
  }
  out.put(quoted ? "\"" : "");
}

}  // namespace

void Table::add(std::string name, std::string unit, std::function<Cell(std::size_t)> at,
                const std::string& style) {
  columns.push_back({std::move(name), std::move(unit), std::move(at),
                     [style](std::size_t /*row*/) { return style; }});
}

std::string size_in_words(double bytes) {
  constexpr std::array units{"bytes", "kB", "MB", "GB", "TB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) {
    bytes /= 1000;
  }
  return fmt::format("{:.3g} {}", bytes, units.at(unit));
}

std::string printable(std::string_view text) {
  std::string safe;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool c1 = byte == 0xC2 && i + 1 < text.size() && (text[i + 1] & 0xE0) == 0x80;
    if (byte < 0x20 || byte == 0x7F || c1) {
      safe += fmt::format("\\x{:02x}", c1 ? static_cast<unsigned char>(text[++i]) : byte);
    } else {
      safe += text[i];
    }
  }
  return safe;
}

void print_table(const Table& table, TextSink& out) {
  const std::size_t rows = table.rows <= 300 ? table.rows : 40;
  const std::size_t columns = std::min<std::size_t>(table.columns.size(), 24);
  const bool has_units =
      std::ranges::any_of(table.columns, [](const Column& column) { return !column.unit.empty(); });
  std::vector<std::string> lines(rows + (has_units ? 2 : 1));
  for (std::size_t c = 0; c < columns; ++c) {
    const Column& column = table.columns[c];
    std::vector<std::string> cells{printable(column.name)};
    if (has_units) {
      cells.push_back(column.unit.empty() ? "" : "(" + column.unit + ")");
    }
    for (std::size_t row = 0; row < rows; ++row) {
      cells.push_back(shown(column, row));
    }
    const std::size_t width = width_of(std::ranges::max(cells, {}, width_of));
    const bool left = rows > 0 && std::holds_alternative<std::string_view>(column.at(0));
    for (std::size_t i = 0; i < lines.size(); ++i) {
      const std::string padding(width - width_of(cells[i]), ' ');
      lines[i] += (left ? cells[i] + padding : padding + cells[i]) + "  ";
    }
  }
  for (const std::string& line : lines) {
    out.put(line.substr(0, line.find_last_not_of(' ') + 1) + "\n");
  }
  if (rows < table.rows || columns < table.columns.size()) {
    out.put(fmt::format("... of {} rows and {} columns; -o or --json gives them all\n", table.rows,
                        table.columns.size()));
  }
}

void write_csv(const Table& table, TextSink& out) {
  const auto end_cell = [&](const Column& column) {
    out.put(&column == &table.columns.back() ? "\n" : ",");
  };
  for (const Column& column : table.columns) {
    put_csv_text(column.name, out);
    end_cell(column);
  }
  for (std::size_t row = 0; row < table.rows; ++row) {
    for (const Column& column : table.columns) {
      const Cell cell = column.at(row);
      if (const auto* text = std::get_if<std::string_view>(&cell)) {
        put_csv_text(*text, out);
      } else if (const auto* integer = std::get_if<std::int64_t>(&cell)) {
        out.put_integer(*integer);
      } else if (!std::isnan(std::get<double>(cell))) {
        out.put_number(std::get<double>(cell));
      }
      end_cell(column);
    }
  }
}

}  // namespace subbottom::output
