// What an inversion would take. Its time is that of a sample of its work, scaled up.
#include <fmt/format.h>
#include <sys/resource.h>

#include "api/invert.hpp"
#include "api/self_check.hpp"
#include "invert/ensemble.hpp"
#include "invert/exact.hpp"
#include "model/data_kinds.hpp"
#include "model/validate.hpp"
#include "search/search.hpp"
#include "track/track.hpp"

namespace subbottom {
namespace {

struct Counts {
  explicit Counts(const Study& study) {
    const ParameterMap model(study);
    unknowns = model.unknowns;
    coefficients = model.variates;
    std::vector<double> along;
    for (const DataSet& set : study.data) {
      for (const Datum& datum : set.rows) {
        rows += std::isnan(datum.value) ? 0 : 1;
        if (!std::isnan(datum.range) && (along.empty() || along.back() != datum.range)) {
          along.push_back(datum.range);
        }
      }
    }
    std::ranges::sort(along);
    ranges = std::max<double>(std::unique(along.begin(), along.end()) - along.begin(), 1);
    samples = 1.0 * study.sampling.chains * study.sampling.draws * (unknowns + 1);
  }

  double unknowns = 0;
  double coefficients = 0;
  double rows = 0;
  double ranges = 1;
  double samples = 0;  // Numbers.
};

template <class Work>
double seconds_of(const Work& work) {
  const auto start = cluster::Clock::now();
  work();
  return cluster::Seconds(cluster::Clock::now() - start).count();
}

// Of one item, from samples that grow until they take long enough to tell.
double seconds_each(std::int64_t most, const std::function<void(std::int64_t)>& trial) {
  for (std::int64_t count = 1;; count = std::min(4 * count, most)) {
    if (const double seconds = seconds_of([&] { trial(count); }); seconds > 0.15 || count == most) {
      return seconds / static_cast<double>(count);
    }
  }
}

}  // namespace

Footprint footprint(const Study& study) {
  const Counts counts(study);
  const auto members = static_cast<double>(study.ensemble.members),
             kept = static_cast<double>(study.ensemble.kept());
  Footprint sizes{.result = 36 * counts.rows + 16 * counts.samples,
                  .checkpoint = 8 * counts.samples};
  for (const InputFile& file : study.provenance.files) {
    sizes.result += static_cast<double>(file.text.size());
  }
  if (is_track(study) && !is_searched(study)) {
    const double model = 8 * counts.ranges * counts.unknowns;
    sizes.result += (2 + kept) * model;
    sizes.checkpoint += (1 + members) * model;
  } else {
    sizes.kept_members = counts.unknowns == 0
                             ? 0
                             : kept * (13 + 8 * counts.coefficients +
                                       (study.solver.method == Method::adjoint
                                            ? 8 * path_points * (counts.unknowns + 2)
                                            : 0));
    sizes.result += 8 * counts.unknowns * counts.unknowns + (counts.unknowns == 0 ? 0 : 4 * kept) +
                    sizes.kept_members;
  }
  return sizes;
}

Forecast forecast(const Study& study, const RunOptions& run) {
  validate(study);
  const std::unique_ptr<Runtime> runtime = open_runtime(run, check_inversions);
  const LongRun sample = LongRun{run}.alone();
  const Counts counts(study);
  const std::int64_t members = study.ensemble.members;
  const Footprint sizes = footprint(study);
  Forecast result{.memory = 24 * counts.samples,
                  .result_size = sizes.result + 5e4,
                  .checkpoint_size = sizes.checkpoint + sizes.kept_members,
                  .run = {.warnings = study.provenance.warnings}};
  std::vector<std::string> work;
  if (is_track(study) && !is_searched(study)) {
    // Most tracks take about six steps, and most members three.
    result.seconds =
        seconds_each(std::llround(counts.ranges), track::trial(study, *runtime, sample)) *
        counts.ranges * (6 + 3.0 * members);
    result.memory += 150 * counts.rows + 8 * counts.ranges * counts.unknowns *
                                             (3 * counts.unknowns + 12 + 1.5 * members);
    work.push_back(fmt::format("a track of {} ranges", counts.ranges));
  } else if (study.solver.method == Method::gelfand_levitan && study.unknowns.empty()) {
    result.seconds = (1.0 + members) * seconds_each(members + 1, [&](std::int64_t count) {
                       Study some = study;
                       some.ensemble.members = count - 1;
                       (void)invert_exactly(some, *runtime, sample,
                                            result.run.warnings = study.provenance.warnings);
                     });
    work.emplace_back("an exact inversion");
  } else if (!is_searched(study)) {
    const StudyProblem problem(study);
    Solution solution;
    result.seconds = seconds_of([&] { solution = estimate(problem, *runtime, run.chunk); });
    result.run.tolerance = problem.forward.tolerance;
    if (members > 0) {
      const MemberSource source = member_source(problem, solution, *runtime, run.chunk);
      result.seconds += members * seconds_each(members, [&](std::int64_t count) {
                          source.solve(source.setup, {0, count}, [](const Solved& /*solved*/) {});
                        });
      // The first members' values, which give exact quantiles, and a save's copies of them.
      const double exact = std::min(8 * counts.unknowns * std::min<double>(members, 1e5), 32e6);
      result.memory += 4 * exact + (run.checkpoint.file.empty() ? 0 : 2e7);
      result.checkpoint_size += exact;
    }
    work.emplace_back("an inversion");
  }
  if (const double models = search::expected_models(study, static_cast<int>(counts.unknowns));
      models > 0) {
    result.seconds += models * seconds_each(1024, search::trial(study, *runtime, sample));
    result.checkpoint_size +=
        50 * std::min(models, 2e4 * counts.unknowns);  // The search's answers.
    work.push_back(fmt::format("about {:.2g} models", models));
  }
  if (members > 0) {
    work.push_back(fmt::format("{} members", members));
  }
  result.work = fmt::format("{}", fmt::join(work, " and "));
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  result.memory += 1024.0 * static_cast<double>(usage.ru_maxrss);
  runtime->describe(result.run);
  return result;
}

}  // namespace subbottom
