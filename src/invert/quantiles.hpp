// Quantiles of a stream of numbers, in bounded memory.
#pragma once

#include <cstdint>
#include <limits>
#include <tuple>
#include <vector>

namespace subbottom {

/// Exact for up to `kept` numbers. Beyond that it counts them in bins that are 0.5% of the spread
/// wide at the median and widen in the tails, and interpolates within a bin.
class Quantiles {
 public:
  explicit Quantiles(std::size_t kept = 0) : kept_(kept) {}

  void add(double value);

  /// Needs at least one number. Interpolates between neighbours, as NumPy does by default.
  [[nodiscard]] double at(double probability);

  friend auto fields(Quantiles& q) {
    return std::tie(q.kept_, q.values_, q.bins_, q.total_, q.centre_, q.scale_, q.lowest_,
                    q.highest_);
  }

 private:
  [[nodiscard]] double exact(double probability);
  void start_counting();
  void count(double value);

  std::size_t kept_;
  std::vector<double> values_;
  bool sorted_ = false;
  std::vector<std::int64_t> bins_;  // Even in asinh((value - centre) / scale).
  std::int64_t total_ = 0;
  double centre_ = 0;
  double scale_ = 1;
  double lowest_ = std::numeric_limits<double>::infinity();
  double highest_ = -std::numeric_limits<double>::infinity();
};

}  // namespace subbottom
