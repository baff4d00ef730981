// One stream of one device, with its memory and its copies.
#pragma once

#include <cstddef>
#include <memory>
#include <type_traits>

#include "backend/cuda/check.hpp"
#include "kernels/algebra/staging.hpp"

namespace subbottom::cuda {

/// Owns a handle of one of CUDA's libraries.
template <class Handle, auto destroy>
struct Destroy {
  void operator()(Handle handle) const { destroy(handle); }
};
template <class Handle, auto destroy>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, Destroy<Handle, destroy>>;

class Stream {
 public:
  /// Its pool gives released memory back to the device only while it holds more than `kept_bytes`.
  explicit Stream(int device, std::size_t kept_bytes = 0);
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  /// Also makes its device the calling thread's, which every launch and library call needs.
  [[nodiscard]] cudaStream_t use() const;
  void make_current() const noexcept { cudaSetDevice(device_); }

  [[nodiscard]] void* allocate(std::size_t bytes) const;
  void release(void* memory) const noexcept;

  void upload(void* memory, const void* host, std::size_t bytes);
  /// Throws if any kernel so far has raised a fault, as does `wait`.
  void download(void* host, const void* memory, std::size_t bytes);
  void wait();

  [[nodiscard]] kernels::Fault* fault() const { return fault_; }

 private:
  /// Copies pass through page-locked memory, from which they can overlap another stream's work.
  struct Pinned {
    kernels::Fault fault;
    std::byte bytes[std::size_t{1} << 22U];
  };

  int device_;
  // Its own, since the threshold of the device's default pool would outlast the run.
  Owned<cudaMemPool_t, cudaMemPoolDestroy> pool_;
  Owned<cudaStream_t, cudaStreamDestroy> stream_;
  std::unique_ptr<Pinned, Destroy<void*, cudaFreeHost>> pinned_;
  kernels::Fault* fault_ = nullptr;
  bool uploading_ = false;  ///< The pinned bytes may still be being read.
};

/// An array for the length of one operation. Its release waits its turn in the stream.
template <class T>
class Temporary {
 public:
  Temporary(const Stream& stream, std::size_t count)
      : stream_(stream), data_(static_cast<T*>(stream.allocate(count * sizeof(T)))) {}
  Temporary(const Temporary&) = delete;
  Temporary& operator=(const Temporary&) = delete;
  ~Temporary() { stream_.release(data_); }

  [[nodiscard]] T* data() const { return data_; }

 private:
  const Stream& stream_;
  T* data_;
};

}  // namespace subbottom::cuda
