// The tables of a study that say how to solve it.
#include <fmt/core.h>

#include <algorithm>

#include "io/study/parts.hpp"
#include "io/warning.hpp"
#include "model/data_kinds.hpp"
#include "model/quantity.hpp"
#include "model/spelling.hpp"
#include "model/validate.hpp"

namespace subbottom::study_file {

Solver read_solver(const Section& section, bool environment_only) {
  section.allow({"method", "tolerance", "loss", "max_iterations", "regularization", "rank",
                 "robust", "robust_threshold", "recentre", "step_share", "model", "field_tolerance",
                 "max_angle", "pade_terms", "tape_megabytes"});
  Solver solver{.tolerance = section.number("tolerance")};
  if (const auto loss = section.string("loss")) {
    solver.loss = std::array{Loss::first_order, Loss::exact}.at(
        choose(*loss, {"first-order", "exact"}, section.at("loss")));
  }
  if (const auto model = section.string("model")) {
    solver.model = static_cast<FieldModel>(
        choose(*model, {field_models.begin(), field_models.end()}, section.at("model")));
  }
  solver.field_tolerance = section.number("field_tolerance").value_or(solver.field_tolerance);
  solver.max_angle = section.number("max_angle");
  solver.pade_terms = read_int(section, "pade_terms");
  solver.tape_megabytes = section.number("tape_megabytes").value_or(solver.tape_megabytes);
  if (environment_only) {
    return solver;
  }
  if (const auto method = section.string("method")) {
    solver.method = static_cast<Method>(
        choose(*method, {methods.begin(), methods.end()}, section.at("method")));
  }
  solver.max_iterations = read_int(section, "max_iterations").value_or(solver.max_iterations);
  solver.regularization = section.number("regularization").value_or(solver.regularization);
  solver.rank = read_int(section, "rank");
  solver.robust = section.truth("robust").value_or(false);
  solver.robust_threshold = section.number("robust_threshold").value_or(solver.robust_threshold);
  solver.recentre = section.truth("recentre").value_or(false);
  solver.step_share = section.number("step_share").value_or(solver.step_share);

  // Not errors, so that one study can be run with each method in turn.
  const auto warn_unless = [&](const std::string& key, bool used, std::string_view condition) {
    if (section.find(key) != nullptr && !used) {
      section.provenance().warnings.push_back(
          warning(section.at(key), fmt::format("it has no effect unless {}", condition)));
    }
  };
  warn_unless("regularization", solver.method == Method::tikhonov, R"(the method is "tikhonov")");
  warn_unless("rank", solver.method == Method::svd, R"(the method is "svd")");
  warn_unless("robust_threshold", solver.robust, "robust is true");
  warn_unless("step_share", solver.recentre, "recentre is true");
  return solver;
}

Ensemble read_ensemble(const Section& section) {
  constexpr std::int64_t default_members = 1000;
  section.allow({"members", "seed", "perturb", "keep", "ambient_noise", "quieter_r", "quieter_z"});
  Ensemble ensemble{.members = section.integer("members").value_or(default_members),
                    .keep = section.integer("keep"),
                    .ambient_noise = section.number("ambient_noise"),
                    .quieter_r = section.number("quieter_r").value_or(0),
                    .quieter_z = section.number("quieter_z").value_or(0)};
  if (const auto seed = section.integer("seed")) {
    if (*seed < 0) {
      throw InputError(section.at("seed"), fmt::format("{} is negative", *seed),
                       "give a whole number from 0");
    }
    ensemble.seed = *seed;
  }
  if (const auto words = section.words("perturb")) {
    std::array<bool, 3> chosen{};
    for (const std::string& word : *words) {
      chosen.at(choose(word, {"data", "prior", "start"}, section.at("perturb"))) = true;
    }
    ensemble.perturb_data = chosen[0];
    ensemble.perturb_prior = chosen[1];
    ensemble.perturb_start = chosen[2];
  }
  return ensemble;
}

Sampling read_sampling(const Section& section) {
  section.allow({"draws", "chains", "temperatures", "thinning"});
  const Sampling usual;
  return {read_int(section, "draws").value_or(1000),
          read_int(section, "chains").value_or(usual.chains),
          read_int(section, "temperatures").value_or(usual.temperatures),
          read_int(section, "thinning")};
}

Scan read_scan(const Section& section) {
  section.allow({"parameters", "points"});
  section.require("parameters", "name one unknown, or two");
  return {section.words("parameters").value(), read_int(section, "points").value_or(Scan{}.points)};
}

std::optional<int> read_int(const Section& section, const std::string& key) {
  const std::optional<std::int64_t> value = section.integer(key);
  if (value && *value != static_cast<int>(*value)) {
    throw InputError(section.at(key), fmt::format("{} is out of range", *value),
                     "give a small, positive whole number");
  }
  return value ? std::optional(static_cast<int>(*value)) : std::nullopt;
}

Solver solver_from_overrides(const std::vector<std::string>& overrides, Provenance& provenance) {
  Node document;
  for (const std::string& assignment : overrides) {
    constexpr std::array keys{"loss",      "tolerance", "model", "field_tolerance",
                              "max_angle", "pade_terms"};
    if (std::ranges::none_of(keys, [&](const char* key) {
          return assignment.starts_with(std::string("solver.") + key);
        })) {
      throw InputError({.file = "--set " + assignment}, "only a study has this entry",
                       "with a KRAKEN file, set solver.loss, solver.tolerance or a key of the "
                       "parabolic equation");
    }
    apply_override(document, assignment);
  }
  provenance.overrides = overrides;
  const auto section = Section(document, "", provenance).table("solver");
  const Solver solver = section ? read_solver(*section, true) : Solver{};
  if (solver.tolerance) {
    check_tolerance(*solver.tolerance, section->at("tolerance"));
  }
  return solver;
}

}  // namespace subbottom::study_file
