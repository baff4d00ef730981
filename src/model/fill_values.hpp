// The numbers that instruments and archives write where nothing was measured.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>

namespace subbottom {

/// Whether it is one of the usual ones, of either sign: 999.99, -9999, 32767, 1e20 and the like.
[[nodiscard]] bool is_fill(double value);

/// Of `count` values, the first that is a usual fill value and lies well apart from those that are
/// not. So a depth of 999 m passes between 990 and 1010 m. NaN is passed over.
[[nodiscard]] std::optional<std::size_t> first_fill(
    std::size_t count, const std::function<double(std::size_t)>& value);

}  // namespace subbottom
