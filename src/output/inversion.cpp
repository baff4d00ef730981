// The result of `invert`.
#include <algorithm>
#include <cmath>

#include "output/exact.hpp"
#include "output/inversion_file.hpp"
#include "output/presentation.hpp"
#include "output/search.hpp"

namespace subbottom::output {
namespace {

template <class Record>
void add_fields(Table& table, const std::vector<Record>& records,
                std::initializer_list<std::pair<const char*, double Record::*>> fields) {
  for (const auto& [name, field] : fields) {
    table.add(name, "", [&records, its = field](std::size_t i) { return records[i].*its; });
  }
}

class Inverted final : public Presentation {
 public:
  Inverted(const Inversion& result, const Study& study) : result_(result), study_(study) {}

  [[nodiscard]] const RunRecord& run() const override { return result_.run; }

  void print(TextSink& out) const override {
    if (result_.exact) {
      print_exact(*result_.exact, out);
      if (result_.parameters.empty()) {
        return;
      }
      out.put("\nThe fit that starts from it ");
    }
    out.put(fmt::format("{} after {} iterations: {}\n", name(result_.status), result_.iterations,
                        result_.field ? fmt::format("mismatch {:.4g}", result_.field->mismatch)
                                      : fmt::format("chi-square {:.4g} for {} data",
                                                    result_.chi_square, result_.fit.size())));
    Table table = names("parameter");
    add_fields(table, result_.parameters,
               {{"value", &Estimate::value}, {"sigma", &Estimate::sigma}});
    add_bias(table);
    const std::optional<Posterior>& posterior = result_.posterior;
    if (result_.ensemble) {
      out.put(fmt::format("{} of {} members converged{}\n", result_.ensemble->converged,
                          result_.ensemble->members,
                          posterior ? "" : "; mean, spread and 95% interval are theirs"));
    }
    if (posterior) {
      out.put(fmt::format("{} chains of {} draws; mean, spread and 95% interval are theirs\n",
                          posterior->chains, posterior->draws));
    }
    if (posterior || result_.ensemble) {
      add_fields(table, posterior ? posterior->parameters : result_.ensemble->parameters,
                 {{"mean", &Spread::mean},
                  {"spread", &Spread::sigma},
                  {"2.5%", &Spread::q025},
                  {"97.5%", &Spread::q975}});
    }
    for (Column& column : table.columns) {
      column.style = [this](std::size_t i) { return style_for(result_.parameters[i].sigma); };
    }
    if (posterior) {
      std::ranges::copy(std::span<const Column>(posterior_table(*posterior).columns).last(2),
                        std::back_inserter(table.columns));
    }
    add_units(table);
    table.add(
        "depth (m)", "", [this](std::size_t i) { return result_.parameters[i].depth; }, ".2f");
    out.put("\n");
    print_table(table, out);
  }

  [[nodiscard]] std::vector<Table> tables() const override {
    if (result_.parameters.empty()) {
      return {exact_table(result_.exact.value())};
    }
    Table table = estimates();
    const auto append = [&table](const std::string& stem, const Table& more) {
      for (const Column& column : std::span(more.columns).subspan(1)) {
        table.add(stem + column.name, "", column.at);
      }
    };
    if (result_.ensemble) {
      append("ensemble_", spread_table(result_.ensemble->parameters));
    }
    if (result_.posterior) {
      append("posterior_", posterior_table(*result_.posterior));
    }
    return {table};
  }

  void write(Json& json) const override {
    json.key("status").value(name(result_.status));
    json.key("iterations").value(result_.iterations);
    json.key("chi_square").value(result_.chi_square);
    json.key("parameters").rows(estimates());
    json.key("covariance").matrix(result_.covariance, result_.parameters.size());
    if (!result_.nodes.empty()) {
      json.key("nodes").rows(nodes());
    }
    const std::vector<DataRow> rows = inverted_rows(result_, study_);
    json.key("data").rows(data_table(rows), [&, lines = Lines(rows)](std::size_t line) {
      lines.put(json.key("predicted"), line,
                [&](std::size_t i) { return result_.fit[i].predicted; });
    });
    if (result_.exact) {
      write_exact(json, *result_.exact);
    }
    write_search(json, result_);
    if (result_.ensemble) {
      json.key("ensemble").object([&] { write_ensemble(json, *result_.ensemble); });
    }
  }

  void write(Writer& file) const override { write_inversion(file, result_, study_); }

 private:
  // Three digits of the sigma.
  static std::string style_for(double sigma) {
    const double decimals = sigma > 0 ? 2 - std::floor(std::log10(sigma) + 0.3) : 3;
    return fmt::format(".{}f", static_cast<int>(std::clamp(decimals, 0.0, 12.0)));
  }

  [[nodiscard]] Table names(const std::string& heading) const {
    Table table{result_.parameters.size()};
    table.add(heading, "",
              [this](std::size_t i) { return std::string_view(result_.parameters[i].name); });
    return table;
  }

  void add_bias(Table& table) const {
    if (!result_.parameters.empty() && !std::isnan(result_.parameters.front().bias)) {
      add_fields(table, result_.parameters, {{"bias", &Estimate::bias}});
    }
  }

  [[nodiscard]] Table nodes() const {
    const std::vector<ProfileNode>& all = result_.nodes;
    Table table{all.size()};
    table.add("profile", "", [&all](std::size_t i) { return std::string_view(all[i].profile); });
    add_fields(table, all,
               {{"depth", &ProfileNode::depth},
                {"value", &ProfileNode::value},
                {"sigma", &ProfileNode::sigma}});
    table.add("unit", "", [&all](std::size_t i) { return std::string_view(all[i].unit); });
    return table;
  }

  void add_units(Table& table) const {
    table.add("unit", "",
              [this](std::size_t i) { return std::string_view(result_.parameters[i].unit); });
  }

  [[nodiscard]] Table estimates() const {
    Table table = names("name");
    add_fields(table, result_.parameters,
               {{"value", &Estimate::value}, {"sigma", &Estimate::sigma}});
    add_units(table);
    add_fields(table, result_.parameters,
               {{"depth", &Estimate::depth},
                {"prior_mean", &Estimate::prior_mean},
                {"prior_sigma", &Estimate::prior_sigma}});
    add_bias(table);
    return table;
  }

  void write_ensemble(Json& json, const EnsembleSummary& ensemble) const {
    json.key("members").value(ensemble.members);
    json.key("converged").value(ensemble.converged);
    json.key("restarted").value(ensemble.restarted);
    json.key("seed").value(static_cast<std::int64_t>(study_.ensemble.seed));
    json.key("statuses").object([&] {
      for (int status = 0; status < status_count; ++status) {
        json.key(name(static_cast<Status>(status))).value(ensemble.status_counts.at(status));
      }
    });
    json.key("parameters").rows(spread_table(ensemble.parameters));
    json.key("correlation").matrix(ensemble.correlation, ensemble.parameters.size());
  }

  const Inversion& result_;
  const Study& study_;
};

}  // namespace

std::unique_ptr<Presentation> present(const Inversion& result, const Study& study) {
  return result.track ? present_track(result, study) : std::make_unique<Inverted>(result, study);
}

}  // namespace subbottom::output
