// The codecs that a movie can have, and what each holds.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "image/movie_options.h"
#include "io/writer.h"
#include "io/ycbcr.h"

namespace hdrgrade {

struct MovieCodec {
  std::string_view name;
  std::string_view encoder;  // ffmpeg's usual one.
  bool is_for_editing;       // It has 4:2:2 chroma and uncompressed sound, and no crf. The others have 4:2:0 and AAC.
  int least_width = 1;
  int least_height = 1;
  int most_side = kMaxSide;

  // Throws a usage error if the container cannot hold it.
  static const MovieCodec& For(const Format& container, const MovieOptions& options, const ColorSpace& space);

  std::string_view sound_encoder() const { return is_for_editing ? "pcm_s24le" : "aac"; }
  // Settles the depth and alpha. Throws a usage error if `asked` is less than the codec has.
  void Fit(std::optional<PixelType> asked, OutputEncoding& encoding) const;
  // What is wrong with a picture of this size; else empty. A side that is not known passes.
  std::string SizeFault(std::optional<int> width, std::optional<int> height) const;
  YcbcrLayout LayoutFor(const OutputSpec& spec) const;
};

std::span<const MovieCodec> MovieCodecs();

// An odd side grows by one.
inline Window MovieFrameFor(const Window& picture) {
  return {0, 0, RoundUp(picture.width, 2), RoundUp(picture.height, 2)};
}

}  // namespace hdrgrade
