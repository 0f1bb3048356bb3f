#include "io/movie/codec.h"

#include <algorithm>

namespace hdrgrade {
namespace {

// The sizes are those that ffmpeg's encoders take.
constexpr std::array<MovieCodec, 4> kCodecs = {{{"h264", "libx264", false, 1, 1, 16384},
                                                {"hevc", "libx265", false, 16, 16},
                                                {"prores", "prores_ks", true},
                                                {"dnxhr", "dnxhd", true, 256, 120}}};

}  // namespace

std::span<const MovieCodec> MovieCodecs() { return kCodecs; }

const MovieCodec& MovieCodec::For(const Format& container, const MovieOptions& options, const ColorSpace& space) {
  const std::string usual = container.name == "mov" ? "prores" : space.transfer.is_hdr() ? "hevc" : "h264";
  const MovieCodec& codec =
      *std::ranges::find(kCodecs, options.codec == "auto" ? usual : options.codec, &MovieCodec::name);
  if (codec.is_for_editing && container.name == "mp4")
    FailUsage("output.movie.codec is {}, which .mp4 files cannot hold; write .mov or .mkv", codec.name);
  return codec;
}

void MovieCodec::Fit(std::optional<PixelType> asked, OutputEncoding& encoding) const {
  const bool can_be_bytes = name == "h264" && !encoding.color_space.transfer.is_hdr();
  if (asked == PixelType::kUint8 && !can_be_bytes)
    FailUsage("output.type is uint8, and a movie in {} and {} has 10 bits", name, encoding.color_space.name);
  if (!can_be_bytes || encoding.type != PixelType::kUint8) encoding.type = PixelType::kUint10;
  if (name != "prores") encoding.alpha = AlphaStorage::kNone;
}

std::string MovieCodec::SizeFault(std::optional<int> width, std::optional<int> height) const {
  const Window frame = MovieFrameFor({0, 0, width.value_or(least_width), height.value_or(least_height)});
  if (frame.longer_side() > most_side)
    return fmt::format("would have a side of {} pixels, and {} holds at most {}", frame.longer_side(), name, most_side);
  if (frame.width >= least_width && frame.height >= least_height) return {};
  const bool is_narrow = frame.width < least_width;
  return fmt::format("would be {} pixels {}, and {} needs at least {} x {}", is_narrow ? frame.width : frame.height,
                     is_narrow ? "wide" : "high", name, least_width, least_height);
}

YcbcrLayout MovieCodec::LayoutFor(const OutputSpec& spec) const {
  using enum YcbcrLayout::Chroma;
  const Window frame = MovieFrameFor(spec.region);
  const bool has_alpha = spec.alpha != AlphaStorage::kNone;
  // ffmpeg marks each DNxHR frame as having BT.709's matrix, whatever it is told, so that is the one to use.
  const ColorSpace& of_matrix = name == "dnxhr" ? NamedColorSpace("rec709") : spec.color_space;
  return {.width = frame.width,
          .height = frame.height,
          .bits = BitsPerSample(spec.type),
          .chroma = has_alpha        ? k444
                    : is_for_editing ? k422
                                     : k420,
          .has_alpha = has_alpha,
          .matrix = VideoTags::Of(of_matrix).matrix};
}

}  // namespace hdrgrade
