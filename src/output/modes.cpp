// The result of `modes`.
#include <algorithm>
#include <map>

#include "model/limits.hpp"
#include "output/presentation.hpp"

namespace subbottom::output {
namespace {

struct ModeField {
  const char* name;
  const char* unit;
  const char* long_name;
  const char* style;
  double (*of)(const Mode&);
};

constexpr std::array<ModeField, 4> fields{{
    {"wavenumber", "rad/m", "horizontal wavenumber", ".9f",
     [](const Mode& mode) { return mode.wavenumber; }},
    {"phase_speed", "m/s", "phase speed", ".3f",
     [](const Mode& mode) { return mode.phase_speed(); }},
    {"group_speed", "m/s", "group speed", ".3f", [](const Mode& mode) { return mode.group_speed; }},
    {"attenuation", "Np/m", "modal attenuation", ".3e",
     [](const Mode& mode) { return mode.attenuation; }},
}};

constexpr const char* shape_unit = "(g/cm3/m)^0.5";

class Modes final : public Presentation {
 public:
  Modes(const ModesResult& result, const Study& study) : result_(result), study_(study) {}

  [[nodiscard]] const RunRecord& run() const override { return result_.run; }

  void print(TextSink& out) const override { print_table(tables().front(), out); }

  [[nodiscard]] std::vector<Table> tables() const override {
    Table table = rows();
    const std::size_t depths = result_.depths.size();
    for (const auto& [name, values] : shapes()) {
      for (std::size_t d = 0; d < depths; ++d) {
        table.add(
            fmt::format("{}@{}", name, result_.depths[d]), "",
            [all = values, depths, d](std::size_t i) { return (*all)[i * depths + d]; }, ".6f");
      }
    }
    for (std::size_t p = 0; p < result_.parameters.size(); ++p) {
      table.add(
          "d/d " + result_.parameters[p], "per " + result_.units[p],
          [this, p](std::size_t i) { return derivatives(i)[p]; }, ".4e");
    }
    return {table};
  }

  void write(Json& json) const override {
    const std::size_t depths = result_.depths.size();
    json.key("modes").rows(rows(), [&, all = shapes()](std::size_t i) {
      for (const auto& [name, values] : all) {
        json.key(name).numbers(std::span(*values).subspan(i * depths, depths));
      }
      if (!result_.parameters.empty()) {
        json.key("derivatives").named_numbers(result_.parameters, derivatives(i));
      }
    });
    if (depths > 0) {
      json.key("depths").numbers(result_.depths);
    }
  }

  void write(Writer& file) const override {
    file.record("modes", study_.title, study_.solver.loss, study_.provenance, result_.run);
    std::vector<std::string> dimensions;
    for (const auto& [name, count] :
         {std::pair("profile", result_.profiles), std::pair("member", result_.members)}) {
      if (count > 1) {
        file.axis(dimensions.emplace_back(name), counting(count), "", "counted from 1");
      }
    }
    file.axis(dimensions.emplace_back("frequency"), result_.frequencies, "Hz", "frequency");
    const Grid grid = make_grid();
    file.add({"mode_count", dimensions, "1", "trapped modes"}, grid.counts);
    file.axis(dimensions.emplace_back("mode"), counting(grid.modes), "", "mode number");
    std::array<Variable, fields.size()> variables;
    std::ranges::transform(fields, variables.begin(), [&](const ModeField& field) {
      return Variable{field.name, dimensions, field.unit, field.long_name};
    });
    grid.write(file, variables, 1, [this](std::size_t v, std::size_t i, double* place) {
      *place = fields[v].of(result_.modes[i]);
    });
    if (!result_.parameters.empty()) {
      file.axis("parameter", result_.parameters, "", "parameter");
      file.add({"parameter_unit", {"parameter"}, "", "unit of the parameter"}, result_.units);
      Variable variable{"kernel_matrix", dimensions, "rad/m per parameter_unit",
                        "derivative of the wavenumber"};
      variable.dimensions.emplace_back("parameter");
      grid.write(file, std::array{variable}, result_.parameters.size(),
                 [this](std::size_t /*v*/, std::size_t i, double* place) {
                   std::ranges::copy(derivatives(i), place);
                 });
    }
    const std::size_t depths = result_.depths.size();
    if (depths > 0) {
      file.axis(dimensions.emplace_back("depth"), result_.depths, "m", "depth");
    }
    for (const auto& [name, values] : shapes()) {
      const Variable variable{name, dimensions, shape_unit,
                              "mode shape, with a unit integral of u^2/density"};
      grid.write(file, std::array{variable}, depths,
                 [depths, all = values](std::size_t /*v*/, std::size_t i, double* place) {
                   std::copy_n(&(*all)[i * depths], depths, place);
                 });
    }
  }

 private:
  // A cell for each profile, member and frequency, each with room for the most modes of any.
  struct Grid {
    std::vector<int> counts;
    std::vector<std::size_t> firsts;  // Of each cell's modes, among all.
    std::size_t modes = 0;
    std::size_t slab = 1;  // Cells in one entry of the first dimension.

    // `fill(v, i, place)` gives the `width` numbers of variable v for mode i. All the variables are
    // filled in one pass over the modes, a piece at a time, to stay in cache.
    template <std::size_t count, class Fill>
    void write(Writer& file, const std::array<Variable, count>& variables, std::size_t width,
               Fill fill) const {
      std::array<int, count> ids{};
      std::ranges::transform(variables, ids.begin(),
                             [&](const Variable& one) { return file.define<double>(one); });
      const std::size_t cell = modes * width;
      const std::size_t piece = slab * (1 + (1 << 16) / count / (slab * cell + 1));
      std::array<std::vector<double>, count> padded;
      for (std::size_t first = 0; first < counts.size(); first += piece) {
        const std::size_t cells = std::min(piece, counts.size() - first);
        for (std::vector<double>& values : padded) {
          values.assign(cells * cell, missing);
        }
        for (std::size_t c = 0; c < cells; ++c) {
          for (int n = 0; n < counts[first + c]; ++n) {
            for (std::size_t v = 0; v < count; ++v) {
              fill(v, firsts[first + c] + n, &padded[v][c * cell + n * width]);
            }
          }
        }
        for (std::size_t v = 0; v < count; ++v) {
          file.write(ids[v], padded[v], first / slab);
        }
      }
    }
  };

  [[nodiscard]] std::span<const double> derivatives(std::size_t mode) const {
    return std::span(result_.derivatives)
        .subspan(mode * result_.parameters.size(), result_.parameters.size());
  }

  [[nodiscard]] Grid make_grid() const {
    std::map<double, std::size_t> frequencies;
    for (const double frequency : result_.frequencies) {
      frequencies.emplace(frequency, frequencies.size());
    }
    const std::size_t cells = frequencies.size() * result_.profiles * result_.members;
    const auto check_size = [&](std::size_t modes) {
      if (cells * (modes + 1) * (result_.depths.size() + result_.parameters.size() + 1) >
          2 * limits::mode_values) {
        throw RunError("padded to a common size, the modes are too many for NetCDF; write CSV");
      }
    };
    check_size(0);
    Grid grid{std::vector<int>(cells), std::vector<std::size_t>(cells)};
    grid.slab = result_.profiles > 1  ? cells / result_.profiles
                : result_.members > 1 ? frequencies.size()
                                      : 1;
    std::size_t cell = 0;
    for (std::size_t i = 0; i < result_.modes.size(); ++i) {
      if (const Mode& mode = result_.modes[i]; mode.number == 1) {
        const std::size_t row = (mode.profile - 1UL) * result_.members + mode.member - 1;
        cell = row * frequencies.size() + frequencies.at(mode.frequency);
        grid.firsts[cell] = i;
      }
      grid.modes = std::max<std::size_t>(grid.modes, ++grid.counts[cell]);
    }
    check_size(grid.modes);
    return grid;
  }

  [[nodiscard]] std::vector<std::pair<std::string, const std::vector<double>*>> shapes() const {
    if (result_.depths.empty()) {
      return {};
    }
    if (study_.solver.loss == Loss::exact) {
      return {{"shape", &result_.shapes}, {"shape_imag", &result_.shapes_imag}};
    }
    return {{"shape", &result_.shapes}};
  }

  [[nodiscard]] Table rows() const {
    const std::vector<Mode>& modes = result_.modes;
    Table table{modes.size()};
    if (result_.profiles > 1) {
      table.add("profile", "", [&](std::size_t i) { return modes[i].profile; });
    }
    if (result_.members > 1) {
      table.add("member", "", [&](std::size_t i) { return modes[i].member; });
    }
    table.add("frequency", "Hz", [&](std::size_t i) { return modes[i].frequency; });
    table.add("mode", "", [&](std::size_t i) { return modes[i].number; });
    for (const ModeField& field : fields) {
      table.add(
          field.name, field.unit, [&](std::size_t i) { return field.of(modes[i]); }, field.style);
    }
    return table;
  }

  const ModesResult& result_;
  const Study& study_;
};

}  // namespace

std::unique_ptr<Presentation> present(const ModesResult& result, const Study& study) {
  return std::make_unique<Modes>(result, study);
}

}  // namespace subbottom::output
