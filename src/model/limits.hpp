// Size limits, set well above real use so that a slip is refused before it takes the machine.
// docs/study.md lists them.
#pragma once

#include <cstdint>

namespace subbottom::limits {

inline constexpr std::int64_t file_bytes = std::int64_t{1} << 30;
inline constexpr int layers = 1000;
inline constexpr int nodes = 100'000;  // In one environment.
inline constexpr int frequencies = 100'000;
inline constexpr int depths = 100'000;
inline constexpr std::int64_t track_rows = 50'000'000;
inline constexpr std::int64_t track_entries = 100'000'000;
inline constexpr int sound_samples = 20'000'000;  // Held at once.
inline constexpr int field_points = 10'000'000;
inline constexpr int path_unknowns = 3000;
inline constexpr int shape_depths = 5000;
inline constexpr int mode_number = 20'000;
inline constexpr int unknowns = 2000;  // And as many uncertain parameters.
inline constexpr int data = 100'000;
inline constexpr int correlated_data = 5000;  // In one data set with a covariance.
inline constexpr std::int64_t kernel_matrix_entries = 20'000'000;
inline constexpr int iterations = 100'000;
inline constexpr int threads = 1024;
inline constexpr int chunk = 1 << 20;
inline constexpr std::int64_t ensemble_members = 1'000'000'000;
inline constexpr int table_members = 10'000'000;
inline constexpr std::int64_t mode_values = 500'000'000;  // Numbers in one result of `modes`.
inline constexpr int steps = 200'000;                     // In one environment's depth mesh.
inline constexpr int range_steps = 10'000'000;            // Of the parabolic equation.
inline constexpr int nonlocal_steps = 200'000;  // Of Claerbout's, whose time grows as their square.

inline constexpr double min_tolerance = 1e-13;  // rad/m
inline constexpr double max_tolerance = 1e-2;

}  // namespace subbottom::limits
