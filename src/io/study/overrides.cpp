// --set key=value. An override edits the tree before it is read, so it gets the file's checks.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "io/study/node.hpp"
#include "io/table/cells.hpp"
#include "model/properties.hpp"
#include "model/spelling.hpp"

namespace subbottom::study_file {
namespace {

using Path = std::vector<std::string>;
using Type = Node::Type;

// "layer[1].speed" and "layer.1.speed" both give layer, 1, speed.
Path split_key(std::string_view key, const Location& where) {
  Path path{""};
  bool in_brackets = false;
  bool well_formed = true;
  for (std::size_t i = 0; i < key.size(); ++i) {
    const char c = key[i];
    if (c == ']') {
      well_formed &= in_brackets && (i + 1 == key.size() || key[i + 1] == '.');
      in_brackets = false;
    } else if (c == '.' || c == '[') {
      well_formed &= !in_brackets;
      in_brackets = c == '[';
      path.emplace_back();
    } else {
      path.back() += c;
    }
  }
  constexpr std::size_t longest_path = 8;
  if (!well_formed || in_brackets || std::ranges::count(path, "") > 0 ||
      path.size() > longest_path) {
    throw InputError(where, "this is not a key",
                     "write one such as ensemble.members, sediment.speed[0] or data[0].file");
  }
  return path;
}

std::optional<std::size_t> as_index(const std::string& step) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(step.data(), step.data() + step.size(), index);
  if (error != std::errc{} || end != step.data() + step.size()) {
    return std::nullopt;
  }
  return index;
}

std::vector<std::string> layer_names(const Node& document) {
  std::vector<std::string> names;
  const Node* layers = document.find("layer");
  if (layers != nullptr && layers->type == Type::list) {
    for (const Node& layer : layers->children) {
      const Node* name = layer.find("name");
      names.push_back(name != nullptr ? name->text : default_layer_name(names.size()));
    }
  }
  return names;
}

// Rewrites the short forms, so that every repeated table is followed by an index.
void expand(Path& path, const Node& document, const Location& where) {
  const std::vector<std::string> layers = layer_names(document);
  std::vector<std::string> starts = top_level_keys();
  if (std::ranges::count(starts, path[0]) == 0) {
    if (std::ranges::count(layers, path[0]) == 0) {
      starts.insert(starts.begin(), layers.begin(), layers.end());
      throw InputError(where, fmt::format("the study has no table or layer \"{}\"", path[0]),
                       suggest(path[0], starts));
    }
    path.insert(path.begin(), "layer");
  }
  if (path.size() == 1 || !is_repeated(path[0])) {
    return;
  }
  const Node* list = document.find(path[0]);
  if (list == nullptr || list->children.empty()) {
    throw InputError(where, fmt::format("the study has no [[{}]]", path[0]), "add one to its file");
  }
  const auto named = std::ranges::find(layers, path[1]);
  if (path[0] == "layer" && named != layers.end()) {
    path[1] = std::to_string(named - layers.begin());
  } else if (as_index(path[1])) {
    return;
  } else if (path[0] == "layer" && path.size() > 2 && !as_index(path[2])) {
    throw InputError(where, fmt::format("the study has no layer \"{}\"", path[1]),
                     suggest(path[1], layers));
  } else if (list->children.size() == 1) {
    path.insert(path.begin() + 1, "0");
  } else {
    throw InputError(where, fmt::format("the study has {} [[{}]]", list->children.size(), path[0]),
                     fmt::format("say which, as in {}[0].{}", path[0], path.back()));
  }
}

// The child that a step names, which is made if a table lacks it.
Node& descend(Node& node, const std::string& step, const Location& where) {
  const std::optional<std::size_t> index = as_index(step);
  if (node.type == Type::list) {
    if (!index || *index >= node.children.size()) {
      throw InputError(where, fmt::format("{} has no item [{}]", node.key, step),
                       fmt::format("it has {}, counted from [0]", node.children.size()));
    }
    return node.children[*index];
  }
  const bool is_profile_file = node.type == Type::string && index &&
                               std::ranges::count(properties, node.key, &Property::key) > 0;
  if (node.type == Type::table ? !index : is_profile_file) {
    if (Node* child = node.find(step)) {
      return *child;
    }
    return node.children.emplace_back(Node{.key = step, .where = where, .overridden = true});
  }
  // As in a parameter's name, [0] is a single number itself, even one left to its default.
  const bool is_new = node.overridden && node.type == Type::table && node.children.empty();
  if (index == 0 && (node.type == Type::number || is_new)) {
    return node;
  }
  throw InputError(where, fmt::format("{} has no part \"{}\"", node.key, step),
                   fmt::format("set {} as a whole", node.key));
}

}  // namespace

std::string apply_override(Node& document, const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  const std::string_view key = table::trim(std::string_view(assignment).substr(0, equals));
  const Location where{.file = fmt::format("--set {}", key)};
  if (equals == std::string::npos) {
    throw InputError(where, "there is no value", "write key=value, as in ensemble.members=1000");
  }
  Path path = split_key(key, where);
  expand(path, document, where);
  Node* target = &document;
  for (const std::string& step : path) {
    target = &descend(*target, step, where);
  }
  const std::string_view text = table::trim(std::string_view(assignment).substr(equals + 1));
  Node value = parse_value(std::string(text), where);
  value.key = target->key;
  *target = std::move(value);
  return path[0];
}

}  // namespace subbottom::study_file
