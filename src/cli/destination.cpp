#include "cli/destination.hpp"

#include <sys/resource.h>
#include <sys/stat.h>

#include "cli/console.hpp"
#include "core/log.hpp"
#include "io/table/columns.hpp"
#include "report/report.hpp"
#include "store/log_file.hpp"

namespace subbottom::cli {
namespace {

namespace fs = std::filesystem;

// Refuses files that their disks, or the limit on a file's size, could not hold.
void refuse_too_large(const std::vector<std::pair<fs::path, double>>& files) {
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  std::map<dev_t, double> taken;
  for (const auto& [path, bytes] : files) {
    std::error_code error;
    const fs::path folder = fs::weakly_canonical(fs::absolute(path), error).parent_path();
    struct stat status {};
    const fs::space_info space = fs::space(folder, error);
    if (error || space.capacity == 0 || stat(folder.c_str(), &status) != 0) {
      continue;
    }
    const double room = std::min(static_cast<double>(space.available) - taken[status.st_dev],
                                 static_cast<double>(limit.rlim_cur));
    if (bytes > room) {
      throw RunError(fmt::format(
          "{}: cannot write: it needs {}, and there is room for {}; make room, write elsewhere, or "
          "keep fewer members with ensemble.keep",
          path.string(), output::size_in_words(bytes), output::size_in_words(room)));
    }
    taken[status.st_dev] += bytes;
  }
}

void write_json(const output::Presentation& result, output::TextSink& out) {
  output::Json json(out);
  json.object([&] {
    result.write(json);
    json.record(result.run());
  });
  out.put("\n");
}

fs::path page_name(const fs::path& path) {
  const std::string extension = table::lower_case(path.extension().string());
  if (extension != ".html" && extension != ".htm") {
    throw InputError({.file = path}, "a report is an HTML page", "end its name in .html");
  }
  return path;
}

std::vector<fs::path> result_names(const fs::path& path, const std::string& extension,
                                   std::size_t tables) {
  if (extension != ".nc" && extension != ".csv" && extension != ".json") {
    throw InputError({.file = path, .field = "-o"}, "the name does not tell the format",
                     "end it in .nc, .csv or .json");
  }
  if (extension != ".csv" || tables <= 1) {
    return {path};
  }
  std::vector<fs::path> names;
  for (std::size_t i = 1; i <= tables; ++i) {
    names.push_back(path.parent_path() /
                    fmt::format("{}-{}{}", path.stem().string(), i, path.extension().string()));
  }
  return names;
}

// Refuses to write an input, or one file for two purposes, however their names are spelt.
void refuse_clashes(const std::vector<fs::path>& inputs, std::vector<fs::path> names,
                    const fs::path& checkpoint) {
  if (!checkpoint.empty()) {
    names.insert(names.begin(), checkpoint);
  }
  std::map<fs::path, std::string> purposes;
  for (const fs::path& name : names) {
    for (const fs::path& input : inputs) {
      if (std::error_code ignored; fs::equivalent(name, input, ignored)) {
        throw InputError({.file = name}, "this file is an input of the run",
                         "choose another name for the output");
      }
    }
    const auto [taken, is_new] = purposes.emplace(
        file_to_replace(name), name == checkpoint ? "the checkpoint" : "another output");
    if (!is_new) {
      throw InputError({.file = name}, taken->second + " has this name too", "give it another");
    }
  }
}

}  // namespace

Destination::Destination(const Arguments& arguments, const std::vector<fs::path>& inputs,
                         std::size_t tables)
    : arguments_(arguments) {
  std::vector<fs::path> names;  // The results, and then any page.
  if (arguments.output) {
    extension_ = table::lower_case(fs::path(*arguments.output).extension().string());
    names = result_names(*arguments.output, extension_, tables);
  }
  const std::size_t results = names.size();
  if (arguments.report) {
    names.push_back(page_name(*arguments.report));
  }
  const CheckpointOptions& checkpoint = arguments.run.checkpoint;
  refuse_clashes(inputs, names, checkpoint.file);
  if (!checkpoint.file.empty()) {
    const std::int64_t size = LogFile::inspect(checkpoint.file);
    saved_bytes_ = checkpoint.resume ? static_cast<double>(size) : 0;
  }
  if (arguments.request.dry_run) {
    std::ranges::for_each(names, [](const fs::path& name) { const PendingFile trial(name); });
    return;
  }
  std::vector<std::string> hidden;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const Claim& claim = claims_.emplace_back(names[i]);
    if (checkpoint.resume) {
      PendingFile::sweep(names[i]);
    }
    const PendingFile& file = i < results ? files_.emplace_back(names[i]) : page_.emplace(names[i]);
    hidden.insert(hidden.end(), {file.temporary(), claim.lock_file()});
  }
  if (!hidden.empty()) {
    removal_.emplace(std::move(hidden));
  }
  if (extension_ == ".nc") {
    netcdf_.emplace(files_.front());
  } else if (page_) {
    for_report_.emplace().keep_members(output::members_shown(arguments.command));
  }
}

void Destination::check_room(const job::Job& job) const {
  const job::Job::Room room = job.room(extension_ == ".nc" || arguments_.report);
  std::vector<std::pair<fs::path, double>> files;
  if (extension_ == ".nc") {
    files.emplace_back(*arguments_.output, room.result);
  }
  if (const fs::path& file = arguments_.run.checkpoint.file; !file.empty()) {
    files.emplace_back(file, room.checkpoint - saved_bytes_);
  }
  refuse_too_large(files);
}

output::Writer* Destination::writer() {
  if (netcdf_) {
    return &*netcdf_;
  }
  return for_report_ ? &*for_report_ : nullptr;
}

void Destination::commit(PendingFile& file) const {
  file.commit();
  if (!arguments_.quiet) {
    say("wrote", file.name());
  }
}

void Destination::deliver_report(const output::Dataset& result) {
  output::TextSink out(page_.value());
  out.put(report::html(result));
  out.flush();
  commit(*page_);
}

void Destination::write_files(const output::Presentation& result) {
  if (netcdf_) {
    result.write(*netcdf_);
    netcdf_->close();
  } else if (!files_.empty()) {
    const std::vector<output::Table> tables = result.tables();
    for (std::size_t i = 0; i < files_.size(); ++i) {
      output::TextSink out(files_[i]);
      extension_ == ".json" ? write_json(result, out) : write_csv(tables.at(i), out);
      out.flush();
    }
  }
  for (PendingFile& file : files_) {
    commit(file);
  }
  // Last, so that no fault in a report can cost the result.
  if (for_report_) {
    result.write(*for_report_);
    deliver_report(*for_report_);
  } else if (page_) {
    deliver_report(output::read_netcdf(files_.front().name()));
  }
}

void Destination::warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    if (std::ranges::count(warned_, warning) == 0) {
      say("warning", warning);
    }
  }
  warned_ = warnings;
}

void Destination::store(const output::Presentation& result) {
  warn(result.run().warnings);
  const LoggedStage stage("writing");
  write_files(result);
}

void Destination::print(const output::Presentation& result, const std::string& title) const {
  output::TextSink out;
  if (arguments_.json) {
    write_json(result, out);
  } else if (!arguments_.quiet || (files_.empty() && !page_)) {
    out.put(title.empty() ? "" : output::printable(title) + "\n");
    result.print(out);
  }
  out.flush();
}

}  // namespace subbottom::cli
