#include "observe/kind.hpp"

#include <algorithm>
#include <array>

#include "kernels/observe/amplitude_ratio.hpp"
#include "kernels/observe/attenuation.hpp"
#include "kernels/observe/cutoff.hpp"
#include "kernels/observe/group_speed.hpp"
#include "kernels/observe/group_speed_features.hpp"
#include "kernels/observe/reflection.hpp"
#include "kernels/observe/wavenumber.hpp"

namespace subbottom {
namespace {

using namespace kernels;

template <class Kind>
void predicting(Executor& executor, const Prediction& prediction, const Brackets& /*brackets*/) {
  executor.for_each(Predict<Kind>{prediction}, prediction.modes.member_count);
}

template <class Kind>
void seeking(Executor& executor, const Prediction& prediction, const Brackets& brackets) {
  executor.for_each(Seek<Kind>{prediction, brackets}, prediction.modes.member_count);
}

std::vector<ModeId> its_mode(const Datum& datum, const DataSet& /*set*/) {
  return {{.frequency = datum.frequency, .number = datum.mode}};
}

std::vector<ModeId> no_modes(const Datum& /*datum*/, const DataSet& /*set*/) { return {}; }

std::vector<ModeId> both_modes(const Datum& datum, const DataSet& /*set*/) {
  return {{.number = std::min(datum.mode, datum.other_mode)},
          {.number = std::max(datum.mode, datum.other_mode)}};
}

std::vector<ModeId> ratio_modes(const Datum& datum, const DataSet& set) {
  return {{datum.frequency, datum.depth, datum.mode},
          {datum.frequency, ModeId::at_source, datum.mode},
          {datum.frequency, datum.depth, set.reference_mode},
          {datum.frequency, ModeId::at_source, set.reference_mode}};
}

// The second factor is the reference mode over itself.
std::vector<ModeId> half_ratio_modes(const Datum& datum, const DataSet& set) {
  const double depth = std::isnan(datum.depth) ? ModeId::at_source : datum.depth;
  const ModeId reference{datum.frequency, depth, set.reference_mode};
  return {{datum.frequency, depth, datum.mode}, reference, reference, reference};
}

// In the order of data_kinds.
constexpr std::array<Recipe, data_kinds.size()> recipes{{
    {.modes = its_mode, .kernel = predicting<Wavenumber>, .exact_loss = true},
    {Direction::frequency, its_mode, predicting<GroupSpeed>},
    {Direction::frequency, its_mode, predicting<ArrivalTime>},
    {.direction = Direction::loss,
     .modes = its_mode,
     .kernel = predicting<Attenuation>,
     .exact_loss = true},
    {Direction::probe, ratio_modes, predicting<AmplitudeRatio>},
    {.modes = its_mode,
     .kernel = seeking<CutoffFrequency>,
     .runs = CutoffFrequency::runs,
     .rigid_bottom = true},
    {.direction = Direction::frequency,
     .modes = its_mode,
     .kernel = seeking<AiryFrequency>,
     .runs = AiryFrequency::runs,
     .dispersion = true},
    {.direction = Direction::frequency,
     .modes = both_modes,
     .kernel = seeking<CrossingFrequency>,
     .runs = CrossingFrequency::runs,
     .dispersion = true},
    {.modes = no_modes, .kernel = predicting<Reflection>, .exact_loss = true},
    {.modes = no_modes, .kernel = predicting<Reflection>, .exact_loss = true},
}};

constexpr Recipe doppler{.modes = its_mode,
                         .kernel = seeking<DopplerWavenumber>,
                         .runs = DopplerWavenumber::runs,
                         .exact_loss = true};

}  // namespace

const Recipe& recipe_for(const DataKind& kind, bool moving, bool one_depth) {
  static constexpr Recipe half_ratio{Direction::probe, half_ratio_modes,
                                     predicting<AmplitudeRatio>};
  if (one_depth && kind.has_depth()) {
    return half_ratio;
  }
  return moving && kind.has_source_speed() ? doppler : recipes.at(&kind - data_kinds.data());
}

}  // namespace subbottom
