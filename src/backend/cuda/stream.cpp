#include "backend/cuda/stream.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace subbottom::cuda {

Stream::Stream(int device, std::size_t kept_bytes) : device_(device) {
  cudaGetLastError();  // An earlier stream may have left one while it was letting go.
  SUBBOTTOM_CUDA_CALL(cudaSetDevice, device);
  cudaMemPoolProps properties{};
  properties.allocType = cudaMemAllocationTypePinned;  // That is, not paged.
  properties.location.type = cudaMemLocationTypeDevice;
  properties.location.id = device;
  cudaMemPool_t pool = nullptr;
  SUBBOTTOM_CUDA_CALL(cudaMemPoolCreate, &pool, &properties);
  pool_.reset(pool);
  std::uint64_t threshold = kept_bytes;
  SUBBOTTOM_CUDA_CALL(cudaMemPoolSetAttribute, pool, cudaMemPoolAttrReleaseThreshold, &threshold);
  cudaStream_t stream = nullptr;
  SUBBOTTOM_CUDA_CALL(cudaStreamCreateWithFlags, &stream, cudaStreamNonBlocking);
  stream_.reset(stream);
  void* pinned = nullptr;
  SUBBOTTOM_CUDA_CALL(cudaMallocHost, &pinned, sizeof(Pinned));
  pinned_.reset(static_cast<Pinned*>(pinned));
  fault_ = static_cast<kernels::Fault*>(allocate(sizeof *fault_));
  if (const cudaError_t status = cudaMemsetAsync(fault_, 0, sizeof *fault_, stream);
      status != cudaSuccess) {
    release(fault_);
    check(status, "cudaMemsetAsync");
  }
}

// Statuses go unread while letting go: a device that has failed has already said so.
Stream::~Stream() {
  release(fault_);
  cudaStreamSynchronize(stream_.get());
}

void Stream::release(void* memory) const noexcept {
  make_current();
  cudaFreeAsync(memory, stream_.get());
}

cudaStream_t Stream::use() const {
  SUBBOTTOM_CUDA_CALL(cudaSetDevice, device_);
  return stream_.get();
}

// In stream order, since cudaMalloc and cudaFree would stall the device's other stream.
void* Stream::allocate(std::size_t bytes) const {
  void* memory = nullptr;
  SUBBOTTOM_CUDA_CALL(cudaMallocFromPoolAsync, &memory, std::max<std::size_t>(bytes, 1),
                      pool_.get(), use());
  return memory;
}

void Stream::upload(void* memory, const void* host, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes; done += sizeof pinned_->bytes) {
    const std::size_t piece = std::min(bytes - done, sizeof pinned_->bytes);
    if (uploading_) {
      SUBBOTTOM_CUDA_CALL(cudaStreamSynchronize, use());
    }
    std::memcpy(pinned_->bytes, static_cast<const std::byte*>(host) + done, piece);
    SUBBOTTOM_CUDA_CALL(cudaMemcpyAsync, static_cast<std::byte*>(memory) + done, pinned_->bytes,
                        piece, cudaMemcpyHostToDevice, use());
    uploading_ = true;
  }
}

void Stream::download(void* host, const void* memory, std::size_t bytes) {
  for (std::size_t done = 0; done < bytes; done += sizeof pinned_->bytes) {
    const std::size_t piece = std::min(bytes - done, sizeof pinned_->bytes);
    SUBBOTTOM_CUDA_CALL(cudaMemcpyAsync, pinned_->bytes,
                        static_cast<const std::byte*>(memory) + done, piece, cudaMemcpyDeviceToHost,
                        use());
    wait();
    std::memcpy(static_cast<std::byte*>(host) + done, pinned_->bytes, piece);
  }
}

void Stream::wait() {
  SUBBOTTOM_CUDA_CALL(cudaMemcpyAsync, &pinned_->fault, fault_, sizeof *fault_,
                      cudaMemcpyDeviceToHost, use());
  SUBBOTTOM_CUDA_CALL(cudaStreamSynchronize, use());
  uploading_ = false;
  if (pinned_->fault == kernels::Fault::mesh_too_large) {
    throw DeviceError("a depth mesh is too large for the GPU's free memory");
  }
  if (pinned_->fault != kernels::Fault::none) {
    throw DeviceError("cuSOLVER refused an argument");
  }
}

}  // namespace subbottom::cuda
