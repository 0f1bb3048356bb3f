// Pixel memory. Page faults cost as much as grading does, so large blocks ask for huge pages and are reused.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

namespace hdrgrade {

// Uninitialised bytes, aligned to 64. Kernels work in whole vectors, so kSlack more bytes may be read and written.
class Buffer {
 public:
  static constexpr size_t kSlack = 512;

  Buffer() = default;
  explicit Buffer(size_t size);
  ~Buffer();
  Buffer(Buffer&& other) noexcept { Swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    Swap(other);
    return *this;
  }

  // Makes room for `size` bytes. The contents are lost.
  void Reserve(size_t size) {
    if (size + kSlack > capacity_) *this = Buffer(size);
  }

  uint8_t* data() const { return data_; }
  template <class T>
  T* as() const {
    return reinterpret_cast<T*>(data_);
  }

 private:
  void Swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(capacity_, other.capacity_);
  }

  uint8_t* data_ = nullptr;
  size_t capacity_ = 0;
};

// Gives the blocks that wait for reuse back to the system.
void ReleaseSpareBuffers();

}  // namespace hdrgrade
