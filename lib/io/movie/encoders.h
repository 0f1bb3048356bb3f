// What the user's ffmpeg can encode with. Builds differ: Fedora's and the LGPL ones have neither x264 nor x265.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "io/movie/codec.h"

namespace hdrgrade {

inline constexpr std::string_view kOpenH264 = "libopenh264";

using EncoderNames = std::set<std::string, std::less<>>;

// Both ask ffmpeg, and throw std::system_error if it cannot be started. The list is empty if it gives none.
EncoderNames ListedEncoders();
std::string FfmpegVersion();

struct EncoderChoice {
  std::string_view encoder;
  std::string warning = {};
  std::string fault = {};  // Why no movie can be made; else empty.
};

// It asks ffmpeg. One that gives no list is taken to have the usual encoders.
EncoderChoice ChooseEncoder(const MovieCodec& codec, bool is_ten_bit, bool has_sound);

}  // namespace hdrgrade
