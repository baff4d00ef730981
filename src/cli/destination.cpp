#include "cli/destination.hpp"

#include <sys/resource.h>
#include <sys/stat.h>

#include "cli/console.hpp"
#include "cli/signals.hpp"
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

fs::path sparing(const std::vector<fs::path>& inputs, const fs::path& name) {
  for (const fs::path& input : inputs) {
    if (std::error_code ignored; fs::equivalent(name, input, ignored)) {
      throw InputError({.file = name}, "this file is an input of the run",
                       "choose another name for the output");
    }
  }
  return name;
}

}  // namespace

Destination::Destination(const Arguments& arguments, const std::vector<fs::path>& inputs,
                         std::size_t tables)
    : arguments_(arguments) {
  if (const CheckpointOptions& checkpoint = arguments.run.checkpoint; !checkpoint.file.empty()) {
    const LogFile tried(sparing(inputs, checkpoint.file));
    for (const std::optional<std::string>& name : {arguments.output, arguments.report}) {
      if (name && fs::weakly_canonical(fs::absolute(*name)) ==
                      fs::weakly_canonical(fs::absolute(checkpoint.file))) {
        throw InputError({.file = *name}, "the checkpoint has this name too", "give it another");
      }
      if (name && checkpoint.resume && !arguments.request.dry_run) {
        PendingFile::sweep(*name);
      }
    }
    saved_bytes_ = checkpoint.resume ? static_cast<double>(tried.size()) : 0;
  }
  if (arguments.report) {
    const fs::path path = *arguments.report;
    const std::string extension = table::lower_case(path.extension().string());
    if (extension != ".html" && extension != ".htm") {
      throw InputError({.file = path}, "a report is an HTML page", "end its name in .html");
    }
    page_.emplace(sparing(inputs, path));
  }
  if (arguments.output) {
    open_output(inputs, tables);
  }
  if (page_ || !files_.empty()) {
    std::vector<std::string> temporaries;
    std::ranges::transform(files_, std::back_inserter(temporaries), &PendingFile::temporary);
    if (page_) {
      temporaries.push_back(page_->temporary());
    }
    remove_on_signal(std::move(temporaries));
  }
  if (arguments.request.dry_run) {
    files_.clear();
    page_.reset();
    return;
  }
  if (extension_ == ".nc") {
    netcdf_.emplace(files_.front());
  } else if (page_) {
    for_report_.emplace().keep_members(output::members_shown(arguments.command));
  }
}

void Destination::open_output(const std::vector<fs::path>& inputs, std::size_t tables) {
  const fs::path path = *arguments_.output;
  extension_ = table::lower_case(path.extension().string());
  if (extension_ != ".nc" && extension_ != ".csv" && extension_ != ".json") {
    throw InputError({.file = path, .field = "-o"}, "the name does not tell the format",
                     "end it in .nc, .csv or .json");
  }
  const std::size_t count = extension_ == ".csv" ? std::max<std::size_t>(tables, 1) : 1;
  for (std::size_t i = 1; i <= count; ++i) {
    const fs::path name = count == 1
                              ? path
                              : path.parent_path() / fmt::format("{}-{}{}", path.stem().string(), i,
                                                                 path.extension().string());
    files_.emplace_back(sparing(inputs, name));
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

void Destination::deliver(const output::Presentation& result, const std::string& title) {
  warn(result.run().warnings);
  write_files(result);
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
