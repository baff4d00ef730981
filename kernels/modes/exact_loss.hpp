// Follows a lossless mode into the complex plane while the medium's loss is turned up.
// Most modes move by a small part of their spacing, and get there in one stage. Others move by
// many spacings, where one solve could land on a neighbour. Their stages stay short enough that
// each prediction falls well within its own root's reach, and that the shape changes little.
// As without loss, cheap shots close in on a root, and a Newton step on its shape confirms it.
#pragma once

#include "kernels/modes/lossy_root.hpp"

namespace subbottom::kernels {

template <class Real>
class LossPath {
 public:
  using T = Complex<Real>;

  /// `spacing` is that of the lossless modes, in λ. Lanes that continue past cutoff stay lossless.
  SUBBOTTOM_KERNEL LossPath(const Mesh<Real>& mesh, const Blocks<Real>& blocks,
                            const Variable<Real>& variable, const Root<Real>& start,
                            const Trace<Real>& trace, const Real& spacing, double tolerance)
      : mesh_(mesh),
        variable_(mesh, variable),
        spacing_(spacing),
        // The cap holds shapes and group speeds to about 1e-6, as it does without loss.
        goal_(min(1e-6 * spacing, 2.0 * tolerance * sqrt(max(mesh.cutoff, 1e-2 * mesh.highest)))),
        blur_(max(100.0 * resolution(), blocks.error)),
        first_order_(start.integrals.loss / start.integrals.norm),
        started_(start.found) {
    // A join among the blocks moves to the end of one, where the mode is largest.
    Real join = start.join.node, node = join, largest = -1.0;
    const Mask<Real> covered = join < Real(blocks.end_row);
    for (int block = 0; block <= blocks.count() && any(covered); ++block) {
      const Real size = abs(trace.shape.gather(blocks.tops[block]).w);
      const Mask<Real> larger = covered && size > largest;
      largest = select(larger, size, largest);
      node = select(larger, blocks.tops[block], node);
      join = select(larger, Real(blocks.first_row + block), join);
    }
    const Real x =
        select(variable_.at_bottom, start.trial.bottom_decay, variable.of(start.trial.lambda));
    last_ = lossy_root(mesh, Lossless<Real>{}, variable_, x, start, trace, node);
    last_.join = join;
  }

  /// Leaves the medium with its whole loss, and the mode's shape in the trace.
  SUBBOTTOM_APART Root<T> follow(Lossy<Real>& loss, const Trace<T>& trace,
                                 const Real& longest_stride) {
    constexpr int most_rounds = 2000;
    const Real target = select(variable_.lossless.open, Real(1.0), Real(0.0));
    loss.set_share(mesh_, target);
    Stage stage = open_stage(loss);
    Real stride = min(first_reach * spacing_ / stage.moved, longest_stride);

    Root<T> root;
    root.found = no_lanes<Real>();
    Mask<Real> following = started_;
    Mask<Real> opening = following && stride < 1.0;
    for (int round = 0; round < most_rounds && any(following); ++round) {
      if (any(opening)) {
        loss.set_share(mesh_, select(opening, min(last_.share + stride, target), loss.share));
        stage.take(opening, open_stage(loss));
      }
      const Mask<Real> last_stage = loss.share == target;
      const Real goal = select(last_stage, goal_, max(goal_, 1e-3 * min(spacing_, stage.moved)));
      const Mask<Real> lost = close_in(loss, goal, following, stage);

      // Lanes that are done keep their x and their join, and so trace the same shape again.
      // The join moves only between stages, or a search could be drawn to a mode of another duct.
      root.trial = variable_.trial(mesh_, loss, stage.x);
      const Real peak = sweep_both_ways(mesh_, loss, root.trial, trace).node;
      const T kink = splice(mesh_, loss, trace, last_.join, last_.projection);
      root.integrals = integrate(mesh_, loss, root.trial, trace);
      const T slope = root.integrals.norm * (stage.x + stage.x);
      const T step = -(kink / slope);
      root.lambda = fma(stage.x + step, stage.x + step, variable_.base(loss));

      const Real size = change_of(stage.x, step);
      const Real strain = strain_of(stage, slope, step);
      const Mask<Real> settled = is_settled(stage.x, size, goal);
      const Mask<Real> astray =
          lost || !(strain <= 1.0) || (!settled && !(size <= least_gain * stage.last_size));
      const Mask<Real> arrived = following && settled && !astray && last_stage;
      root.found = root.found || arrived;
      following = following && !arrived && (!astray || loss.share - last_.share > least_stride);
      if (!any(following)) {
        break;
      }

      const Mask<Real> advance = following && settled && !astray;
      const Mask<Real> retreat = following && astray;
      stride = loss.share - last_.share;
      const Real growth = min(aimed_strain / strain, Real(most_growth));
      stride = min(stride * select(retreat, Real(retreat_share), growth), longest_stride);
      if (any(advance)) {
        LossyRoot<Real> next = lossy_root(mesh_, loss, variable_, stage.x, root, trace, peak);
        next.share = loss.share;
        last_.take(advance, next);
      }
      opening = advance || retreat;
      stage.x = select(following, stage.x + step, stage.x);
      stage.slope = slope;
      stage.last_size = size;
    }
    // A mode that hardly reaches the loss has less of it than rounding can show.
    root.lambda.im = select(root.lambda.im > resolution(), root.lambda.im,
                            min(target * first_order_, resolution()));
    // Of the two signs, take the one that is nearer the lossless shape's where it starts.
    const T top =
        last_.projection(trace.down.gather(last_.join).state, 1) * sqrt(root.integrals.norm);
    root.sign = select(real(top) < 0.0, Real(-1.0), Real(1.0));
    return root;
  }

 private:
  // The limits on a stage, which were tuned against far shorter stages on random waveguides.
  static constexpr double first_reach = 0.25;      // The first may move λ by so many spacings.
  static constexpr double most_correction = 0.07;  // A root lies so near its prediction.
  static constexpr double most_turn = 0.4;         // The kink's slope changes by so much of itself.
  static constexpr double least_gain = 0.5;        // Each step is so much of the one before.
  // A stride, in shares of the loss, follows from the last one and from that one's strain.
  static constexpr double aimed_strain = 0.7;
  static constexpr double most_growth = 2.5;
  static constexpr double retreat_share = 0.4;
  static constexpr double least_stride = 1e-15;

  /// The search for the root at one share of the loss.
  struct Stage {
    T predicted;
    T x;
    T slope;         ///< Of the kink, as last estimated.
    Real moved;      ///< By the prediction, in λ.
    Real last_size;  ///< Of the last step, in λ.

    SUBBOTTOM_INLINE void take(const Mask<Real>& lanes, const Stage& other) {
      predicted = select(lanes, other.predicted, predicted);
      x = select(lanes, other.x, x);
      slope = select(lanes, other.slope, slope);
      moved = select(lanes, other.moved, moved);
      last_size = select(lanes, other.last_size, last_size);
    }
  };

  /// Of λ, in double precision.
  [[nodiscard]] SUBBOTTOM_INLINE Real resolution() const { return 2e-15 * mesh_.highest; }

  /// The size of the change in λ that a step in x makes.
  SUBBOTTOM_INLINE static Real change_of(const T& x, const T& step) {
    return magnitude(step * (x + x + step));
  }

  /// Near cutoff, a shape hinges on x itself.
  [[nodiscard]] SUBBOTTOM_INLINE Mask<Real> is_settled(const T& x, const Real& size,
                                                       const Real& goal) const {
    return size <= max(min(goal, 2e-5 * magnitude(square(x))), resolution());
  }

  [[nodiscard]] SUBBOTTOM_APART Stage open_stage(const Lossy<Real>& loss) const {
    const T base = variable_.base(loss);
    const T x = last_.predict(loss.share, base);
    const Real moved = magnitude(fma(x - last_.x, x + last_.x, base - last_.base));
    return {x, x, last_.slope(x), moved, infinity};
  }

  /// How near a stage is to being too long, which it is above 1. A neighbour that mixes with the
  /// mode shows in the slope, however near it lies, since that is the norm of the shape.
  [[nodiscard]] SUBBOTTOM_INLINE Real strain_of(const Stage& stage, const T& slope,
                                                const T& step) const {
    const T expected = last_.slope(stage.x);
    const Real correction = change_of(stage.predicted, stage.x + step - stage.predicted);
    const Real turn = magnitude(slope - expected) / magnitude(expected);
    // Twin modes that rounding can hardly part have no shapes of their own.
    const Mask<Real> blurred = stage.moved + correction < blur_;
    return max(correction / (most_correction * spacing_),
               select(blurred, Real(0.0), turn * (1 / most_turn)));
  }

  /// Secant steps on the kink. Returns the lanes in which they do not converge as they should.
  SUBBOTTOM_APART Mask<Real> close_in(const Lossy<Real>& loss, const Real& goal,
                                      Mask<Real> searching, Stage& stage) const {
    constexpr int patience = 6;
    Mask<Real> lost = no_lanes<Real>();
    T last_x = stage.x;
    T last_kink(0.0);
    for (int i = 0; i < patience && any(searching); ++i) {
      const Meeting<T> met = meet(mesh_, loss, variable_.trial(mesh_, loss, stage.x), last_.join);
      const T kink = kink_of(met.down.state, met.up.state, last_.projection);
      if (i > 0) {
        stage.slope = select(searching, (kink - last_kink) / (stage.x - last_x), stage.slope);
      }
      last_x = stage.x;
      last_kink = kink;
      const T step = -(kink / stage.slope);
      const Real size = change_of(stage.x, step);
      // What is left is as small beside this step as this is beside the last, or the prediction.
      const Real before = min(stage.last_size, stage.moved);
      constexpr double margin = 4;
      const Real left = size * min(margin * size / before, Real(1.0));
      const Mask<Real> converging =
          size <= min(least_gain * stage.last_size, most_correction * spacing_);
      const Mask<Real> settled = is_settled(stage.x, size, goal);
      lost = lost || (searching && !converging && !settled);
      const Mask<Real> moving = searching && converging;
      stage.x = select(moving, stage.x + step, stage.x);
      stage.last_size = select(moving, size, stage.last_size);
      searching = moving && !is_settled(stage.x, left, goal);
    }
    return lost;
  }

  const Mesh<Real>& mesh_;
  LossyVariable<Real> variable_;
  Real spacing_;
  Real goal_;         ///< The error in λ at which a shape is good enough.
  Real blur_;         ///< Modes nearer than this in λ cannot be told apart.
  Real first_order_;  ///< The imaginary part of λ, to first order.
  Mask<Real> started_;
  LossyRoot<Real> last_;  ///< The last point of the path that was solved.
};

/// A mode that moves slowly can stride over the moment at which a fast one passes and trades places
/// with it. Both then end on one root. This notices that within a run, about once in 10⁵ modes, and
/// has the run followed again in strides that are too short for any mode to pass unseen.
template <class Real>
struct RepeatedRoots {
  struct Ends {
    Real lossless;
    Complex<Real> lossy;
  };

  Records<Real, Ends> ends;  ///< Of the run's modes so far; NaN where there was none.
  Real longest_stride = 1.0;
  Real safe_stride = 1.0;

  /// `fastest` bounds how far any λ moves with the whole loss.
  SUBBOTTOM_APART void add(int n, const Ends& own, const Real& spacing, const Real& fastest) {
    constexpr double nearness = 1e-3, reach = 0.05, shortest = 2e-3;
    ends.set(n, own);
    for (int i = 0; i < n; ++i) {
      const Ends& other = ends[i];
      const Mask<Real> same =
          magnitude(own.lossy - other.lossy) < nearness * abs(own.lossless - other.lossless);
      const Real stride = min(max(reach * spacing / fastest, Real(shortest)), Real(reach));
      safe_stride = select(same, min(safe_stride, stride), safe_stride);
    }
  }

  /// Whether the run must be solved again. It is so once at most.
  SUBBOTTOM_INLINE bool shorten_strides() {
    const bool again = !any(longest_stride < 1.0) && any(safe_stride < 1.0);
    longest_stride = safe_stride;
    return again;
  }
};

}  // namespace subbottom::kernels
