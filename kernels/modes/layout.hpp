// What all members of a batch share about their waveguide: its flattened structure.
#pragma once

namespace subbottom::kernels {

/// dB per wavelength for a loss tangent δ of 1 in the complex speed c (1 - iδ): 40π log₁₀e.
inline constexpr double decibels_per_loss = 54.575054153673655;

/// A parameter: the same for all members, or a row of the table of their values.
struct Value {
  double fixed = 0;
  int slot = -1;  ///< The row, or -1.
};

/// One interval of a profile.
struct Piece {
  Value first;
  Value last;
  /// Where the two nodes lie: metres below the layer's top, or fractions of it if they stretch.
  double start = 0;
  double end = 1;
  double bend[2] = {0, 0};
  bool stretches = false;
  bool uniform = true;  ///< Only `first` counts.
};

/// A layout for probes has each segment twice, so that a probe at any depth lies between two slabs.
enum class Part : char { whole, above_probe, below_probe };

/// A depth interval in which every property is smooth: the part of a layer that lies both between
/// two fractions of its thickness and between two depths below its top. It can be empty.
struct Segment {
  Value layer_thickness;
  double fraction[2] = {0, 1};
  double depth[2] = {0, 0};  ///< m
  Piece speed;
  Piece density;
  Piece attenuation;
  bool ends_layer = false;
  bool below_interface = false;  ///< Density or its gradient may jump at its top.
  bool layer_varies = false;     ///< Some parameter of its layer has a slot.
  Part part = Part::whole;
};

enum class Wall { vacuum, rigid, halfspace };

struct Edge {
  Wall wall = Wall::vacuum;
  Value speed;
  Value density;
  Value attenuation;
};

struct Layout {
  const Segment* segments = nullptr;
  int segment_count = 0;
  Edge surface;
  Edge bottom;
  double surface_depth = 0;  ///< m
  /// The root search first joins a mode's halves at this segment's top, where sound is slowest.
  int axis = 0;
  /// Of a tabulated column between the surface and the first segment (m).
  double column_depth = 0;
  double slowest = 1e30;  ///< The mesh must serve sound this slow (m/s), as well as its own.
  /// So many of the first segments never have loss, and exact loss takes their rows in blocks.
  int merged_segments = 0;
};

}  // namespace subbottom::kernels
