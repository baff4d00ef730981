#include "search/surfaces.hpp"

#include <algorithm>
#include <cmath>

#include "search/evolve.hpp"
#include "subbottom/field.hpp"

namespace subbottom::search {
namespace {

Surface surface_of(const Objective& objective, const Model& estimate,
                   const std::vector<std::string>& names, std::array<int, 2> points) {
  Surface surface{names};
  std::vector<int> unknowns;
  for (const std::string& name : names) {
    const auto [low, high] = objective.priors.span(unknowns.emplace_back(objective.index_of(name)));
    std::vector<double>& axis =
        surface.axes.emplace_back(even_depths(1, points.at(unknowns.size() - 1)));
    std::ranges::transform(axis, axis.begin(), [from = low, to = high](double share) {
      return std::lerp(from, to, share);
    });
  }
  // A part of the geometry runs fastest, so that its models share their modes.
  const bool turned = names.size() == 2 && objective.matcher &&
                      !objective.matcher->propagator().is_geometry(unknowns[1]);
  const std::size_t rows = surface.axes[0].size(),
                    columns = names.size() == 2 ? surface.axes[1].size() : 1;
  const auto place = [&](std::size_t turn) {
    return turned ? turn % rows * columns + turn / rows : turn;
  };
  std::vector<Model> models{estimate};
  for (std::size_t turn = 0; turn < rows * columns; ++turn) {
    Model& model = models.emplace_back(estimate);
    model[unknowns.back()] = surface.axes.back()[place(turn) % columns];
    model[unknowns[0]] = surface.axes[0][place(turn) / columns];
  }
  const std::vector<Candidate> found = objective(std::move(models));
  surface.log_density.resize(rows * columns);
  surface.mismatch.resize(objective.matcher ? rows * columns : 0);
  for (std::size_t turn = 0; turn < rows * columns; ++turn) {
    surface.log_density[place(turn)] = found[0].cost() - found[turn + 1].cost();
    if (objective.matcher) {
      surface.mismatch[place(turn)] = found[turn + 1].mismatch;
    }
  }
  return surface;
}

}  // namespace

std::vector<Surface> scan(const Objective& objective, const Model& estimate) {
  std::vector<Surface> surfaces;
  const std::vector<std::string> source{"source.range", "source.depth"};
  if (objective.matcher && objective.index_of(source[0]) >= 0 &&
      objective.index_of(source[1]) >= 0 &&
      std::ranges::count(objective.study.scans, source, &Scan::parameters) == 0) {
    const std::array<double, 2> cells = source_cells(objective);
    const auto points = [&](int axis, double fewest, double most) {
      const auto [low, high] = objective.priors.span(objective.index_of(source[axis]));
      return static_cast<int>(std::clamp(2 * (high - low) / cells.at(axis), fewest, most));
    };
    surfaces.push_back(
        surface_of(objective, estimate, source, {points(0, 61, 400), points(1, 21, 100)}));
  }
  for (const auto& [names, points] : objective.study.scans) {
    surfaces.push_back(surface_of(objective, estimate, names, {points, points}));
  }
  return surfaces;
}

LossBands loss_bands(const Objective& objective, const Minimum& minimum,
                     const std::optional<Posterior>& posterior) {
  constexpr int points = 200, seabeds = 80;
  const int n = objective.n;
  std::vector<Model> models = models_about(objective, minimum, 1, seabeds);
  for (std::size_t i = 0; posterior && i < models.size(); ++i) {
    std::copy_n(&posterior->values[i * posterior->log_density.size() / seabeds * n], n,
                models[i].begin());
  }
  models.insert(models.begin(), minimum.at.model);

  // The source keeps its estimated depth, and its range becomes the last unknown if it was not one.
  Study study = objective.study;
  const double reach = longest_range(study);
  study.array = {};
  int range = objective.index_of("source.range");
  if (range < 0) {
    range = n;
    study.source.range = reach;
    study.unknowns.push_back({"source.range", 1});
    std::erase_if(study.uncertain, [](const Prior& prior) { return prior.name == "source.range"; });
  }
  LossBands bands;
  const std::vector<ToneData>& tones = study.fields[0].tones;
  bands.depth = tones[0].receivers[tones[0].receivers.size() / 2].depth;
  std::vector<Probe> probes;
  for (const std::size_t t : {std::size_t{0}, tones.size() / 2, tones.size() - 1}) {
    if (probes.empty() || probes.back().frequency != tones[t].frequency) {
      probes.push_back({kernels::Component::pressure,
                        bands.frequencies.emplace_back(tones[t].frequency),
                        {{bands.depth}}});
    }
  }
  for (int i = 0; i < points; ++i) {
    bands.ranges.push_back(reach * (i + 11) / (points + 10));
  }
  std::vector<double> all;
  for (Model& model : models) {
    for (int j = 0; j < n; ++j) {
      const bool of_array = objective.model.coefficients[j].name.starts_with("array.");
      model[j] = of_array                                         ? 0
                 : objective.matcher->propagator().is_geometry(j) ? minimum.at.model[j]
                                                                  : model[j];
    }
    model.resize(std::max(n, range + 1));
    for (const double distance : bands.ranges) {
      model[range] = distance;
      all.insert(all.end(), model.begin(), model.end());
    }
  }
  const auto pressure = Propagator(study, probes, reach, 16, objective.tolerance)
                            .replicas(objective.runtime, objective.run, all);
  for (std::size_t i = 0; i < probes.size() * points; ++i) {
    const auto loss = [&](std::size_t model) {
      return transmission_loss(
          pressure[(model * points + i % points) * probes.size() + i / points]);
    };
    std::vector<double> losses;
    for (std::size_t model = 1; model <= seabeds; ++model) {
      losses.push_back(std::fmin(loss(model), HUGE_VAL));
    }
    std::ranges::sort(losses);
    bands.estimate.push_back(loss(0));
    bands.low.push_back(losses[seabeds / 20]);
    bands.high.push_back(losses[seabeds - 1 - seabeds / 20]);
  }
  return bands;
}

}  // namespace subbottom::search
