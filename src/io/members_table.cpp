// A table of variations on an environment: a row for each member, a column for each parameter.
#include <fmt/core.h>

#include <algorithm>

#include "io/profile_columns.hpp"
#include "io/table/reader.hpp"
#include "io/text.hpp"
#include "model/implausible.hpp"
#include "model/limits.hpp"
#include "model/parameters.hpp"
#include "model/validate.hpp"
#include "subbottom/read.hpp"

namespace subbottom {
namespace {

using table::Dimension;

// A column has the index of its parameter. The label comes last.
table::Columns member_columns(const Parameters& parameters, bool along_track) {
  std::vector<table::Column> columns;
  for (int i = 0; i < parameters.environment_size(); ++i) {
    const Parameter& parameter = parameters[i];
    columns.push_back({parameter.name, dimension_of(parameter.quantity)});
    if (!parameter.name.ends_with(']')) {
      columns.back().aliases = {parameter.name + "[0]"};
    }
  }
  if (along_track) {
    columns[0].aliases.insert(columns[0].aliases.end(), {"depth", "water_depth", "bathymetry"});
  }
  columns.push_back(along_track ? table::Column{"range", Dimension::length, true}
                                : table::Column{"member", Dimension::text});
  return table::Columns(std::move(columns));
}

// Says why a heading is not one parameter of the environment.
[[noreturn]] void refuse(const table::Heading& heading, const Location& where,
                         const Parameters& parameters) {
  std::string name = heading.name;
  for (int i = 0; i < parameters.size(); ++i) {
    const std::string stem = parameters[i].name.substr(0, parameters[i].name.find('['));
    if (table::lower_case(stem) == table::lower_case(name.substr(0, name.find('[')))) {
      name.replace(0, stem.size(), stem);
      break;
    }
  }
  const std::vector<int> found =
      heading.match == table::Match::none ? parameters.find(name, where) : std::vector<int>{};
  if (found.size() > 1) {
    throw InputError(where, fmt::format("the name stands for {} nodes", found.size()),
                     fmt::format("give a column for each node that varies, {0}[0] to {0}[{1}]",
                                 name, found.size() - 1));
  }
  throw InputError(where,
                   found.empty() ? "another column gives the same parameter"
                                 : "modes do not depend on this parameter",
                   "remove the column");
}

// `ranges` is null, or receives a column of them.
Members read_rows(const std::string& text, const std::string& file, const Environment& environment,
                  std::vector<std::string>& warnings, std::vector<double>* ranges) {
  const Parameters parameters(environment);
  const table::Columns columns = member_columns(parameters, ranges != nullptr);
  Members members{.file = file};
  table::Reader reader(text, members.file, columns, warnings,
                       [&](const table::Heading& heading, const Location& where) -> bool {
                         refuse(heading, where, parameters);
                       });
  std::vector<int> varied = reader.present();
  std::erase(varied, parameters.environment_size());
  if (varied.empty()) {
    throw InputError({members.file, reader.line(), "header"}, "no column is a parameter",
                     fmt::format("add one, such as \"{}\"", parameters[0].name));
  }
  for (const int column : varied) {
    members.parameters.push_back(columns[column].name);
  }

  reader.limit_rows(limits::table_members, "members");
  // A value takes two bytes at least, which bounds the guess for a file of empty lines.
  const std::size_t lines = std::ranges::count(text, '\n');
  members.values.reserve(std::min(lines * varied.size(), text.size() / 2));
  while (reader.next()) {
    for (const int column : varied) {
      members.values.push_back(reader.number(column));
    }
    if (ranges != nullptr) {
      ranges->push_back(reader.number(parameters.environment_size()));
    }
    members.lines.push_back(reader.line());
  }
  return members;
}

}  // namespace

Members read_members(const std::filesystem::path& path, const Environment& environment,
                     Provenance& provenance, const std::vector<InputFile>& texts) {
  InputFile file = read_input(path, texts);
  Members members = read_rows(file.text, path, environment, provenance.warnings, nullptr);
  validate(members, environment);
  provenance.files.push_back(std::move(file));
  return members;
}

RangeTable read_range_table(const std::string& text, const std::string& file,
                            const Environment& environment, std::vector<std::string>& warnings) {
  RangeTable table{.file = file};
  const Members rows = read_rows(text, file, environment, warnings, &table.ranges);
  table.parameters = rows.parameters;
  table.values = rows.values;
  // First, since swapped columns explain a thickness that is zero or out of range.
  judge_range_table(table, rows.lines, environment, warnings);
  validate(rows, environment);
  return table;
}

}  // namespace subbottom
