// The header of a picture in any format but EXR, and what the modules that read such pictures whole export.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "image/sink.h"
#include "image/source.h"

namespace hdrgrade {

// The values of TIFF's PhotometricInterpretation that need care.
enum class TiffPhotometric {
  kWhiteIsZero = 0,
  kRgb = 2,
  kCieLab = 8,
  kIccLab = 9,
  kItuLab = 10,
  kLogL = 32844,
  kLogLuv = 32845
};

constexpr bool IsLab(TiffPhotometric model) {
  return model >= TiffPhotometric::kCieLab && model <= TiffPhotometric::kItuLab;
}

// Of the pixels as they are stored, before they are turned. The names are OpenImageIO's, which `info` shows.
struct RasterHeader {
  Window data;
  Window display;
  float pixel_aspect = 1;
  std::vector<std::string> channels;
  std::string type;
  bool floating = false;
  int bits = 8;
  int orientation = 1;
  TiffPhotometric photometric = TiffPhotometric::kRgb;  // Lab samples come as stored.
  bool cmyk = false;                                    // The samples come as RGB all the same.
  bool straight_alpha = false;
  bool tiled = false;
  std::string compression = "default";
  std::string icc_profile;

  // What the reader gives: 1 or 3 colours, and perhaps one more plane.
  SampleType sample_type = SampleType::kFloat;
  int planes = 3;
  bool has_alpha = false;  // The last plane is alpha.
};

// For `planes` of one type, of which an even count has alpha.
inline RasterHeader PlainHeader(const Window& window, SampleType type, int planes) {
  RasterHeader header;
  header.data = header.display = window;
  header.sample_type = type;
  header.planes = planes;
  header.has_alpha = planes % 2 == 0;
  header.channels = planes < 3 ? std::vector<std::string>{"Y"} : std::vector<std::string>{"R", "G", "B"};
  if (header.has_alpha) header.channels.emplace_back("A");
  header.floating = !IsInteger(type);
  header.bits = 8 * Int(BytesPerSample(type));
  header.type = !header.floating ? "uint" + std::to_string(header.bits) : type == SampleType::kHalf ? "half" : "float";
  return header;
}

// It sees the header before any pixel is allocated, and may throw. If it returns false, no pixels are read.
using HeaderCheck = std::function<bool(const RasterHeader&)>;

// The functions throw std::runtime_error. Samples are interleaved, with no gaps between rows.
struct OiioModule {
  std::string (*read)(const std::string& format, std::string_view file, int subimage, const HeaderCheck& go_on);
};

struct WebpModule {
  std::string (*read)(std::string_view file, const HeaderCheck& go_on);
  std::string (*write)(const OutputSpec& spec, const uint8_t* samples, int quality, bool helper_thread);
};

}  // namespace hdrgrade
