#include "io/table/subjects.hpp"

#include <algorithm>
#include <cctype>

#include "io/table/cells.hpp"

namespace subbottom::table {
namespace {

constexpr std::string_view surroundings =
    " wind gust wave swell seas tide tidal current drift visibility fetch rain rainfall "
    "precipitation snow cloud ceiling freeboard secchi weather ";

// Things with a depth, a speed or the like of their own.
constexpr std::string_view other_owners =
    " ship ship's vessel boat tow towing keel hull winch cable wire descent ascent fall lowering "
    "drop ice air noise ";

// Nouns for what is measured.
constexpr std::string_view measures =
    " depth range distance speed velocity height altitude length width diameter radius size "
    "thickness spacing separation aperture draft draught heave wavelength period duration rate "
    "bandwidth heading bearing course snr sensitivity cable wire ";

// A sigma may be called by any of these.
constexpr std::string_view error_measures =
    " accuracy resolution precision tolerance error uncertainty offset correction ";

// Words for a table or its numbers as a whole, and for where it was taken.
constexpr std::string_view whole_table =
    " all everything data dataset table file column value number figure measurement reading "
    "sample row entry entries axis scale coordinate dimension lengths distances heights unit "
    "profile cast downcast upcast xbt xctd xsv ctd svp ssp station survey site shelf bay model "
    "converted given expressed reported listed ";

bool is_noun_among(const std::string& noun, std::string_view list) {
  return is_among(noun, list) ||
         (noun.ends_with('s') && is_among(noun.substr(0, noun.size() - 1), list));
}

// "Cast 12: mean wind speed at the mast" has the noun "speed", the owner "wind" and the rest
// "at the mast". So has "speed of the wind", but for the rest.
struct NounPhrase {
  std::string noun;
  std::string owner;
  std::vector<std::string> words;  // Up to the noun, in lower case.
  std::vector<std::string> rest;
  bool has_name = false;  // A number or a capital within it, as in "North Elba" or "XBT 14".
};

NounPhrase phrase_of(const std::vector<std::string>& subject) {
  NounPhrase phrase;
  for (const std::string& word : subject) {
    if (is_among(word, " : - — ( ")) {
      phrase = {};
    } else if (!phrase.rest.empty() ||
               (!phrase.words.empty() &&
                is_among(word, " of from to at in on off for above below over under between "))) {
      phrase.rest.push_back(lower_case(word));
    } else {
      phrase.has_name = phrase.has_name ||
                        std::any_of(word.begin() + (phrase.words.empty() ? 1 : 0), word.end(),
                                    [](unsigned char c) { return std::isupper(c) != 0; }) ||
                        word.find_first_of("0123456789") != npos;
      phrase.words.emplace_back();
      for (const char c : lower_case(word)) {
        if (c == '_' || c == '-' || c == '.') {
          phrase.words.emplace_back();
        } else {
          phrase.words.back() += c;
        }
      }
    }
  }
  phrase.noun = phrase.words.empty() ? "" : phrase.words.back();
  if (!phrase.rest.empty() && phrase.rest.front() == "of") {
    phrase.owner = phrase.rest.back();
  } else if (phrase.words.size() > 1) {
    phrase.owner = phrase.words.end()[-2];
  }
  return phrase;
}

bool has_noun_among(const std::vector<std::string>& words, std::string_view list) {
  return std::ranges::any_of(words,
                             [&](const std::string& word) { return is_noun_among(word, list); });
}

bool has_in_name(const Column& column, std::string_view word) {
  return lower_case(column.name).find(word) != npos;
}

// The nouns that may stand for a column, each between spaces.
std::string nouns_for(const Column& column) {
  std::string nouns = ' ' + column.name + ' ';
  for (const std::string& alias : column.aliases) {
    nouns += alias + ' ';
  }
  std::ranges::replace_if(
      nouns, [](char c) { return c == '_' || c == '.' || c == '['; }, ' ');
  if (column.name == "sigma" || column.name == "bias") {
    nouns += error_measures;
  }
  if (column.dimension == Dimension::speed) {
    nouns += "speed velocity velocities soundspeed celerity sound vitesse velocidad ";
  } else if (column.name == "range" || column.name == "path_length") {
    nouns += "range distance offset length position horizontal x ";
  } else if (column.dimension == Dimension::length) {
    nouns +=
        "depth dep dept dpth deep vertical sounding bathymetry level elevation position pressure "
        "pres press profondeur profundidad profundidade profondità tiefe diepte ";
  }
  return lower_case(nouns);
}

}  // namespace

bool is_of_surroundings(const ProseUnit& said) {
  const NounPhrase phrase = phrase_of(said.subject);
  if (is_noun_among(phrase.noun, " depth ")) {  // "Current depth" is the present one.
    return is_among(phrase.owner, " secchi snow ");
  }
  if (is_noun_among(phrase.owner, " wave ")) {  // Sound is a wave too.
    return is_noun_among(phrase.noun, " height period amplitude direction ");
  }
  return is_noun_among(phrase.noun, surroundings) ||
         (is_noun_among(phrase.owner, surroundings) && !is_noun_among(phrase.noun, whole_table)) ||
         (is_noun_among(phrase.noun, " distance range ") &&
          has_noun_among(phrase.rest, " shore coast land port harbour harbor offshore "));
}

bool is_of_other_thing(const ProseUnit& said, const Column& column) {
  const bool is_source_speed =
      column.dimension == Dimension::speed && has_in_name(column, "source");
  if (is_of_surroundings(said) || (said.is_knots() && !is_source_speed)) {
    return true;
  }
  const NounPhrase phrase = phrase_of(said.subject);
  const std::string own = nouns_for(column);
  if (is_noun_among(phrase.noun, own)) {
    return is_noun_among(phrase.owner, other_owners) && !is_source_speed &&
           !has_in_name(column, phrase.owner) &&
           // A tow's depth may be that of the receivers.
           !(column.dimension == Dimension::length && phrase.owner.starts_with("tow"));
  }
  if (is_noun_among(phrase.noun, error_measures)) {
    return true;
  }
  // "Depth bins" and "range of depths" tell of the depths.
  if (phrase.noun.empty() || has_noun_among(phrase.words, own) ||
      is_noun_among(phrase.owner, own) || is_noun_among(phrase.noun, whole_table)) {
    return false;
  }
  // Depths and speeds go by few words, and all are listed above. Data go by many.
  const bool has_few_names = column.name == "depth" || column.name == "speed";
  return is_noun_among(phrase.noun, measures) || said.has_value ||
         (has_few_names && !phrase.has_name && !said.in_brackets &&
          !has_noun_among(phrase.words, whole_table));
}

}  // namespace subbottom::table
