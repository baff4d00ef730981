// The types of release 0.1.0: each field's name, type and place, and each enumerator's number.
#include <cstddef>
#include <type_traits>
#include <typeinfo>

#include "checks.hpp"

namespace subbottom::release {
namespace {

using std::int64_t;
using std::optional;
using std::string;
using std::vector;
using Numbers = vector<double>;
using Words = vector<string>;
using Phasor = std::complex<double>;
using Phasors = vector<Phasor>;
using Path = std::filesystem::path;

/// Becomes a T and nothing else, so that a list of them fits only fields of those very types.
template <class T>
struct Only {
  template <std::same_as<T> U>
  operator U() const {
    return U{};
  }
};

/// `Struct{a, b, ...}` must fill these members in this order. The types are right if this compiles.
/// A field that came between two of its own type would leave a gap.
template <class Struct, class... Types>
void expect_fields(std::type_identity_t<Types> Struct::*... members) {
  const Struct object{Only<Types>{}...};
  const auto offset_of = [&](const auto& member) {
    return reinterpret_cast<const char*>(&member) - reinterpret_cast<const char*>(&object);
  };
  std::size_t end = 0;
  const auto follows = [&]<class T>(const T& member) {
    const std::size_t place = (end + alignof(T) - 1) / alignof(T) * alignof(T);
    end = place + sizeof(T);
    return static_cast<std::size_t>(offset_of(member)) == place;
  };
  expect((follows(object.*members) && ...), typeid(Struct).name());
}

template <auto... enumerators>
constexpr bool count_from_zero() {
  int next = 0;
  return ((static_cast<int>(enumerators) == next++) && ...);
}

static_assert(
    count_from_zero<BoundaryKind::vacuum, BoundaryKind::rigid, BoundaryKind::halfspace>());
static_assert(count_from_zero<BackendChoice::automatic, BackendChoice::cpu, BackendChoice::cuda>());
static_assert(
    count_from_zero<Basis::nodes, Basis::slabs, Basis::gradient, Basis::shapes, Basis::spectral>());
static_assert(count_from_zero<Method::stochastic, Method::svd, Method::tikhonov, Method::global,
                              Method::adjoint, Method::gelfand_levitan>());
static_assert(count_from_zero<FieldModel::modes, FieldModel::pe, FieldModel::claerbout>());
static_assert(count_from_zero<Loss::first_order, Loss::exact>());
static_assert(count_from_zero<TrackMethod::smoother, TrackMethod::filter, TrackMethod::average,
                              TrackMethod::independent>());
static_assert(
    count_from_zero<Window::rectangular, Window::hamming, Window::hann, Window::blackman_harris>());
static_assert(
    count_from_zero<Estimator::competitive, Estimator::hankel, Estimator::windows, Estimator::ar,
                    Estimator::kalman, Estimator::kalman2, Estimator::zeros>());
static_assert(count_from_zero<Status::converged, Status::max_iterations, Status::stalled,
                              Status::missing_mode, Status::local_minimum, Status::failed>());
static_assert(std::is_same_v<std::underlying_type_t<Status>, std::int8_t>);
static_assert(status_count >= 6 && path_points == 60);
static_assert(std::is_base_of_v<std::runtime_error, InputError>);
static_assert(std::is_base_of_v<std::runtime_error, RunError>);
static_assert(std::is_same_v<MemberSink, std::function<void(const MemberBlock&)>>);

void check_environment_types() {
  expect_fields<Profile, Numbers, Numbers, vector<std::array<double, 2>>>(
      &Profile::values, &Profile::depths, &Profile::bends);
  expect_fields<Layer, string, double, Profile, Profile, Profile>(
      &Layer::name, &Layer::thickness, &Layer::speed, &Layer::density, &Layer::attenuation);
  expect_fields<Boundary, BoundaryKind, double, double, double>(
      &Boundary::kind, &Boundary::speed, &Boundary::density, &Boundary::attenuation);
  expect_fields<Environment, vector<Layer>, Boundary, Boundary, double>(
      &Environment::layers, &Environment::halfspace, &Environment::surface,
      &Environment::surface_depth);
  expect_fields<Location, string, int, string>(&Location::file, &Location::line, &Location::field);
  expect_fields<CheckpointOptions, Path, bool, double, bool>(
      &CheckpointOptions::file, &CheckpointOptions::resume, &CheckpointOptions::interval,
      &CheckpointOptions::always);
  expect_fields<RunOptions, BackendChoice, int, int,
                std::function<void(int64_t done, int64_t total)>, bool, const std::atomic<bool>*,
                CheckpointOptions>(&RunOptions::backend, &RunOptions::threads, &RunOptions::chunk,
                                   &RunOptions::progress, &RunOptions::time_stages,
                                   &RunOptions::stop, &RunOptions::checkpoint);
  expect_fields<Stage, string, double>(&Stage::name, &Stage::seconds);
  expect_fields<RunRecord, string, double, Words, vector<Stage>, bool>(
      &RunRecord::backend, &RunRecord::tolerance, &RunRecord::warnings, &RunRecord::stages,
      &RunRecord::checkpointed);
}

void check_study_types() {
  expect_fields<Source, double, double, double, double>(&Source::depth, &Source::range,
                                                        &Source::time, &Source::speed);
  expect_fields<Array, Numbers, double, double, double>(&Array::depths, &Array::offset,
                                                        &Array::tilt, &Array::bow);
  expect_fields<Shapes, Numbers, Words, vector<Numbers>>(&Shapes::depths, &Shapes::names,
                                                         &Shapes::values);
  expect_fields<Prior, string, optional<double>, optional<std::array<double, 2>>, double, double,
                Basis, optional<int>, optional<double>, Shapes, optional<double>>(
      &Prior::name, &Prior::sigma, &Prior::bounds, &Prior::correlation_length, &Prior::smoothness,
      &Prior::basis, &Prior::count, &Prior::gradient_sigma, &Prior::shapes, &Prior::drift);
  expect_fields<Datum, double, int, double, double, int, int, double, double, double, double,
                double, double, bool>(
      &Datum::frequency, &Datum::mode, &Datum::value, &Datum::sigma, &Datum::line,
      &Datum::other_mode, &Datum::depth, &Datum::source_speed, &Datum::bias, &Datum::range,
      &Datum::path_length, &Datum::grazing_angle, &Datum::imaginary);
  expect_fields<DataSet, string, vector<Datum>, Numbers, string, int>(
      &DataSet::kind, &DataSet::rows, &DataSet::covariance, &DataSet::file,
      &DataSet::reference_mode);
  expect_fields<Receiver, double, double>(&Receiver::depth, &Receiver::range);
  expect_fields<ToneData, double, vector<Receiver>, Phasors, double, double, double>(
      &ToneData::frequency, &ToneData::receivers, &ToneData::values, &ToneData::source_magnitude,
      &ToneData::source_phase, &ToneData::noise);
  expect_fields<FieldData, string, vector<ToneData>, string, bool, bool, bool, optional<double>,
                int, bool>(&FieldData::kind, &FieldData::tones, &FieldData::file,
                           &FieldData::conjugate, &FieldData::flat_noise, &FieldData::rician,
                           &FieldData::independent_sensors, &FieldData::snapshots,
                           &FieldData::relative_noise);
  expect_fields<Solver, Method, optional<double>, Loss, int, double, optional<int>, bool, double,
                bool, double, optional<FieldModel>, double, optional<double>, optional<int>,
                double>(&Solver::method, &Solver::tolerance, &Solver::loss, &Solver::max_iterations,
                        &Solver::regularization, &Solver::rank, &Solver::robust,
                        &Solver::robust_threshold, &Solver::recentre, &Solver::step_share,
                        &Solver::model, &Solver::field_tolerance, &Solver::max_angle,
                        &Solver::pade_terms, &Solver::tape_megabytes);
  expect_fields<Ensemble, int64_t, std::uint64_t, bool, bool, bool, optional<int64_t>,
                optional<double>, double, double>(
      &Ensemble::members, &Ensemble::seed, &Ensemble::perturb_data, &Ensemble::perturb_prior,
      &Ensemble::perturb_start, &Ensemble::keep, &Ensemble::ambient_noise, &Ensemble::quieter_r,
      &Ensemble::quieter_z);
  expect_fields<RangeTable, Words, Numbers, Numbers, string>(
      &RangeTable::parameters, &RangeTable::ranges, &RangeTable::values, &RangeTable::file);
  expect_fields<Track, vector<RangeTable>, TrackMethod, bool, bool>(
      &Track::environment, &Track::method, &Track::abrupt, &Track::from_source);
  expect_fields<Sampling, int, int, int, optional<int>>(
      &Sampling::draws, &Sampling::chains, &Sampling::temperatures, &Sampling::thinning);
  expect_fields<Scan, Words, int>(&Scan::parameters, &Scan::points);
  expect_fields<InputFile, string, string, string>(&InputFile::name, &InputFile::text,
                                                   &InputFile::path);
  expect_fields<Provenance, vector<InputFile>, Words, std::map<string, Location>, Words>(
      &Provenance::files, &Provenance::overrides, &Provenance::locations, &Provenance::warnings);
  expect_fields<Study, string, Environment, Source, Array, vector<Prior>, vector<Prior>,
                vector<DataSet>, Solver, Ensemble, Provenance, Track, vector<FieldData>, Sampling,
                vector<Scan>>(&Study::title, &Study::environment, &Study::source, &Study::array,
                              &Study::unknowns, &Study::uncertain, &Study::data, &Study::solver,
                              &Study::ensemble, &Study::provenance, &Study::track, &Study::fields,
                              &Study::sampling, &Study::scans);
}

void check_modes_types() {
  expect_fields<Waveguide, Environment, Numbers, double, double, int>(
      &Waveguide::environment, &Waveguide::frequencies, &Waveguide::min_phase_speed,
      &Waveguide::max_phase_speed, &Waveguide::profile);
  expect_fields<Members, Words, Numbers, string, vector<int>>(
      &Members::parameters, &Members::values, &Members::file, &Members::lines);
  expect_fields<ModeOptions, Numbers, double, Loss, Members, bool, Words>(
      &ModeOptions::depths, &ModeOptions::tolerance, &ModeOptions::loss, &ModeOptions::members,
      &ModeOptions::derivatives, &ModeOptions::by);
  expect_fields<Mode, int, int, int, double, double, double, double>(
      &Mode::profile, &Mode::member, &Mode::number, &Mode::frequency, &Mode::wavenumber,
      &Mode::group_speed, &Mode::attenuation);
  expect_fields<ModesResult, vector<Mode>, Numbers, Numbers, Numbers, Numbers, int, int, RunRecord,
                Words, Words, Numbers>(
      &ModesResult::modes, &ModesResult::shapes, &ModesResult::shapes_imag, &ModesResult::depths,
      &ModesResult::frequencies, &ModesResult::profiles, &ModesResult::members, &ModesResult::run,
      &ModesResult::parameters, &ModesResult::units, &ModesResult::derivatives);
  expect_fields<FieldOptions, Numbers, Numbers, Numbers, double>(
      &FieldOptions::frequencies, &FieldOptions::ranges, &FieldOptions::depths,
      &FieldOptions::max_phase_speed);
  expect_fields<Field, Numbers, Numbers, Numbers, Phasors, Phasors, Phasors, RunRecord>(
      &Field::frequencies, &Field::ranges, &Field::depths, &Field::pressure, &Field::velocity_r,
      &Field::velocity_z, &Field::run);
  expect_fields<SimulateOptions, bool, bool>(&SimulateOptions::derivatives,
                                             &SimulateOptions::noise);
  expect_fields<Simulation, vector<DataSet>, Words, Words, Numbers, RunRecord>(
      &Simulation::data, &Simulation::parameters, &Simulation::units, &Simulation::kernel_matrix,
      &Simulation::run);
  expect_fields<ReadOptions, Words, bool, vector<InputFile>, bool>(
      &ReadOptions::overrides, &ReadOptions::environment_only, &ReadOptions::texts,
      &ReadOptions::without_data);
  expect_fields<KrakenFile, string, vector<Waveguide>, Provenance, Numbers, Numbers>(
      &KrakenFile::title, &KrakenFile::waveguides, &KrakenFile::provenance,
      &KrakenFile::source_depths, &KrakenFile::receiver_depths);
  expect_fields<Difference, string, string, double, double>(
      &Difference::quantity, &Difference::unit, &Difference::largest, &Difference::allowed);
  expect_fields<BackendReport, string, string, string, double, vector<Stage>, vector<Difference>>(
      &BackendReport::backend, &BackendReport::name, &BackendReport::problem,
      &BackendReport::seconds, &BackendReport::stages, &BackendReport::differences);
  expect_fields<Comparison, vector<BackendReport>, double, RunRecord>(
      &Comparison::backends, &Comparison::ratio, &Comparison::run);
}

void check_invert_types() {
  expect_fields<Estimate, string, string, double, double, double, double, double, double, double,
                double>(&Estimate::name, &Estimate::unit, &Estimate::value, &Estimate::sigma,
                        &Estimate::prior_mean, &Estimate::prior_sigma, &Estimate::lower_bound,
                        &Estimate::upper_bound, &Estimate::depth, &Estimate::bias);
  expect_fields<Fit, int, Datum, double, double>(&Fit::data_set, &Fit::datum, &Fit::predicted,
                                                 &Fit::path_bound);
  expect_fields<ProfileNode, string, string, double, double, double>(
      &ProfileNode::profile, &ProfileNode::unit, &ProfileNode::depth, &ProfileNode::value,
      &ProfileNode::sigma);
  expect_fields<MemberBlock, int64_t, vector<Status>, vector<int>, Numbers, Numbers, Numbers,
                Numbers>(&MemberBlock::first, &MemberBlock::status, &MemberBlock::iterations,
                         &MemberBlock::chi_square, &MemberBlock::values, &MemberBlock::uncertain,
                         &MemberBlock::paths);
  expect_fields<Spread, string, double, double, double, double, double, double, double>(
      &Spread::name, &Spread::mean, &Spread::sigma, &Spread::q025, &Spread::q250, &Spread::q500,
      &Spread::q750, &Spread::q975);
  expect_fields<EnsembleSummary, int64_t, int64_t, int64_t, std::array<int64_t, status_count>,
                vector<Spread>, Numbers, Words>(
      &EnsembleSummary::members, &EnsembleSummary::converged, &EnsembleSummary::restarted,
      &EnsembleSummary::status_counts, &EnsembleSummary::parameters, &EnsembleSummary::correlation,
      &EnsembleSummary::uncertain);
  expect_fields<TrackEstimate, Numbers, Numbers, Numbers, Numbers, vector<Spread>, vector<Status>,
                Numbers>(&TrackEstimate::ranges, &TrackEstimate::values, &TrackEstimate::sigmas,
                         &TrackEstimate::chi_square, &TrackEstimate::spreads,
                         &TrackEstimate::member_status, &TrackEstimate::member_values);
  expect_fields<ToneFit, int, double, double, double, double, vector<Receiver>, double, Phasors,
                Phasors>(&ToneFit::data_set, &ToneFit::frequency, &ToneFit::mismatch,
                         &ToneFit::noise, &ToneFit::source_magnitude, &ToneFit::receivers,
                         &ToneFit::chi_square, &ToneFit::measured, &ToneFit::modelled);
  expect_fields<LossBands, double, Numbers, Numbers, Numbers, Numbers, Numbers>(
      &LossBands::depth, &LossBands::frequencies, &LossBands::ranges, &LossBands::estimate,
      &LossBands::low, &LossBands::high);
  expect_fields<FieldFit, double, double, vector<ToneFit>, Numbers, LossBands>(
      &FieldFit::mismatch, &FieldFit::log_likelihood, &FieldFit::tones, &FieldFit::history,
      &FieldFit::loss);
  expect_fields<Surface, Words, vector<Numbers>, Numbers, Numbers>(
      &Surface::parameters, &Surface::axes, &Surface::log_density, &Surface::mismatch);
  expect_fields<Posterior, int, int, int, double, Numbers, Numbers, vector<Spread>, Numbers,
                Numbers, Numbers>(
      &Posterior::chains, &Posterior::draws, &Posterior::thinning, &Posterior::acceptance,
      &Posterior::values, &Posterior::log_density, &Posterior::parameters, &Posterior::correlation,
      &Posterior::r_hat, &Posterior::effective_size);
  expect_fields<ExactProfile, double, Numbers, Numbers, Numbers, Numbers, double, double, bool,
                double, int64_t, int64_t, vector<Spread>>(
      &ExactProfile::frequency, &ExactProfile::depths, &ExactProfile::speeds, &ExactProfile::born,
      &ExactProfile::lowered, &ExactProfile::lowered_water_speed, &ExactProfile::stable_depth,
      &ExactProfile::unstable, &ExactProfile::trapping_frequency, &ExactProfile::members,
      &ExactProfile::converged, &ExactProfile::spreads);
  expect_fields<Inversion, Status, int, double, vector<Estimate>, Numbers, vector<Fit>, Numbers,
                optional<EnsembleSummary>, RunRecord, vector<ProfileNode>, optional<TrackEstimate>,
                optional<FieldFit>, vector<Surface>, optional<Posterior>, int64_t,
                optional<ExactProfile>>(
      &Inversion::status, &Inversion::iterations, &Inversion::chi_square, &Inversion::parameters,
      &Inversion::covariance, &Inversion::fit, &Inversion::history, &Inversion::ensemble,
      &Inversion::run, &Inversion::nodes, &Inversion::track, &Inversion::field,
      &Inversion::surfaces, &Inversion::posterior, &Inversion::evaluations, &Inversion::exact);
  expect_fields<Forecast, string, double, double, double, double, RunRecord>(
      &Forecast::work, &Forecast::seconds, &Forecast::memory, &Forecast::result_size,
      &Forecast::checkpoint_size, &Forecast::run);
  expect_fields<ResolveOptions, Numbers, Numbers, int, bool>(
      &ResolveOptions::depths, &ResolveOptions::frequencies, &ResolveOptions::modes,
      &ResolveOptions::at_estimate);
  expect_fields<Information, string, int, double, double, double>(
      &Information::kind, &Information::rows, &Information::degrees_of_freedom, &Information::share,
      &Information::bits);
  expect_fields<TradeOff, string, string, double, Numbers, Numbers, int, Numbers, Numbers, Numbers>(
      &TradeOff::profile, &TradeOff::unit, &TradeOff::depth, &TradeOff::spread, &TradeOff::sigma,
      &TradeOff::usable, &TradeOff::kernel_depths, &TradeOff::sharpest_kernel,
      &TradeOff::usable_kernel);
  expect_fields<Resolution, vector<Resolved>, Numbers, Numbers, Numbers, Numbers,
                vector<Information>, vector<TradeOff>, RunRecord>(
      &Resolution::parameters, &Resolution::singular_values, &Resolution::whitened_singular_values,
      &Resolution::resolution_matrix, &Resolution::covariance, &Resolution::information,
      &Resolution::trade_offs, &Resolution::run);
}

void check_extract_types() {
  expect_fields<Pressure, double, double, double, Phasor, double, double>(
      &Pressure::frequency, &Pressure::range, &Pressure::depth, &Pressure::value,
      &Pressure::source_height, &Pressure::receiver_height);
  expect_fields<PressureTable, vector<Pressure>, string>(&PressureTable::rows,
                                                         &PressureTable::file);
  expect_fields<Navigation, Numbers, Numbers, string>(&Navigation::times, &Navigation::ranges,
                                                      &Navigation::file);
  expect_fields<Recording, Path, vector<int>, bool>(&Recording::path, &Recording::channels,
                                                    &Recording::allow_clipping);
  expect_fields<ToneOptions, Numbers, Numbers, Window, optional<double>, double>(
      &ToneOptions::frequencies, &ToneOptions::depths, &ToneOptions::window, &ToneOptions::duration,
      &ToneOptions::sound_speed);
  expect_fields<WavenumberOptions, Numbers, Estimator, optional<double>, bool>(
      &WavenumberOptions::frequencies, &WavenumberOptions::estimator, &WavenumberOptions::aperture,
      &WavenumberOptions::refine);
  expect_fields<DispersionOptions, Numbers, bool, optional<double>>(
      &DispersionOptions::frequencies, &DispersionOptions::bubble, &DispersionOptions::charge);
  expect_fields<ReflectionOptions, Numbers, double, optional<int>, bool>(
      &ReflectionOptions::frequencies, &ReflectionOptions::smoothing, &ReflectionOptions::detrend,
      &ReflectionOptions::migrate);
  expect_fields<Reflection, double, double, Phasor, double, bool>(
      &Reflection::frequency, &Reflection::grazing_angle, &Reflection::value, &Reflection::sigma,
      &Reflection::supported);
  expect_fields<Spectrogram, double, Numbers, Numbers, Numbers>(
      &Spectrogram::frequency, &Spectrogram::x, &Spectrogram::y, &Spectrogram::levels);
  expect_fields<Bubble, double, double, double>(&Bubble::period, &Bubble::depth, &Bubble::charge);
  expect_fields<Extraction, vector<Pressure>, DataSet, Numbers, vector<Spectrogram>, double, Bubble,
                RunRecord, vector<Reflection>>(
      &Extraction::pressure, &Extraction::picks, &Extraction::fitted, &Extraction::spectrograms,
      &Extraction::source_time, &Extraction::bubble, &Extraction::run, &Extraction::reflections);
}

}  // namespace

void check_declarations() {
  check_environment_types();
  check_study_types();
  check_modes_types();
  check_invert_types();
  check_extract_types();

  const Resolved resolved{{"a name"}, 1.0, 2.0, 3.0};
  const Estimate& estimate = resolved;
  expect(estimate.name == "a name" && resolved.cramer_rao == 1 && resolved.resolution == 2 &&
             resolved.resolution_length == 3,
         "Resolved");
}

}  // namespace subbottom::release
