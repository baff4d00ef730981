// The modes that a path cuts off on the way from the source.
#pragma once

#include <string>
#include <vector>

namespace subbottom {

/// At one frequency.
struct LostModes {
  double frequency = 0;  ///< Hz
  int at_source = 0;     ///< Modes that are trapped there.
  int kept = 0;          ///< Those that are trapped all the way.
  double range = 0;      ///< By which the rest are cut off (m); missing in a level guide.
};

/// One warning for the frequencies that have no mode, and one for those that lose some.
void warn_of_lost_modes(const std::vector<LostModes>& all, std::vector<std::string>& warnings);

}  // namespace subbottom
