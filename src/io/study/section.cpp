#include "io/study/section.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/table/cells.hpp"
#include "io/table/numbers.hpp"
#include "model/spelling.hpp"

namespace subbottom::study_file {
namespace {

using Type = Node::Type;

// An override is its own place, "--set key", and needs no field.
Location place(const Node& node, const std::string& path) {
  return {node.where.file, node.where.line, node.overridden ? "" : path};
}

std::string describe(const Node& node) {
  switch (node.type) {
    case Type::table:
      return "a table";
    case Type::list:
      return "a list";
    case Type::string:
      return table::quote(node.text);
    case Type::number:
      return fmt::format("{}", node.number);
    default:
      return node.text.empty() ? "the value" : node.text;
  }
}

InputError wrong_type(const Node& node, const std::string& path, std::string_view wanted,
                      const std::string& remedy) {
  return {place(node, path), fmt::format("{} is not {}", describe(node), wanted), remedy};
}

// A line added at the end of a study falls into whichever table comes last.
std::string_view home_of(std::string_view key) {
  if (key == "title") {
    return "above the first table";
  }
  if (key == "members" || key == "seed" || key == "perturb") {
    return "under [ensemble]";
  }
  return key == "method" || key == "tolerance" || key == "loss" ? "under [solver]" : "";
}

}  // namespace

Section::Section(const Node& node, std::string path, Provenance& provenance)
    : node_(&node), path_(std::move(path)), provenance_(&provenance) {
  if (node.type != Type::table) {
    throw wrong_type(
        node, path_, "a table of keys",
        fmt::format("put its keys under a line [{}]",
                    path_.ends_with(']') ? '[' + path_.substr(0, path_.find('[')) + ']' : path_));
  }
  if (!path_.empty()) {
    provenance.locations[path_] = place(node, path_);
  }
  for (const Node& child : node.children) {
    provenance.locations[this->path(child.key)] = place(child, this->path(child.key));
  }
}

std::string Section::path(const std::string& key) const {
  return path_.empty() ? key : path_ + '.' + key;
}

Location Section::at(const std::string& key) const {
  const Node* node = find(key);
  return node != nullptr ? place(*node, path(key))
                         : Location{node_->where.file, node_->where.line, path(key)};
}

void Section::allow(const Names& known, const Names& unsupported) const {
  for (const Node& child : node_->children) {
    if (std::ranges::count(unsupported, child.key) > 0) {
      throw InputError(at(child.key), "this key is not supported by this version", "remove it");
    }
    if (std::ranges::count(known, child.key) == 0) {
      const std::string_view home = home_of(child.key);
      throw InputError(at(child.key), "there is no key " + table::quote(child.key),
                       home.empty() ? suggest(child.key, known) : fmt::format("move it {}", home));
    }
  }
}

void Section::require(const std::string& key, const std::string& remedy) const {
  if (find(key) == nullptr) {
    throw InputError(at(key), "it is missing", remedy);
  }
}

std::optional<Section> Section::table(const std::string& key) const {
  const Node* node = find(key);
  if (node == nullptr) {
    return std::nullopt;
  }
  return Section(*node, path(key), *provenance_);
}

std::vector<Section> Section::tables(const std::string& key) const {
  std::vector<Section> sections;
  if (const Node* node = find(key)) {
    if (node->type != Type::list) {
      throw wrong_type(*node, path(key), "a list of tables",
                       fmt::format("put the keys of each under a line [[{}]]", key));
    }
    for (const Node& item : node->children) {
      sections.emplace_back(item, fmt::format("{}[{}]", path(key), sections.size()), *provenance_);
    }
  }
  return sections;
}

std::optional<std::string> Section::string(const std::string& key) const {
  const Node* node = find(key);
  if (node == nullptr) {
    return std::nullopt;
  }
  // In --set title=2024 the value is text, though TOML would read a number.
  if (node->type != Type::string && node->text.empty()) {
    throw wrong_type(*node, path(key), "text", "give text in quotes");
  }
  return node->text;
}

double Section::number(const Node& node, const std::string& key) const {
  if (node.type != Type::number) {
    const bool quoted = node.type == Type::string && table::parse_number(node.text);
    throw wrong_type(node, path(key), "a number",
                     quoted ? "write it as 0.5 or 1e-5 is written, without quotes"
                            : "give one number, without a unit");
  }
  if (!std::isfinite(node.number)) {
    throw wrong_type(node, path(key), "a finite number", "give one");
  }
  provenance_->locations[path(key)] = place(node, path(key));
  return node.number;
}

std::optional<double> Section::number(const std::string& key) const {
  const Node* node = find(key);
  if (node == nullptr) {
    return std::nullopt;
  }
  return number(*node, key);
}

std::optional<std::int64_t> Section::integer(const std::string& key) const {
  const Node* node = find(key);
  if (node == nullptr) {
    return std::nullopt;
  }
  const double value = number(*node, key);
  if (node->integer) {
    return node->integer;
  }
  if (value != std::floor(value)) {
    throw wrong_type(*node, path(key), "a whole number", "give one, without a separator");
  }
  constexpr double largest_exact = 0x1p53;
  if (std::abs(value) > largest_exact) {
    throw InputError(at(key), fmt::format("{} is out of range", value), "give a smaller number");
  }
  return static_cast<std::int64_t>(value);
}

std::optional<bool> Section::truth(const std::string& key) const {
  const Node* node = find(key);
  if (node == nullptr) {
    return std::nullopt;
  }
  if (node->type != Type::truth) {
    throw wrong_type(*node, path(key), "true or false",
                     "give one, in lower case and without quotes");
  }
  provenance_->locations[path(key)] = place(*node, path(key));
  return node->number != 0;
}

std::optional<std::vector<double>> Section::numbers(const std::string& key) const {
  const Node* node = find(key);
  if (node == nullptr) {
    return std::nullopt;
  }
  if (node->type == Type::number) {
    return std::vector{number(*node, key)};
  }
  if (node->type != Type::list) {
    throw wrong_type(*node, path(key), "a number or a list of numbers",
                     "write a list in brackets, as [10, 20.5]");
  }
  std::vector<double> values;
  for (const Node& item : node->children) {
    values.push_back(number(item, fmt::format("{}[{}]", key, values.size())));
  }
  return values;
}

std::optional<Names> Section::words(const std::string& key) const {
  const Node* node = find(key);
  if (node == nullptr) {
    return std::nullopt;
  }
  Names words;
  if (node->type == Type::string) {
    // A shell takes the quotes out of ["data","prior"].
    std::string_view text = node->text;
    if (text.starts_with('[') && text.ends_with(']')) {
      text = text.substr(1, text.size() - 2);
    }
    std::vector<std::string_view> cells;
    table::split(text, ',', cells);
    return Names(cells.begin(), cells.end());
  }
  const auto is_word = [](const Node& item) { return item.type == Type::string; };
  if (node->type != Type::list || !std::ranges::all_of(node->children, is_word)) {
    throw InputError(at(key), "this is not a list of words", R"(write it as ["data", "prior"])");
  }
  for (const Node& item : node->children) {
    words.push_back(item.text);
  }
  return words;
}

}  // namespace subbottom::study_file
