#include "search/adjoint.hpp"

#include <algorithm>
#include <cmath>

#include "backend/chunks.hpp"
#include "backend/stop.hpp"
#include "core/log.hpp"
#include "field/marches.hpp"
#include "model/sample.hpp"
#include "search/quasi_newton.hpp"
#include "subbottom/field.hpp"

namespace subbottom::search {
namespace {

using Marches = Propagator::Marches;

constexpr double negligible_fall = 0.02;  // In cost: a move of 0.2 sigma.
constexpr double cost_rounding = 1e-12;   // As a share of the cost's scale.

// One member's problem, and where its descent has been.
struct Walker {
  Model start{};
  Model prior_shift{};  // Of the priors' means.
  std::optional<Matcher::Data> data{};
  Status status = Status::failed;
  std::vector<Candidate> path{};  // The start, and each iterate.
  int evaluations = 0;
};

class Walk {
 public:
  Walk(const Objective& objective, Walker& walker)
      : objective_(objective),
        walker_(walker),
        descent_(scaled([&](int j) { return walker.start[j]; }),
                 scaled([&](int j) { return objective.priors.variates[j].lower; }),
                 scaled([&](int j) { return objective.priors.variates[j].upper; })) {}

  [[nodiscard]] Model model() const {
    Model model = descent_.point();
    for (int j = 0; j < objective_.n; ++j) {
      const kernels::Variate& variate = objective_.priors.variates[j];
      model[j] = std::clamp(variate.mean + model[j] * unit(j), variate.lower, variate.upper);
    }
    return model;
  }

  [[nodiscard]] Candidate judge(Model at, std::span<double> replica) const {
    const Matcher& matcher = *objective_.matcher;
    const auto [cost, mismatch] =
        matcher.differentiate(walker_.data ? *walker_.data : matcher.data(), replica);
    const double prior = objective_.priors.cost(shifted(at));
    return {std::move(at), std::isnan(cost) ? HUGE_VAL : cost, prior, mismatch};
  }

  // False when it has ended. `gradient` is the data cost's.
  bool take(const Candidate& at, std::span<const double> gradient) {
    std::vector<Candidate>& path = walker_.path;
    const bool solved = std::isfinite(at.cost());
    ++walker_.evaluations;
    if (path.empty()) {
      if (!solved) {
        return false;
      }
      path.push_back(at);
    }
    // With estimated noise the cost is a logarithm, whose funnel no quadratic fits. So the misfit
    // itself is minimised, which has the same minima.
    const double freedom = objective_.matcher->freedom(), first = path[0].cost();
    const double scale = freedom > 0 ? freedom : std::max(std::abs(first), 1.0);
    const double rise = solved ? std::min((at.cost() - first) / scale, 30.0) : 1;
    const double rate = (freedom > 0 ? std::exp(rise) : 1) / scale;
    std::vector<double> slopes = objective_.priors.gradient(shifted(at.model));
    for (int j = 0; j < objective_.n; ++j) {
      slopes[j] = solved ? (slopes[j] + gradient[j]) * unit(j) * rate : 0;
    }
    const QuasiNewton::Event event = descent_.tell(freedom > 0 ? std::exp(rise) : rise, slopes);
    // At a minimum, a line search would spend its twenty trials on rounding.
    idle_ = std::abs(at.cost() - path.back().cost()) < 1e-6 ? idle_ + 1 : 0;
    if (event != QuasiNewton::Event::trying && at.cost() < path.back().cost()) {
      path.push_back(at);
    }
    // Progress along a valley comes in bursts, so a lull must last.
    const std::size_t lull = std::min(objective_.n + 2, 12);
    const bool rests =
        path.size() > lull && path[path.size() - 1 - lull].cost() - path.back().cost() < 2e-3;
    const bool exact = path.back().data_cost < exact_;
    const bool ends = event == QuasiNewton::Event::finished || rests || idle_ > 4 || exact;
    // It is at a minimum only if the gradients, too, leave nothing to gain.
    const double promised = descent_.promised_fall() * scale /
                            (freedom > 0 ? std::exp((path.back().cost() - first) / scale) : 1);
    const bool at_minimum = exact || promised < negligible_fall + cost_rounding * scale;
    walker_.status = !ends        ? Status::max_iterations
                     : at_minimum ? Status::converged
                                  : Status::stalled;
    return !ends && std::ssize(path) <= objective_.study.solver.max_iterations;
  }

 private:
  // A uniform prior is 35 units wide, which keeps the first step within a valley.
  [[nodiscard]] double unit(int j) const { return objective_.priors.variates[j].sigma / 10; }

  template <class Of>
  [[nodiscard]] std::vector<double> scaled(const Of& of) const {
    std::vector<double> all(objective_.n);
    for (int j = 0; j < objective_.n; ++j) {
      all[j] = std::clamp((of(j) - objective_.priors.variates[j].mean) / unit(j), -1e30, 1e30);
    }
    return all;
  }

  [[nodiscard]] Model shifted(Model at) const {
    for (std::size_t j = 0; j < walker_.prior_shift.size(); ++j) {
      at[j] -= walker_.prior_shift[j];
    }
    return at;
  }

  const Objective& objective_;
  Walker& walker_;
  QuasiNewton descent_;
  int idle_ = 0;  // Evaluations in a row that have left the cost as it was.
  double exact_ = objective_.matcher->cost_of_exact_fit();
};

// All take their steps together. One that ends above what `reference` would give it has provably
// found a local minimum.
void walk_all(const Objective& objective, Marches& marches, Executor& executor,
              std::vector<Walker>& walkers, const Model& reference) {
  std::vector<Walk> walks;
  std::vector<Walk*> going;
  walks.reserve(walkers.size());
  for (Walker& walker : walkers) {
    going.push_back(&walks.emplace_back(objective, walker));
  }
  const std::size_t n = objective.n, size = 2UL * objective.matcher->propagator().sensors();
  const auto replicas_of = [&](const std::vector<double>& models) {
    check_stop(objective.run.stop);
    return download(executor, marches.forwards(models).data, models.size() / n * size);
  };
  for (int iteration = 0; !going.empty(); ++iteration) {
    std::vector<double> models;
    for (const Walk* walk : going) {
      std::ranges::copy(walk->model(), std::back_inserter(models));
    }
    std::vector<double> replicas = replicas_of(models);
    std::vector<Candidate> tried;
    for (std::size_t i = 0; i < going.size(); ++i) {
      tried.push_back(
          going[i]->judge(going[i]->model(), std::span(replicas).subspan(i * size, size)));
    }
    if (reference.empty()) {  // These are starts, and not members.
      log_iteration(iteration, "best cost", std::ranges::min(tried, {}, &Candidate::cost).cost());
    }
    const std::vector<double> gradients = marches.backwards(replicas);
    for (std::size_t i = 0; i < going.size(); ++i) {
      going[i] =
          going[i]->take(tried[i], std::span(gradients).subspan(i * n, n)) ? going[i] : nullptr;
    }
    std::erase(going, nullptr);
  }
  if (reference.empty()) {
    return;
  }
  const std::vector<double> own = replicas_of(reference);
  for (std::size_t i = 0; i < walkers.size(); ++i) {
    std::vector<double> replica = own;
    if (Walker& walker = walkers[i];
        walker.status == Status::converged && walker.path.back().mismatch > 1e-6 &&
        walker.path.back().cost() > walks[i].judge(reference, replica).cost() + 1) {
      walker.status = Status::local_minimum;
    }
  }
}

// `make` gives each walker, and `deliver` takes them in order when they have ended.
void walk_batch(
    const Objective& objective, cluster::Share share, const Model& reference,
    const std::function<Walker(std::int64_t)>& make,
    const std::function<void(std::int64_t first, const std::vector<Walker>&)>& deliver) {
  const Propagator& propagator = objective.matcher->propagator();
  const double tape_bytes = 1e6 * objective.study.solver.tape_megabytes;
  Workload workload = Marches::workload(propagator, tape_bytes);
  workload.members = share.count;
  workload.seconds_per_member *= 150;
  run_chunks(objective.runtime, workload, objective.run.chunk,
             [&](Executor& executor, int /*capacity*/) {
               return [&, marches = std::make_shared<Marches>(propagator, executor, tape_bytes)](
                          const Chunk& chunk) -> Delivery {
                 std::vector<Walker> walkers;
                 for (int i = 0; i < chunk.count; ++i) {
                   walkers.push_back(make(share.first + chunk.first + i));
                 }
                 walk_all(objective, *marches, executor, walkers, reference);
                 return [&deliver, first = share.first + chunk.first, ended = std::move(walkers)] {
                   deliver(first, ended);
                 };
               };
             });
}

MemberBlock block_of(std::int64_t first, const std::vector<Walker>& walkers, int n) {
  MemberBlock block{first};
  for (const Walker& walker : walkers) {
    const std::vector<Candidate>& path = walker.path;
    const int steps = static_cast<int>(path.size()) - 1;
    block.status.push_back(walker.status);
    block.iterations.push_back(std::max(steps, 0));
    block.chi_square.push_back(path.empty() ? missing : 2 * path.back().data_cost);
    std::ranges::copy(path.empty() ? Model(n, missing) : path.back().model,
                      std::back_inserter(block.values));
    const std::size_t end = block.paths.size() + path_points * (n + 2UL);
    for (int point = 0; point <= std::min(steps, path_points - 1); ++point) {
      const int step = steps < path_points ? point : point * steps / (path_points - 1);
      block.paths.insert(block.paths.end(), {1.0 * step, path[step].mismatch});
      std::ranges::copy(path[step].model, std::back_inserter(block.paths));
    }
    block.paths.resize(end, missing);
  }
  return block;
}

// The mean square that members add at each tone: the fit's own, or that of Hermand, Berrada and
// Asch (2010, eqs. 16 and 17), which is white, and set by 23 phones over the water column.
std::vector<double> member_noise(const Objective& objective, const Model& estimate,
                                 const FieldFit& fit) {
  const Ensemble& ensemble = objective.study.ensemble;
  std::vector<double> noise;
  std::ranges::transform(fit.tones, std::back_inserter(noise), &ToneFit::noise);
  if (!ensemble.ambient_noise) {
    return noise;
  }
  Study estimated = objective.study;
  objective.model.assign(estimated, estimate);
  estimated.array = {};
  const std::vector<Waveguide> path = objective.matcher->propagator().waveguides(estimate);
  const double floor =
      seafloor((estimated.track.from_source ? path.back() : path.front()).environment);
  FieldOptions options{
      .ranges = {std::fmax(estimated.source.range, fit.tones[0].receivers[0].range)}};
  std::ranges::transform(fit.tones, std::back_inserter(options.frequencies), &ToneFit::frequency);
  constexpr int phones = 23;
  for (int i = 0; i < phones; ++i) {
    options.depths.push_back(floor * (i + 0.5) / phones);
  }
  const Field column = field(estimated, options, objective.run.alone());
  std::vector<double> power(objective.study.fields.size());
  for (std::size_t i = 0; i < column.pressure.size(); ++i) {
    const ToneFit& tone = fit.tones[i / phones];
    power[tone.data_set] +=
        std::norm(tone.source_magnitude * column.pressure[i]) /
        static_cast<double>(phones * objective.study.fields[tone.data_set].tones.size());
  }
  for (std::size_t t = 0; t < noise.size(); ++t) {
    constexpr double impedance = 1.5e6;  // kg/m²/s
    const std::string& kind = objective.study.fields[fit.tones[t].data_set].kind;
    const double quieter = kind == "velocity_r" ? ensemble.quieter_r : ensemble.quieter_z;
    noise[t] =
        kernels::square(*ensemble.ambient_noise) * power[fit.tones[t].data_set] *
        (kind.starts_with("velocity") ? std::pow(10, -quieter / 10) / (3 * impedance * impedance)
                                      : 1);
  }
  return noise;
}

}  // namespace

Search descend_by_adjoint(const Objective& objective) {
  Model own = objective.model.means();
  own.resize(objective.n);
  std::vector<Walker> ends;
  walk_batch(
      objective, {0, 8}, {},
      [&](std::int64_t i) {
        return Walker{i == 0 ? own : objective.priors.draw({0, static_cast<std::uint64_t>(i)})};
      },
      [&](std::int64_t /*first*/, const std::vector<Walker>& some) {
        for (const Walker& one : some) {
          objective.evaluations += one.evaluations;
          if (!one.path.empty()) {
            ends.push_back(one);
          }
        }
      });
  if (ends.empty()) {
    return {{Minimum{}}};
  }
  std::ranges::stable_sort(ends, {}, [](const Walker& one) { return one.path.back().cost(); });
  Search search{.history = ends[0].path};
  for (const Walker& end : ends) {
    const Candidate& at = end.path.back();
    if (search.minima.empty() ||
        (at.cost() < search.minima[0].at.cost() + 10 + objective.n && at.mismatch > 1e-6 &&
         std::ranges::none_of(search.minima, [&](const Minimum& known) {
           return is_near(objective, known, at.model);
         }))) {
      search.minima.push_back(linearised_at(objective, at, end.status));
    }
  }
  const Candidate best = objective({search.minima[0].at.model})[0];
  search.convention_ratio = best.mismatch > 0.1 ? 1 : 0;
  return search;
}

MemberSolver adjoint_solver(const Objective& objective) {
  return [&objective](const Bytes& setup, cluster::Share share, const Deliver& deliver) {
    const Ensemble& ensemble = objective.study.ensemble;
    Model estimate;
    std::vector<double> noise;
    unpack(setup, estimate, noise);
    const auto make = [&](std::int64_t member) {
      const kernels::Random random{ensemble.seed, static_cast<std::uint64_t>(member)};
      Walker walker{ensemble.perturb_start ? objective.priors.draw(random) : estimate};
      const JointPrior& prior = objective.priors;
      std::vector<double> white;
      for (int i = 0; ensemble.perturb_prior && i < objective.n; ++i) {
        white.push_back(random.normal(kernels::Stream::prior, i));
        walker.prior_shift.push_back(prior.correlate(i, white, prior.variates[i].sigma));
      }
      if (ensemble.perturb_data) {
        walker.data = objective.matcher->with_noise(noise, random);
      }
      return walker;
    };
    walk_batch(objective, share, estimate, make,
               [&](std::int64_t first, const std::vector<Walker>& ended) {
                 deliver({block_of(first, ended, objective.n)});
               });
  };
}

MemberSource adjoint_members(const Objective& objective, const Model& estimate,
                             const FieldFit& fit) {
  return {cluster::Service::adjoint_members, 8,
          pack(estimate, member_noise(objective, estimate, fit)), adjoint_solver(objective)};
}

}  // namespace subbottom::search
