#include "io/kraken/read_kraken.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "io/kraken/attenuation.hpp"
#include "io/kraken/convert.hpp"
#include "io/kraken/env_reader.hpp"
#include "io/prose_units.hpp"
#include "io/text.hpp"
#include "model/implausible.hpp"
#include "model/limits.hpp"
#include "model/parameters.hpp"
#include "model/quantity.hpp"
#include "subbottom/read.hpp"

namespace subbottom {
namespace {

// Nodes and frequencies over all of a file's waveguides, which bounds their memory.
constexpr std::int64_t max_file_values = 20'000'000;

std::int64_t count_nodes(const Environment& environment) {
  std::size_t nodes = 0;
  for (const Layer& layer : environment.layers) {
    nodes +=
        layer.speed.values.size() + layer.density.values.size() + layer.attenuation.values.size();
  }
  return static_cast<std::int64_t>(nodes);
}

// Interpolation may add nodes, so a node has the line of the file's first at or below it.
Location place_of(const kraken::EnvProfile& profile, const Environment& environment, int layer,
                  Quantity quantity, int node) {
  if (layer == std::ssize(profile.media)) {
    return {profile.file, profile.bottom.halfspace.line};
  }
  const std::vector<kraken::Node>& nodes = profile.media[layer].nodes;
  if (quantity == Quantity::thickness) {
    return {profile.file, nodes.back().line};
  }
  const Layer& own = environment.layers[layer];
  const std::vector<double>& depths = property(own, quantity).depths;
  constexpr double rounding = 1e-9;
  const double share = depths.empty() ? 0 : depths[node] / own.thickness - rounding;
  const auto below = std::ranges::lower_bound(
      nodes, std::lerp(nodes.front().depth, nodes.back().depth, share), {}, &kraken::Node::depth);
  return {profile.file, below->line};
}

// Loss per wavelength is not what the file's lines hold, so it is left for the run to judge.
void warn_of_media(const kraken::EnvProfile& profile, Environment environment,
                   std::vector<std::string>& warnings) {
  for (Layer& layer : environment.layers) {
    layer.attenuation = {{0.0}};
  }
  const auto place = [&](int layer, Quantity quantity, int node) {
    return place_of(profile, environment, layer, quantity, node);
  };
  warn_of_environment(environment, place, warnings);
}

// Adds a profile's waveguides to the file, and their size to `values`.
void add_profile(const kraken::EnvProfile& profile, const std::vector<double>& frequencies,
                 KrakenFile& file, std::int64_t& values, kraken::Warnings& warnings) {
  const Location where{profile.file, profile.media.front().nodes.front().line, "profile"};
  const int label = file.waveguides.empty() ? 1 : file.waveguides.back().profile + 1;
  const std::size_t together = loss_depends_on_frequency(profile) ? 1 : frequencies.size();
  for (std::size_t first = 0; first < frequencies.size(); first += together) {
    const std::span group = std::span(frequencies).subspan(first, together);
    Environment environment = to_environment(profile, group.front(), warnings);
    if (file.provenance.warnings.empty()) {  // Later profiles and frequencies would say the same.
      warn_of_media(profile, environment, file.provenance.warnings);
    }
    const std::int64_t nodes = count_nodes(environment);
    if (nodes > limits::nodes) {
      throw InputError(where, fmt::format("it needs {} nodes, more than {}", nodes, limits::nodes),
                       "thin it out");
    }
    const std::int64_t size = nodes + std::ssize(group);
    values += size;
    // The profile's other frequencies will need about as much.
    const auto to_come = static_cast<std::int64_t>(frequencies.size() - first - together);
    if (values + size * to_come > max_file_values) {
      throw InputError(where,
                       fmt::format("the file's profiles and frequencies need more than {} nodes",
                                   max_file_values),
                       "split it, or solve fewer frequencies at a time");
    }
    file.waveguides.push_back({.environment = std::move(environment),
                               .frequencies = {group.begin(), group.end()},
                               .min_phase_speed = profile.min_phase_speed,
                               .max_phase_speed = profile.max_phase_speed,
                               .profile = label});
  }
}

}  // namespace

KrakenFile read_kraken(const std::filesystem::path& path, const std::vector<double>& frequencies,
                       const std::vector<InputFile>& texts) {
  return kraken::read_contents(path, frequencies, texts).file;
}

kraken::Contents kraken::read_contents(const std::filesystem::path& path,
                                       const std::vector<double>& frequencies,
                                       const std::vector<InputFile>& texts) {
  const Location given{.field = "frequency"};
  if (frequencies.size() > limits::frequencies) {
    throw InputError(given, fmt::format("there are {} frequencies", frequencies.size()),
                     fmt::format("give at most {}", limits::frequencies));
  }
  for (const double frequency : frequencies) {
    check_frequency(frequency, given);
  }

  Contents contents;
  KrakenFile& file = contents.file;
  file.provenance.files.push_back(read_input(path, texts));
  kraken::Warnings warnings;
  kraken::EnvReader reader(file.provenance.files.front().text, path.string(), warnings);
  std::int64_t values = 0;
  while (const std::optional<kraken::EnvProfile> profile = reader.next()) {
    if (file.waveguides.empty()) {
      file.title = profile->title;
      file.source_depths = profile->sources.depths;
      file.receiver_depths = profile->receivers.depths;
      contents.sources = profile->sources;
      contents.receivers = profile->receivers;
    }
    add_profile(*profile, frequencies.empty() ? profile->frequencies : frequencies, file, values,
                warnings);
  }
  std::vector<std::string>& said = file.provenance.warnings;
  said.insert(said.begin(), warnings.texts().begin(), warnings.texts().end());
  // The maximum range is in km.
  warn_of_other_units(file.provenance.files.front().text, file.title, path.string(),
                      {'!', {table::Dimension::length, table::Dimension::speed}, "km"}, said);
  return contents;
}

}  // namespace subbottom
