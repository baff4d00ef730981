// The CUDA back end: its devices, and how a job is shared among them.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <sstream>
#include <string_view>
#include <vector>

#include "backend/cuda/cuda_executor.hpp"
#include "backend/cuda/module.hpp"

namespace subbottom::cuda {
namespace {

// One stream's copies, and the host's handling of them, overlap the other's kernels.
constexpr int streams_per_device = 2;

// Enough to fill any device, and no more than a grid's outer dimension, where libraries put it.
constexpr int largest_chunk = 65'535;

// Those of a large kernel whose registers a multiprocessor holds at once; each takes many tasks.
constexpr int threads_per_multiprocessor = 384;

constexpr std::size_t most_scratch_bytes = std::size_t{4} << 30U;

struct Device {
  int number;
  std::string name;
  int multiprocessors;
};

std::vector<Device> usable_devices() {
  int count = 0;
  if (const cudaError_t status = cudaGetDeviceCount(&count); status != cudaSuccess) {
    throw RunError(std::string("the NVIDIA driver offers no GPU: ") + cudaGetErrorString(status));
  }
  std::vector<Device> devices;
  for (int number = 0; number < count; ++number) {
    cudaDeviceProp properties{};
    SUBBOTTOM_CUDA_CALL(cudaGetDeviceProperties, &properties, number);
    if (10 * properties.major + properties.minor >= 75 && properties.memoryPoolsSupported != 0) {
      devices.push_back({number, properties.name, properties.multiProcessorCount});
    }
  }
  if (devices.empty()) {
    throw RunError("no GPU here has compute capability 7.5 and stream-ordered memory");
  }
  return devices;
}

// As the i-th of n processes on this machine. They share a device only if there are too few.
std::vector<Device> own_devices() {
  std::vector<Device> all = usable_devices(), own;
  const char* share = std::getenv("SUBBOTTOM_GPU_SHARE");
  std::size_t i = 1, n = 1;
  char slash = '/';
  if (share != nullptr &&
      !(std::istringstream(share) >> i >> slash >> n && slash == '/' && i >= 1 && i <= n)) {
    throw RunError("SUBBOTTOM_GPU_SHARE cannot be used; give 2/4 for the second of four processes");
  }
  for (std::size_t d = (i - 1) % all.size(); d < all.size(); d += std::min(n, all.size())) {
    own.push_back(all[d]);
  }
  return own;
}

class CudaPlatform final : public Platform {
 public:
  [[nodiscard]] std::string name() const override {
    std::string names;
    for (const Device& device : devices_) {
      names += (names.empty() ? "" : ", ") + device.name;
    }
    return "cuda (" + names + ")";
  }

  [[nodiscard]] Partition partition(const Workload& workload, int chunk) override {
    const std::size_t least_share = std::ranges::min(shares());
    const std::int64_t streams = streams_per_device * std::ssize(devices_);
    if (chunk == 0) {
      // A quarter each for the members, their temporaries and the scratch. The host holds a
      // chunk's results too, which is the reason for the cap.
      const double room = std::min(static_cast<double>(least_share) / 4, 1e9);
      const std::int64_t even = (workload.members + streams - 1) / streams;
      chunk = static_cast<int>(std::clamp(room / std::max(workload.bytes_per_member, 1.0), 1.0,
                                          std::clamp<double>(even, 1, largest_chunk)));
    }
    chunk = std::min(chunk, largest_chunk);
    const std::int64_t chunks = (workload.members + chunk - 1) / chunk;
    return {static_cast<int>(std::clamp<std::int64_t>(chunks, 1, streams)), chunk};
  }

  [[nodiscard]] std::unique_ptr<Executor> make_executor(int place) override {
    const std::size_t d = place % devices_.size();
    return std::make_unique<CudaExecutor>(devices_[d].number,
                                          threads_per_multiprocessor * devices_[d].multiprocessors,
                                          std::min(shares()[d] / 4, most_scratch_bytes));
  }

 private:
  // Of each device's free memory, for one stream. Measured once, before the streams keep any.
  const std::vector<std::size_t>& shares() {
    while (shares_.size() < devices_.size()) {
      std::size_t free = 0;
      std::size_t total = 0;
      SUBBOTTOM_CUDA_CALL(cudaSetDevice, devices_[shares_.size()].number);
      SUBBOTTOM_CUDA_CALL(cudaMemGetInfo, &free, &total);
      shares_.push_back(free / streams_per_device);
    }
    return shares_;
  }

  std::vector<Device> devices_ = own_devices();
  std::vector<std::size_t> shares_;
};

}  // namespace
}  // namespace subbottom::cuda

subbottom::Platform* subbottom_open_cuda(const char* interface_id,
                                         const std::vector<const subbottom::KernelType*>& kernels) {
  if (std::string_view(interface_id) != subbottom::cuda::interface_id) {
    throw subbottom::RunError("the CUDA module is from another version of subbottom; rebuild both");
  }
  for (const subbottom::KernelType* type : kernels) {
    subbottom::cuda::find_kernel(*type);
  }
  return new subbottom::cuda::CudaPlatform;
}
