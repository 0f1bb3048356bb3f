#include "io/formats.h"

#include "io/exr/exr_reader.h"
#include "io/icc.h"
#include "io/readers.h"
#include "io/sinks.h"

namespace hdrgrade {

namespace {

using namespace std::string_view_literals;

// The limits of libjpeg and libwebp, and of the AVIF that readers take.
constexpr int kMaxJpegSide = 65500;
constexpr int kMaxWebpSide = 16383;
constexpr int kMaxAvifSide = 16384;
constexpr uint64_t kAvifBytesPerPixel = 40;  // Most of it is aom's, as measured at 4K.

bool IsPng(std::string_view start) { return start.starts_with("\x89PNG"); }
bool IsJpeg(std::string_view start) { return start.starts_with("\xff\xd8\xff"); }
bool IsExr(std::string_view start) { return start.starts_with("\x76\x2f\x31\x01"); }
bool IsRadiance(std::string_view start) { return start.starts_with("#?"); }
bool IsWebp(std::string_view start) { return start.starts_with("RIFF") && start.find("WEBP") == 8; }
bool IsDpx(std::string_view start) { return start.starts_with("SDPX") || start.starts_with("XPDS"); }

// In either byte order, and also BigTIFF.
bool IsTiff(std::string_view start) {
  return start.starts_with("II*\0"sv) || start.starts_with("MM\0*"sv) || start.starts_with("II+\0"sv) ||
         start.starts_with("MM\0+"sv);
}

bool IsNetpbm(std::string_view start, std::string_view kinds) {
  return start.size() > 3 && start[0] == 'P' && kinds.find(start[1]) != std::string::npos &&
         " \t\r\n"sv.find(start[2]) != std::string::npos;
}
bool IsPnm(std::string_view start) { return IsNetpbm(start, "123456"); }
bool IsPfm(std::string_view start) { return IsNetpbm(start, "Ff"); }

bool IsSrgb(const ColorSpace& space) { return space.name == "srgb"; }
bool IsLinear(const ColorSpace& space) { return space.transfer.is_linear(); }
bool IsLinearRec709(const ColorSpace& space) { return space.name == "lin_rec709"; }
bool FitsPng(const ColorSpace& space) { return CicpOf(space) || IccCanDescribe(space); }
bool FitsExr(const ColorSpace& space) { return IsLinear(space) || !InteropIdOf(space).empty(); }
bool FitsDpx(const ColorSpace& space) { return IsSrgb(space) || space.name == "rec709"; }
bool FitsVideo(const ColorSpace& space) { return CicpOf(space).has_value(); }

// The codec settles the depth, and whether alpha is kept.
Format MovieFormat(std::string_view muxer, std::string_view extension) {
  return {.name = muxer,
          .extensions = extension,
          .types = {PixelType::kUint8, PixelType::kUint10, PixelType::kUint16},
          .alpha = AlphaStorage::kStraight,
          .conveys = FitsVideo,
          .holds_linear = false,
          .bytes_per_pixel = 4 * sizeof(uint16_t)};
}

}  // namespace

const std::vector<Format>& Formats() {
  using enum PixelType;
  using enum AlphaStorage;
  static const std::vector<Format> formats = {
      {.name = "png",
       .recognises = IsPng,
       .found_as = "png",
       .open = OpenRaster,
       .describe = DescribeRaster,
       .read_header = ReadPngHeader,
       .extensions = "png",
       .types = {kUint8, kUint16},
       .alpha = kStraight,
       .conveys = FitsPng,
       .new_sink = NewPngSink},
      {.name = "jpeg",
       .recognises = IsJpeg,
       .found_as = "jpg jpeg",
       .open = OpenRaster,
       .describe = DescribeRaster,
       .read_header = ReadJpegHeader,
       .extensions = "jpg jpeg",
       .types = {kUint8},
       .conveys = IccCanDescribe,
       .holds_gain_map = true,
       .max_side = kMaxJpegSide,
       .new_sink = NewJpegSink},
      {.name = "openexr",
       .recognises = IsExr,
       .found_as = "exr sxr mxr cxr",
       .open = OpenExr,
       .describe = DescribeExr,
       .extensions = "exr",
       .types = {kHalf, kFloat},
       .alpha = kPremultiplied,
       .conveys = FitsExr,
       .keeps_windows = true,
       .holds_layers = true,
       .new_sink = NewExrSink},
      {.name = "tiff",
       .recognises = IsTiff,
       .found_as = "tif tiff",
       .open = OpenRaster,
       .describe = DescribeRaster,
       .read_header = ReadTiffHeader,
       .extensions = "tif tiff",
       .types = {kUint16, kUint8, kHalf, kFloat},
       .alpha = kPremultiplied,
       .conveys = IccCanDescribe,
       .new_sink = NewTiffSink},
      {.name = "hdr",
       .recognises = IsRadiance,
       .found_as = "hdr rgbe xyze pic",
       .open = OpenRaster,
       .describe = DescribeRaster,
       .read_header = ReadRadianceHeader,
       .extensions = "hdr",
       .types = {kFloat},
       .conveys = IsLinear,
       .drops_negatives = true,
       .new_sink = NewRadianceSink},
      {.name = "webp",
       .recognises = IsWebp,
       .found_as = "webp",
       .open = OpenRaster,
       .describe = DescribeRaster,
       .read_header = ReadWebpHeader,
       .extensions = "webp",
       .types = {kUint8},
       .alpha = kStraight,
       .conveys = IsSrgb,
       .keeps_pixel_aspect = false,
       .max_side = kMaxWebpSide,
       .new_sink = NewWebpSink},
      {.name = "dpx",
       .recognises = IsDpx,
       .found_as = "dpx",
       .open = OpenRaster,
       .describe = DescribeRaster,
       .read_header = ReadDpxHeader,
       .extensions = "dpx",
       .types = {kUint16, kUint8, kUint10, kUint12},
       .alpha = kPremultiplied,
       .conveys = FitsDpx,
       .new_sink = NewDpxSink},
      {.name = "pnm",
       .recognises = IsPnm,
       .found_as = "ppm pgm pnm",
       .open = OpenRaster,
       .describe = DescribeRaster,
       .read_header = ReadPnmHeader,
       .extensions = "ppm",
       .types = {kUint8, kUint16},
       .conveys = IsSrgb,
       .keeps_pixel_aspect = false,
       .new_sink = NewPpmSink},
      {.name = "pnm",
       .recognises = IsPfm,
       .found_as = "pfm",
       .open = OpenRaster,
       .describe = DescribeRaster,
       .read_header = ReadPnmHeader,
       .extensions = "pfm",
       .types = {kFloat},
       .conveys = IsLinearRec709,
       .keeps_pixel_aspect = false,
       .new_sink = NewPfmSink},
      {.name = "avif",
       .extensions = "avif",
       .types = {kUint10},
       .alpha = kStraight,
       .conveys = FitsVideo,
       .holds_linear = false,
       .max_side = kMaxAvifSide,
       .bytes_per_pixel = kAvifBytesPerPixel,
       .new_sink = NewAvifSink},
      MovieFormat("mp4", "mp4"),
      MovieFormat("mov", "mov"),
      MovieFormat("matroska", "mkv"),
  };
  return formats;
}

}  // namespace hdrgrade
