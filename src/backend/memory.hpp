// Arrays in an executor's memory.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

#include "backend/executor.hpp"

namespace subbottom {

/// Owns arrays for as long as it lives, and hands out the views that kernels take.
class Memory {
 public:
  explicit Memory(Executor& executor) : executor_(&executor) {}

  /// Null if the count is 0.
  template <class T>
  [[nodiscard]] T* array(std::size_t count) {
    static_assert(std::is_trivially_copyable_v<T>);
    if (count == 0) {
      return nullptr;
    }
    Block block(executor_->allocate(count * sizeof(T)), Release{executor_, count * sizeof(T)});
    return static_cast<T*>(blocks_.emplace_back(std::move(block)).get());
  }

  template <class T>
  [[nodiscard]] T* copy_of(const std::vector<T>& host) {
    T* copy = array<T>(host.size());
    if (copy != nullptr) {
      executor_->upload(copy, host.data(), host.size() * sizeof(T));
    }
    return copy;
  }

  template <class T = double>
  [[nodiscard]] kernels::Table<T> table(std::size_t rows, int members) {
    return {array<T>(rows * members), members};
  }

  [[nodiscard]] kernels::Matrices matrices(int rows, int columns, int members) {
    const std::ptrdiff_t size = std::ptrdiff_t{rows} * columns;
    return {array<double>(size * members), rows, columns, rows, size};
  }

  /// One column-major square matrix for all members.
  [[nodiscard]] kernels::Matrices shared_matrix(const std::vector<double>& host, int size) {
    return {copy_of(host), size, size, size, 0};
  }

 private:
  struct Release {
    Executor* executor;
    std::size_t bytes;
    void operator()(void* memory) const { executor->release(memory, bytes); }
  };
  using Block = std::unique_ptr<void, Release>;

  Executor* executor_;
  std::vector<Block> blocks_;
};

template <class T>
[[nodiscard]] std::vector<T> download(Executor& executor, const T* memory, std::size_t count) {
  std::vector<T> host(count);
  if (count > 0) {
    executor.download(host.data(), memory, count * sizeof(T));
  }
  return host;
}

/// A table that has been brought to the host.
template <class T>
class HostTable {
 public:
  HostTable() = default;
  HostTable(Executor& executor, const kernels::Table<T>& table, std::size_t rows)
      : values_(download(executor, table.data, table.data == nullptr ? 0 : rows * table.members)),
        members_(table.members) {}

  [[nodiscard]] T operator()(std::size_t row, int member) const {
    return values_[row * members_ + member];
  }

 private:
  std::vector<T> values_;
  std::size_t members_ = 0;
};

}  // namespace subbottom
