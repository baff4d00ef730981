// Data whose modes lie at a frequency that each member must find, in rounds of mode solves.
#pragma once

#include "kernels/observe/prediction.hpp"

namespace subbottom::kernels {

/// The search for one datum's frequency.
struct Bracket {
  enum class Stage : std::int8_t { scanning, closing, giving_up, done };

  double low = 0;  ///< Hz: the span scanned so far, and then the bracket.
  double high = infinity;
  double at_low = 0;  ///< The function whose root is sought, there.
  double at_high = 0;
  int rounds = 0;  ///< In this stage.
  Stage stage = Stage::scanning;
};

/// Each is by member.
struct Brackets {
  Table<Bracket> of_datum;
  int* position = nullptr;
  int* running = nullptr;
  int* members = nullptr;  ///< Those that are still searching.
  bool opening = false;    ///< The first call of a search, which precedes any solve.
};

/// The frequency (Hz) of one of a datum's runs.
SUBBOTTOM_INLINE double& tuning(const Row& row, int run = 0) {
  return row.all.modes.frequency(row.datum().run + run, row.member);
}

/// Kind::open sets the first frequencies. After each solve, Kind::update sets the next, or else
/// fills in the row and returns true.
template <class Kind>
struct Seek : Prediction {
  Brackets brackets;

  SUBBOTTOM_KERNEL void operator()(int place) const {
    const int member = modes.member_at(place);
    if (brackets.opening) {
      brackets.members[place] = member;
      brackets.position[member] = place;
    }
    brackets.running[member] = 0;
    for (int i = 0; i < rows.rows; ++i) {
      const Row row{*this, brackets.position[member], member, i};
      Bracket& bracket = brackets.of_datum(i, member);
      if (brackets.opening) {
        bracket = {};
        Kind::open(row, bracket);
      } else if (bracket.stage != Bracket::Stage::done && Kind::update(row, bracket)) {
        bracket.stage = Bracket::Stage::done;
        for (int run = 0; run < Kind::runs; ++run) {
          tuning(row, run) = not_a_number;
        }
      }
      brackets.running[member] += bracket.stage == Bracket::Stage::done ? 0 : 1;
    }
  }
};

}  // namespace subbottom::kernels
