#include "base/file_cursor.h"

#include <algorithm>

namespace hdrgrade {

std::span<const uint8_t> FileCursor::Peek(size_t wanted) {
  constexpr size_t kBlockBytes = size_t{128} << 10;
  if (ahead_.size() >= wanted || next_read_ >= file_.size()) return ahead_;
  const uint64_t from = position();
  const size_t count = std::min<uint64_t>(kBlockBytes + wanted, file_.size() - from);
  block_.Reserve(count);
  file_.Read(from, count, block_.data());
  next_read_ = from + count;
  return ahead_ = {block_.data(), count};
}

}  // namespace hdrgrade
