// What a command will do with its study. job/unused.cpp says which keys and flags each part reads.
#pragma once

#include <string>

#include "job/request.hpp"

namespace subbottom::job {

struct Plan {
  Plan(std::string_view command_name, const Request& request, const Study& study,
       const RunOptions& options);

  std::string command;  ///< With an extraction's kind: "extract tones".
  bool always = true;
  bool never = false;

  // What the command is concerned with, whatever its study holds.
  bool inverts = false;     ///< `invert`, or `bench` of an inversion.
  bool iterates = false;    ///< It finds an estimate.
  bool may_track = false;   ///< That estimate could vary along range.
  bool linearises = false;  ///< It inverts, or works out a resolution.
  bool lists_data = false;  ///< It reads data tables, if only for their frequencies.
  bool predicts_data = false;
  bool has_parameters = false;  ///< Unknowns and their bases shape its model.
  bool weighs_priors = false;
  bool draws_uncertain = false;
  bool has_backend = false;
  bool concerns_fields = false;  ///< It computes fields, or would if the study had field data.

  // What it does with this study.
  bool fits = false;  ///< It has unknowns to estimate, unlike a bare exact inversion.
  bool fits_modal_data = false;
  bool searches = false;  ///< By the global search or a descent on a field, not Gauss-Newton.
  bool reports_bias = false;
  bool smooths_track = false;  ///< Unknowns vary along range.
  bool ties_ranges = false;    ///< Neighbouring ranges' unknowns are tied by their drift.
  bool computes_field = false;
  bool varies_with_range = false;
  bool chooses_loss = false;
  bool names_parabolic = false;  ///< Any field of this study would be marched.
  bool marches = false;          ///< With either parabolic equation.
  bool marches_pade = false;
  bool runs_adjoint = false;
  bool truncates = false;
  bool regularises = false;
  bool is_robust = false;
  bool recentres = false;
  bool has_members = false;
  bool perturbs_data = false;
  bool adds_ambient_noise = false;
  bool samples = false;
  bool draws = false;  ///< Any random numbers that follow the seed.
  bool has_work_to_save = false;
  bool saves = false;

  // Which of the study's entries it takes, where its data or a flag may do without them.
  bool takes_method = false;
  bool takes_tolerance = false;
  bool takes_model = false;
  bool takes_source_depth = false;
  bool takes_source_range = false;
  bool takes_source_time = false;
  bool takes_source_speed = false;
  bool takes_array_depths = false;
  bool takes_array_shape = false;
};

/// For the log: "invert; 13 modal data; 6 unknown entries; method stochastic; ...".
[[nodiscard]] std::string describe(const Plan& plan, const Study& study);

}  // namespace subbottom::job
