#include "base/buffer.h"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <mutex>
#include <new>
#include <vector>

#include "base/numbers.h"

namespace hdrgrade {
namespace {

constexpr size_t kHugePage = size_t{2} << 20;
#ifdef HDRGRADE_SANITIZED
constexpr size_t kLeastPooled = SIZE_MAX;  // So that the sanitizer sees each block's true size and lifetime.
#else
constexpr size_t kLeastPooled = size_t{32} << 10;
#endif

struct Block {
  uint8_t* data = nullptr;
  size_t capacity = 0;
};

Block Allocate(size_t size) {
  const bool huge = size >= std::max(kLeastPooled, kHugePage / 2);
  const size_t alignment = huge ? kHugePage : 64;
  const size_t capacity = RoundUp(size, alignment);
  void* data = std::aligned_alloc(alignment, capacity);
  if (data == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // A last page that would be nearly empty is left to small ones.
  if (huge) madvise(data, RoundUp(size - kHugePage / 8, kHugePage), MADV_HUGEPAGE);
#endif
  return {static_cast<uint8_t*>(data), capacity};
}

// malloc may keep a block of up to 32 MiB for itself, and its pages with it.
void Free(const Block& block) {
  if (block.capacity >= kHugePage) madvise(block.data, block.capacity, MADV_DONTNEED);
  std::free(block.data);
}

// Spare blocks, oldest first. With those in use they stay near the most that was in use at once, so one large frame
// takes no more than it needs. Once as much as that peak has been freed only to be wanted again, as in a sequence,
// they may reach 1.5 times the peak.
class Pool {
 public:
  Block Take(size_t size) {
    {
      const std::lock_guard lock(mutex_);
      const size_t largest = std::max(size + size / 4, size >= kHugePage / 2 ? RoundUp(size, kHugePage) : 0);
      const auto fits = [&](const Block& block) { return block.capacity >= size && block.capacity <= largest; };
      if (const auto found = std::find_if(spare_.rbegin(), spare_.rend(), fits); found != spare_.rend()) {
        const Block block = *found;
        spare_.erase(std::next(found).base());
        spare_bytes_ -= block.capacity;
        used_bytes_ += block.capacity;
        return block;
      }
    }
    const Block block = AllocateOrMakeRoom(size);
    const std::lock_guard lock(mutex_);
    used_bytes_ += block.capacity;
    peak_bytes_ = std::max(peak_bytes_, used_bytes_);
    if (const auto missed = std::ranges::find(freed_, block.capacity); missed != freed_.end()) {
      missed_bytes_ += std::exchange(*missed, 0);
    }
    const size_t allowance = missed_bytes_ > peak_bytes_ ? SIZE_MAX : kFirstAllowance;
    TrimTo(peak_bytes_ + std::min(allowance, peak_bytes_ / 2) - used_bytes_);
    return block;
  }

  void Give(Block block) {
    const std::lock_guard lock(mutex_);
    used_bytes_ -= block.capacity;
    try {
      spare_.push_back(block);
      spare_bytes_ += block.capacity;
    } catch (const std::bad_alloc&) {
      std::free(block.data);  // Destructors call this.
    }
  }

  void Release() {
    const std::lock_guard lock(mutex_);
    TrimTo(0);
    peak_bytes_ = used_bytes_;
  }

 private:
  static constexpr size_t kFirstAllowance = 2 * kHugePage;

  Block AllocateOrMakeRoom(size_t size) {
    try {
      return Allocate(size);
    } catch (const std::bad_alloc&) {
      Release();
    }
    return Allocate(size);
  }

  void TrimTo(size_t bytes) {
    while (spare_bytes_ > bytes) {
      spare_bytes_ -= spare_.front().capacity;
      freed_[frees_++ % freed_.size()] = spare_.front().capacity;
      Free(spare_.front());
      spare_.erase(spare_.begin());
    }
  }

  std::mutex mutex_;
  std::vector<Block> spare_;
  size_t spare_bytes_ = 0;
  size_t used_bytes_ = 0;
  size_t peak_bytes_ = 0;
  size_t missed_bytes_ = 0;
  std::array<size_t, 64> freed_{};  // The sizes of the last ones.
  size_t frees_ = 0;
};

Pool& ThePool() {
  static Pool* const pool = new Pool;  // Never destroyed: worker threads may outlive main.
  return *pool;
}

}  // namespace

Buffer::Buffer(size_t size) {
  size = RoundUp(size + kSlack, size_t{64});
  const Block block = size < kLeastPooled ? Allocate(size) : ThePool().Take(size);
  data_ = block.data;
  capacity_ = block.capacity;
}

Buffer::~Buffer() {
  if (capacity_ < kLeastPooled) {
    std::free(data_);
  } else {
    ThePool().Give({data_, capacity_});
  }
}

void ReleaseSpareBuffers() { ThePool().Release(); }

}  // namespace hdrgrade
