#include "model/layout.hpp"

#include <algorithm>
#include <limits>

#include "kernels/modes/slab.hpp"
#include "model/limits.hpp"

namespace subbottom {
namespace {

using kernels::Piece;
using kernels::Segment;
using kernels::Value;

constexpr double no_end = std::numeric_limits<double>::max();

class Slots {
 public:
  Slots(const Parameters& parameters, const std::vector<int>& varying) {
    for (const double value : parameters.values()) {
      values_.push_back({value, -1});
    }
    for (int slot = 0; slot < std::ssize(varying); ++slot) {
      values_.at(varying[slot]).slot = slot;
    }
  }

  Value operator[](int parameter) const { return values_.at(parameter); }

  [[nodiscard]] bool any_varies(int first, std::size_t count) const {
    return std::any_of(values_.begin() + first, values_.begin() + first + count,
                       [](const Value& value) { return value.slot >= 0; });
  }

 private:
  std::vector<Value> values_;
};

// A profile, with the index of its first node among the parameters.
struct Nodes {
  const Profile& profile;
  int first;

  [[nodiscard]] bool stretches() const { return profile.depths.empty(); }

  [[nodiscard]] std::vector<double> positions() const {
    if (!stretches() || profile.values.size() == 1) {
      return profile.depths;
    }
    std::vector<double> fractions;
    fractions.reserve(profile.values.size());
    for (int node = 0; node < std::ssize(profile.values); ++node) {
      fractions.push_back(node_depth(profile, node, 1));
    }
    return fractions;
  }
};

// The interval of a profile that holds a position, or the end value that is held beyond it.
Piece piece_at(const Nodes& nodes, const std::vector<double>& positions, double position,
               const Slots& slots) {
  const int next =
      static_cast<int>(std::ranges::upper_bound(positions, position) - positions.begin());
  Piece piece{.first = slots[nodes.first + std::max(next - 1, 0)], .last = {}};
  if (next == 0 || next == std::ssize(positions)) {
    return piece;
  }
  piece.last = slots[nodes.first + next];
  piece.start = positions[next - 1];
  piece.end = positions[next];
  piece.stretches = nodes.stretches();
  if (!nodes.profile.bends.empty()) {
    std::ranges::copy(nodes.profile.bends[next - 1], piece.bend);
  }
  piece.uniform = piece.first.slot < 0 && piece.last.slot < 0 &&
                  piece.first.fixed == piece.last.fixed && piece.bend[0] == 0 && piece.bend[1] == 0;
  return piece;
}

void sort_unique(std::vector<double>& values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

void add_layer(const Layer& layer, const LayerIndex& index, const Slots& slots,
               std::vector<Segment>& segments) {
  std::vector<Nodes> nodes;
  std::array<std::vector<double>, properties.size()> positions;
  std::vector<double> fractions{0, 1};
  std::vector<double> depths{0, no_end};
  const Value thickness = slots[index.thickness];
  bool varies = thickness.slot >= 0;
  for (std::size_t p = 0; p < properties.size(); ++p) {
    nodes.push_back({layer.*properties.at(p).profile, index.profiles.at(p)});
    positions[p] = nodes[p].positions();
    std::ranges::copy_if(positions[p],
                         std::back_inserter(nodes[p].stretches() ? fractions : depths),
                         [](double position) { return position > 0; });
    varies = varies || slots.any_varies(nodes[p].first, nodes[p].profile.values.size());
  }
  sort_unique(fractions);
  sort_unique(depths);

  // If the thickness varies, stretching nodes slide past fixed ones, and any two intervals can
  // meet.
  const double fixed = std::max(thickness.fixed, kernels::thinnest_layer);
  const std::size_t first_segment = segments.size();
  for (std::size_t i = 0; i + 1 < fractions.size(); ++i) {
    const auto below = std::ranges::upper_bound(depths, fractions[i] * fixed);
    for (std::size_t j = thickness.slot >= 0 ? 0 : below - depths.begin() - 1;
         j + 1 < depths.size() && (thickness.slot >= 0 || depths[j] < fractions[i + 1] * fixed);
         ++j) {
      Segment segment;
      segment.layer_thickness = thickness;
      std::ranges::copy_n(&fractions[i], 2, segment.fraction);
      std::ranges::copy_n(&depths[j], 2, segment.depth);
      for (std::size_t p = 0; p < properties.size(); ++p) {
        segment.*properties.at(p).piece = piece_at(
            nodes[p], positions[p], nodes[p].stretches() ? fractions[i] : depths[j], slots);
      }
      segment.layer_varies = varies;
      segment.below_interface = !segments.empty() && (segments.size() == first_segment ||
                                                      layer.density.values.size() > 1);
      segments.push_back(segment);
    }
    if (std::ssize(segments) > limits::steps) {
      throw InputError({.field = layer.name}, "its profiles cut it into too many intervals",
                       "give them fewer nodes, or the same ones");
    }
  }
  segments.back().ends_layer = true;
}

kernels::Edge make_edge(const Boundary& boundary, int first, const Slots& slots) {
  kernels::Edge edge;
  if (boundary.kind != BoundaryKind::halfspace) {
    edge.wall = boundary.kind == BoundaryKind::rigid ? kernels::Wall::rigid : kernels::Wall::vacuum;
    return edge;
  }
  edge.wall = kernels::Wall::halfspace;
  for (const Property& property : properties) {
    edge.*property.edge = slots[first++];
  }
  return edge;
}

int slowest_segment(const std::vector<Segment>& segments) {
  const auto speed = [](const Segment& segment) {
    const double thickness = segment.layer_thickness.fixed;
    const bool empty = std::max(segment.fraction[0] * thickness, segment.depth[0]) >=
                       std::min(segment.fraction[1] * thickness, segment.depth[1]);
    return empty ? no_end : segment.speed.first.fixed;
  };
  return static_cast<int>(std::ranges::min_element(segments, {}, speed) - segments.begin());
}

bool may_differ_from_zero(const kernels::Value& value) {
  return value.fixed != 0 || value.slot >= 0;
}

bool is_lossy(const Segment& segment) {
  const kernels::Piece& loss = segment.attenuation;
  return may_differ_from_zero(loss.first) ||
         (!loss.uniform &&
          (may_differ_from_zero(loss.last) || loss.bend[0] != 0 || loss.bend[1] != 0));
}

// Those from the top that never have loss, if there are enough of them to repay their blocks.
int segments_to_merge(const std::vector<Segment>& segments) {
  constexpr int fewest = 8;
  const auto count = std::ranges::find_if(segments, is_lossy) - segments.begin();
  return count < fewest ? 0 : static_cast<int>(count);
}

}  // namespace

FlatLayout flatten(const Environment& environment, const Parameters& parameters,
                   const std::vector<int>& varying) {
  const Slots slots(parameters, varying);
  FlatLayout flat;
  for (int i = 0; i < std::ssize(environment.layers); ++i) {
    add_layer(environment.layers[i], parameters.layer(i), slots, flat.segments);
  }
  flat.layout = {.segment_count = static_cast<int>(flat.segments.size()),
                 .surface = make_edge(environment.surface, parameters.surface(), slots),
                 .bottom = make_edge(environment.halfspace, parameters.halfspace(), slots),
                 .surface_depth = environment.surface_depth,
                 .axis = slowest_segment(flat.segments),
                 .merged_segments = segments_to_merge(flat.segments)};
  return flat;
}

bool FlatLayout::may_have_loss() const {
  const auto absorbs = [](const kernels::Edge& edge) {
    return edge.wall == kernels::Wall::halfspace && may_differ_from_zero(edge.attenuation);
  };
  return absorbs(layout.surface) || absorbs(layout.bottom) ||
         std::ranges::any_of(segments, is_lossy);
}

FlatLayout split_for_probes(const FlatLayout& whole) {
  FlatLayout flat{{}, whole.layout};
  for (Segment segment : whole.segments) {
    Segment& above = flat.segments.emplace_back(segment);
    above.part = kernels::Part::above_probe;
    above.ends_layer = false;
    segment.part = kernels::Part::below_probe;
    segment.below_interface = false;
    flat.segments.push_back(segment);
  }
  flat.layout.segment_count *= 2;
  flat.layout.axis *= 2;
  flat.layout.merged_segments *= 2;
  return flat;
}

}  // namespace subbottom
