// The result of `simulate`.
#include <algorithm>

#include "output/data.hpp"
#include "output/presentation.hpp"

namespace subbottom::output {
namespace {

class Simulated final : public Presentation {
 public:
  Simulated(const Simulation& result, const Study& study, const SimulateOptions& options)
      : result_(result), study_(study), options_(options) {
    for (int set = 0; set < std::ssize(result.data); ++set) {
      for (const Datum& datum : result.data[set].rows) {
        rows_.push_back({set, &data_kind(result.data[set].kind), datum});
      }
    }
  }

  [[nodiscard]] const RunRecord& run() const override { return result_.run; }

  void print(TextSink& out) const override { print_table(with_derivatives(0, rows_.size()), out); }

  // One for each data set, with the columns that its kind's table has.
  [[nodiscard]] std::vector<Table> tables() const override {
    std::vector<Table> tables;
    std::size_t first = 0;
    for (const DataSet& set : result_.data) {
      std::vector<Column>& columns =
          tables.emplace_back(with_derivatives(first, set.rows.size())).columns;
      columns.erase(columns.begin());
      first += set.rows.size();
    }
    return tables;
  }

  void write(Json& json) const override {
    const Lines lines(rows_);
    const Table table = data_table(rows_);
    const bool has_value = std::ranges::count(table.columns, "value", &Column::name) > 0;
    json.key("data").rows(table, [&](std::size_t line) {
      if (!has_value) {
        lines.put(json.key("value"), line, [&](std::size_t i) { return rows_[i].datum.value; });
      }
      if (options_.derivatives) {
        json.key("derivatives").object([&] {
          for (std::size_t p = 0; p < result_.parameters.size(); ++p) {
            lines.put(json.key(result_.parameters[p]), line,
                      [&](std::size_t i) { return derivative(i, p); });
          }
        });
      }
    });
  }

  void write(Writer& file) const override {
    file.record("simulate", study_.title, study_.solver.loss, study_.provenance, result_.run);
    file.attribute("noise", std::vector{options_.noise ? 1 : 0});
    file.attribute("seed", std::vector{static_cast<std::int64_t>(study_.ensemble.seed)});
    write_data(file, rows_);
    if (options_.derivatives) {
      file.axis("parameter", result_.parameters, "", "parameter");
      file.add({"parameter_unit", {"parameter"}, "", "unit of the parameter"}, result_.units);
      file.add({"kernel_matrix",
                {"datum", "parameter"},
                "data_unit per parameter_unit",
                "derivative of the value"},
               result_.kernel_matrix);
    }
  }

 private:
  [[nodiscard]] double derivative(std::size_t row, std::size_t parameter) const {
    return result_.kernel_matrix[row * result_.parameters.size() + parameter];
  }

  [[nodiscard]] Table with_derivatives(std::size_t first, std::size_t count) const {
    Table table = data_table(std::span(rows_).subspan(first, count));
    const Lines lines{std::span(rows_).subspan(first, count)};
    const std::size_t parts = table.rows < count ? 2 : 1;
    for (std::size_t k = 0; k < parts * result_.parameters.size(); ++k) {
      const std::size_t p = k / parts, part = k % parts;
      table.add(
          "d/d " + result_.parameters[p] + (part == 1 ? " imag" : ""), "per " + result_.units[p],
          [this, p, part, first, lines](std::size_t line) {
            const std::size_t row = (*lines.first)[line];
            return part == 1 && !lines.rows[row].kind->is_complex()
                       ? missing
                       : derivative(first + row + part, p);
          },
          ".4e");
    }
    return table;
  }

  const Simulation& result_;
  const Study& study_;
  SimulateOptions options_;
  std::vector<DataRow> rows_;
};

}  // namespace

std::unique_ptr<Presentation> present(const Simulation& result, const Study& study,
                                      const SimulateOptions& options) {
  return std::make_unique<Simulated>(result, study, options);
}

}  // namespace subbottom::output
