// Typed access to one table of a study. Reading a key records where it was given.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/study/node.hpp"
#include "subbottom/study.hpp"

namespace subbottom::study_file {

using Names = std::vector<std::string>;

class Section {
 public:
  /// `path` is the table's key in Provenance::locations, "layer[1]"; empty for the whole study.
  Section(const Node& node, std::string path, Provenance& provenance);

  /// Refuses every key but those `known`, naming as such those that this version lacks.
  void allow(const Names& known, const Names& unsupported = {}) const;
  /// Refuses a table that lacks the key. `remedy` says what it should hold.
  void require(const std::string& key, const std::string& remedy) const;

  [[nodiscard]] const Node* find(const std::string& key) const { return node_->find(key); }
  [[nodiscard]] std::string path(const std::string& key) const;
  /// Where the key was given, or else the table.
  [[nodiscard]] Location at(const std::string& key) const;
  [[nodiscard]] Provenance& provenance() const { return *provenance_; }

  // Each gives nothing if the key is absent, and refuses a value of another type.
  [[nodiscard]] std::optional<Section> table(const std::string& key) const;
  [[nodiscard]] std::vector<Section> tables(const std::string& key) const;
  [[nodiscard]] std::optional<std::string> string(const std::string& key) const;
  [[nodiscard]] std::optional<double> number(const std::string& key) const;
  [[nodiscard]] std::optional<std::int64_t> integer(const std::string& key) const;
  [[nodiscard]] std::optional<bool> truth(const std::string& key) const;
  /// A single value is a list of one.
  [[nodiscard]] std::optional<std::vector<double>> numbers(const std::string& key) const;
  [[nodiscard]] std::optional<Names> words(const std::string& key) const;

  /// Reads a finite number that is not an entry of this table itself, and records it as `key`.
  [[nodiscard]] double number(const Node& node, const std::string& key) const;

 private:
  const Node* node_;
  std::string path_;
  Provenance* provenance_;
};

}  // namespace subbottom::study_file
