// The results of `extract`.
#include <cmath>

#include "output/data.hpp"
#include "output/presentation.hpp"

namespace subbottom::output {
namespace {

class Extracted final : public Presentation {
 public:
  Extracted(const Extraction& result, const Study& study, ExtractionRecord record)
      : result_(result), study_(study), record_(std::move(record)) {
    for (const Datum& datum : result.picks.rows) {
      rows_.push_back({0, &data_kind(result.picks.kind), datum});
    }
  }

  [[nodiscard]] const RunRecord& run() const override { return result_.run; }

  void print(TextSink& out) const override {
    const Table scalars = numbers();
    for (const Column& column : scalars.columns) {
      out.put(
          fmt::format("{}: {:.4g} {}\n", column.name, std::get<double>(column.at(0)), column.unit));
    }
    out.put(scalars.columns.empty() ? "" : "\n");
    print_table(tables()[0], out);
  }

  [[nodiscard]] std::vector<Table> tables() const override {
    if (rows_.empty()) {
      return {samples()};
    }
    Table picks = data_table(rows_);
    picks.columns.erase(picks.columns.begin());
    return {picks};
  }

  void write(Json& json) const override {
    if (rows_.empty()) {
      json.key(result_.reflections.empty() ? "pressure" : "data").rows(samples());
      return;
    }
    json.key("data").rows(data_table(rows_),
                          [&](std::size_t i) { json.key("predicted").value(result_.fitted[i]); });
    for (const Column& column : numbers().columns) {
      json.key(column.name).value(column.at(0));
    }
  }

  void write(Writer& file) const override {
    file.record("extract", study_.title, study_.solver.loss, study_.provenance, result_.run);
    file.attribute("seed", std::vector{static_cast<std::int64_t>(study_.ensemble.seed)});
    for (const auto& [name, text] : record_) {
      file.attribute(name, text);
    }
    if (rows_.empty()) {
      const Table table = samples();
      file.dimension("sample", table.rows);
      for (const Column& column : table.columns) {
        file.add({column.name,
                  {"sample"},
                  column.unit,
                  column.unit == "1" && result_.reflections.empty()
                      ? "part of the pressure, in units of full scale"
                      : column.name},
                 each(counting(table.rows),
                      [&](int row) { return std::get<double>(column.at(row - 1)); }));
      }
      return;
    }
    const std::string unit = write_data(file, rows_);
    file.add(
        {"data_predicted", {"datum"}, unit, "as the study predicts it, once fitted to the picks"},
        result_.fitted);
    for (const Column& column : numbers().columns) {
      file.add({column.name, {}, column.unit, column.name},
               std::vector{std::get<double>(column.at(0))});
    }
    write_spectrograms(file);
  }

 private:
  [[nodiscard]] Table samples() const {
    return result_.reflections.empty() ? pressure() : reflections();
  }

  [[nodiscard]] Table reflections() const {
    const std::vector<Reflection>& rows = result_.reflections;
    Table table{rows.size()};
    table.add("frequency", "Hz", [&rows](std::size_t i) { return rows[i].frequency; });
    table.add("grazing_angle", "degrees", [&rows](std::size_t i) { return rows[i].grazing_angle; });
    table.add(
        "real", "1", [&rows](std::size_t i) { return rows[i].value.real(); }, ".4f");
    table.add(
        "imag", "1", [&rows](std::size_t i) { return rows[i].value.imag(); }, ".4f");
    table.add(
        "sigma", "1", [&rows](std::size_t i) { return rows[i].sigma; }, ".2g");
    table.add("supported", "", [&rows](std::size_t i) { return rows[i].supported ? 1.0 : 0.0; });
    return table;
  }

  [[nodiscard]] Table pressure() const {
    const std::vector<Pressure>& rows = result_.pressure;
    Table table{rows.size()};
    table.add("frequency", "Hz", [&rows](std::size_t i) { return rows[i].frequency; });
    table.add("range", "m", [&rows](std::size_t i) { return rows[i].range; });
    if (!std::isnan(rows[0].depth)) {
      table.add("depth", "m", [&rows](std::size_t i) { return rows[i].depth; });
    }
    table.add(
        "real", "1", [&rows](std::size_t i) { return rows[i].value.real(); }, ".4e");
    table.add(
        "imag", "1", [&rows](std::size_t i) { return rows[i].value.imag(); }, ".4e");
    return table;
  }

  // Those that are known, as one row.
  [[nodiscard]] Table numbers() const {
    Table table{1};
    const auto add = [&](const char* name, const char* unit, double value) {
      if (!std::isnan(value)) {
        table.add(name, unit, [value](std::size_t) { return value; });
      }
    };
    add("source_time", "s", result_.source_time);
    add("bubble_period", "s", result_.bubble.period);
    add("charge_depth", "m", result_.bubble.depth);
    add("charge", "kg", result_.bubble.charge);
    return table;
  }

  void write_spectrograms(Writer& file) const {
    const std::vector<Spectrogram>& all = result_.spectrograms;
    const auto joined = [&](std::vector<double> Spectrogram::*field) {
      std::vector<double> values;
      for (const Spectrogram& one : all) {
        values.insert(values.end(), (one.*field).begin(), (one.*field).end());
      }
      return values;
    };
    const bool of_tones = !std::isnan(all[0].frequency);
    file.dimension("panel", all.size());
    file.dimension("column", all[0].x.size());
    file.dimension("row", all[0].y.size());
    file.add({"panel_frequency", {"panel"}, "Hz", "frequency of the tone"},
             each(all, &Spectrogram::frequency));
    file.add(
        {"spectrogram_x", {"panel", "column"}, of_tones ? "m" : "s", of_tones ? "range" : "time"},
        joined(&Spectrogram::x));
    file.add({"spectrogram_y",
              {"panel", "row"},
              of_tones ? "rad/m" : "Hz",
              of_tones ? "wavenumber" : "frequency"},
             joined(&Spectrogram::y));
    file.add({"spectrogram",
              {"panel", "column", "row"},
              "dB",
              of_tones ? "level below the largest at that range" : "level below the largest"},
             joined(&Spectrogram::levels));
  }

  const Extraction& result_;
  const Study& study_;
  ExtractionRecord record_;
  std::vector<DataRow> rows_;
};

}  // namespace

std::unique_ptr<Presentation> present(const Extraction& result, const Study& study,
                                      ExtractionRecord record) {
  return std::make_unique<Extracted>(result, study, std::move(record));
}

}  // namespace subbottom::output
