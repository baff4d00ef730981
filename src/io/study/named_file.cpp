// Finding and keeping the files that a study names.
#include <fmt/core.h>

#include <algorithm>

#include "io/study/parts.hpp"
#include "io/text.hpp"
#include "io/warning.hpp"

namespace subbottom::study_file {
namespace {

namespace fs = std::filesystem;

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

fs::path resolve(std::string name, const Section& section, const std::string& key,
                 const fs::path& folder) {
  if (!is_there(folder / name)) {
    std::ranges::replace(name, '\\', '/');  // A study written on Windows.
  }
  fs::path beside_study = folder / name;
  if (!section.find(key)->overridden || !is_there(name)) {
    return beside_study;
  }
  // A name on the command line may well have been completed by the shell.
  if (!is_there(beside_study)) {
    return name;
  }
  std::error_code ignored;
  if (beside_study != name && !fs::equivalent(beside_study, name, ignored)) {
    section.provenance().warnings.push_back(
        warning(section.at(key), fmt::format("reading {}, not the file of that name in the working "
                                             "directory",
                                             beside_study.string())));
  }
  return beside_study;
}

}  // namespace

NamedFile read_named_file(const Section& section, const std::string& key, const Sources& sources) {
  const std::string name = section.string(key).value_or("");
  if (name.empty() || name.find('\0') != std::string::npos) {
    throw InputError(section.at(key), "no file is named", "give a path from the study's folder");
  }
  InputFile file{name};
  if (const InputFile* given = stand_in(sources.texts, name)) {
    file = *given;
  } else {
    file.path = resolve(name, section, key, sources.folder);
    file.text = read_text(file.path, section.at(key));
  }
  std::vector<InputFile>& files = section.provenance().files;
  const auto is_same = [&](const InputFile& kept) {
    return kept.name == name && kept.text == file.text;
  };
  const std::size_t index = std::ranges::find_if(files, is_same) - files.begin();
  NamedFile named{file.path.empty() ? name : file.path, files, index};
  if (index == files.size()) {
    files.push_back(std::move(file));
  }
  return named;
}

}  // namespace subbottom::study_file
