#include "output/inversion_file.hpp"

#include <array>
#include <cmath>

#include "model/data_kinds.hpp"
#include "model/parameter_map.hpp"
#include "output/exact.hpp"
#include "output/presentation.hpp"
#include "output/search.hpp"

namespace subbottom::output {
namespace {

struct Named {
  std::vector<std::string> names;
  std::vector<std::string> units;
};

Named named_by(const Study& study, bool unknown) {
  const ParameterMap model(study);
  Named named;
  for (const Coefficient& coefficient : unknown ? model.unknown() : model.uncertain()) {
    named.names.push_back(coefficient.name);
    named.units.push_back(coefficient.unit);
  }
  return named;
}

// Returns the unit of the values along it.
std::string parameter_axis(Writer& file, const std::string& name, const Named& named) {
  file.axis(name, named.names, "", name == "parameter" ? "unknown" : "uncertain parameter");
  file.add({name + "_unit", {name}, "", "unit of the parameter"}, named.units);
  return common_unit(named.units, name + "_unit");
}

std::vector<std::string> status_names() {
  return each(counting(status_count),
              [](int n) { return std::string(name(static_cast<Status>(n - 1))); });
}

MemberSink path_writer(Writer& file, const std::string& unit) {
  file.dimension("path", path_points);
  const std::array ids{
      file.define<double>({"path_iteration", {"member", "path"}, "1", "iteration of the descent"}),
      file.define<double>({"path_mismatch", {"member", "path"}, "1", "mismatch there"}),
      file.define<double>({"path_value", {"member", "path", "parameter"}, unit, "model there"})};
  return [&file, ids](const MemberBlock& block) {
    const std::size_t width = block.paths.size() / (block.status.size() * path_points);
    std::array<std::vector<double>, 3> parts;
    for (std::size_t i = 0; i < block.paths.size(); ++i) {
      parts.at(std::min<std::size_t>(i % width, 2)).push_back(block.paths[i]);
    }
    for (std::size_t part = 0; part < parts.size(); ++part) {
      file.write(ids.at(part), parts.at(part), block.first);
    }
  };
}

void write_estimate(Writer& file, const Inversion& result, const std::string& unit) {
  const auto add = [&](const std::string& name, double Estimate::*field, const std::string& text) {
    file.add({name, {"parameter"}, field == &Estimate::depth ? "m" : unit, text},
             each(result.parameters, field));
  };
  add("value", &Estimate::value, "estimate");
  add("sigma", &Estimate::sigma, "standard error, from the problem linearised at the estimate");
  add("prior_mean", &Estimate::prior_mean, "prior mean");
  add("prior_sigma", &Estimate::prior_sigma, "prior standard deviation");
  add("lower_bound", &Estimate::lower_bound, "lower bound");
  add("upper_bound", &Estimate::upper_bound, "upper bound");
  add("depth", &Estimate::depth, "depth of a profile's node in the estimated model");
  if (!std::isnan(result.parameters.front().bias)) {
    add("bias", &Estimate::bias, "shift of the estimate by the data's stated biases");
  }
  file.axis("other_parameter", each(result.parameters, &Estimate::name), "", "unknown");
  file.add({"covariance",
            {"parameter", "other_parameter"},
            unit.starts_with("see") ? "product of the two parameter_units" : "(" + unit + ")^2",
            "error covariance of the estimate"},
           result.covariance);
  write_outcome(file, result);
}

void write_nodes(Writer& file, const std::vector<ProfileNode>& nodes) {
  const std::string unit = common_unit(each(nodes, &ProfileNode::unit), "node_unit");
  file.dimension("node", nodes.size());
  file.add({"node_profile", {"node"}, "", "profile that a basis makes up"},
           each(nodes, &ProfileNode::profile));
  file.add({"node_unit", {"node"}, "", "unit of its value"}, each(nodes, &ProfileNode::unit));
  file.add({"node_depth", {"node"}, "m", "depth in the estimated model"},
           each(nodes, &ProfileNode::depth));
  file.add({"node_value", {"node"}, unit, "estimate"}, each(nodes, &ProfileNode::value));
  file.add({"node_sigma", {"node"}, unit, "its standard error"}, each(nodes, &ProfileNode::sigma));
}

void write_summary(Writer& file, const EnsembleSummary& summary, const std::string& unit) {
  write_counts(file, summary);
  file.add({"ensemble_restarted", {}, "1", "members that fell back on the estimate as their start"},
           std::vector{summary.restarted});
  file.add({"ensemble_mean", {"parameter"}, unit, "mean of the converged members"},
           each(summary.parameters, &Spread::mean));
  file.add({"ensemble_sigma", {"parameter"}, unit, "their standard deviation"},
           each(summary.parameters, &Spread::sigma));
  file.axis("quantile", std::vector{0.025, 0.25, 0.5, 0.75, 0.975}, "1", "probability");
  std::vector<double> quantiles;
  for (const Spread& s : summary.parameters) {
    quantiles.insert(quantiles.end(), {s.q025, s.q250, s.q500, s.q750, s.q975});
  }
  file.add({"ensemble_quantile", {"parameter", "quantile"}, unit, "their quantiles"}, quantiles);
  file.add({"ensemble_correlation", {"parameter", "other_parameter"}, "1", "their correlations"},
           summary.correlation);
}

}  // namespace

int define_status(Writer& file, const Variable& variable) {
  const int id = file.define<std::int8_t>(variable);
  file.attribute(
      "flag_values",
      each(counting(status_count), [](int n) { return static_cast<std::int8_t>(n - 1); }), id);
  file.attribute("flag_meanings", fmt::format("{}", fmt::join(status_names(), " ")), id);
  return id;
}

void write_outcome(Writer& file, const Inversion& result) {
  file.write(define_status(file, {"status", {}, "", "how the inversion ended"}),
             std::vector{static_cast<std::int8_t>(result.status)});
  file.add({"iterations", {}, "1", "steps tried"}, std::vector{result.iterations});
  file.add({"chi_square", {}, "1", "data misfit"}, std::vector{result.chi_square});
  file.dimension("iteration", result.history.size());
  file.add({"chi_square_history", {"iteration"}, "1", "misfit at the start and after each step"},
           result.history);
}

void write_counts(Writer& file, const EnsembleSummary& summary) {
  file.add({"ensemble_converged", {}, "1", "members in the statistics"},
           std::vector{summary.converged});
  file.axis("outcome", status_names(), "", "status, in the order of its codes");
  file.add({"ensemble_outcomes", {"outcome"}, "1", "members that ended so"},
           std::vector(summary.status_counts.begin(), summary.status_counts.end()));
}

std::vector<DataRow> inverted_rows(const Inversion& result, const Study& study) {
  return each(result.fit, [&](const Fit& fit) {
    return DataRow{fit.data_set, &data_kind(study.data[fit.data_set].kind), fit.datum};
  });
}

MemberSink member_writer(Writer& file, const Study& study) {
  if (study.ensemble.kept() == 0 || study.unknowns.empty() ||
      (is_track(study) && !is_searched(study))) {
    return {};
  }
  const std::string unit = parameter_axis(file, "parameter", named_by(study, true));
  file.dimension("member", study.ensemble.kept());
  const bool adjoint = study.solver.method == Method::adjoint;
  const std::array ids{
      file.define<int>({"member", {"member"}, "", "counted from 1"}),
      define_status(file, {"member_status", {"member"}, "", "how the member ended"}),
      file.define<int>({"member_iterations", {"member"}, "1", "steps tried"}),
      file.define<double>({"member_chi_square",
                           {"member"},
                           "1",
                           adjoint ? "-2 ln L of the member's data, but for a constant"
                                   : "misfit to the member's data"}),
      file.define<double>(
          {"member_value", {"member", "parameter"}, unit, "the member's estimate"})};
  int uncertain = 0;
  if (!study.uncertain.empty() && !adjoint) {
    const std::string its_unit = parameter_axis(file, "uncertain", named_by(study, false));
    uncertain =
        file.define<double>({"member_uncertain", {"member", "uncertain"}, its_unit, "as drawn"});
  }
  return [&file, ids, uncertain,
          paths = adjoint ? path_writer(file, unit) : MemberSink()](const MemberBlock& block) {
    const auto label = [&](int n) { return static_cast<int>(block.first + n); };
    const auto code = [](Status status) { return static_cast<std::int8_t>(status); };
    file.write(ids[0], each(counting(block.status.size()), label), block.first);
    file.write(ids[1], each(block.status, code), block.first);
    file.write(ids[2], block.iterations, block.first);
    file.write(ids[3], block.chi_square, block.first);
    file.write(ids[4], block.values, block.first);
    file.write(uncertain, block.uncertain, block.first);
    if (paths) {
      paths(block);
    }
  };
}

void write_inversion(Writer& file, const Inversion& result, const Study& study) {
  file.record("invert", study.title, study.solver.loss, study.provenance, result.run);
  file.attribute("method", methods.at(static_cast<int>(study.solver.method)));
  if (result.field) {
    file.attribute("model", field_models.at(static_cast<int>(study.solver.field_model())));
  }
  file.attribute("seed", std::vector{static_cast<std::int64_t>(study.ensemble.seed)});

  if (!result.fit.empty()) {
    const std::string data_unit = write_data(file, inverted_rows(result, study));
    file.add({"data_predicted", {"datum"}, data_unit, "the estimate's prediction"},
             each(result.fit, &Fit::predicted));
  }
  if (result.exact) {
    write_exact(file, *result.exact);
  }
  if (result.parameters.empty()) {
    write_outcome(file, result);
    return;
  }
  const Named unknowns = named_by(study, true);
  const std::string unit = study.ensemble.kept() > 0 ? common_unit(unknowns.units, "parameter_unit")
                                                     : parameter_axis(file, "parameter", unknowns);
  write_estimate(file, result, unit);
  if (!result.nodes.empty()) {
    write_nodes(file, result.nodes);
  }
  write_search(file, result, unit);
  if (result.ensemble) {
    write_summary(file, *result.ensemble, unit);
  }
}

}  // namespace subbottom::output
