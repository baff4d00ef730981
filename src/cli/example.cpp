// The `example` command. The examples are the folders under examples/, built into the program.
#include <algorithm>
#include <deque>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "io/text.hpp"
#include "model/spelling.hpp"
#include "output/json.hpp"
#include "store/claim.hpp"

namespace subbottom::cli {
namespace {

namespace fs = std::filesystem;

struct ExampleFile {
  std::string_view example;
  std::string_view name;
  std::string_view text;
};

constexpr ExampleFile example_files[] = {
#include "example_files.inc"
};

// The first line of each example's README says what it is.
std::vector<ExampleFile> readmes() {
  std::vector<ExampleFile> found;
  std::ranges::copy_if(example_files, std::back_inserter(found),
                       [](const ExampleFile& file) { return file.name == "README.md"; });
  return found;
}

void list_examples(bool as_json, output::TextSink& out) {
  const std::vector<ExampleFile> all = readmes();
  output::Table table{all.size()};
  table.add("name", "", [&](std::size_t i) { return all[i].example; });
  table.add("description", "",
            [&](std::size_t i) { return all[i].text.substr(2, all[i].text.find('\n') - 2); });
  if (as_json) {
    output::Json json(out);
    json.object([&] { json.key("examples").rows(table); });
    out.put("\n");
  } else {
    print_table(table, out);
  }
}

bool holds(const fs::path& path, std::string_view text) {
  std::error_code ignored;
  return fs::file_size(path, ignored) == text.size() && read_text(path) == text;
}

// Returns the paths of its files.
std::vector<std::string> write_example(const std::string& name, const fs::path& folder) {
  std::vector<ExampleFile> files;
  std::vector<std::string> paths;
  for (const ExampleFile& file : example_files) {
    if (file.example != name) {
      continue;
    }
    const fs::path path = paths.emplace_back(folder / file.name);
    if (std::error_code ignored; !fs::exists(path, ignored)) {
      files.push_back(file);
    } else if (!holds(path, file.text)) {
      throw InputError({.file = path}, "the example would replace this file",
                       "give another folder with -o");
    }
  }
  std::error_code ignored;  // Making the files reports it.
  fs::create_directories(folder, ignored);
  std::deque<Claim> claims;
  std::deque<PendingFile> pending;
  for (const ExampleFile& file : files) {
    claims.emplace_back(folder / file.name);
    output::TextSink out(pending.emplace_back(folder / file.name));
    out.put(file.text);
    out.flush();
  }
  for (PendingFile& file : pending) {
    file.commit();
  }
  return paths;
}

}  // namespace

int run_example(const Arguments& arguments) {
  output::TextSink out;
  if (arguments.request.input.empty() && !arguments.output) {
    list_examples(arguments.json, out);
    out.flush();
    return done;
  }
  const std::vector<ExampleFile> all = readmes();
  const auto readme = std::ranges::find(all, arguments.request.input, &ExampleFile::example);
  if (readme == all.end()) {
    std::vector<std::string> names;
    std::ranges::transform(all, std::back_inserter(names),
                           [](const ExampleFile& file) { return std::string(file.example); });
    throw InputError({}, fmt::format("there is no example \"{}\"", arguments.request.input),
                     suggest(arguments.request.input, names));
  }
  const std::vector<std::string> paths =
      write_example(arguments.request.input, arguments.output.value_or(arguments.request.input));
  for (std::size_t i = 0; i < paths.size() && !arguments.quiet; ++i) {
    say("wrote", paths[i]);
  }
  if (arguments.json) {
    output::Json json(out);
    json.object([&] {
      json.key("files").list([&] {
        std::ranges::for_each(paths, [&](const std::string& path) { json.value(path); });
      });
    });
    out.put("\n");
  } else if (!arguments.quiet) {
    out.put(readme->text);
  }
  out.flush();
  return done;
}

}  // namespace subbottom::cli
