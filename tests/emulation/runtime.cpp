// Stand-ins for the CUDA runtime's calls, with the signatures of the real header.
// They are stricter than the runtime in two ways that the back end means to keep to: copies go
// through pinned memory, and a stream touches only what it allocated.
#include <sanitizer/asan_interface.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <utility>

#include "emulation/device.hpp"

struct CUmemPoolHandle_st {
  int device;
};

namespace emulation = subbottom::emulation;

namespace {

thread_local int current_device = 0;
thread_local cudaError_t last_error = cudaSuccess;

std::array<std::atomic<std::size_t>, 32> bytes_in_use;
std::mutex pinned_mutex;
CUstream_st pinned;  // Only its blocks are used.

cudaError_t runtime_error(cudaError_t error) { return last_error = error; }

cudaError_t health(cudaStream_t stream) {
  return emulation::is_lost(stream) ? runtime_error(cudaErrorLaunchFailure) : cudaSuccess;
}

// NaN as a double, and -1 as an integer.
void* poisoned(std::size_t bytes) { return std::memset(std::malloc(bytes), 0xFF, bytes); }

bool is_pinned(const void* memory, std::size_t bytes) {
  const std::scoped_lock lock(pinned_mutex);
  return pinned.holds(memory, bytes);
}

}  // namespace

const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorLaunchFailure ? "unspecified launch failure"
         : error == cudaErrorNoDevice    ? "no CUDA-capable device is detected"
                                         : "invalid argument";
}

cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }

cudaError_t cudaGetDeviceCount(int* count) {
  *count = emulation::setup().devices;
  return *count == 0 ? runtime_error(cudaErrorNoDevice) : cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* prop, int device) {
  std::snprintf(prop->name, sizeof prop->name, "emulation %d", device);
  prop->major = emulation::setup().capability / 10;
  prop->minor = emulation::setup().capability % 10;
  prop->multiProcessorCount = 1;
  prop->memoryPoolsSupported = 1;
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
  if (!emulation::require(device >= 0 && device < emulation::setup().devices, "no such device")) {
    return runtime_error(cudaErrorInvalidDevice);
  }
  current_device = device;
  return cudaSuccess;
}

cudaError_t cudaGetDevice(int* device) {
  *device = current_device;
  return cudaSuccess;
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  *total = emulation::setup().memory + emulation::setup().phantom_memory;
  *free = *total - bytes_in_use.at(current_device);
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* pStream, unsigned /*flags*/) {
  *pStream = new CUstream_st{current_device};
  ++emulation::things_held;
  ++emulation::tally().streams;
  return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  emulation::require(stream->blocks.empty(), "device memory outlives its stream");
  --emulation::things_held;
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  for (const auto& [host, bytes] : std::exchange(stream->uploads, {})) {
    emulation::require(std::memcmp(host, bytes.data(), bytes.size()) == 0,
                       "a buffer was changed while it was being uploaded");
  }
  for (const auto& [host, bytes] : std::exchange(stream->downloads, {})) {
    std::memcpy(host, bytes.data(), bytes.size());
  }
  return health(stream);
}

cudaError_t cudaMallocHost(void** ptr, std::size_t size) {
  if (emulation::tally().allocations++ == emulation::setup().failing_allocation) {
    return runtime_error(cudaErrorMemoryAllocation);
  }
  const std::scoped_lock lock(pinned_mutex);
  *ptr = poisoned(size);
  pinned.blocks.emplace(reinterpret_cast<std::uintptr_t>(*ptr), size);
  ++emulation::things_held;
  return cudaSuccess;
}

cudaError_t cudaFreeHost(void* ptr) {
  const std::scoped_lock lock(pinned_mutex);
  emulation::things_held -=
      static_cast<int>(pinned.blocks.erase(reinterpret_cast<std::uintptr_t>(ptr)));
  std::free(ptr);
  return cudaSuccess;
}

cudaError_t cudaMemPoolCreate(cudaMemPool_t* memPool, const cudaMemPoolProps* poolProps) {
  if (!emulation::require(poolProps->allocType == cudaMemAllocationTypePinned &&
                              poolProps->location.type == cudaMemLocationTypeDevice,
                          "a pool is not of a device's memory")) {
    return runtime_error(cudaErrorInvalidValue);
  }
  *memPool = new CUmemPoolHandle_st{poolProps->location.id};
  ++emulation::things_held;
  return cudaSuccess;
}

cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t /*memPool*/, cudaMemPoolAttr attr, void* value) {
  if (!emulation::require(attr == cudaMemPoolAttrReleaseThreshold, "no such attribute")) {
    return runtime_error(cudaErrorInvalidValue);
  }
  emulation::tally().release_thresholds += *static_cast<std::uint64_t*>(value);
  return cudaSuccess;
}

cudaError_t cudaMemPoolDestroy(cudaMemPool_t memPool) {
  --emulation::things_held;
  delete memPool;
  return cudaSuccess;
}

cudaError_t cudaMallocFromPoolAsync(void** ptr, std::size_t size, cudaMemPool_t memPool,
                                    cudaStream_t stream) {
  emulation::require(memPool->device == stream->device, "a pool is not on its stream's device");
  if (health(stream) != cudaSuccess) {
    return last_error;
  }
  std::atomic<std::size_t>& in_use = bytes_in_use.at(stream->device);
  const bool chosen = emulation::tally().allocations++ == emulation::setup().failing_allocation;
  if (in_use.fetch_add(size) + size > emulation::setup().memory || chosen) {
    in_use -= size;
    ++emulation::tally().refused_allocations;
    return runtime_error(cudaErrorMemoryAllocation);
  }
  *ptr = poisoned(size);
  stream->blocks.emplace(reinterpret_cast<std::uintptr_t>(*ptr), size);
  emulation::tally().allocated_bytes += static_cast<std::int64_t>(size);
  emulation::OnDevice::guard(stream, true);
  return cudaSuccess;
}

cudaError_t cudaFreeAsync(void* devPtr, cudaStream_t hStream) {
  const auto block = hStream->blocks.extract(reinterpret_cast<std::uintptr_t>(devPtr));
  if (!emulation::require(!block.empty(), "a stream freed what it did not allocate")) {
    return runtime_error(cudaErrorInvalidValue);
  }
  bytes_in_use.at(hStream->device) -= block.mapped();
  ASAN_UNPOISON_MEMORY_REGION(devPtr, block.mapped());
  std::free(devPtr);
  return health(hStream);
}

cudaError_t cudaMemsetAsync(void* devPtr, int value, std::size_t count, cudaStream_t stream) {
  if (!emulation::require(stream->holds(devPtr, count), "cudaMemsetAsync outside device memory")) {
    return runtime_error(cudaErrorInvalidValue);
  }
  const emulation::OnDevice on_device(stream);
  std::memset(devPtr, value, count);
  return health(stream);
}

cudaError_t cudaMemcpyAsync(void* dst, const void* src, std::size_t count, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  const bool up = kind == cudaMemcpyHostToDevice;
  if (!emulation::require((up || kind == cudaMemcpyDeviceToHost) &&
                              stream->holds(up ? dst : src, count) &&
                              is_pinned(up ? src : dst, count),
                          "a copy is not between pinned and device memory as its kind says")) {
    return runtime_error(cudaErrorInvalidValue);
  }
  if (emulation::is_lost(stream)) {
    return cudaSuccess;  // The loss shows when the stream is awaited.
  }
  const emulation::OnDevice on_device(stream);
  const auto* first = static_cast<const std::byte*>(src);
  if (up) {
    std::memcpy(dst, src, count);
    stream->uploads.push_back({const_cast<void*>(src), {first, first + count}});
  } else {
    stream->downloads.push_back({dst, {first, first + count}});
    emulation::tally().downloaded_bytes += static_cast<std::int64_t>(count);
  }
  return cudaSuccess;
}
