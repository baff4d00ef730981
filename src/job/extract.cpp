#include "job/extract.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/spelling.hpp"

namespace subbottom::job {
namespace {

enum Kind { tones, wavenumbers, dispersion, reflection };

class Extract final : public Job {
 public:
  explicit Extract(const Request& request)
      : request_(request),
        own_(request_.extract),
        kind_(
            static_cast<int>(choose(own_.kind, {"tones", "wavenumbers", "dispersion", "reflection"},
                                    {.field = "extract"}))) {
    note_options();
    if (!request.input.empty()) {
      study_ = study_of(request, {.without_data = true});
    } else if (kind_ != tones || !request.overrides.empty()) {
      throw InputError({.field = "study"}, "none is named",
                       "add --study STUDY, which gives the environment");
    }
    if (kind_ == wavenumbers || kind_ == reflection) {
      pressure_ = read_pressure(own_.file, study_.provenance, request.texts);
    } else if (kind_ == tones) {
      if (!own_.navigation) {
        throw InputError({.field = "navigation"}, "no table of range against time is named",
                         "add --navigation TABLE");
      }
      navigation_ = read_navigation(*own_.navigation, study_.provenance, request.texts);
    }
  }

  [[nodiscard]] const Study& study() const override { return study_; }
  [[nodiscard]] Provenance& provenance() override { return study_.provenance; }

  [[nodiscard]] std::vector<std::filesystem::path> inputs() const override {
    std::vector<std::filesystem::path> paths = Job::inputs();
    paths.emplace_back(own_.file);
    return paths;
  }

  Outcome run(const RunOptions& options, output::Writer* /*file*/) override {
    const Recording recording{own_.file, own_.channels, own_.allow_clipping};
    if (kind_ == tones) {
      result_ = extract_tones(recording, navigation_, tone_options(), options);
      add_reading_warnings(study_, result_.run);
    } else if (kind_ == wavenumbers) {
      const std::size_t estimator =
          choose(own_.method.value_or("competitive"),
                 {"competitive", "hankel", "windows", "ar", "kalman", "kalman2", "zeros"},
                 {.field = "method"});
      result_ = extract_wavenumbers(
          pressure_, study_,
          {request_.frequencies, static_cast<Estimator>(estimator), own_.aperture, !own_.unrefined},
          options);
    } else if (kind_ == reflection) {
      result_ = extract_reflection(
          pressure_, study_,
          {request_.frequencies, own_.smoothing.value_or(0), own_.detrend, !own_.unmigrated},
          options);
    } else {
      result_ = extract_dispersion(recording, study_,
                                   {request_.frequencies, own_.bubble || own_.charge, own_.charge},
                                   options);
    }
    return {output::present(result_, study_,
                            {{"extraction", own_.kind},
                             {"recording", own_.file},
                             {"options", fmt::to_string(fmt::join(given_, " "))}})};
  }

 private:
  // Keeps them for the result, and refuses those of another kind.
  void note_options() {
    const auto note = [this](const char* name, bool given, std::initializer_list<int> kinds,
                             const std::string& value = "") {
      if (given && std::ranges::count(kinds, kind_) == 0) {
        throw InputError({.field = name}, "it does not apply to " + own_.kind, "leave it out");
      }
      if (given) {
        given_.push_back(fmt::format("--{}{}{}", name, value.empty() ? "" : " ", value));
      }
    };
    const auto list = [](const auto& values) { return fmt::to_string(fmt::join(values, ",")); };
    note("frequency", !request_.frequencies.empty(), {tones, wavenumbers, dispersion, reflection},
         list(request_.frequencies));
    note("depths", !request_.depths.empty(), {tones}, list(request_.depths));
    note("navigation", own_.navigation.has_value(), {tones}, own_.navigation.value_or(""));
    note("window", own_.window.has_value(), {tones}, own_.window.value_or(""));
    note("duration", own_.duration.has_value(), {tones}, fmt::to_string(own_.duration.value_or(0)));
    note("channel", !own_.channels.empty(), {tones, dispersion}, list(own_.channels));
    note("allow-clipping", own_.allow_clipping, {tones, dispersion});
    note("method", own_.method.has_value(), {wavenumbers}, own_.method.value_or(""));
    note("aperture", own_.aperture.has_value(), {wavenumbers},
         fmt::to_string(own_.aperture.value_or(0)));
    note("unrefined", own_.unrefined, {wavenumbers});
    note("smoothing", own_.smoothing.has_value(), {reflection},
         fmt::to_string(own_.smoothing.value_or(0)));
    note("detrend", own_.detrend.has_value(), {reflection},
         fmt::to_string(own_.detrend.value_or(0)));
    note("unmigrated", own_.unmigrated, {reflection});
    note("bubble", own_.bubble, {dispersion});
    note("charge", own_.charge.has_value(), {dispersion}, fmt::to_string(own_.charge.value_or(0)));
  }

  // Channels are the study's phones, in order.
  [[nodiscard]] ToneOptions tone_options() const {
    const std::size_t window =
        choose(own_.window.value_or("hann"), {"rectangular", "hamming", "hann", "blackman-harris"},
               {.field = "window"});
    ToneOptions options{request_.frequencies, request_.depths, static_cast<Window>(window),
                        own_.duration};
    const std::vector<double>& phones = study_.array.depths;
    if (options.depths.empty() && own_.channels.empty()) {
      options.depths = phones;
    } else if (options.depths.empty() && std::ranges::all_of(own_.channels, [&](int c) {
                 return c >= 1 && c <= std::ssize(phones);
               })) {
      options.depths = output::each(own_.channels, [&](int c) { return phones[c - 1]; });
    }
    if (!study_.environment.layers.empty()) {
      options.sound_speed = std::ranges::min(study_.environment.layers[0].speed.values);
    }
    return options;
  }

  Request request_;
  const Request::Extract& own_;
  int kind_;
  std::vector<std::string> given_;
  Study study_;
  PressureTable pressure_;
  Navigation navigation_;
  Extraction result_;
};

}  // namespace

std::unique_ptr<Job> prepare_extraction(const Request& request) {
  return std::make_unique<Extract>(request);
}

}  // namespace subbottom::job
