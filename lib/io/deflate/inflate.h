#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace hdrgrade {

// A zlib stream, and the room for what it holds. Buffer::kSlack may be read past the one and written past the other.
struct InflateJob {
  const uint8_t* in;
  size_t in_size;
  uint8_t* out;
  size_t out_size;
};

inline constexpr size_t kMostInflateJobs = 4;

// Half of a render's bytes are noise, stored as one code each, and a decoder must wait for each code's length before it
// can look at the next. Other streams fill that wait. There are 2 or kMostInflateJobs. Returns true if all are valid,
// fill their room exactly and have the right checksum.
bool InflateTogether(std::span<const InflateJob> jobs);

}  // namespace hdrgrade
