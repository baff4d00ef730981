// Runs Thrust's algorithms on a stream.
#pragma once

#include <thrust/execution_policy.h>
#include <thrust/system_error.h>

#include "backend/cuda/stream.hpp"

namespace subbottom::cuda {

/// Gives Thrust its working memory in stream order.
struct ThrustAllocator {
  using value_type = char;

  const Stream* stream;

  [[nodiscard]] char* allocate(std::ptrdiff_t bytes) const {
    return static_cast<char*>(stream->allocate(bytes));
  }
  void deallocate(char* memory, std::size_t /*bytes*/) const { stream->release(memory); }
};

/// Calls `algorithm` with Thrust's execution policy for the stream.
template <class Algorithm>
auto with_thrust(const Stream& stream, Algorithm algorithm) {
  ThrustAllocator allocator{&stream};
  try {
    return algorithm(thrust::cuda::par_nosync(allocator).on(stream.use()));
  } catch (const thrust::system_error& error) {
    fail("Thrust", error.what(), false);
  }
}

}  // namespace subbottom::cuda
