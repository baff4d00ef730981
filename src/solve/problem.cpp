#include "solve/problem.hpp"

#include <algorithm>

namespace subbottom::solve {

int Problem::rows() const {
  int sum = 0;
  for (const Term* term : terms) {
    sum += term->rows();
  }
  return sum;
}

double Problem::model_error() const {
  double largest = 0;
  for (const Term* term : terms) {
    largest = std::max(largest, term->model_error());
  }
  return largest;
}

Workload Problem::workload(std::int64_t members) const {
  Workload sum{members, 0, 0, 0};
  for (const Term* term : terms) {
    const Workload own = term->workload(members);
    sum.bytes_per_member += own.bytes_per_member;
    sum.tasks_per_member += own.tasks_per_member;
    sum.seconds_per_member += own.seconds_per_member;
  }
  // The matrices of a step, and the time of their products and factors.
  constexpr int usual_iterations = 5;
  constexpr double seconds_per_operation = 0.3e-9;
  const double n = prior.unknowns + 1, m = rows();
  sum.bytes_per_member += sizeof(double) * n * (2 * m + (truncates() ? 7 : 4) * n + 8);
  sum.seconds_per_member += seconds_per_operation * n * n * (m + (truncates() ? 100 : 1) * n);
  sum.seconds_per_member *= usual_iterations;
  return sum;
}

}  // namespace subbottom::solve
