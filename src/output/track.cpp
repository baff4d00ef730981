// The result of `invert` along a track.
#include <algorithm>
#include <cmath>

#include "output/inversion_file.hpp"
#include "output/presentation.hpp"

namespace subbottom::output {
namespace {

class Tracked final : public Presentation {
 public:
  Tracked(const Inversion& result, const Study& study)
      : result_(result), track_(*result.track), study_(study), n_(result.parameters.size()) {}

  [[nodiscard]] const RunRecord& run() const override { return result_.run; }

  void print(TextSink& out) const override {
    out.put(fmt::format("{} after {} iterations: chi-square {:.4g} for {} data at {} ranges\n",
                        name(result_.status), result_.iterations, result_.chi_square,
                        result_.fit.size(), track_.ranges.size()));
    if (result_.ensemble) {
      out.put(fmt::format("{} of {} members converged\n", result_.ensemble->converged,
                          result_.ensemble->members));
    }
    const std::size_t stride = (track_.ranges.size() + 24) / 25;
    out.put(stride > 1 ? fmt::format("one range in {} is shown\n\n", stride) : "\n");
    print_table(by_range(stride), out);
  }

  [[nodiscard]] std::vector<Table> tables() const override { return {by_range(1)}; }

  void write(Json& json) const override {
    json.key("status").value(name(result_.status));
    json.key("iterations").value(result_.iterations);
    json.key("chi_square").value(result_.chi_square);
    Table means{n_};
    means.add("name", "",
              [this](std::size_t j) { return std::string_view(result_.parameters[j].name); });
    means.add("value", "", [this](std::size_t j) { return result_.parameters[j].value; });
    means.add("sigma", "", [this](std::size_t j) { return result_.parameters[j].sigma; });
    means.add("unit", "",
              [this](std::size_t j) { return std::string_view(result_.parameters[j].unit); });
    json.key("parameters").rows(means);
    Table stations{track_.ranges.size()};
    stations.add("range", "m", [this](std::size_t s) { return track_.ranges[s]; });
    stations.add("chi_square", "", [this](std::size_t s) { return track_.chi_square[s]; });
    json.key("track").rows(stations,
                           [&](std::size_t s) { json.key("parameters").rows(at_station(s)); });
    const std::vector<DataRow> rows = inverted_rows(result_, study_);
    json.key("data").rows(data_table(rows), [&](std::size_t i) {
      json.key("predicted").value(result_.fit[i].predicted);
      if (!std::isnan(result_.fit[i].path_bound)) {
        json.key("path_bound").value(result_.fit[i].path_bound);
      }
    });
    if (result_.ensemble) {
      json.key("ensemble").object([&] {
        json.key("members").value(result_.ensemble->members);
        json.key("converged").value(result_.ensemble->converged);
      });
    }
  }

  void write(Writer& file) const override {
    constexpr std::array estimators{"smoother", "filter", "average", "independent"};
    file.record("invert", study_.title, study_.solver.loss, study_.provenance, result_.run);
    file.attribute("method", estimators.at(static_cast<int>(study_.track.method)));
    file.attribute("seed", std::vector{static_cast<std::int64_t>(study_.ensemble.seed)});
    const std::vector<Estimate>& unknowns = result_.parameters;
    const std::string unit = common_unit(each(unknowns, &Estimate::unit), "parameter_unit");
    file.axis("range", track_.ranges, "m", "range along the track");
    file.axis("parameter", each(unknowns, &Estimate::name), "", "unknown");
    file.add({"parameter_unit", {"parameter"}, "", "unit of the parameter"},
             each(unknowns, &Estimate::unit));
    file.add({"prior_sigma", {"parameter"}, unit, "prior standard deviation"},
             each(unknowns, &Estimate::prior_sigma));
    const std::vector<std::string> both{"range", "parameter"};
    file.add({"value", both, unit, "estimate"}, track_.values);
    file.add({"sigma", both, unit, "standard error, from the problem linearised at the estimate"},
             track_.sigmas);
    file.add({"range_chi_square", {"range"}, "1", "misfit of the data at that range"},
             track_.chi_square);
    write_outcome(file, result_);
    const std::string data_unit = write_data(file, inverted_rows(result_, study_));
    file.add({"data_predicted", {"datum"}, data_unit, "the estimate's prediction"},
             each(result_.fit, &Fit::predicted));
    if (std::ranges::any_of(result_.fit,
                            [](const Fit& fit) { return !std::isnan(fit.path_bound); })) {
      file.add({"data_path_bound",
                {"datum"},
                data_unit,
                "bound on the effect of the seabed's variation along the path"},
               each(result_.fit, &Fit::path_bound));
    }
    if (result_.ensemble) {
      write_counts(file, *result_.ensemble);
      for (const auto& [name, field] : spread_fields) {
        file.add({std::string("ensemble_") + name, both, unit, "of the converged members"},
                 each(track_.spreads, field));
      }
    }
    if (!track_.member_status.empty()) {
      file.axis("member", counting(track_.member_status.size()), "", "counted from 1");
      file.write(define_status(file, {"member_status", {"member"}, "", "how the member ended"}),
                 each(track_.member_status,
                      [](Status status) { return static_cast<std::int8_t>(status); }));
      file.add({"member_value", {"member", "range", "parameter"}, unit, "the member's estimate"},
               track_.member_values);
    }
  }

 private:
  [[nodiscard]] Table at_station(std::size_t s) const {
    Table table{n_};
    table.add("name", "",
              [this](std::size_t j) { return std::string_view(result_.parameters[j].name); });
    table.add("value", "", [this, s](std::size_t j) { return track_.values[s * n_ + j]; });
    table.add("sigma", "", [this, s](std::size_t j) { return track_.sigmas[s * n_ + j]; });
    for (const auto& [name, field] :
         std::span(spread_fields).first(track_.spreads.empty() ? 0 : spread_fields.size())) {
      table.add(std::string("ensemble_") + name, "",
                [this, s, of = field](std::size_t j) { return track_.spreads[s * n_ + j].*of; });
    }
    return table;
  }

  [[nodiscard]] Table by_range(std::size_t stride) const {
    Table table{(track_.ranges.size() + stride - 1) / stride};
    table.add("range", "m", [this, stride](std::size_t i) { return track_.ranges[i * stride]; });
    for (std::size_t j = 0; j < n_; ++j) {
      const Estimate& unknown = result_.parameters[j];
      const auto place = [this, stride, j](std::size_t i) { return i * stride * n_ + j; };
      table.add(
          unknown.name, unknown.unit,
          [this, place](std::size_t i) { return track_.values[place(i)]; }, "#.6g");
      table.add(
          "sigma " + unknown.name, "",
          [this, place](std::size_t i) { return track_.sigmas[place(i)]; }, ".3g");
      if (!track_.spreads.empty()) {
        table.add(
            "spread " + unknown.name, "",
            [this, place](std::size_t i) { return track_.spreads[place(i)].sigma; }, ".3g");
      }
    }
    return table;
  }

  const Inversion& result_;
  const TrackEstimate& track_;
  const Study& study_;
  std::size_t n_;
};

}  // namespace

std::unique_ptr<Presentation> present_track(const Inversion& result, const Study& study) {
  return std::make_unique<Tracked>(result, study);
}

}  // namespace subbottom::output
