// The command line.
#include <CLI/CLI.hpp>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/signals.hpp"
#include "cluster/launch.hpp"
#include "core/log.hpp"
#include "model/spelling.hpp"

namespace subbottom::cli {
namespace {

// CLI11 would read 010 as eight, and 1e3 as an error without a remedy.
const CLI::Validator whole_number(
    [](std::string& text) -> std::string {
      if (text.empty() || text.size() > 18 ||
          text.find_first_not_of("0123456789") != std::string::npos) {
        return "\"" + text + "\" cannot be used; give a whole number from 0, of at most 18 digits";
      }
      text.erase(0, std::min(text.find_first_not_of('0'), text.size() - 1));
      return "";
    },
    "");

void add_backend_options(CLI::App& command, Arguments& arguments) {
  command
      .add_option_function<std::string>(
          "--backend",
          [&arguments](const std::string& name) {
            arguments.run.backend = name == "cpu"    ? BackendChoice::cpu
                                    : name == "cuda" ? BackendChoice::cuda
                                                     : BackendChoice::automatic;
          },
          "Where to compute (default: auto)")
      ->check(CLI::IsMember({"auto", "cpu", "cuda"}))
      ->type_name("");
  command.add_option("--threads", arguments.run.threads, "CPU threads (default: every core)")
      ->transform(whole_number);
}

void add_list(CLI::App& command, const std::string& name, std::vector<std::string>& texts,
              const std::string& help) {
  command.add_option(name, texts, help)->type_name("LIST")->allow_extra_args(false);
}

void add_mode_options(CLI::App& command, Arguments& arguments) {
  add_list(command, "-f,--frequency", arguments.frequencies,
           "Hz: 25,50 or 20:200:5 (default: those of the file or its data)");
  add_list(command, "--depths", arguments.depths, "Give mode shapes at these depths (m)");
  command
      .add_option("--members", arguments.request.members,
                  "A row for each environment, a column for each parameter")
      ->type_name("TABLE");
}

void add_verbose(CLI::App& command, Arguments& arguments) {
  command.add_flag("-v,--verbose", arguments.verbosity,
                   "Log the plan, the back end, iterations and times; -vv says more");
}

void add_common_options(CLI::App& command, Arguments& arguments) {
  command
      .add_option("-o,--output", arguments.output, "Write the result to a .nc, .csv or .json file")
      ->type_name("FILE");
  command.add_option("--report", arguments.report, "Write a report, as one .html page")
      ->type_name("FILE");
  command.add_flag("--json", arguments.json, "Print one JSON object instead of the table");
  command
      .add_option("--set", arguments.request.overrides,
                  "Override an entry of the study; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command.add_option("--tolerance", arguments.tolerance, "Accuracy of wavenumbers (rad/m)")
      ->type_name("NUMBER");
  add_backend_options(command, arguments);
  command
      .add_option("--chunk", arguments.run.chunk,
                  "Members solved together (default: the back end's choice)")
      ->transform(whole_number);
  command.add_option("--seed", arguments.request.seed, "Seed of any random numbers")
      ->transform(whole_number);
  command.add_flag("-q,--quiet", arguments.quiet, "No progress or notes; with -o, no table");
}

struct InputName {
  const char* name;
  const char* help;
};
constexpr InputName study_file_only{"STUDY", "Study file (TOML)"};
constexpr InputName study_or_env{"STUDY_OR_ENV", "Study file, or KRAKEN .env file"};

CLI::App* add_study_command(CLI::App& app, Arguments& arguments, const char* name, InputName input,
                            const char* job) {
  CLI::App* command = app.add_subcommand(name, job);
  command->add_option(input.name, arguments.request.input, input.help)->required()->type_name("");
  return command;
}

CLI::App* add_invert(CLI::App& app, Arguments& arguments) {
  CLI::App* command = add_study_command(app, arguments, "invert", study_file_only,
                                        "Invert a study's data, with an ensemble if it has one");
  CheckpointOptions& checkpoint = arguments.run.checkpoint;
  CLI::Option* file =
      command
          ->add_option_function<std::string>(
              "--checkpoint", [&checkpoint](const std::string& name) { checkpoint.file = name; },
              "Where a long run saves its work (default: OUTPUT.checkpoint)")
          ->type_name("FILE");
  command->add_option("--checkpoint-every", checkpoint.interval, "Seconds between saves (10)")
      ->type_name("NUMBER");
  CLI::Option* resume =
      command->add_flag("--resume", checkpoint.resume, "Go on from the checkpoint, if it is there");
  command->add_flag("--no-checkpoint", arguments.no_checkpoint, "Save nothing on the way")
      ->excludes(file, resume);
  command->add_flag("--dry-run", arguments.request.dry_run,
                    "Only check the study, and estimate time, memory and disk");
  return command;
}

CLI::App* add_field(CLI::App& app, Arguments& arguments) {
  CLI::App* command =
      add_study_command(app, arguments, "field", study_or_env,
                        "Compute pressure, particle velocity and transmission loss");
  add_list(*command, "-f,--frequency", arguments.frequencies,
           "Hz (default: those of the file or its data)");
  add_list(*command, "--ranges", arguments.ranges,
           "m: 5000 or 100:10000:10 (default: the source's)");
  add_list(*command, "--depths", arguments.depths, "m (default: the array's)");
  command->add_option("--source-depth", arguments.request.source_depth, "m (default: the file's)")
      ->type_name("NUMBER");
  command
      ->add_option("--model", arguments.request.model,
                   "modes, pe or claerbout (default: the study's, or modes)")
      ->type_name("NAME");
  return command;
}

CLI::App* add_extract(CLI::App& app, Arguments& arguments) {
  CLI::App* command =
      app.add_subcommand("extract", "Turn a recording into a table that invert reads");
  job::Request::Extract& own = arguments.request.extract;
  command->add_option("KIND", own.kind, "tones, wavenumbers, dispersion or reflection")
      ->required()
      ->type_name("");
  command
      ->add_option("FILE", own.file,
                   "A WAV recording; for wavenumbers and reflection, a table of pressure")
      ->required()
      ->type_name("");
  command->add_option("--study", arguments.request.input, "It gives the environment")
      ->type_name("STUDY");
  add_list(*command, "-f,--frequency", arguments.frequencies, "The tones, or where to pick (Hz)");
  add_list(*command, "--channel", arguments.channels, "Of the recording, from 1");
  command->add_flag("--allow-clipping", own.allow_clipping, "Use a clipped recording");
  command->add_option("--navigation", own.navigation, "Tones: range against time")
      ->type_name("TABLE");
  add_list(*command, "--depths", arguments.depths, "Tones: of each channel (m)");
  command
      ->add_option("--window", own.window, "Tones: hann, hamming, blackman-harris or rectangular")
      ->type_name("NAME");
  command->add_option("--duration", own.duration, "Tones: of a window (s)")->type_name("NUMBER");
  command
      ->add_option("--method", own.method,
                   "Wavenumbers: competitive, hankel, windows, ar, kalman, kalman2 or zeros")
      ->type_name("NAME");
  command->add_option("--aperture", own.aperture, "Wavenumbers: length of a window (m)")
      ->type_name("NUMBER");
  command->add_flag("--unrefined", own.unrefined, "Wavenumbers: give the method's own peaks");
  command->add_flag("--bubble", own.bubble, "Dispersion: measure the bubble pulse, and remove it");
  command->add_option("--charge", own.charge, "Dispersion: kg of TNT, to find its depth from that")
      ->type_name("NUMBER");
  command->add_option("--smoothing", own.smoothing, "Reflection: width of the fit along range (m)")
      ->type_name("NUMBER");
  command
      ->add_option("--detrend", own.detrend,
                   "Reflection: degree of a phase trend to remove; 0 only calibrates")
      ->transform(whole_number);
  command->add_flag("--unmigrated", own.unmigrated,
                    "Reflection: take the heights to be their means");
  return command;
}

using Commands = std::map<const CLI::App*, int (*)(const Arguments&)>;

Commands add_commands(CLI::App& app, Arguments& arguments) {
  CLI::App* invert = add_invert(app, arguments);

  CLI::App* modes = add_study_command(app, arguments, "modes", study_or_env,
                                      "Compute the trapped modes of an environment");
  add_mode_options(*modes, arguments);
  modes->add_flag("--derivatives", arguments.request.derivatives,
                  "Add the wavenumbers' derivatives by the whole environment");
  modes->add_option("--by", arguments.request.by, "Add those by these parameters only")
      ->type_name("NAMES")
      ->delimiter(',')
      ->allow_extra_args(false);

  CLI::App* simulate = add_study_command(app, arguments, "simulate", study_file_only,
                                         "Predict a study's data from its own model");
  simulate->add_flag("--derivatives", arguments.request.derivatives, "Add the kernel matrix");
  simulate->add_flag("--noise", arguments.request.noise, "Add errors of the data's own size");

  CLI::App* resolve =
      add_study_command(app, arguments, "resolve", study_file_only,
                        "Work out what a study's data can resolve, measured or not");
  add_list(*resolve, "-f,--frequency", arguments.frequencies,
           "Count only data at these frequencies (Hz)");
  resolve->add_option("--modes", arguments.request.modes, "Count only modes up to this one")
      ->transform(whole_number);
  add_list(*resolve, "--depths", arguments.depths, "Average the profiles about these depths (m)");
  resolve->add_flag("--at-estimate", arguments.request.at_estimate,
                    "Invert first, and linearise there");

  CLI::App* bench = add_study_command(app, arguments, "bench", study_or_env,
                                      "Time a study on the CPU and the GPU: its inversion, or "
                                      "with --frequency or --members its modes");
  add_mode_options(*bench, arguments);

  CLI::App* field = add_field(app, arguments);
  CLI::App* extract = add_extract(app, arguments);

  for (CLI::App* command : {invert, modes, simulate, resolve, bench, field, extract}) {
    add_common_options(*command, arguments);
  }

  CLI::App* report = app.add_subcommand("report", "Draw a result on one self-contained page");
  report->add_option("RESULT", arguments.request.input, "Result file (.nc)")
      ->required()
      ->type_name("");
  report->add_option("-o,--output", arguments.report, "The .html page to write")->type_name("FILE");
  report->add_flag("-q,--quiet", arguments.quiet, "No notes");

  CLI::App* doctor = app.add_subcommand("doctor", "List the back ends, and check each of them");
  add_backend_options(*doctor, arguments);
  doctor->add_flag("--json", arguments.json, "Print one JSON object instead of text");
  doctor->add_flag("-q,--quiet", arguments.quiet, "No notes");

  CLI::App* example = app.add_subcommand("example", "List the built-in examples, or write one out");
  example->add_option("NAME", arguments.request.input, "The example to write")->type_name("");
  example->add_option("-o,--output", arguments.output, "Folder to write it to (default: NAME)")
      ->type_name("FOLDER");
  example->add_flag("--json", arguments.json, "Print one JSON object instead of text");
  example->add_flag("-q,--quiet", arguments.quiet, "No notes");
  for (CLI::App* command : app.get_subcommands({})) {
    add_verbose(*command, arguments);
  }
  return {{invert, run_invert}, {modes, run_job},     {simulate, run_job},  {resolve, run_job},
          {bench, run_job},     {report, run_report}, {doctor, run_doctor}, {example, run_example},
          {field, run_job},     {extract, run_job}};
}

// Parsing lets stray words through, so that they can be met with the likely spelling.
void refuse_extras(CLI::App& app) {
  const std::vector<std::string> extras = app.remaining(true);
  const auto stray = std::ranges::find_if(extras, [](const auto& word) { return word != "--"; });
  if (stray == extras.end()) {
    return;
  }
  std::vector<std::string> choices;
  if (app.get_subcommands().empty()) {
    for (const CLI::App* command : app.get_subcommands({})) {
      choices.push_back(command->get_name());
    }
    throw InputError({}, "there is no command \"" + *stray + "\"", suggest(*stray, choices));
  }
  if (!stray->starts_with('-')) {
    throw InputError({}, "\"" + *stray + "\" was not expected",
                     "give one file, and join the items of a list with commas");
  }
  for (const CLI::Option* option : app.get_subcommands().front()->get_options()) {
    if (option->nonpositional()) {
      choices.push_back(option->get_name());
    }
  }
  throw InputError({}, "there is no option " + *stray, suggest(*stray, choices));
}

int run(int argc, char** argv) {
  CLI::App app("Infers what the seabed is made of from sound measured in the water.", "subbottom");
  app.set_version_flag("--version", "subbottom " + std::string(version()));
  app.require_subcommand(0, 1)->allow_extras();
  app.footer("To begin: subbottom example published-table");
  Arguments arguments;
  const Commands commands = add_commands(app, arguments);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw InputError({}, error.what(), "see --help");
  }
  refuse_extras(app);
  if (app.get_subcommands().empty()) {
    std::cerr << app.help();
    return bad_input;
  }
  arguments.command = app.get_subcommands().front()->get_name();
  const Verbosity verbosity(arguments.verbosity);
  catch_signals();
  return commands.at(app.get_subcommands().front())(arguments);
}

}  // namespace
}  // namespace subbottom::cli

int main(int argc, char** argv) {
  namespace cli = subbottom::cli;
  int status = cli::done;
  try {
    status = cli::run(argc, argv);
  } catch (...) {
    // A launcher ends the job when rank 0 fails, so a fault that all ranks share is told once.
    if (subbottom::cluster::launched_rank() > 0) {
      sleep(3);
    }
    status = cli::report_failure(std::current_exception());
  }
  cli::end_if_signalled();
  if (status == cli::ran_and_failed) {
    // After a failed write, HDF5's exit handler crashes on the file that it could not close.
    std::fflush(stdout);
    std::_Exit(status);
  }
  return status;
}
