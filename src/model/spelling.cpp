#include "model/spelling.hpp"

#include <algorithm>
#include <cctype>
#include <numeric>

namespace subbottom {
namespace {

bool same_letter(char a, char b) {
  return std::tolower(static_cast<unsigned char>(a)) == std::tolower(static_cast<unsigned char>(b));
}

// Levenshtein distance, blind to case.
std::size_t distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (same_letter(letter, b[j - 1]) ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string suggest(std::string_view word, const std::vector<std::string>& choices) {
  constexpr std::size_t longest_word = 200;
  constexpr std::size_t longest_list = 16;
  word = word.substr(0, longest_word);
  const auto nearest = std::ranges::min_element(
      choices, {}, [word](const std::string& choice) { return distance(word, choice); });
  if (nearest != choices.end() &&
      distance(word, *nearest) <= std::max<std::size_t>(2, word.size() / 3)) {
    return "did you mean \"" + *nearest + "\"?";
  }
  std::string list = "use one of:";
  for (std::size_t i = 0; i < std::min(choices.size(), longest_list); ++i) {
    list += (i == 0 ? " " : ", ") + choices[i];
  }
  return choices.size() > longest_list ? list + ", ..." : list;
}

std::string quote(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length < text.size() && (text[length] & 0xC0) == 0x80) {  // Inside a character.
    ++length;
  }
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' '; }, ' ');
  return '"' + shown + (length < text.size() ? "...\"" : "\"");
}

std::size_t choose(const std::string& word, const std::vector<std::string>& choices,
                   const Location& where) {
  const auto found = std::ranges::find(choices, word);
  if (found == choices.end()) {
    throw InputError(where, quote(word) + " is not a choice here", suggest(word, choices));
  }
  return found - choices.begin();
}

}  // namespace subbottom
