// The result of `field`.
#include "model/data_kinds.hpp"
#include "output/presentation.hpp"

namespace subbottom::output {
namespace {

using Phasors = std::vector<std::complex<double>>;

struct FieldPart {
  const char* name;
  const char* unit;
  Phasors Field::*values;
};
constexpr std::array<FieldPart, 3> field_parts{{{"pressure", "Pa", &Field::pressure},
                                                {"velocity_r", "m/s", &Field::velocity_r},
                                                {"velocity_z", "m/s", &Field::velocity_z}}};

class Sounded final : public Presentation {
 public:
  Sounded(const Field& result, const Study& study) : result_(result), study_(study) {}

  [[nodiscard]] const RunRecord& run() const override { return result_.run; }

  void print(TextSink& out) const override { print_table(with_parts(1), out); }

  [[nodiscard]] std::vector<Table> tables() const override {
    return {with_parts(field_parts.size())};
  }

  void write(Json& json) const override {
    json.key("field").rows(with_parts(0), [&](std::size_t i) {
      for (const FieldPart& part : field_parts) {
        json.key(part.name).numbers(
            std::array{(result_.*part.values)[i].real(), (result_.*part.values)[i].imag()});
      }
    });
  }

  void write(Writer& file) const override {
    file.record("field", study_.title, study_.solver.loss, study_.provenance, result_.run);
    file.attribute("model", field_models.at(static_cast<int>(study_.solver.field_model())));
    file.axis("frequency", result_.frequencies, "Hz", "frequency");
    file.axis("range", result_.ranges, "m", "range from the source");
    file.axis("depth", result_.depths, "m", "depth of the phone, before any offset and tilt");
    file.add({"source_depth", {}, "m", "depth of the source"}, std::vector{study_.source.depth});
    const std::vector<std::string> all{"frequency", "range", "depth"};
    file.add({"transmission_loss", all, "dB", "re 1 m"}, each(result_.pressure, transmission_loss));
    for (const auto& [name, unit, values] : field_parts) {
      file.add({std::string(name) + "_real", all, unit, "for 1 Pa at 1 m, with exp(-iwt)"},
               each(result_.*values, [](auto z) { return z.real(); }));
      file.add({std::string(name) + "_imag", all, unit, "for 1 Pa at 1 m, with exp(-iwt)"},
               each(result_.*values, [](auto z) { return z.imag(); }));
    }
  }

 private:
  // The pressure's columns have the names that `invert` reads.
  [[nodiscard]] Table with_parts(std::size_t count) const {
    const std::size_t depths = result_.depths.size(), ranges = result_.ranges.size();
    Table table{result_.pressure.size()};
    table.add("frequency", "Hz", [this, depths, ranges](std::size_t i) {
      return result_.frequencies[i / depths / ranges];
    });
    table.add("range", "m", [this, depths, ranges](std::size_t i) {
      return result_.ranges[i / depths % ranges];
    });
    table.add("depth", "m", [this, depths](std::size_t i) { return result_.depths[i % depths]; });
    for (const FieldPart& part : std::span(field_parts).first(count)) {
      const std::string stem = &part == field_parts.data() ? "" : std::string(part.name) + "_";
      const Phasors& values = result_.*part.values;
      table.add(
          stem + "real", part.unit, [&values](std::size_t i) { return values[i].real(); }, ".4e");
      table.add(
          stem + "imag", part.unit, [&values](std::size_t i) { return values[i].imag(); }, ".4e");
    }
    table.add(
        "transmission_loss", "dB",
        [this](std::size_t i) { return transmission_loss(result_.pressure[i]); }, ".2f");
    return table;
  }

  const Field& result_;
  const Study& study_;
};

}  // namespace

std::unique_ptr<Presentation> present(const Field& result, const Study& study) {
  return std::make_unique<Sounded>(result, study);
}

}  // namespace subbottom::output
