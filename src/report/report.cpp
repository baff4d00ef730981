#include "report/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "report/colours.hpp"
#include "report/sections.hpp"

namespace subbottom::report {
namespace {

std::vector<InputFile> stored_inputs(const Dataset& result) {
  std::vector<InputFile> inputs;
  for (std::size_t i = 0; result.has("input_text") && i < result.size("input"); ++i) {
    inputs.push_back(
        {result.texts("input_name", "input")[i], result.texts("input_text", "input")[i]});
  }
  return inputs;
}

// The rest of a report stands without the inputs, which a user may have dropped.
Section from_inputs(const Dataset& result, const std::string& heading,
                    Section (*draw)(const Dataset&)) {
  try {
    Section section = draw(result);
    section.heading = heading;
    return section;
  } catch (const InputError& error) {
    return {heading, fmt::format("This cannot be drawn: {}", error.what())};
  }
}

void add_inversion(const Dataset& result, Page& page) {
  const double code = result.number("status");
  if (!(code >= 0 && code < status_count)) {
    result.refuse("status", "this is no status");
  }
  const auto status = static_cast<Status>(static_cast<int>(code));
  if (status != Status::converged) {
    page.warnings.insert(
        page.warnings.begin(),
        fmt::format("the inversion did not converge ({}), so do not rely on this estimate",
                    name(status)));
  }
  if (!result.has("value")) {
    page.summary = "Method: gelfand-levitan.";
    page.sections = {from_inputs(result, "Exact profile", exact_section),
                     reflection_section(result)};
    return;
  }
  page.summary = fmt::format("Method: {}. Status: {}, after {} iterations. {}",
                             result.text("method"), name(status), result.number("iterations"),
                             result.has("mismatch")
                                 ? fmt::format("The mismatch is {:.4g}.", result.number("mismatch"))
                                 : fmt::format("Chi-square is {:.4g} for {} data.",
                                               result.number("chi_square"), result.size("datum")));
  if (result.has("ensemble_outcomes")) {
    const std::vector<double> counts = result.numbers("ensemble_outcomes", {"outcome"});
    page.summary += fmt::format(" Of {:.0f} ensemble members, {:.0f} converged.",
                                std::accumulate(counts.begin(), counts.end(), 0.0),
                                result.number("ensemble_converged"));
  }
  if (result.has("range")) {
    page.sections = {from_inputs(result, "Seabed", seabed_section), course_section(result),
                     data_section(result), convergence_section(result)};
    return;
  }
  page.sections = {
      from_inputs(result, "Profile", profile_section),
      result.has("profile_speed") ? from_inputs(result, "Exact profile", exact_section) : Section{},
      estimate_section(result),
      reflection_section(result),
      scan_section(result),
      match_section(result),
      result.has("data_value") ? data_section(result) : Section{},
      loss_section(result),
      marginal_section(result),
      correlation_section(result),
      convergence_section(result),
      descent_section(result)};
}

Section timing_section(const Dataset& result) {
  const std::vector<double> seconds = result.numbers("seconds", {"timed", "stage"});
  const std::vector<std::string>& stages = result.texts("stage", "stage");
  const std::vector<std::string>& timed = result.texts("timed", "timed");
  Plot plot{"Time by stage", "", {"time (s)"}, {.reversed = true, .categories = stages}};
  const double height = 0.8 / static_cast<double>(timed.size());
  for (std::size_t b = 0; b < timed.size(); ++b) {
    Series& bars = plot.add(Mark::area, colours::of_curve(b, timed.size()), timed[b]);
    for (std::size_t s = 0; s < stages.size(); ++s) {
      const double edge = s - 0.4 + b * height;
      bars.add_box({0, edge}, {seconds[b * stages.size() + s], edge + height});
    }
  }
  return {"Back ends", "", {plot}};
}

}  // namespace

job::Request stored_request(const Dataset& result) {
  job::Request request{.texts = stored_inputs(result),
                       .overrides = lines_of(result.text("overrides"))};
  if (request.texts.empty()) {
    result.refuse("input_text", "the result no longer holds its inputs");
  }
  request.input = request.texts.front().name;
  // The default was another when older results were made.
  request.overrides.push_back("solver.loss=" + result.text("loss"));
  return request;
}

std::string html(const Dataset& result) {
  result.check_format();
  const std::string command = result.text("command");
  Page page{.title = result.text("title").empty() ? "subbottom " + command : result.text("title"),
            .warnings = lines_of(result.text("warnings")),
            .record = fmt::format("Made by subbottom {} {}, on {}, with {} loss.",
                                  result.text("subbottom_version"), command, result.text("backend"),
                                  result.text("loss")),
            .inputs = stored_inputs(result)};
  if (const std::string model = result.text("model"); !model.empty() && model != "modes") {
    page.record =
        fmt::format("Made by subbottom {} {}, on {}, with the parabolic equation ({}).",
                    result.text("subbottom_version"), command, result.text("backend"), model);
  }
  if (const std::string overrides = result.text("overrides"); !overrides.empty()) {
    page.record += fmt::format(" Overrides: {}.", fmt::join(lines_of(overrides), "; "));
  }
  if (command == "invert") {
    add_inversion(result, page);
  } else if (command == "modes") {
    page.sections = {from_inputs(result, "Mode shapes", shape_section), dispersion_section(result)};
  } else if (command == "simulate") {
    page.sections = {data_section(result), reflection_section(result), sensitivity_section(result)};
  } else if (command == "resolve") {
    page.summary = result.text("selection");
    page.sections = resolution_sections(result);
  } else if (command == "field") {
    page.sections = {field_section(result)};
  } else if (command == "extract") {
    page.summary = fmt::format("From {}. {}", result.text("recording"), result.text("options"));
    page.sections = result.has("spectrogram")
                        ? std::vector{spectrogram_section(result), data_section(result)}
                        : std::vector{result.has("grazing_angle") ? reflection_section(result)
                                                                  : pressure_section(result)};
  } else if (command == "bench") {
    page.sections = {timing_section(result)};
  } else {
    throw InputError({.file = result.origin()},
                     fmt::format("this version has no report for \"{}\"", command),
                     "upgrade subbottom");
  }
  std::erase_if(page.sections, [](const Section& s) {
    return s.text.empty() && s.plots.empty() && s.table.empty();
  });
  return to_html(page);
}

}  // namespace subbottom::report
