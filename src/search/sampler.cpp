// Each chain is a ladder of walkers, whose likelihoods are raised to falling powers, and which swap
// places. A step is the difference of two earlier models at that temperature (ter Braak and Vrugt
// 2008): shrunk it explores a peak, and whole it leaps between peaks. Those models and the step
// sizes are fixed after the warm-up, so the chains are then Markovian, and independent.
#include "search/sampler.hpp"

#include <algorithm>
#include <cmath>

#include "invert/statistics.hpp"
#include "search/diagnostics.hpp"

namespace subbottom::search {
namespace {

class Sampler {
 public:
  Sampler(const Objective& objective, const std::vector<Minimum>& minima)
      : objective_(objective),
        settings_(objective.study.sampling),
        n_(objective.n),
        rungs_(settings_.temperatures),
        warm_up_(warm_up_of(settings_)),
        posterior_{settings_.chains, settings_.draws, thinning_of(settings_, n_)} {
    const auto peaks = std::ranges::count_if(
        minima, [&](const Minimum& one) { return one.at.cost() < minima[0].at.cost() + 10 + n_; });
    std::vector<Gaussian> gaussians;
    for (const Minimum& peak : std::span(minima).first(peaks)) {
      gaussians.emplace_back(objective, peak);
    }
    for (std::size_t t = 0; t < rungs_.size(); ++t) {
      Rung& rung = rungs_[t];
      rung.inverse_temperature = std::pow(1 + 3 / std::sqrt(n_), -static_cast<double>(t));
      for (int i = 0; i < 10 * (n_ + settings_.chains); ++i) {
        rung.past.push_back(gaussians[i % peaks].draw(next_random(), kernels::Stream::sampling,
                                                      1 / std::sqrt(rung.inverse_temperature)));
      }
      for (int chain = 0; chain < settings_.chains; ++chain) {
        rung.walkers.push_back(minima[(chain + t) % peaks].at);
      }
    }
  }

  Posterior run() {
    posterior_.log_density.resize(std::size_t{1} * settings_.chains * settings_.draws);
    posterior_.values.resize(posterior_.log_density.size() * n_);
    Checkpoint* saved = objective_.run.saved;
    const auto with_state = [this](const auto& use) {
      return use(turn_, drawn_, rungs_, posterior_.acceptance, objective_.evaluations);
    };
    const auto note_state = [&] {
      if (saved != nullptr) {
        with_state([&](const auto&... state) { saved->keep("chains", state...); });
      }
    };
    if (saved != nullptr &&
        with_state([&](auto&... state) { return saved->restore("chains", state...); })) {
      std::int64_t draw = 0;
      saved->replay("draws", [&](const Bytes& bytes) {
        record(draw++, unpacked<std::vector<Candidate>>(bytes));
      });
    }
    const std::int64_t total = warm_up_ + settings_.draws;
    while (turn_ < total * posterior_.thinning) {
      try {
        take_turn();
        if (objective_.run.progress && turn_ % posterior_.thinning == 0) {
          objective_.run.progress(turn_ / posterior_.thinning, total);
        }
      } catch (...) {
        note_state();
        throw;
      }
      if (saved != nullptr) {
        saved->offer(note_state);
      }
    }
    note_state();
    return std::move(posterior_);
  }

 private:
  struct Rung {
    double inverse_temperature = 1;
    double scale = 1;
    std::vector<Model> past{};
    std::vector<Candidate> walkers{};

    friend auto fields(Rung& r) {
      return std::tie(r.inverse_temperature, r.scale, r.past, r.walkers);
    }
  };

  // If it is cut short, nothing has changed.
  void take_turn() {
    const int thinning = posterior_.thinning;
    const std::int64_t draw = turn_ / thinning;
    const double accepted = step(draw < warm_up_);
    posterior_.acceptance += draw < warm_up_ ? 0 : accepted / (1.0 * thinning * settings_.draws);
    swap(turn_++);
    if (turn_ % thinning != 0) {
      return;
    }
    if (draw < warm_up_) {
      remember(draw);
      return;
    }
    record(draw - warm_up_, rungs_[0].walkers);
    if (objective_.run.saved != nullptr) {
      objective_.run.saved->append("draws", pack(rungs_[0].walkers));
    }
  }

  void record(std::int64_t draw, const std::vector<Candidate>& walkers) {
    for (std::size_t chain = 0; chain < walkers.size(); ++chain) {
      const std::size_t place = chain * settings_.draws + draw;
      std::ranges::copy(walkers[chain].model, &posterior_.values[place * n_]);
      posterior_.log_density[place] = -walkers[chain].cost();
    }
  }

  kernels::Random next_random() { return {objective_.study.ensemble.seed, drawn_++}; }

  // The start and the early warm-up are slowly overwritten.
  void remember(std::int64_t draw) {
    constexpr std::size_t most = 4000;
    for (Rung& rung : rungs_) {
      for (const Candidate& walker : rung.walkers) {
        if (draw % 2 == 0 && rung.past.size() < most) {
          rung.past.push_back(walker.model);
        } else {
          rung.past[static_cast<std::size_t>(
              next_random().uniform(kernels::Stream::sampling, 0).first *
              static_cast<double>(rung.past.size()))] = walker.model;
        }
      }
    }
  }

  // Empty if it leaves the bounds. Narrow ones wrap around, which keeps the step symmetric.
  [[nodiscard]] Model proposal(const Rung& rung, Model model, const kernels::Random& random) const {
    const auto uniform = [&](int index) {
      return random.uniform(kernels::Stream::sampling, index);
    };
    const auto pick = [&](double u) -> const Model& {
      return rung.past[static_cast<std::size_t>(u * static_cast<double>(rung.past.size()))];
    };
    const Model &a = pick(uniform(0).first), &b = pick(uniform(0).second);
    const auto [kind, size] = uniform(1);
    const bool leaps = kind < 0.15, moves_all = kind < 0.7;
    const double length =
        leaps ? 1 : (moves_all ? rung.scale * 1.7 / std::sqrt(n_) : 0.7) * std::pow(4, size - 0.7);
    const int surely = static_cast<int>(uniform(2).second * n_);
    for (int j = 0; j < n_; ++j) {
      const kernels::Variate& variate = objective_.priors.variates[j];
      if (const auto [chance, jitter] = uniform(3 + j);
          moves_all || j == surely || chance * n_ < 1) {
        model[j] += length * (a[j] - b[j]) * (1 + 1e-6 * jitter);
      }
      const double width = variate.upper - variate.lower;
      model[j] -= variate.uniform && (model[j] < variate.lower || model[j] > variate.upper)
                      ? width * std::floor((model[j] - variate.lower) / width)
                      : 0;
      if (!(model[j] >= variate.lower && model[j] <= variate.upper)) {
        return {};
      }
    }
    return model;
  }

  // Every walker's, as one batch. Returns the share of the coldest that moved.
  double step(bool tunes) {
    std::vector<Model> proposals;
    std::vector<std::tuple<Rung*, Candidate*, double>> movers;
    std::uint64_t drawn = drawn_;
    for (Rung& rung : rungs_) {
      for (Candidate& walker : rung.walkers) {
        const kernels::Random random{objective_.study.ensemble.seed, drawn++};
        if (Model model = proposal(rung, walker.model, random); !model.empty()) {
          proposals.push_back(std::move(model));
          movers.emplace_back(&rung, &walker,
                              -std::log(random.uniform(kernels::Stream::sampling, 2).first));
        }
      }
    }
    std::vector<double> moved(rungs_.size());
    for (std::size_t i = 0; Candidate & tried : objective_.afresh(std::move(proposals))) {
      const auto [rung, walker, allowed] = movers[i++];
      if (rung->inverse_temperature * (tried.data_cost - walker->data_cost) + tried.prior_cost -
              walker->prior_cost <
          allowed) {
        *walker = std::move(tried);
        moved[rung - rungs_.data()] += 1.0 / settings_.chains;
      }
    }
    drawn_ = drawn;
    for (std::size_t t = 0; tunes && t < rungs_.size(); ++t) {
      rungs_[t].scale = std::clamp(rungs_[t].scale * std::exp(0.05 * (moved[t] - 0.3)), 0.1, 2.0);
    }
    return moved[0];
  }

  // Even and odd pairs take turns, so that a model can run the whole ladder.
  void swap(std::int64_t turn) {
    for (std::size_t t = turn % 2; t + 1 < rungs_.size(); t += 2) {
      for (int chain = 0; chain < settings_.chains; ++chain) {
        Candidate &colder = rungs_[t].walkers[chain], &warmer = rungs_[t + 1].walkers[chain];
        if ((rungs_[t].inverse_temperature - rungs_[t + 1].inverse_temperature) *
                (warmer.data_cost - colder.data_cost) <
            -std::log(next_random().uniform(kernels::Stream::sampling, 0).first)) {
          std::swap(colder, warmer);
        }
      }
    }
  }

  const Objective& objective_;
  const Sampling& settings_;
  int n_;
  std::vector<Rung> rungs_;
  std::int64_t warm_up_;
  Posterior posterior_;
  std::int64_t turn_ = 0;
  std::uint64_t drawn_ = 0;
};

}  // namespace

int thinning_of(const Sampling& sampling, int unknowns) {
  return sampling.thinning.value_or(std::clamp(unknowns, 2, 20));
}

std::int64_t warm_up_of(const Sampling& sampling) { return std::max(sampling.draws / 2, 200); }

Posterior sample_posterior(const Objective& objective, const std::vector<Minimum>& minima) {
  Posterior posterior = Sampler(objective, minima).run();
  std::vector<std::string> names;
  for (int j = 0; j < objective.n; ++j) {
    names.push_back(objective.model.coefficients[j].name);
    std::vector<double> values;
    for (std::size_t i = j; i < posterior.values.size(); i += objective.n) {
      values.push_back(posterior.values[i]);
    }
    const auto [r_hat, effective_size] = diagnose(values, posterior.chains);
    posterior.r_hat.push_back(r_hat);
    posterior.effective_size.push_back(effective_size);
  }
  Statistics statistics(names);
  statistics.add({.status = std::vector(posterior.log_density.size(), Status::converged),
                  .values = posterior.values});
  EnsembleSummary summary = statistics.summary();
  posterior.parameters = std::move(summary.parameters);
  posterior.correlation = std::move(summary.correlation);
  return posterior;
}

}  // namespace subbottom::search
