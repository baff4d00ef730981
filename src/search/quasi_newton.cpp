#include "search/quasi_newton.hpp"

#include <algorithm>
#include <string_view>

#include "backend/modules.hpp"

namespace subbottom::search {
namespace {

constexpr int memory = 25;  // Pairs of steps and gradients.

// Fortran's calling convention: all by address, and then the lengths of the texts.
using Setulb = void(const int* n, const int* m, double* x, const double* lower, const double* upper,
                    const int* bounded, double* f, double* g, const double* factr,
                    const double* pgtol, double* work, int* indices, char* task, const int* iprint,
                    char* text, int* flags, int* counts, double* numbers, std::size_t, std::size_t);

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
  static auto* const setulb =
      SharedLibrary("liblbfgsb.so.0", "liblbfgsb0").function<Setulb>("setulb_");
  const int n = static_cast<int>(point_.size()), silent = -1;
  const double never = 0;  // The caller decides when to stop.
  setulb(&n, &memory, point_.data(), lower_.data(), upper_.data(), bounded_.data(), &value,
         gradient.data(), &never, &never, work_.data(), indices_.data(), task_.data(), &silent,
         text_.data(), flags_.data(), counts_.data(), numbers_.data(), task_.size(), text_.size());
  return task_[0];
}

QuasiNewton::Event QuasiNewton::tell(double value, std::vector<double> gradient) {
  const bool stepped = call(value, gradient) == 'N';          // NEW_X
  if ((stepped ? call(value, gradient) : task_[0]) != 'F') {  // FG
    return Event::finished;
  }
  return stepped ? Event::stepped : Event::trying;
}

}  // namespace subbottom::search
