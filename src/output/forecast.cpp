// The result of `invert --dry-run`.
#include "output/presentation.hpp"

namespace subbottom::output {
namespace {

class Forecasted final : public Presentation {
 public:
  Forecasted(const Forecast& result, const Study& study) : result_(result), study_(study) {}

  [[nodiscard]] const RunRecord& run() const override { return result_.run; }

  void print(TextSink& out) const override {
    const double seconds = result_.seconds;
    out.put(fmt::format(
        "the study can be run: {}\n\ntime        {}, as one process on {}\nmemory      {}\n"
        "result      {}, as NetCDF\ncheckpoint  {}\n",
        result_.work,
        seconds < 99     ? fmt::format("{:.2g} s", seconds)
        : seconds < 5940 ? fmt::format("{:.2g} min", seconds / 60)
                         : fmt::format("{:.1f} h", seconds / 3600),
        result_.run.backend, size_in_words(result_.memory), size_in_words(result_.result_size),
        size_in_words(result_.checkpoint_size)));
  }

  [[nodiscard]] std::vector<Table> tables() const override { return {}; }

  void write(Json& json) const override {
    json.key("work").value(std::string_view(result_.work));
    for (const auto& [name, field] : figures) {
      json.key(name).value(result_.*field);
    }
  }

  void write(Writer& file) const override {
    file.record("forecast", study_.title, study_.solver.loss, {}, result_.run);
    file.attribute("work", result_.work);
    for (const auto& [name, field] : figures) {
      file.add({name, {}, field == &Forecast::seconds ? "s" : "bytes", "expected"},
               std::vector{result_.*field});
    }
  }

 private:
  static constexpr std::array<std::pair<const char*, double Forecast::*>, 4> figures{
      {{"seconds", &Forecast::seconds},
       {"memory", &Forecast::memory},
       {"result_size", &Forecast::result_size},
       {"checkpoint_size", &Forecast::checkpoint_size}}};

  const Forecast& result_;
  const Study& study_;
};

}  // namespace

std::unique_ptr<Presentation> present(const Forecast& result, const Study& study) {
  return std::make_unique<Forecasted>(result, study);
}

}  // namespace subbottom::output
