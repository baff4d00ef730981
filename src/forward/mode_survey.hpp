// Every mode of a chunk of a family's members, whose numbers of modes are not known beforehand.
#pragma once

#include "backend/chunks.hpp"
#include "forward/family.hpp"
#include "forward/shared_column.hpp"

namespace subbottom {

struct SurveyedModes {
  std::vector<Mode> modes;
  std::vector<double> shapes;
  std::vector<double> shapes_imag;
  std::vector<double> derivatives;  ///< By the family's differentiated parameters.
  int below_phase_speed_limit = 0;  ///< The most modes that it left out at any one frequency.
};

/// If there are `columns`, the layout is what lies below them.
/// `loss` takes the place of that in the options.
[[nodiscard]] SurveyedModes survey_modes(Executor& executor, const Family& family,
                                         const FlatLayout& flat,
                                         const SharedColumn::Placed& columns,
                                         const ModeOptions& options, Loss loss, const Chunk& chunk);

}  // namespace subbottom
