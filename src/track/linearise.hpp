// A track's predictions and least-squares rows, at one model of every station.
#pragma once

#include "track/smoother.hpp"
#include "track/stations.hpp"

namespace subbottom::track {

/// Rows are whitened, and by the unknowns over their `scales`.
struct Linearised {
  std::vector<double> triangles;  ///< Of each station's local data.
  std::vector<WideRow> wide;      ///< Of the measured path data.
  std::vector<double>
      predicted;  ///< Of the survey's local picks and then its paths; missing if lacking.
  std::vector<double> chi_square;  ///< Of each station's local data.
  std::vector<char> lacks_mode;    ///< Of each station.
  double misfit = 0;               ///< Chi-square, or Huber's misfit; NaN if a station failed.
  /// Of each path datum, the spread along the path of its derivative by each unknown (Lin et al.
  /// 2004, eq. A15).
  std::vector<std::vector<double>> kernel_spreads;
};

class Lineariser {
 public:
  /// With no scales there are no rows, but only predictions.
  Lineariser(const Study& study, const Survey& survey, const Stations& stations, Runtime& runtime,
             const LongRun& run, std::vector<double> scales);

  /// `noise` is empty, or is added to each whitened datum, in the order of the predictions.
  void at(const std::vector<double>& values, const std::vector<double>& noise, Linearised& result);

  /// Wavenumbers to start from: for the next call, and as the last one had them. A result depends
  /// on them in its last digits.
  std::vector<double> guesses;
  std::vector<double> last_guesses;

 private:
  struct Weighed {
    double residual;
    double weight;  ///< Of its derivatives.
    double square;  ///< Its part of chi-square.
  };
  [[nodiscard]] Weighed weigh(const Pick& pick, double predicted, double noise) const;
  void add_station(int station, const Stations::Predictions& found,
                   const std::vector<double>& noise, Linearised& result);
  void add_path(std::size_t index, const std::vector<double>& values, double noise,
                Linearised& result) const;
  [[nodiscard]] const double* path_row(int station, int row) const;

  const Study& study_;
  const Survey& survey_;
  const Stations& stations_;
  Runtime& runtime_;
  const LongRun& run_;
  std::vector<double> scales_;
  int n_;
  std::vector<double> misfits_;  // Of each station.
  std::vector<double>
      path_rows_;  // Station after station: derivatives, value and whether it is trapped.
};

}  // namespace subbottom::track
