// Seabeds from the prior are each tried with the source everywhere, which costs one mode solve. The
// best become a population, which takes turns of differential evolution (Storn and Price 1997) and
// of descent.
#include "search/evolve.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/log.hpp"
#include "subbottom/modes.hpp"

namespace subbottom::search {
namespace {

// Each seabed's grid is shifted at random, so that together they leave no gaps.
std::vector<Model> source_grid(const Objective& objective, const Model& seabed,
                               std::array<double, 2> cells, const kernels::Random& random) {
  const std::array unknowns{objective.index_of("source.range"), objective.index_of("source.depth")};
  std::array counts{1.0, 1.0};
  for (const int axis : {0, 1}) {
    if (objective.matcher && unknowns.at(axis) >= 0) {
      const auto [low, high] = objective.priors.span(unknowns.at(axis));
      counts.at(axis) = std::clamp((high - low) / cells.at(axis), 1.0, 1e4);
    }
  }
  const double thinning = std::max(std::sqrt(counts[0] * counts[1] / 8000), 1.0);
  std::vector<Model> grid{seabed};
  for (const int axis : {0, 1}) {
    const int count = static_cast<int>(std::ceil(counts.at(axis) / thinning));
    if (count > 1) {
      const auto [low, high] = objective.priors.span(unknowns.at(axis));
      const double shift = random.uniform(kernels::Stream::search, axis, 2).first;
      std::vector<Model> finer;
      for (const Model& model : grid) {
        for (int i = 0; i < count; ++i) {
          finer.emplace_back(model)[unknowns.at(axis)] = std::lerp(low, high, (i + shift) / count);
        }
      }
      grid = std::move(finer);
    }
  }
  return grid;
}

std::vector<Candidate> first_look(const Objective& objective, std::size_t size,
                                  double& convention_ratio) {
  const std::array<double, 2> cells =
      objective.matcher ? source_cells(objective) : std::array{HUGE_VAL, HUGE_VAL};
  const int range = objective.index_of("source.range"), depth = objective.index_of("source.depth");
  const auto apart = [&](const Model& a, const Model& b) {
    return (range >= 0 && std::abs(a[range] - b[range]) > 4 * cells[0]) ||
           (depth >= 0 && std::abs(a[depth] - b[depth]) > 3 * cells[1]);
  };
  Model own = objective.model.means();
  own.resize(objective.n);
  const std::size_t each = source_grid(objective, own, cells, {}).size();
  const std::size_t seabeds = each > 16 ? size / 2 : 8 * size,
                    together = std::max<std::size_t>(20'000 / each, 16);
  std::vector<Model> chosen{own};
  std::vector<Candidate> found;
  double least = HUGE_VAL, other = HUGE_VAL;
  for (std::size_t first = 0; first < seabeds; first += together) {
    std::vector<Model> models;
    for (std::size_t i = first; i < std::min(first + together, seabeds); ++i) {
      const kernels::Random random{objective.study.ensemble.seed, i};
      std::ranges::move(source_grid(objective, objective.priors.draw(random), cells, random),
                        std::back_inserter(models));
    }
    const std::vector<Candidate> tried = objective(std::move(models), true);
    for (const Candidate& one : tried) {
      least = std::fmin(least, one.mismatch);
      other = std::fmin(other, one.other_mismatch);
    }
    // The best place for each seabed, and the best that is not on the same lobe.
    for (std::size_t i = 0; i < tried.size(); i += each) {
      const auto grid = std::span(tried).subspan(i, each);
      const Candidate& best =
          found.emplace_back(*std::ranges::min_element(grid, {}, &Candidate::cost));
      const auto second = std::ranges::min_element(grid, {}, [&](const Candidate& one) {
        return apart(one.model, best.model) ? one.cost() : HUGE_VAL;
      });
      if (each > 1) {
        found.push_back(*second);
      }
    }
  }
  convention_ratio = least / other;
  std::ranges::stable_sort(found, {}, &Candidate::cost);
  std::ranges::transform(std::span(found).first(std::min(found.size(), size - 1)),
                         std::back_inserter(chosen), &Candidate::model);
  return objective(std::move(chosen));
}

// Towards one of the best, and along the difference of two others. The population must be sorted.
Model offspring(const Objective& objective, const std::vector<Candidate>& population,
                std::size_t parent, const kernels::Random& random) {
  const auto uniform = [&](int index) { return random.uniform(kernels::Stream::evolution, index); };
  const auto pick = [&](double u) -> const Model& {
    return population[static_cast<std::size_t>(u * static_cast<double>(population.size()))].model;
  };
  const Model &leader = pick(0.25 * uniform(0).first), &a = pick(uniform(1).first),
              &b = pick(uniform(1).second);
  const double weight = 0.4 + 0.5 * uniform(0).second, crossover = uniform(2).first < 0.7 ? 1 : 0.5;
  Model child = population[parent].model;
  for (int j = 0; j < objective.n; ++j) {
    const kernels::Variate& variate = objective.priors.variates[j];
    const auto [chance, share] = uniform(3 + j);
    const double moved =
        child[j] + (chance < crossover ? weight * (leader[j] - child[j] + a[j] - b[j]) : 0);
    const double bounded = std::clamp(moved, variate.lower, variate.upper);
    child[j] = moved == bounded ? moved : std::lerp(child[j], bounded, share);
  }
  return child;
}

// Between the best and the median of a sorted population. Samples of one peak have n / 2.
double spread(const std::vector<Candidate>& population) {
  return population[population.size() / 2].cost() - population[0].cost();
}

// Until most of the population has come near a valley's floor, while it is still diverse.
void breed(const Objective& objective, std::vector<Candidate>& population,
           std::vector<Candidate>& history) {
  for (int generation = 0; generation < 10 || (generation < 30 + 3 * objective.n &&
                                               spread(population) > 3 * objective.n);
       ++generation) {
    history.push_back(population[0]);
    std::vector<Model> children;
    for (std::size_t i = 0; i < population.size(); ++i) {
      children.push_back(
          offspring(objective, population, i,
                    {objective.study.ensemble.seed, history.size() * population.size() + i}));
    }
    for (std::size_t i = 0; Candidate & child : objective(std::move(children))) {
      Candidate& parent = population[i++];
      if (child.cost() <= parent.cost()) {
        parent = std::move(child);
      }
    }
    std::ranges::stable_sort(population, {}, &Candidate::cost);
  }
}

// A better minimum often lies just over a ridge. Returns those on the way, the best first.
std::vector<Minimum> hop(const Objective& objective, Minimum first, int most) {
  std::vector<Minimum> minima{std::move(first)};
  for (int hops = 0; hops < most && minima[0].status != Status::failed; ++hops) {
    const double least = minima[0].at.cost();
    const Candidate beyond =
        descend(objective, objective(models_about(objective, minima[0], 2.5, 24)))[0];
    Minimum found = beyond.cost() < least - 0.1 ? polish(objective, beyond) : Minimum{};
    if (found.status == Status::failed) {
      break;
    }
    minima.insert(minima.begin(), std::move(found));
    if (minima[0].at.cost() > least - 0.5) {
      break;
    }
  }
  return minima;
}

// Polishes up to `starts` of the others that lie apart, and leaves each minimum in the list once.
void add_rivals(const Objective& objective, const std::vector<Candidate>& others, int starts,
                std::vector<Minimum>& minima) {
  const auto is_new = [&](const Model& model) {
    return std::ranges::none_of(
        minima, [&](const Minimum& known) { return is_near(objective, known, model); });
  };
  for (const Candidate& other : others) {
    const double least = minima[0].at.cost();
    if (other.cost() < least + 20 + objective.n && is_new(other.model) && starts-- > 0) {
      if (Minimum found = polish(objective, other, least + 3); found.status != Status::failed) {
        minima.push_back(std::move(found));
        std::ranges::stable_sort(minima, {}, [](const Minimum& one) { return one.at.cost(); });
      }
    }
  }
  for (Minimum& found : std::exchange(minima, {})) {
    if (is_new(found.at.model)) {
      minima.push_back(std::move(found));
    }
  }
}

}  // namespace

// From the spread of the wavenumbers, horizontal and vertical, of the modes that reach the array.
std::array<double, 2> source_cells(const Objective& objective) {
  const Waveguide own = objective.matcher->propagator().waveguides({}).front();
  std::map<double, std::vector<Mode>> tones;
  for (const Mode& mode : modes({&own, 1}, {.tolerance = 1e-5, .loss = Loss::first_order},
                                {.backend = BackendChoice::cpu, .threads = 1})
                              .modes) {
    tones[mode.frequency].push_back(mode);
  }
  const int unknown = objective.index_of("source.range");
  const double range =
      unknown < 0 ? longest_range(objective.study)
                  : (objective.priors.span(unknown)[0] + objective.priors.span(unknown)[1]) / 2;
  std::array variances{1e-12, 1e-12};
  for (const auto& [frequency, all] : tones) {
    const double least = std::ranges::min(all, {}, &Mode::attenuation).attenuation;
    std::array<double, 3> sums{};
    for (const Mode& mode : all) {
      const double weight = std::exp(-2 * (mode.attenuation - least) * range),
                   below = all[0].wavenumber - mode.wavenumber;
      sums = {sums[0] + weight, sums[1] + weight * below, sums[2] + weight * below * below};
    }
    const double mean = sums[1] / sums[0], count = static_cast<double>(tones.size());
    variances = {variances[0] + (sums[2] / sums[0] - mean * mean) / count,
                 variances[1] + 2 * all[0].wavenumber * mean / count};
  }
  const double water = own.environment.layers[0].thickness;
  return {std::min(0.6 / std::sqrt(variances[0]), 5 * water),
          std::min(0.6 / std::sqrt(variances[1]), water / 8)};
}

int population_size(int unknowns) { return 16 * std::clamp((unknowns + 2) / 3, 4, 32); }

Search evolve(const Objective& objective, int starts, int rounds) {
  const int n = objective.n;
  const std::size_t size = population_size(n);
  Search search;
  std::vector<Candidate> population = first_look(objective, size, search.convention_ratio), ends;
  std::ranges::stable_sort(population, {}, &Candidate::cost);
  // These may lie on lobes that the population then leaves.
  std::vector<Candidate> founders(population.begin(), population.begin() + 2L * starts);
  for (int round = 0; round < rounds; ++round) {
    const double before = population[0].cost();
    breed(objective, population, search.history);
    // Weak modes leave several minima along one valley, which only descents tell apart.
    std::ranges::move(std::exchange(founders, {}), std::back_inserter(population));
    population = descend(objective, std::move(population));
    ends.insert(ends.end(), population.begin(), population.end());
    population.resize(size);
    const bool done = spread(population) < n || !(population[0].cost() < before - 1);
    log_iteration(round + 1, "best cost", population[0].cost());
    if (objective.run.progress) {
      objective.run.progress(done ? rounds : round + 1, rounds);
    }
    if (done) {
      break;
    }
  }
  std::ranges::stable_sort(ends, {}, &Candidate::cost);
  search.minima = hop(objective, polish(objective, ends[0]), rounds);
  add_rivals(objective, ends, starts, search.minima);

  std::vector<Candidate> path = search.minima[0].path;
  path.push_back(search.minima[0].at);
  std::ranges::copy_if(path, std::back_inserter(search.history), [&](const Candidate& step) {
    return step.cost() < search.history.back().cost();
  });
  return search;
}

}  // namespace subbottom::search
