// How ffmpeg is asked to encode raw frames. The arguments follow the ASWF's Encoding Guidelines.
#pragma once

#include <string>
#include <system_error>
#include <vector>

#include "io/movie/codec.h"

namespace hdrgrade {

// What is known of a movie before its first picture.
struct MovieSpec {
  const Format& container;
  const MovieCodec& codec;
  const MovieOptions& options;
  std::string_view encoder = codec.encoder;
  double fps = 0;
  int64_t pictures = 0;
  std::string timecode = {};      // Of the first; it may be empty.
  int64_t frames_into_sound = 0;  // Where the first lies in the sound. Below 0, the sound starts later.
  double peak_nits = 0;           // For PQ.
  int threads = 0;                // With 0, ffmpeg chooses.
};

// For what starting it has thrown.
std::string WhyFfmpegDoesNotStart(const std::system_error& error);

// `picture` is any of the movie's. No name can be taken for an option or a protocol.
std::vector<std::string> FfmpegCommand(const MovieSpec& movie, const YcbcrSink& picture, const std::string& path);

}  // namespace hdrgrade
