// The batch interface. Algorithms are written once above it; a back end only holds memory,
// launches kernels and calls its linear algebra library.
#pragma once

#include <cstddef>
#include <cstdint>
#include <variant>

#include "kernels/field/replica.hpp"
#include "kernels/field/score.hpp"
#include "kernels/invert/advance.hpp"
#include "kernels/invert/begin.hpp"
#include "kernels/invert/gelfand_levitan.hpp"
#include "kernels/invert/judge.hpp"
#include "kernels/invert/truncate.hpp"
#include "kernels/invert/weigh.hpp"
#include "kernels/modes/batch.hpp"
#include "kernels/observe/amplitude_ratio.hpp"
#include "kernels/observe/attenuation.hpp"
#include "kernels/observe/cutoff.hpp"
#include "kernels/observe/expand.hpp"
#include "kernels/observe/group_speed.hpp"
#include "kernels/observe/group_speed_features.hpp"
#include "kernels/observe/reflection.hpp"
#include "kernels/observe/wavenumber.hpp"
#include "kernels/pe/batch.hpp"

namespace subbottom {

/// Every kernel that handles one member in a call.
using MemberKernel =
    std::variant<kernels::Predict<kernels::Wavenumber>, kernels::Predict<kernels::GroupSpeed>,
                 kernels::Predict<kernels::ArrivalTime>, kernels::Predict<kernels::Attenuation>,
                 kernels::Predict<kernels::AmplitudeRatio>,
                 kernels::Seek<kernels::DopplerWavenumber>, kernels::Seek<kernels::CutoffFrequency>,
                 kernels::Seek<kernels::AiryFrequency>, kernels::Seek<kernels::CrossingFrequency>,
                 kernels::Expand, kernels::Begin, kernels::Weigh, kernels::AddNoise, kernels::Huber,
                 kernels::Truncate, kernels::Judge, kernels::Advance, kernels::Receive,
                 kernels::Replicate, kernels::Score, kernels::Predict<kernels::Reflection>,
                 kernels::GelfandLevitan>;

enum class Transpose { no, yes };

/// A queue of work on some processor, for use by one thread at a time. Operations take effect in
/// order. Unless they are marked as the host's, pointers are to memory that it allocated.
class Executor {
 public:
  virtual ~Executor() = default;

  /// The memory is not cleared.
  [[nodiscard]] virtual void* allocate(std::size_t bytes) = 0;
  virtual void release(void* memory) noexcept = 0;
  virtual void upload(void* memory, const void* host, std::size_t bytes) = 0;
  virtual void download(void* host, const void* memory, std::size_t bytes) = 0;
  /// Returns when all that was asked of it is done.
  virtual void wait() {}

  virtual void solve_modes(const kernels::ModeBatch& batch) = 0;
  virtual void march(const kernels::MarchBatch& batch) = 0;

  /// Calls the kernel with 0 to count - 1, in any order.
  virtual void for_each(const MemberKernel& kernel, int count) = 0;

  /// product = a b, or aᵀ b, for `count` members.
  virtual void multiply(Transpose transpose_a, const kernels::Matrices& a,
                        const kernels::Matrices& b, const kernels::Matrices& product,
                        int count) = 0;

  /// Overwrites each single column b with a⁻¹ b, and spoils a. Sets `failed` to 0 for a member
  /// whose matrix is positive definite, and to something else for the others.
  virtual void cholesky_solve(const kernels::Matrices& a, const kernels::Matrices& b, int* failed,
                              int count) = 0;

  /// Singular values, largest first, and right singular vectors (columns of v) of matrices of any
  /// shape, which are spoilt. There are as many as a has columns. `failed` is as above.
  virtual void svd(const kernels::Matrices& a, const kernels::Matrices& singular_values,
                   const kernels::Matrices& v, int* failed, int count) = 0;

  /// Keeps, in order, the members whose entry in `running` is not 0. Returns how many they are.
  [[nodiscard]] virtual int compact(int* members, int count, const int* running) = 0;
};

}  // namespace subbottom
