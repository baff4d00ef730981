// A study along a track, as stations that all solve the same modes, each in its own environment.
#pragma once

#include "cluster/long_run.hpp"
#include "forward/predictor.hpp"
#include "kernels/model/random.hpp"
#include "model/joint_prior.hpp"

namespace subbottom::track {

/// A datum of one station.
struct Pick {
  int station = 0;
  int row = 0;  ///< Among those that every station predicts.
  int set = 0;
  int index = 0;  ///< In its set.
};

/// A spectral basis is that of the stations' rows in the study's own environment.
[[nodiscard]] ParameterMap map_for(const Study& whole, const std::vector<DataSet>& rows);

/// The stations' environments, and the batch that predicts them.
class Stations {
 public:
  /// `rows` are what each station predicts. Ratios among them are of one depth: see ForwardModel.
  Stations(const Study& study, std::vector<double> along, const std::vector<DataSet>& rows,
           bool derivatives, double tolerance);
  Stations(const Stations&) = delete;
  Stations& operator=(const Stations&) = delete;

  [[nodiscard]] int count() const { return static_cast<int>(ranges.size()); }
  [[nodiscard]] int width() const { return model.size(); }

  /// One station's predictions: a row for each datum, with its derivatives and then its value.
  struct Predictions {
    kernels::Matrices rows;
    std::span<const kernels::ModeState> state;
  };
  using Use = std::function<void(std::int64_t station, const Predictions&)>;

  /// `values` has a row of coefficients for each environment. `use` is called on any thread, once
  /// for each unless a device fails. `guesses` is null, or keeps wavenumbers from call to call.
  void predict(Runtime& runtime, const LongRun& run, const std::vector<double>& values,
               bool continues, std::vector<double>* guesses, const Use& use) const;

  /// Another rank's part of that.
  [[nodiscard]] Bytes serve(Runtime& runtime, const LongRun& run, const Bytes& request) const;

  /// Moves the unknown and uncertain coefficients, from `first` on, to one draw from their priors:
  /// the same departure at every station.
  void draw(const kernels::Random& random, int first, std::vector<double>& values) const;

  std::vector<double> ranges;  ///< m, rising
  ParameterMap model;
  std::vector<double> means;  ///< Of its coefficients, station after station.
  JointPrior priors;
  ForwardModel forward;

 private:
  void spread(Runtime& runtime, const LongRun& run, const std::vector<double>& values,
              bool continues, std::vector<double>& guesses, const Use& use) const;
};

/// The stations of a study's data, and where each datum is among their rows.
struct Survey {
  explicit Survey(const Study& study);

  std::vector<double> ranges;
  std::vector<DataSet> rows;
  std::vector<Pick> local;         ///< By station.
  std::vector<std::size_t> first;  ///< Of each station's local picks, and then their end.
  /// Data of a path from the array, at range 0. A ratio's station is its source's.
  std::vector<Pick> path;
  std::vector<int> source_rows;  ///< Of each of those: for a ratio, its row at the source.
  int first_path_row = 0;        ///< Rows from here on serve paths.
};

}  // namespace subbottom::track
