#include "search/quasi_newton.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>

#include "backend/modules.hpp"
#include "search/quiet_fortran.hpp"

namespace subbottom::search {
namespace {

constexpr int memory = 25;  // Pairs of steps and gradients.

// Fortran's calling convention: all by address, and then the lengths of the texts.
using Setulb = void(const int* n, const int* m, double* x, const double* lower, const double* upper,
                    const int* bounded, double* f, double* g, const double* factr,
                    const double* pgtol, double* work, int* indices, char* task, const int* iprint,
                    char* text, int* flags, int* counts, double* numbers, std::size_t, std::size_t);

// The library remarks on rounding even when it is told to be silent.
Setulb* load_setulb() {
  auto* const setulb = SharedLibrary("liblbfgsb.so.0", "liblbfgsb0").function<Setulb>("setulb_");
  QuietFortran::prepare(reinterpret_cast<const void*>(setulb));
  return setulb;
}

}  // namespace

QuasiNewton::QuasiNewton(std::vector<double> start, std::vector<double> lower,
                         std::vector<double> upper)
    : point_(std::move(start)),
      lower_(std::move(lower)),
      upper_(std::move(upper)),
      bounded_(point_.size(), 2),
      work_((2 * memory + 5) * point_.size() + 11UL * memory * memory + 8UL * memory),
      indices_(3 * point_.size()) {
  task_.fill(' ');
  std::ranges::copy(std::string_view("START"), task_.begin());
  std::vector<double> none(point_.size());
  call(0, none);
}

char QuasiNewton::call(double value, std::vector<double>& gradient) {
  static auto* const setulb = load_setulb();
  const QuietFortran quiet;
  const int n = static_cast<int>(point_.size()), silent = -1;
  const double never = 0;  // The caller decides when to stop.
  setulb(&n, &memory, point_.data(), lower_.data(), upper_.data(), bounded_.data(), &value,
         gradient.data(), &never, &never, work_.data(), indices_.data(), task_.data(), &silent,
         text_.data(), flags_.data(), counts_.data(), numbers_.data(), task_.size(), text_.size());
  return task_[0];
}

void QuasiNewton::note_trial(const std::vector<double>& gradient) {
  if (!searching_) {
    line_ = {};
    searching_ = true;
  }
  // Slopes at the iterate and at the trial, by the share of the way between them.
  double near = 0, far = 0;
  for (std::size_t j = 0; j < point_.size(); ++j) {
    near += iterate_.gradient[j] * (point_[j] - iterate_.point[j]);
    far += gradient[j] * (point_[j] - iterate_.point[j]);
  }
  line_.linear_fall = std::max(-near, line_.linear_fall);
  if (near < 0 && far > 0) {
    line_.parabolic_fall = std::min(line_.parabolic_fall, near * near / (2 * (far - near)));
  }
}

double QuasiNewton::steepest_fall() const {
  double fall = 0;
  for (std::size_t j = 0; j < point_.size(); ++j) {
    const double x = iterate_.point[j], slope = iterate_.gradient[j];
    fall += slope * (x - std::clamp(x - slope, lower_[j], upper_[j]));
  }
  return fall;
}

double QuasiNewton::promised_fall() const {
  const double steepest = steepest_fall();
  if (!std::isfinite(steepest)) {
    return HUGE_VAL;
  }
  return finished_ && !searching_ ? steepest : std::min(line_.linear_fall, line_.parabolic_fall);
}

QuasiNewton::Event QuasiNewton::tell(double value, std::vector<double> gradient) {
  const bool first = iterate_.point.empty();
  if (!first) {
    note_trial(gradient);
  }
  Iterate here{point_, gradient, value};
  const bool stepped = call(value, gradient) == 'N';  // NEW_X
  if (first || (stepped && value < iterate_.value)) {
    iterate_ = std::move(here);
    searching_ = false;
  }
  finished_ = (stepped ? call(value, gradient) : task_[0]) != 'F';  // FG
  return finished_ ? Event::finished : stepped ? Event::stepped : Event::trying;
}

}  // namespace subbottom::search
