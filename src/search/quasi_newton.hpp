// A bounded quasi-Newton descent by L-BFGS-B (Zhu, Byrd, Lu and Nocedal 1997). It asks for one
// point at a time, so that many descents can share a batch.
#pragma once

#include <array>
#include <cmath>
#include <vector>

namespace subbottom::search {

class QuasiNewton {
 public:
  /// The first step is about as long as the gradient, so the scale of the numbers matters.
  QuasiNewton(std::vector<double> start, std::vector<double> lower, std::vector<double> upper);

  /// Where it wants the value and the gradient.
  [[nodiscard]] const std::vector<double>& point() const { return point_; }

  enum class Event {
    trying,    ///< The point was only a trial.
    stepped,   ///< The point is the next iterate.
    finished,  ///< It wants no more: it is at a minimum, or its line search has failed.
  };
  Event tell(double value, std::vector<double> gradient);

  /// How far the gradients said that the value would fall in the latest line search. This tells a
  /// minimum from a failure, which the library's own word does not: rounding makes its line search
  /// fail at a minimum, and it calls any step that gains nothing convergence.
  [[nodiscard]] double promised_fall() const;

 private:
  struct Iterate {
    std::vector<double> point;
    std::vector<double> gradient;
    double value = 0;
  };
  /// What the trials from an iterate have promised.
  struct Line {
    double linear_fall = 0;            ///< The most, by the iterate's slope alone.
    double parabolic_fall = HUGE_VAL;  ///< The least, of the trials where the slope has turned.
  };

  void note_trial(const std::vector<double>& gradient);
  /// What a first step from the iterate would promise, within the bounds.
  [[nodiscard]] double steepest_fall() const;
  /// Returns the first letter of the library's next task.
  char call(double value, std::vector<double>& gradient);

  Iterate iterate_;
  Line line_;
  bool searching_ = false;  // Whether there has been a trial from the iterate.
  bool finished_ = false;
  std::vector<double> point_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<int> bounded_;
  std::vector<double> work_;
  std::vector<int> indices_;
  std::array<char, 60> task_{};
  std::array<char, 60> text_{};
  std::array<int, 4> flags_{};
  std::array<int, 44> counts_{};
  std::array<double, 29> numbers_{};
};

}  // namespace subbottom::search
