#include "io/table/units.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <numbers>
#include <utility>

namespace subbottom::table {
namespace {

struct Unit {
  Dimension dimension;
  std::string_view name;
  Scale scale;
  std::string_view spellings;  // As squash() leaves them, each between spaces.
};

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double foot = 0.3048;  // m
constexpr double decibels_per_neper = 20 * std::numbers::log10e;

// Left out on purpose: MHz, which case alone tells from mHz; dbar, whose depth depends on the
// place; and for a medium, dB/m or dB/(m kHz), which depend on frequency or speed.
constexpr std::array<Unit, 38> units{{
    {Dimension::count, "no unit", {}, " 1 n no nr num number index count none unitless "},
    {Dimension::frequency, "Hz", {}, " hz hertz 1s s1 cps "},
    {Dimension::frequency, "kHz", {1000}, " khz kilohertz "},
    {Dimension::frequency, "rad/s", {1, two_pi}, " rads rads1 radsec "},
    {Dimension::wavenumber, "rad/m", {}, " radm radm1 radiansm 1m m1 "},
    {Dimension::wavenumber, "rad/km", {1, 1000}, " radkm radkm1 1km km1 "},
    {Dimension::wavenumber, "rad/ft", {1, foot}, " radft radft1 1ft ft1 "},
    {Dimension::wavenumber, "cycles/m", {two_pi}, " cyclesm cyclesm1 cyclem cycm cpm "},
    {Dimension::wavenumber, "cycles/km", {two_pi, 1000}, " cycleskm cycleskm1 cyclekm cpkm "},
    {Dimension::length, "m", {}, " m metre metres meter meters mbsf "},
    {Dimension::length, "km", {1000}, " km kilometre kilometres kilometer kilometers "},
    {Dimension::length, "cm", {1, 100}, " cm centimetre centimetres centimeter centimeters "},
    {Dimension::length, "mm", {1, 1000}, " mm millimetre millimetres millimeter millimeters "},
    {Dimension::length, "ft", {foot}, " ft foot feet "},
    {Dimension::length, "fathoms", {6 * foot}, " fathom fathoms ftm ftms fm fms fath "},
    {Dimension::length, "nmi", {1852}, " nmi nauticalmiles "},
    {Dimension::speed, "m/s", {}, " ms ms1 mps msec metressecond meterssecond "},
    {Dimension::speed, "km/s", {1000}, " kms kms1 kmps kmsec kilometressecond kilometerssecond "},
    {Dimension::speed, "ft/s", {foot}, " fts fts1 fps ftsec ftsecond feets feetsec feetsecond "},
    {Dimension::speed, "knots", {1852, 3600}, " kn kt kts knot knots "},
    {Dimension::density, "g/cm3", {}, " gcm3 gcc gml "},
    {Dimension::density, "t/m3", {}, " tm3 mgm3 kgl kgdm3 "},
    {Dimension::density, "kg/m3", {1, 1000}, " kgm3 kilogramscubicmeter kilogramscubicmetre "},
    {Dimension::attenuation, "dB/wavelength", {}, " dbwavelength dbwl "},
    {Dimension::attenuation, "dB/λ", {}, " dbλ dblambda "},
    {Dimension::time, "s", {}, " s sec secs second seconds "},
    {Dimension::time, "ms", {1, 1000}, " ms msec milliseconds "},
    {Dimension::time, "µs", {1, 1e6}, " µs μs us microseconds "},
    // Squashing takes the "per" out of "neper".
    {Dimension::modal_loss, "Np/m", {}, " npm npm1 nesm nem 1m m1 "},
    {Dimension::modal_loss, "Np/km", {1, 1000}, " npkm npkm1 neskm nekm 1km km1 "},
    {Dimension::modal_loss, "dB/m", {1, decibels_per_neper}, " dbm dbm1 "},
    {Dimension::modal_loss, "dB/km", {1, 1000 * decibels_per_neper}, " dbkm dbkm1 "},
    {Dimension::pressure, "Pa", {}, " pa pascal 1 "},
    {Dimension::pressure, "µPa", {1, 1e6}, " µpa μpa upa "},
    {Dimension::pressure, "V", {}, " v volt volts "},
    {Dimension::angle, "degrees", {}, " deg degs degree degrees ° º "},
    {Dimension::angle, "rad", {360, two_pi}, " rad radian radians "},
    {Dimension::level, "dB", {}, " db decibels 1 "},
}};

// Drops case and punctuation. That is safe because a column's dimension is known: "ms" can only
// be m/s in a column of speeds. Signs that could scale a unit, such as % and µ, are kept.
std::string squash(std::string_view unit) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> respellings{
      {{"per", ""}, {"¹", "1"}, {"³", "3"}, {"⁻", ""}, {"\u2212", ""}, {"·", ""}, {"\u00A0", ""}}};
  std::string squashed;
  for (const char c : unit) {
    const auto byte = static_cast<unsigned char>(c);
    if (std::isalnum(byte) != 0 || byte >= 0x80 || c == '%') {
      squashed += static_cast<char>(std::tolower(byte));
    }
  }
  for (const auto& [from, to] : respellings) {
    for (std::size_t at = squashed.find(from); at != std::string::npos; at = squashed.find(from)) {
      squashed.replace(at, from.size(), to);
    }
  }
  return squashed;
}

}  // namespace

std::optional<Scale> find_unit(std::string_view unit, Dimension dimension) {
  const std::string squashed = squash(unit);
  if (squashed.empty()) {
    return Scale{};
  }
  const std::string word = ' ' + squashed + ' ';
  for (const Unit& known : units) {
    if (known.dimension == dimension && known.spellings.find(word) != std::string_view::npos) {
      return known.scale;
    }
  }
  return std::nullopt;
}

bool is_unit(std::string_view unit) {
  const std::string word = ' ' + squash(unit) + ' ';
  return std::ranges::any_of(units, [&word](const Unit& known) {
    return known.dimension != Dimension::count &&
           known.spellings.find(word) != std::string_view::npos;
  });
}

std::string_view own_unit(Dimension dimension) {
  return std::ranges::find(units, dimension, &Unit::dimension)->name;
}

std::string list_units(Dimension dimension) {
  std::string list;
  for (const Unit& known : units) {
    if (known.dimension == dimension) {
      list += list.empty() ? "" : ", ";
      list += known.name;
    }
  }
  return list;
}

}  // namespace subbottom::table
