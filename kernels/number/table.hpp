// Views of a batch's arrays.
#pragma once

#include <cstddef>

#include "kernels/number/expect.hpp"
#include "kernels/number/scalar.hpp"

namespace subbottom::kernels {

/// A row for each quantity and a column for each member, with members adjacent in memory.
template <class T>
struct Table {
  T* data = nullptr;
  std::ptrdiff_t members = 0;

  SUBBOTTOM_INLINE T& operator()(std::ptrdiff_t row, int member) const {
    SUBBOTTOM_EXPECT(data != nullptr && row >= 0 && member >= 0 && member < members);
    return data[row * members + member];
  }
};

/// A column-major matrix for each member, one after another, as batched BLAS takes them.
struct Matrices {
  double* data = nullptr;
  int rows = 0;
  int columns = 0;
  int leading = 0;            ///< Between columns.
  std::ptrdiff_t stride = 0;  ///< Between members; 0 if they all share one matrix.

  SUBBOTTOM_INLINE double& operator()(int member, int row, int column) const {
    SUBBOTTOM_EXPECT(member >= 0 && row >= 0 && row < rows && column >= 0 && column < columns);
    return data[member * stride + std::ptrdiff_t{column} * leading + row];
  }
  [[nodiscard]] SUBBOTTOM_INLINE double* of(int member) const { return data + member * stride; }
  [[nodiscard]] SUBBOTTOM_INLINE Matrices block(int row, int column, int height, int width) const {
    SUBBOTTOM_EXPECT(row >= 0 && row + height <= rows && column >= 0 && column + width <= columns);
    return {data + std::ptrdiff_t{column} * leading + row, height, width, leading, stride};
  }
};

}  // namespace subbottom::kernels
