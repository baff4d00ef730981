// An ensemble's summary, gathered as its members stream past.
#pragma once

#include <string>
#include <vector>

#include "invert/quantiles.hpp"
#include "subbottom/invert.hpp"

namespace subbottom {

/// Members are taken one by one in their order, so no sum depends on how they were chunked.
class Statistics {
 public:
  explicit Statistics(std::vector<std::string> names);

  void add(const MemberBlock& block);

  [[nodiscard]] EnsembleSummary summary();

  friend auto fields(Statistics& s) {
    return std::tie(s.counts_.members, s.counts_.converged, s.counts_.status_counts, s.mean_,
                    s.moments_, s.quantiles_);
  }

 private:
  void add_member(const double* values);

  std::vector<std::string> names_;
  EnsembleSummary counts_;
  std::vector<double> mean_;
  std::vector<double> deviation_;  // Of the latest member from the mean before it.
  std::vector<double> moments_;    // Sums of products of deviations: the lower triangle, by rows.
  std::vector<Quantiles> quantiles_;
};

}  // namespace subbottom
