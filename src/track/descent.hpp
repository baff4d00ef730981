// Damped Gauss-Newton steps on a whole track: all stations' modes as one batch, and then a
// smoother.
#pragma once

#include "model/joint_prior.hpp"
#include "subbottom/invert.hpp"
#include "track/linearise.hpp"

namespace subbottom::track {

/// Models and means have a row of coefficients for each station.
class TrackDescent {
 public:
  TrackDescent(const Study& study, const Survey& survey, const Stations& stations, Runtime& runtime,
               const LongRun& run);

  /// From `model`, which ends as the estimate, with `linearised` there. `precision` is the last
  /// step's root-mean-square length at a station, in posterior sigmas.
  Status solve(double precision);

  /// The same from the last step that the run's checkpoint holds, if it holds one.
  std::optional<Status> resume(double precision);

  /// What members start from.
  [[nodiscard]] Bytes as_start() const { return pack(model, lineariser_.guesses, tie_weights); }
  void start_from(const Bytes& start) { unpack(start, model, lineariser_.guesses, tie_weights); }

  /// Of the unknowns, station after station, in their own units.
  [[nodiscard]] std::vector<double> sigmas();

  /// Moves the prior means by a draw from the prior, for a member.
  void perturb_means(const kernels::Random& random);

  std::vector<double> model;
  std::vector<double> means;
  std::vector<double> noise;  ///< See Lineariser::at.
  /// Of each tie: 1, but for heavy-tailed drift. Members keep the estimate's.
  std::vector<double> tie_weights;
  bool is_member = false;
  Linearised linearised;
  std::vector<double> history;  ///< The misfit at the start and after each step.

 private:
  /// How far a solve has come.
  struct Position {
    enum Stage : std::int8_t { minimising, following, ended } stage = minimising;
    int iteration = 0;
    Status status = Status::failed;
    double best = 0;
    double damping = 0;
    double share = 1;

    friend auto fields(Position& p) {
      return std::tie(p.stage, p.iteration, p.status, p.best, p.damping, p.share);
    }
  };

  void note_position();
  Status go_on(double precision);
  [[nodiscard]] double departure(int station, int unknown) const;
  /// Adds W (the change in departure to the next station), by which a tie is stretched.
  [[nodiscard]] double stretch(int station, int row, const std::vector<double>& step) const;
  [[nodiscard]] double prior_weight(int unknown, bool gaussian) const;
  [[nodiscard]] double objective() const;
  [[nodiscard]] bool heavy_tailed() const { return study_.track.abrupt && !is_member; }
  [[nodiscard]] Chain chain(double damping, bool gaussian) const;
  [[nodiscard]] ChainSolution step(double damping);
  [[nodiscard]] ChainSolution filtered(bool gaussian) const;
  [[nodiscard]] double largest_move(const std::vector<double>& step) const;
  void take(const std::vector<double>& step, double share = 1);
  Status minimise(double threshold);
  Status follow_filter(double threshold);

  const Study& study_;
  const Stations& stations_;
  const JointPrior& priors_;
  const LongRun& run_;
  Lineariser lineariser_;
  Position at_;
  int n_;
  std::vector<double> drifts_;  // In prior sigmas per √m.
  std::vector<char> held_;      // At a bound, in this step.
};

}  // namespace subbottom::track
