#include "track/smoother.hpp"

#include <algorithm>
#include <cmath>

#include "core/algebra.hpp"
#include "subbottom/study.hpp"

namespace subbottom::track {
namespace {

using Eigen::MatrixXd;

// A station's n rows once the next is all that they involve besides: [R C z], for R x + C x' = z.
struct Link {
  const double* data;
  int n;

  [[nodiscard]] double operator()(int row, int column) const {
    return data[row * (2 * n + 1) + column];
  }
};

// Overwrites b with R⁻¹ b, for the upper triangle R that `r` gives.
template <class Upper>
void back_substitute(const Upper& r, int n, double* b) {
  for (int i = n - 1; i >= 0; --i) {
    for (int j = i + 1; j < n; ++j) {
      b[i] -= r(i, j) * b[j];
    }
    b[i] /= r(i, i);
  }
}

// Calls `visit(station, filtered)` in turn, and keeps each station's link if `links` is not null.
template <class Visit>
void sweep(const Chain& chain, bool backwards, double* links, Visit visit) {
  const int n = chain.unknowns;
  const std::size_t width = 2UL * n + 1;
  std::vector<double> own(n * (n + 1UL)), pair(2UL * n * width), tie(own.size()), row(width);
  const Triangle known{own.data(), n};
  const Triangle both{pair.data(), 2 * n};
  for (int turn = 0; turn < chain.stations; ++turn) {
    const int station = backwards ? chain.stations - 1 - turn : turn;
    chain.own(station, turn == 0 || !chain.tie, known);
    visit(station, known);
    both.clear();
    for (int i = 0; i < n; ++i) {
      std::copy_n(&known(i, 0), n, &both(i, 0));
      both(i, 2 * n) = known(i, n);
    }
    if (chain.tie && turn + 1 < chain.stations) {
      chain.tie(backwards ? station - 1 : station, tie.data());
      for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) {
          row[n + j] = (backwards ? -1 : 1) * tie[i * (n + 1) + j];
          row[j] = -row[n + j];
        }
        row.back() = tie[i * (n + 1) + n];
        both.absorb(row.data());
      }
    }
    for (int i = 0; i < n; ++i) {
      std::copy_n(&both(n + i, n), n + 1, &known(i, 0));
    }
    if (links != nullptr) {
      std::copy_n(pair.data(), n * width, links + station * (n * width));
    }
  }
}

// From the last station back, each covariance is kept as a triangular root S, with P = Sᵀ S.
std::vector<double> smoothed_variances(const Chain& chain, const std::vector<double>& links) {
  const int n = chain.unknowns;
  std::vector<double> variances(std::size_t{1} * n * chain.stations), later(n * (n + 1UL)),
      now(later.size()), column(n + 1);
  for (int s = chain.stations - 1; s >= 0; --s) {
    const Link link{&links[std::size_t{1} * s * n * (2 * n + 1)], n};
    const Triangle next{later.data(), n};
    const Triangle root{now.data(), n};
    root.clear();
    for (int k = 0; k < 2 * n; ++k) {
      for (int i = 0; i < n; ++i) {
        column[i] = k == i ? 1 : 0;
        for (int j = k - n; j >= 0 && j < n; ++j) {
          column[i] += link(i, n + j) * next(k - n, j);
        }
      }
      back_substitute(link, n, column.data());
      for (int i = 0; i < n; ++i) {
        variances[std::size_t{1} * s * n + i] += column[i] * column[i];
      }
      root.absorb(column.data());
    }
    std::swap(later, now);
  }
  return variances;
}

ChainSolution solve_densely(const Chain& chain, const std::vector<double>& links,
                            const std::vector<WideRow>& wide) {
  const int n = chain.unknowns;
  const int size = n * chain.stations;
  MatrixXd normal = MatrixXd::Zero(size, size);
  MatrixXd gradient = MatrixXd::Zero(1, size);
  const auto add = [&](const WideRow& row) {
    const auto place = [&](std::size_t k) {
      return row.stations[k / n] * n + static_cast<int>(k % n);
    };
    for (std::size_t a = 0; a < row.coefficients.size(); ++a) {
      gradient(0, place(a)) += row.coefficients[a] * row.residual;
      for (std::size_t b = 0; b < row.coefficients.size(); ++b) {
        normal(place(b), place(a)) += row.coefficients[a] * row.coefficients[b];
      }
    }
  };
  std::ranges::for_each(wide, add);
  for (int i = 0; i < size; ++i) {
    const double* row = &links[i * (2UL * n + 1)];
    add({{i / n, std::min(i / n + 1, chain.stations - 1)}, {row, row + 2L * n}, row[2L * n]});
  }
  const Eigen::VectorXd scale = normal.diagonal().cwiseSqrt().cwiseInverse();
  const MatrixXd root = cholesky_root(scale.asDiagonal() * normal * scale.asDiagonal());
  if (root.size() == 0) {
    return {std::vector(size, missing), std::vector(size, missing), missing};
  }
  const MatrixXd inverse = inverse_of_lower(root) * scale.asDiagonal();
  const MatrixXd half = times_transpose(gradient, inverse);
  return {column_major(times_transpose(half, inverse.transpose())),
          column_major(inverse.colwise().squaredNorm()), half.squaredNorm()};
}

}  // namespace

void Triangle::clear() const { std::fill_n(data, size * (size + 1), 0.0); }

void Triangle::absorb(double* row) const {
  for (int i = 0; i < size; ++i) {
    if (row[i] == 0) {
      continue;
    }
    double* own = &(*this)(i, 0);
    const double inverse = 1 / std::sqrt(own[i] * own[i] + row[i] * row[i]);
    const double cosine = own[i] * inverse;
    const double sine = row[i] * inverse;
    for (int j = i; j <= size; ++j) {
      const double turned = cosine * own[j] + sine * row[j];
      row[j] = cosine * row[j] - sine * own[j];
      own[j] = turned;
    }
  }
}

ChainSolution smooth(const Chain& chain, const std::vector<WideRow>& wide, bool variances) {
  const int n = chain.unknowns;
  std::vector<double> links(std::size_t{1} * chain.stations * n * (2 * n + 1));
  sweep(chain, false, links.data(), [](int, const Triangle&) {});
  if (!wide.empty()) {
    return solve_densely(chain, links, wide);
  }
  ChainSolution solution{std::vector<double>((chain.stations + 1UL) * n), {}};
  for (int s = chain.stations - 1; s >= 0; --s) {
    const Link link{&links[std::size_t{1} * s * n * (2 * n + 1)], n};
    double* x = &solution.values[std::size_t{1} * s * n];
    for (int i = 0; i < n; ++i) {
      x[i] = link(i, 2 * n);
      solution.decrease += x[i] * x[i];
      for (int j = 0; j < n; ++j) {
        x[i] -= link(i, n + j) * x[n + j];
      }
    }
    back_substitute(link, n, x);
  }
  solution.values.resize(solution.values.size() - n);
  if (variances) {
    solution.variances = smoothed_variances(chain, links);
  }
  return solution;
}

ChainSolution filter(const Chain& chain, bool backwards) {
  const int n = chain.unknowns;
  ChainSolution solution{std::vector<double>(std::size_t{1} * chain.stations * n), {}};
  solution.variances = solution.values;
  std::vector<double> column(n);
  sweep(chain, backwards, nullptr, [&](int station, const Triangle& known) {
    const std::size_t first = std::size_t{1} * station * n;
    for (int k = 0; k < n; ++k) {
      solution.values[first + k] = known(k, n);
      solution.decrease += known(k, n) * known(k, n);
      std::ranges::fill(column, 0);
      column[k] = 1;
      back_substitute(known, n, column.data());
      for (int i = 0; i < n; ++i) {
        solution.variances[first + i] += column[i] * column[i];
      }
    }
    back_substitute(known, n, &solution.values[first]);
  });
  return solution;
}

}  // namespace subbottom::track
