#include "job/invert.hpp"

#include "api/invert.hpp"

namespace subbottom::job {
namespace {

std::string failure_of(const Inversion& result) {
  if (result.status != Status::converged) {
    return fmt::format("the inversion did not converge ({}){}", name(result.status),
                       result.status == Status::max_iterations
                           ? "; raise solver.max_iterations, or narrow the prior"
                           : "");
  }
  return result.ensemble && result.ensemble->converged == 0 ? "no member of the ensemble converged"
                                                            : "";
}

// From which another rank builds the same study.
Bytes recipe_of(const Study& study) {
  const std::vector<InputFile>& files = study.provenance.files;
  return pack(output::each(files, &InputFile::name), output::each(files, &InputFile::text),
              output::each(files, &InputFile::path), study.provenance.overrides,
              study.ensemble.seed);
}

Study study_from(const Bytes& recipe) {
  std::vector<std::string> names, texts, paths;
  Request request;
  unpack(recipe, names, texts, paths, request.overrides, request.seed.emplace());
  for (std::size_t i = 0; i < names.size(); ++i) {
    request.texts.push_back({names[i], std::move(texts[i]), paths[i]});
  }
  request.input = names.at(0);
  return study_of(request);
}

class Invert final : public Job {
 public:
  explicit Invert(const Request& request)
      : study_(study_of(request)), dry_run_(request.dry_run), team_(request.team) {}

  [[nodiscard]] const Study& study() const override { return study_; }
  [[nodiscard]] Provenance& provenance() override { return study_.provenance; }

  [[nodiscard]] Room room(bool members_wanted) const override {
    const Footprint sizes = footprint(study_);
    return {sizes.result, sizes.checkpoint + (members_wanted ? sizes.kept_members : 0)};
  }

  Outcome run(const RunOptions& options, output::Writer* file) override {
    if (dry_run_) {
      forecast_ = forecast(study_, options);
      return {output::present(forecast_, study_)};
    }
    if (std::optional<Study> earlier = as_begun(study_, options.checkpoint)) {
      study_ = std::move(*earlier);
    }
    if (team_ != nullptr) {
      team_->announce(cluster::Service::study, recipe_of(study_));
    }
    result_ = invert(study_, options, file == nullptr ? MemberSink{} : member_writer(*file, study_),
                     team_, &checkpoint_);
    return {output::present(result_, study_), failure_of(result_)};
  }

  bool abandon() override {
    const std::shared_ptr<Checkpoint> saved = checkpoint_.load().lock();
    return saved && saved->abandon();
  }

 private:
  Study study_;
  bool dry_run_;
  cluster::Team* team_;
  OpenCheckpoint checkpoint_;
  Inversion result_;
  Forecast forecast_;
};

}  // namespace

std::unique_ptr<Job> prepare_inversion(const Request& request) {
  return std::make_unique<Invert>(request);
}

void assist(cluster::Communicator& communicator, const RunOptions& run) {
  std::optional<Worker> worker;
  cluster::serve(communicator, [&](cluster::Service service, const Bytes& request) {
    if (service != cluster::Service::study) {
      return worker.value().answer(service, request);
    }
    worker.emplace(study_from(request), run);
    return Bytes();
  });
}

}  // namespace subbottom::job
