// The columns that a kind of table may have, and how a header cell names one.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "io/table/units.hpp"

namespace subbottom::table {

struct Column {
  std::string name{};
  Dimension dimension = Dimension::text;
  bool required = false;
  std::vector<std::string> aliases{};
  bool is_amplitude = false;  ///< People also give such numbers in decibels.
};

/// How surely a heading names a column. Of two headings for one column, the surer one has it.
enum class Match {
  none,
  prefix,  ///< The name and then something else: "depth_dbar" or "speed_error".
  alias,
  name,
};

/// One cell of a header.
struct Heading {
  std::string text{};  ///< As it was written.
  std::string name{};  ///< Without a unit in brackets.
  std::string unit{};
  int column = -1;
  Match match = Match::none;
};

class Columns {
 public:
  explicit Columns(std::vector<Column> columns);

  [[nodiscard]] const std::vector<Column>& all() const { return columns_; }
  [[nodiscard]] const Column& operator[](int index) const { return columns_.at(index); }

  /// Reads "Frequency (Hz)", "range_km", "SOUND SPEED [m/s]", "depth in m" and the like.
  [[nodiscard]] Heading read(std::string_view cell) const;

 private:
  struct Entry {
    int column;  // -1 where two columns differ only in punctuation.
    Match match;
  };

  void add(const std::string& name, Entry entry);
  [[nodiscard]] std::optional<Entry> find(std::string_view name) const;
  void match_start(Heading& heading) const;

  std::vector<Column> columns_;
  std::unordered_map<std::string, Entry> by_spelling_;  // In lower case.
  std::unordered_map<std::string, Entry> by_letters_;   // Also without punctuation.
};

[[nodiscard]] std::string lower_case(std::string_view text);

/// A name in lower case and without punctuation, as headings are compared.
[[nodiscard]] std::string letters(std::string_view name);

}  // namespace subbottom::table
