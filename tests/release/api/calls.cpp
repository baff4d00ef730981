// Each function of release 0.1.0, with its default arguments and with all of them. It runs in a
// folder that holds that release's examples, and the recordings that one of them synthesises.
#include <cstdio>

#include "checks.hpp"

namespace subbottom::release {
namespace {

constexpr double pi = std::numbers::pi;
const RunOptions one_thread{BackendChoice::cpu, 1, 4};

Environment pekeris() { return {{{"water", 100, {{1500}}}}, {BoundaryKind::halfspace, 1800, 1.8}}; }

// Zero at a mode of that waveguide.
double pekeris_condition(const Mode& mode) {
  const double omega = 2 * pi * mode.frequency, k = mode.wavenumber;
  const double vertical = std::sqrt(std::pow(omega / 1500, 2) - k * k);
  const double decay = std::sqrt(k * k - std::pow(omega / 1800, 2));
  return 100 * vertical + std::atan2(1.8 * vertical, decay) - mode.number * pi;
}

// Its data are exact for that waveguide, and it starts from a slower seabed.
Study pekeris_study() {
  Study study{"Pekeris", pekeris(), {30, 2000}, {{20, 50}}, {{"halfspace.speed", 100}}, {}, {{}}};
  for (const Mode& mode : modes(study.environment, {50}).modes) {
    study.data[0].rows.push_back({mode.frequency, mode.number, mode.wavenumber, 1e-6});
  }
  study.environment.halfspace.speed = 1790;
  return study;
}

template <class Error, class Call>
Error thrown_by(const Call& call) {
  try {
    static_cast<void>(call());
  } catch (const Error& error) {
    return error;
  }
  throw std::logic_error("not as released: an error was expected");
}

void check_defaults() {
  expect(std::isnan(missing) && std::isnan(Source{}.depth) && std::isnan(Datum{}.sigma), "missing");
  const Layer layer;
  expect(layer.density.values.at(0) == 1 && layer.attenuation.values.at(0) == 0, "a layer");
  const Environment environment;
  expect(environment.surface.kind == BoundaryKind::vacuum &&
             environment.halfspace.kind == BoundaryKind::halfspace,
         "the boundaries");
  expect(DataSet{}.kind == "wavenumber" && FieldData{}.kind == "pressure", "the kinds");
  expect(Solver{}.field_model() == FieldModel::modes &&
             Solver{Method::adjoint}.field_model() == FieldModel::pe,
         "field_model");
  const Ensemble ensemble;
  expect(ensemble.members == 0 && ensemble.seed == 1 && ensemble.perturb_data &&
             ensemble.perturb_prior && !ensemble.perturb_start,
         "an ensemble");
  expect(Ensemble{.members = 9, .keep = 4}.kept() == 4 && Ensemble{9}.kept() == 9, "kept");
  expect(name(Status::missing_mode) == "missing_mode" && !version().empty(), "the names");
}

void check_modes() {
  const ModesResult plain = modes(pekeris(), {50});
  expect(plain.modes.size() == 4 && plain.run.backend.starts_with("cpu"), "the count of modes");
  for (const Mode& mode : plain.modes) {
    expect_near(pekeris_condition(mode), 0, 1e-4, "a mode's phase");
    expect_near(mode.phase_speed() * mode.wavenumber, 100 * pi, 1e-9, "phase_speed");
  }
  const ModeOptions options{
      {20}, 1e-9, Loss::exact, {{"water.thickness"}, {100, 101}}, true, {"halfspace.speed"}};
  const ModesResult full = modes(pekeris(), {50}, options, one_thread);
  expect(full.members == 2 && full.shapes.size() == 8 && full.shapes_imag.size() == 8 &&
             full.derivatives.size() == 8 && full.units.at(0) == "m/s",
         "modes with options");

  const std::vector<Waveguide> guides{{pekeris(), {50}, 1400, 1600, 3}};
  expect(modes(guides).modes.size() == 2, "the limits of phase speed");
  expect(modes(guides, {.loss = Loss::first_order}, one_thread).modes.at(0).profile == 3,
         "a label");
}

void check_field() {
  const Study study = pekeris_study();
  const Field heard = field(study, {{50}});
  expect(heard.pressure.size() == 2 && heard.velocity_z.size() == 2, "a field's size");
  Study swapped = study;
  swapped.source.depth = 50;
  const Field back = field(swapped, {{50}, {2000}, {30}, 1e4}, one_thread);
  expect_near(std::abs(back.pressure.at(0) / heard.pressure[1] - 1.0), 0, 1e-6, "reciprocity");
  expect_near(transmission_loss({0, 0.01}), 40, 1e-12, "transmission_loss");
}

void check_inversion() {
  Study study = pekeris_study();
  expect(!is_track(study) && simulate(study).data.at(0).rows.size() == 4, "simulate");
  expect(simulate(study, {true, true}, one_thread).kernel_matrix.size() == 4, "a kernel matrix");
  const Inversion single = invert(study);
  expect(single.status == Status::converged && !single.ensemble, "an inversion");
  expect_near(single.parameters.at(0).value, 1800, 0.01, "an estimate");
  expect(resolve(study).parameters.at(0).resolution > 0.99, "resolve");
  expect_near(resolve(study, {{}, {50}, 4, true}, one_thread).parameters.at(0).sigma /
                  single.parameters[0].sigma,
              1, 1e-3, "resolve's sigma");

  study.ensemble = {20, 5};
  expect(forecast(study).seconds > 0 && forecast(study, one_thread).memory > 0, "forecast");
  std::int64_t told = 0;
  std::size_t received = 0;
  std::atomic<bool> stop = false;
  RunOptions run{BackendChoice::cpu,
                 1,
                 4,
                 [&](std::int64_t done, std::int64_t /*total*/) { told = done; },
                 true,
                 &stop,
                 {"api.checkpoint", false, 10, true}};
  const MemberSink sink = [&](const MemberBlock& block) { received += block.values.size(); };
  const Inversion many = invert(study, run, sink);
  expect(told == 20 && received == 20 && many.ensemble.value().converged == 20, "an ensemble");
  expect(many.run.checkpointed && !many.run.stages.empty(), "a run's record");
  study.ensemble.members = 30;
  run.checkpoint.resume = true;
  expect(invert(study, run).ensemble.value().status_counts[0] == 30, "a resumed ensemble");
  stop = true;
  thrown_by<RunError>([&] { return invert(study, {.stop = &stop}); });
}

void check_errors() {
  const InputError made({"a.csv", 3, "depth"}, "cause", "remedy");
  expect(made.what() == std::string("a.csv:3: depth: cause; remedy") && made.where().line == 3,
         "InputError");
  expect(RunError("cause").what() == std::string("cause"), "RunError");
  const auto error = thrown_by<InputError>([] { return read_study("absent.toml"); });
  expect(error.where().file == "absent.toml", "an error's place");
}

void check_readers() {
  const Study casts = read_study("many-casts/study.toml");
  expect(casts.provenance.files.size() == 2 && casts.environment.layers.size() == 2, "read_study");
  const std::vector<InputFile> texts{{"m", "water.thickness\n70\n"},
                                     {"p", "frequency,range,real,imag\n50,100,1,2\n"},
                                     {"n", "time,range\n0,5\n9,7\n"}};
  const Study bare = read_study("planning/study.toml", {{"water.thickness=41"}, true, texts, true});
  expect(bare.data.empty() && bare.environment.layers[0].thickness == 41, "ReadOptions");

  Provenance read;
  expect(read_members("many-casts/members.csv", casts.environment, read).values.size() == 24 &&
             read_members("m", casts.environment, read, texts).values.at(0) == 70,
         "read_members");
  expect(read_pressure("p", read, texts).rows.at(0).value.imag() == 2, "read_pressure");
  expect(read_navigation("n", read, texts).ranges.at(1) == 7, "read_navigation");
  expect(read_kraken("kraken-file/slope.env").source_depths.at(0) == 50 &&
             read_kraken("kraken-file/slope.env", {30}, texts).waveguides.at(0).frequencies.at(0) ==
                 30,
         "read_kraken");
}

void check_extraction() {
  const ReadOptions no_data{.without_data = true};
  Provenance read;
  const Navigation navigation = read_navigation("recordings/navigation.csv", read);
  const Recording tow{"recordings/tow.wav", {1}, false};
  const Extraction tones = extract_tones(tow, navigation, {{50}});
  expect(extract_tones(tow, navigation, {{50}, {90}, Window::hamming, 3, 1490}, one_thread)
                 .pressure.at(0)
                 .depth == 90,
         "ToneOptions");

  Study study = read_study("recordings/tow.toml", no_data);
  const PressureTable pressure{tones.pressure};
  study.data = {extract_wavenumbers(pressure, study).picks};
  expect(is_track(study), "is_track");
  const TrackEstimate track = invert(study).track.value();
  expect_near(track.values.back(), 1650 + track.ranges.back() / 100, 15, "a track's end");
  const WavenumberOptions spectrum{{50}, Estimator::hankel, {}, false};
  expect(!extract_wavenumbers(pressure, study, spectrum, one_thread).spectrograms.empty(),
         "WavenumberOptions");

  const Study shot = read_study("recordings/shot.toml", no_data);
  const Bubble bubble =
      extract_dispersion({"recordings/shot.wav"}, shot, {{}, true, 1}, one_thread).bubble;
  expect_near(bubble.period, bubble_period(1, 25), 1e-3, "a bubble's period");
  thrown_by<InputError>([&] { return extract_dispersion({"absent.wav"}, shot); });

  const Study basin = read_study("deep-basin/study.toml", no_data);
  const PressureTable echo = read_pressure("deep-basin/pressure.csv", read);
  expect(extract_reflection(echo, basin).reflections.size() == 900, "extract_reflection");
  expect(extract_reflection(echo, basin, {{220}, 12, 0, false}, one_thread)
             .reflections.at(400)
             .supported,
         "ReflectionOptions");
}

void check_comparisons() {
  const BackendReport cpu = check_backends().backends.at(0);
  expect(cpu.available() && cpu.passes() && cpu.differences.at(0).passes(), "check_backends");
  expect(check_backends(one_thread).backends.size() == 1, "check_backends on the CPU");
  const std::vector<Waveguide> guides{{pekeris(), {50}}};
  for (const Comparison& timed :
       {compare_backends(pekeris_study()), compare_backends(pekeris_study(), one_thread),
        compare_backends(guides), compare_backends(guides, {}, one_thread)}) {
    expect(timed.backends.at(0).seconds > 0, "compare_backends");
  }
}

}  // namespace
}  // namespace subbottom::release

int main() {
  using namespace subbottom::release;
  try {
    for (const auto check :
         {check_declarations, check_defaults, check_modes, check_field, check_inversion,
          check_errors, check_readers, check_extraction, check_comparisons}) {
      check();
    }
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 1;
  }
  return 0;
}
