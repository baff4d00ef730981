// A bounded quasi-Newton descent by L-BFGS-B (Zhu, Byrd, Lu and Nocedal 1997). It asks for one
// point at a time, so that many descents can share a batch.
#pragma once

#include <array>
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
    finished,  ///< It can go no lower, and wants no more.
  };
  Event tell(double value, std::vector<double> gradient);

 private:
  /// Returns the first letter of the library's next task.
  char call(double value, std::vector<double>& gradient);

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
