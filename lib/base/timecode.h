// SMPTE timecode that counts at the rounded rate and wraps at 24 hours. With a semicolon it is drop-frame (ST 12-1).
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hdrgrade {

int TimecodeRate(double fps);
// Whether the rate is 1000/1001 of the rounded one, or is written as that usually is, such as 29.97.
bool IsNtscRate(double fps);

// Whether it is "auto", "none", or a timecode that exists at this rate.
bool IsTimecodeSetting(std::string_view setting, double fps);
// Completes "expected", for a timecode that does not. `rate_name` says where the rate is from.
std::string ExpectedTimecode(std::string_view timecode, double fps, std::string_view rate_name);

// Not set if it is no timecode at this rate.
std::optional<std::string> TimecodeAfter(std::string_view timecode, double fps, int64_t frames);

// A frame's timecode under that setting, or else empty. `place` counts from the frame that a given one belongs to.
// `own` is what its header says, and may be empty.
std::string TimecodeOf(std::string_view setting, double fps, std::optional<int64_t> number, int64_t place,
                       std::string_view own = {});

}  // namespace hdrgrade
