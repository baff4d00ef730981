#include "forward/shared_column.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/modes/slab.hpp"
#include "observe/mode_request.hpp"

namespace subbottom {
namespace {

using kernels::ColumnPatch;
using kernels::square;
constexpr int terms = ColumnPatch::terms;

// Fewer of either do not repay the table.
constexpr int least_members = 128;
constexpr int least_segments = 8;
constexpr int most_patches = 20'000;

struct Upper {
  FlatLayout flat;
  double depth = 0;
  double slowest = kernels::infinity;
};

// The fixed segments from the top. They end within a layer, which keeps interfaces whole, and
// before a mode from above has decayed by e⁵, since more would amplify the table's error.
Upper upper_part(const FlatLayout& flat, double omega) {
  Upper upper{flat};
  double depth = 0;
  int count = 0;
  const kernels::MemberValues<double> fixed{};
  std::vector<std::pair<double, double>> ducts;  // A least speed so far, and the decay since.
  for (std::size_t i = 0; i + 1 < flat.segments.size(); ++i) {
    const kernels::Segment& segment = flat.segments[i];
    if (segment.layer_varies) {
      break;
    }
    const auto slab = kernels::make_slab(segment, fixed, kernels::extent(segment, fixed), 0.0);
    bool hidden = false;
    for (auto& [speed, decay] : ducts) {
      const double contrast = 1 / square(speed) - 1 / square(slab.speed.upper_bound());
      decay += slab.thickness * omega * std::sqrt(std::max(contrast, 0.0));
      hidden = hidden || decay > 5;
    }
    if (hidden) {
      break;
    }
    if (ducts.empty() || slab.speed.lower_bound() < ducts.back().first) {
      ducts.emplace_back(slab.speed.lower_bound(), 0);
    }
    depth += slab.thickness;
    if (!flat.segments[i + 1].below_interface) {
      count = static_cast<int>(i + 1);
      upper.depth = depth;
      upper.slowest = ducts.back().first;
    }
  }
  upper.flat.segments.resize(upper.flat.layout.segment_count = count);
  upper.flat.layout.axis = 0;
  return upper;
}

// The least speed in any member's layers, and the greatest of their half-spaces.
std::pair<double, double> speed_span(const Family& family, const FlatLayout& flat) {
  std::vector<double> least(family.varying.size(), kernels::infinity), most(least.size());
  for (std::size_t i = 0; i < family.values.size(); i += least.size()) {
    for (std::size_t slot = 0; slot < least.size(); ++slot) {
      least[slot] = std::min(least[slot], family.values[i + slot]);
      most[slot] = std::max(most[slot], family.values[i + slot]);
    }
  }
  const auto of = [](const kernels::Value& value, const std::vector<double>& slots) {
    return value.slot < 0 ? value.fixed : slots[value.slot];
  };
  double slowest = kernels::infinity;
  for (const kernels::Segment& segment : flat.segments) {
    const kernels::Piece& speed = segment.speed;
    slowest = std::min(slowest, std::min(of(speed.first, least),
                                         of(speed.uniform ? speed.first : speed.last, least)) -
                                    2 * (std::abs(speed.bend[0]) + std::abs(speed.bend[1])));
  }
  return {slowest, of(flat.layout.bottom.speed, most)};
}

// Chebyshev's points, a little beyond each patch so that a zero at its edge is counted.
std::vector<ColumnPatch> lay_patches(const kernels::Column& column) {
  std::vector<ColumnPatch> patches(column.count);
  const auto edge = [&](int i) {
    const double vertical = (i - column.above) / column.density;
    return column.crest - vertical * std::abs(vertical);
  };
  for (int i = 0; i < column.count; ++i) {
    for (int n = 0; n < terms; ++n) {
      patches[i].nodes[n] =
          std::lerp(edge(i), edge(i + 1), 0.5 - 0.52 * std::cos(kernels::pi * n / (terms - 1)));
    }
  }
  return patches;
}

// Leaves each part's values in its series. False if some patch holds two zeros.
bool sample_patches(Executor& executor, FlatLayout upper, double frequency, double tolerance,
                    std::vector<ColumnPatch>& patches) {
  const double omega = 2 * kernels::pi * frequency;
  upper.layout.slowest = omega / std::sqrt(patches.front().nodes[0]);
  upper.layout.bottom = {
      kernels::Wall::halfspace, {omega / std::sqrt(patches.back().nodes[terms - 1])}, {1}, {0}};
  const int count = static_cast<int>(patches.size());
  ModeRequest request;
  std::vector<double> nodes;
  for (int n = 0; n < terms; ++n) {
    request.add({.frequency = frequency, .number = n + 1});
    std::ranges::transform(patches, std::back_inserter(nodes),
                           [n](const ColumnPatch& patch) { return patch.nodes[n]; });
  }
  constexpr std::size_t rows = ColumnPatch::parts + 1;
  Memory memory(executor);
  kernels::ModeBatch batch = make_batch(memory, upper, request, count);
  batch.tolerance = tolerance / 2;
  batch.guess = {memory.copy_of(nodes), count};
  batch.column_samples = memory.table(terms * rows, count);
  executor.run(batch);
  const HostTable found(executor, batch.column_samples, terms * rows);
  for (int i = 0; i < count; ++i) {
    for (std::size_t entry = 0; entry < terms * (rows - 1); ++entry) {
      patches[i].series[entry / terms][entry % terms] =
          found(entry % terms * rows + entry / terms, i);
    }
    const double first = found(rows - 1, i), last = found(terms * rows - 1, i);
    if (!(last == first || last == first + 1)) {
      return false;
    }
    const bool odd = std::fmod(first, 2) == 1;
    patches[i].zeros[0] = odd ? last : first;
    patches[i].zeros[1] = odd ? first : last;
  }
  return true;
}

// Turns values into divided differences. False if a last term is over that share of the whole.
bool fit_patch(ColumnPatch& patch, double vertical, double allowed) {
  auto& series = patch.series;
  double amplitude = kernels::infinity;
  for (int n = 0; n < terms; ++n) {
    amplitude = std::min(
        amplitude, std::hypot(series[ColumnPatch::w][n], series[ColumnPatch::slope][n] / vertical));
  }
  const double reach = 2 * std::pow((patch.nodes[0] - patch.nodes[terms - 1]) / 4, terms - 1);
  for (int part = 0; part < ColumnPatch::parts; ++part) {
    const double size = part == ColumnPatch::w       ? amplitude
                        : part == ColumnPatch::slope ? amplitude * vertical
                                                     : std::ranges::min(series[part]);
    for (int order = 1; order < terms; ++order) {
      for (int n = terms - 1; n >= order; --n) {
        series[part][n] =
            (series[part][n] - series[part][n - 1]) / (patch.nodes[n] - patch.nodes[n - order]);
      }
    }
    if (!(std::abs(series[part][terms - 1]) * reach <= allowed * std::abs(size))) {
      return false;
    }
  }
  return true;
}

std::optional<SharedColumn::Tabulated> tabulate(Executor& executor, const Upper& upper,
                                                std::pair<double, double> speeds, double frequency,
                                                double tolerance) {
  const double omega = 2 * kernels::pi * frequency, crest = square(omega / upper.slowest);
  const double rise =
      std::sqrt(std::max(square(omega / speeds.first) - crest, 0.0) + 2e-3 / square(upper.depth));
  const double fall = std::sqrt(crest - square(omega / speeds.second));
  // An error ε in the phase moves a wavenumber by less than ε / depth, and the first term left out
  // is far below the last. The cap is for group speeds.
  const double allowed = std::min(tolerance * upper.depth, 1e-6);
  for (int fineness = 1; fineness <= 8; fineness *= 2) {
    const double under = fineness * std::ceil(std::max(1.5 * fall * upper.depth, 4.0));
    const double over = std::ceil(rise * under / fall);
    if (!(under + over < most_patches)) {
      break;
    }
    SharedColumn::Tabulated table{
        {crest, under / fall, static_cast<int>(over), static_cast<int>(under + over)}};
    table.patches = lay_patches(table.column);
    if (table.patches.back().nodes[terms - 1] > 0 &&
        sample_patches(executor, upper.flat, frequency, tolerance, table.patches) &&
        std::ranges::all_of(table.patches, [&](ColumnPatch& patch) {
          return fit_patch(patch,
                           std::sqrt(std::abs(crest - patch.nodes[terms / 2])) + 1 / upper.depth,
                           allowed);
        })) {
      return table;
    }
  }
  return std::nullopt;
}

}  // namespace

SharedColumn::Placed SharedColumn::place(Memory& memory) const {
  Placed placed;
  for (const auto& [frequency, table] : tables) {
    (placed[frequency] = table.column).patches = memory.copy_of(table.patches);
  }
  return placed;
}

std::optional<SharedColumn> share_column(Runtime& runtime, const Family& family,
                                         const FlatLayout& flat, const ModeOptions& options) {
  const std::vector<double>& frequencies = family.waveguide->frequencies;
  if (family.members < least_members || family.varying.empty() || family.differentiated > 0 ||
      !options.depths.empty() || frequencies.size() > 256 ||
      flat.layout.surface.wall != kernels::Wall::vacuum ||
      flat.layout.bottom.wall != kernels::Wall::halfspace) {
    return std::nullopt;
  }
  const Upper upper = upper_part(flat, 2 * kernels::pi * std::ranges::max(frequencies));
  const int cut = upper.flat.layout.segment_count;
  if (cut < least_segments || !(upper.depth > 0)) {
    return std::nullopt;
  }
  SharedColumn shared{{{flat.segments.begin() + cut, flat.segments.end()}, flat.layout}};
  kernels::Layout& layout = shared.below.layout;
  layout.segment_count -= cut;
  layout.axis = std::max(layout.axis - cut, 0);
  layout.column_depth = upper.depth;
  layout.slowest = upper.slowest;
  const std::pair speeds = speed_span(family, flat);
  for (const double frequency : frequencies) {
    auto table = run_alone(runtime, {}, [&](Executor& executor) {
      return tabulate(executor, upper, speeds, frequency, options.tolerance);
    });
    if (!table) {
      return std::nullopt;
    }
    shared.tables.emplace(frequency, std::move(*table));
  }
  return shared;
}

}  // namespace subbottom
