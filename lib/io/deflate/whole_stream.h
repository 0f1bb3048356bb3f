#pragma once

#include <memory>

#include "io/deflate/inflate.h"

struct libdeflate_decompressor;

namespace hdrgrade {

// No deflate stream expands by more than this.
inline constexpr size_t kMaxExpansion = 1032;

// One thread's libdeflate.
class Inflater {
 public:
  Inflater();
  // Returns true if the stream is valid, fills its room exactly and has the right checksum.
  bool Inflate(const InflateJob& job) const;

 private:
  std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> state_;
};

}  // namespace hdrgrade
