// Warnings about input that validate() accepts, but that is more likely a slip than a seabed.
// docs/implausible.md lists them. Environments and data must have passed validate().
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "model/quantity.hpp"
#include "subbottom/modes.hpp"
#include "subbottom/study.hpp"

namespace subbottom {

/// Those of its reading, and then any that its values deserve and have not had. So a study is
/// judged alike whether it was read, built in code, or read and then changed.
[[nodiscard]] std::vector<std::string> input_warnings(const Study& study);

/// The same without its data.
[[nodiscard]] std::vector<std::string> setting_warnings(const Study& study);

/// About the first waveguide that deserves any, and about the members.
[[nodiscard]] std::vector<std::string> input_warnings(std::span<const Waveguide> waveguides,
                                                      const Members& members);

/// Adds "file:line: field: text", unless a warning has that text already. A reader, which knows
/// the lines, thus speaks first, and the same check on the same values later says nothing.
void warn_once(const Location& where, const std::string& text, std::vector<std::string>& warnings);

/// A grid often starts at 0. That is left out with the warning `text`, unless it stands alone.
void leave_out_zero(std::vector<double>& grid, const char* text,
                    std::vector<std::string>& warnings);
inline constexpr const char* no_sound = "0 Hz is left out, since there is no sound at it";

/// Where a profile's node was given. The half-space is one past the last layer, and a thickness
/// has node 0.
using NodePlace = std::function<Location(int layer, Quantity quantity, int node)>;

void warn_of_environment(const Environment& environment, const NodePlace& place,
                         std::vector<std::string>& warnings);
void warn_of_environment(const Environment& environment, const Provenance& provenance,
                         std::vector<std::string>& warnings);

void warn_of_members(const Members& members, const Environment& environment,
                     std::vector<std::string>& warnings);

/// `lines` is empty, or has each row's. Refuses a table whose ranges and depths are plainly
/// exchanged.
void judge_range_table(const RangeTable& table, const std::vector<int>& lines,
                       const Environment& environment, std::vector<std::string>& warnings);

void warn_of_data(const Study& study, std::vector<std::string>& warnings);

/// The share of a layer that lies above or below a table's depths (m from its top), where the
/// table's end values are held.
[[nodiscard]] double share_held(const std::vector<double>& depths, double thickness);

/// "depths run from 0 to 22 m in a layer 72 m thick; the last value is held below them, ..."
[[nodiscard]] std::string describe_held(const std::vector<double>& depths, double thickness);

inline constexpr double deepest_ocean = 11'000;  ///< m

/// The remedy for levels or losses where amplitudes belong.
inline constexpr const char* from_decibels =
    "give amplitudes, not decibels: 10^(-TL/20) for a transmission loss TL, or 10^(L/20) for a "
    "level or gain L";

}  // namespace subbottom
