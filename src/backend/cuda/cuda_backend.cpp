// The CUDA back end: its devices, and how a job is shared among them.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <sstream>
#include <vector>

#include "backend/cuda/cuda_executor.hpp"
#include "backend/cuda/module.hpp"

namespace subbottom::cuda {
namespace {

// One stream's copies, and the host's handling of them, overlap the other's kernels.
constexpr int streams_per_device = 2;

// Enough to fill any device, and no more than a grid's outer dimension, where libraries put it.
constexpr int largest_chunk = 65'535;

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

class CudaBackend final : public Backend {
 public:
  void describe(RunRecord& record) const override {
    std::string names;
    for (const Device& device : devices_) {
      names += (names.empty() ? "" : ", ") + device.name;
    }
    record.backend = "cuda (" + names + ")";
  }

  [[nodiscard]] Crew hire(const Workload& workload, int chunk) override {
    std::vector<std::size_t> shares;  // Of each device's free memory, for one stream.
    for (const Device& device : devices_) {
      std::size_t free = 0;
      std::size_t total = 0;
      SUBBOTTOM_CUDA_CALL(cudaSetDevice, device.number);
      SUBBOTTOM_CUDA_CALL(cudaMemGetInfo, &free, &total);
      shares.push_back(free / streams_per_device);
    }
    const std::int64_t streams = streams_per_device * std::ssize(devices_);
    if (chunk == 0) {
      // A quarter each for the members, their temporaries and the mode kernel's scratch. The
      // host holds a chunk's results too, which is the reason for the cap.
      const double room = std::min(static_cast<double>(std::ranges::min(shares)) / 4, 1e9);
      const std::int64_t even = (workload.members + streams - 1) / streams;
      chunk = static_cast<int>(std::clamp(room / std::max(workload.bytes_per_member, 1.0), 1.0,
                                          std::clamp<double>(even, 1, largest_chunk)));
    }
    Crew crew{.executors = {}, .chunk = std::min(chunk, largest_chunk)};
    for (std::int64_t i = 0; i < streams && i * crew.chunk < workload.members; ++i) {
      const std::size_t d = i % devices_.size();
      // The threads whose registers a multiprocessor holds at once; each takes many tasks.
      crew.executors.push_back(
          std::make_unique<CudaExecutor>(devices_[d].number, 384 * devices_[d].multiprocessors,
                                         std::min(shares[d] / 4, std::size_t{4} << 30U)));
    }
    return crew;
  }

 private:
  std::vector<Device> devices_ = own_devices();
};

}  // namespace
}  // namespace subbottom::cuda

subbottom::Backend* subbottom_open_cuda(const char* interface_id) {
  if (interface_id != subbottom::cuda::interface_id()) {
    throw subbottom::RunError("the CUDA module is from another version of subbottom; rebuild both");
  }
  return new subbottom::cuda::CudaBackend;
}
