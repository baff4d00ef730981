#include "signal/silence.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/fill_values.hpp"
#include "model/implausible.hpp"

namespace subbottom::signal {
namespace {

// Faint sound repeats a sample too, by rounding. So a run must be long; or else it must be of
// zeros, and begin or end with a step that faint sound does not take.
constexpr double held_seconds = 0.1;
constexpr std::int64_t held_frames = 64;
constexpr double zero_seconds = 0.005;
constexpr std::int64_t zero_frames = 12;
constexpr double abrupt_quanta = 8;

}  // namespace

Silences::Silences(double rate)
    : rate_(rate),
      least_held_(std::max<std::int64_t>(held_frames, std::llround(held_seconds * rate))),
      least_zeros_(std::max<std::int64_t>(zero_frames, std::llround(zero_seconds * rate))) {}

void Silences::add(double sample, double quantum) {
  if (sample != value_) {
    const bool abrupt = std::abs(sample - value_) > abrupt_quanta * quantum;
    close(abrupt);
    run_.first = run_.end;
    value_ = sample;
    entered_abruptly_ = abrupt;
  }
  ++run_.end;
}

void Silences::close(bool left_abruptly) {
  const bool cut_out = value_ == 0 && (entered_abruptly_ || left_abruptly);
  if (run_.end - run_.first >= (cut_out ? least_zeros_ : least_held_)) {
    stretches_.push_back(run_);
  }
}

std::vector<Silences::Stretch>::const_iterator Silences::first_after(std::int64_t frame) const {
  return std::ranges::upper_bound(stretches_, frame, {}, &Stretch::end);
}

std::int64_t Silences::within(std::int64_t first, std::int64_t count) const {
  std::int64_t silent = 0;
  for (auto one = first_after(first); one != stretches_.end() && one->first < first + count;
       ++one) {
    silent += std::min(one->end, first + count) - std::max(one->first, first);
  }
  return silent;
}

std::string Silences::describe(std::int64_t first, std::int64_t count) const {
  const std::int64_t silent = within(first, count);
  const Stretch& one = *first_after(first);
  const std::int64_t start = std::max(one.first, first);
  return fmt::format(
      "is digitally silent for {:.4g} s{} from {:.3f} s", static_cast<double>(silent) / rate_,
      silent > one.end - start ? " in all, first" : "", static_cast<double>(start) / rate_);
}

PressureTable measured_rows(PressureTable pressure, std::vector<std::string>& warnings) {
  std::vector<Pressure>& rows = pressure.rows;
  const auto leave_out = [&](double real, const char* cause) {
    const auto is_marked = [real](const Pressure& row) {
      return row.value.real() == real && (real != 0 || row.value.imag() == 0);
    };
    if (const auto first = std::ranges::find_if(rows, is_marked); first != rows.end()) {
      const std::string place = fmt::format("{:g} Hz and {:g} m", first->frequency, first->range);
      const std::size_t count = std::erase_if(rows, is_marked);
      warn_once({pressure.file, 0, "real"},
                fmt::format("{} rows are {:g}, {}, and are left out; the first is at {}", count,
                            real, cause, place),
                warnings);
    }
  };
  const bool had_rows = !rows.empty();
  leave_out(0, "as from a dropout or a dead sensor");
  if (had_rows && rows.empty()) {
    throw InputError({pressure.file, 0, "real"}, "every pressure is 0, as from digital silence",
                     "check the recording and its channel");
  }
  while (const auto i =
             first_fill(rows.size(), [&](std::size_t j) { return rows[j].value.real(); })) {
    leave_out(rows[*i].value.real(), "which looks like a fill value");
  }
  return pressure;
}

}  // namespace subbottom::signal
