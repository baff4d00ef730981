// Working memory of one tile of work items, handed out as arrays of records.
// Lanes are adjacent in memory, as SIMD loads and a warp's coalesced loads both want.
#pragma once

#include <cstddef>
#include <cstring>

#include "kernels/number/scalar.hpp"

namespace subbottom::kernels {

inline constexpr int warp_size = 32;

/// Doubles between two numbers of one work item: a pack's lanes, or a warp's threads.
template <class Real>
inline constexpr std::ptrdiff_t interleave = lanes<Real> == 1 ? warp_size : lanes<Real>;

/// An array of records whose fields are all made of Real.
template <class Real, class Record>
class Records {
 public:
  // NOLINTNEXTLINE(bugprone-sizeof-expression): a record may be a single number.
  static constexpr int fields = sizeof(Record) / sizeof(Real);

  Records() = default;
  SUBBOTTOM_INLINE explicit Records(double* data) : data_(data) {}

  /// A reference for packs, whose records lie whole in memory; a copy for a device thread.
  SUBBOTTOM_INLINE decltype(auto) operator[](int index) const {
    if constexpr (lanes<Real> == 1) {
      return gather(index);
    } else {
      return reinterpret_cast<const Record*>(data_)[index];
    }
  }

  SUBBOTTOM_INLINE void set(int index, const Record& record) const {
    if constexpr (lanes<Real> == 1) {
      double values[fields];
      std::memcpy(values, &record, sizeof record);
      for (int field = 0; field < fields; ++field) {
        at(index, field, 0) = values[field];
      }
    } else {
      reinterpret_cast<Record*>(data_)[index] = record;
    }
  }

  /// The record in which each lane comes from that lane's own index.
  [[nodiscard]] SUBBOTTOM_INLINE Record gather(const Real& index) const {
    if constexpr (lanes<Real> != 1) {  // Like members often agree, and then one load serves.
      if (const double first = lane(index, 0); !any(index != Real(first))) {
        return (*this)[static_cast<int>(first)];
      }
    }
    double values[fields][lanes<Real>];
    for (int i = 0; i < lanes<Real>; ++i) {
      const int row = static_cast<int>(lane(index, i));
      for (int field = 0; field < fields; ++field) {
        values[field][i] = at(row, field, i);
      }
    }
    Record record;
    std::memcpy(static_cast<void*>(&record), values, sizeof record);
    return record;
  }

 private:
  [[nodiscard]] SUBBOTTOM_INLINE double& at(std::ptrdiff_t index, int field, int lane) const {
    return data_[(index * fields + field) * interleave<Real> + lane];
  }

  double* data_ = nullptr;
};

/// Hands out consecutive arrays. With no memory behind it, it only adds up their sizes.
template <class Real>
class Scratch {
 public:
  Scratch() = default;
  SUBBOTTOM_INLINE explicit Scratch(double* data) : data_(data) {}

  template <class Record>
  SUBBOTTOM_INLINE Records<Real, Record> take(int count) {
    double* start = data_ == nullptr ? nullptr : data_ + used_ * interleave<Real>;
    used_ += std::ptrdiff_t{count} * Records<Real, Record>::fields;
    return Records<Real, Record>(start);
  }

  /// Doubles taken so far, for each lane.
  [[nodiscard]] SUBBOTTOM_INLINE std::ptrdiff_t used() const { return used_; }

 private:
  double* data_ = nullptr;
  std::ptrdiff_t used_ = 0;
};

}  // namespace subbottom::kernels
