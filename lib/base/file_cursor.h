#pragma once

#include <span>

#include "base/buffer.h"
#include "base/input_file.h"

namespace hdrgrade {

// Reads a file from front to back, in blocks that stay in cache. The file must outlive it.
class FileCursor {
 public:
  explicit FileCursor(const InputFile& file, uint64_t offset = 0) : file_(file), next_read_(offset) {}

  // The next bytes: at least `wanted`, unless the file ends first. They are valid until the next Peek.
  std::span<const uint8_t> Peek(size_t wanted);
  // Passes bytes that Peek gave.
  void Skip(size_t count) { ahead_ = ahead_.subspan(count); }
  // In the file, of the next byte.
  uint64_t position() const { return next_read_ - ahead_.size(); }

 private:
  const InputFile& file_;
  uint64_t next_read_;
  Buffer block_;
  std::span<const uint8_t> ahead_;
};

}  // namespace hdrgrade
