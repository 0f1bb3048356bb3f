// The only file that knows libwebp. See lib/io/raster/module.h.

#include <webp/decode.h>
#include <webp/encode.h>

#include <memory>
#include <stdexcept>

#include "base/module.h"
#include "base/numbers.h"
#include "io/raster/module.h"

namespace hdrgrade {
namespace {

std::string Read(std::string_view bytes, const HeaderCheck& go_on) {
  const auto* data = reinterpret_cast<const uint8_t*>(bytes.data());
  WebPBitstreamFeatures features{};
  if (WebPGetFeatures(data, bytes.size(), &features) != VP8_STATUS_OK)
    throw std::runtime_error("its header cannot be read");
  RasterHeader header =
      PlainHeader({0, 0, features.width, features.height}, SampleType::kUint8, features.has_alpha != 0 ? 4 : 3);
  header.straight_alpha = true;
  header.compression = "webp";
  // A profile is the chunk right after the extended header.
  if (bytes.size() > 38 && bytes.substr(30, 4) == "ICCP")
    header.icc_profile = bytes.substr(38, Size(data[34] | data[35] << 8 | data[36] << 16));
  if (!go_on(header)) return {};

  std::string samples(Size(header.data.area() * header.planes), '\0');
  if ((header.has_alpha ? WebPDecodeRGBAInto : WebPDecodeRGBInto)(
          data, bytes.size(), reinterpret_cast<uint8_t*>(samples.data()), samples.size(),
          features.width * header.planes) == nullptr)
    throw std::runtime_error(features.has_animation != 0 ? "it is an animation" : "its pixels cannot be decoded");
  return samples;
}

std::string Write(const OutputSpec& spec, const uint8_t* samples, int quality, bool helper_thread) {
  constexpr int kLosslessQuality = 100;
  constexpr float kLosslessEffort = 70;  // libwebp's own for WebPEncodeLosslessRGB.
  // Of 0 to 6. docs/performance.md has what the default, 4, would cost and give.
  constexpr int kLossyMethod = 2;
  const Window& size = spec.region;
  WebPConfig config;
  WebPPicture picture;
  if (WebPConfigInit(&config) == 0 || WebPPictureInit(&picture) == 0) throw std::runtime_error("libwebp is too old");
  const bool lossless = quality == kLosslessQuality;
  config.lossless = picture.use_argb = lossless ? 1 : 0;
  config.quality = lossless ? kLosslessEffort : Float(quality);
  if (!lossless) config.method = kLossyMethod;
  config.thread_level = helper_thread && !lossless ? 1 : 0;
  picture.width = size.width;
  picture.height = size.height;
  WebPMemoryWriter encoded;
  WebPMemoryWriterInit(&encoded);
  picture.writer = WebPMemoryWrite;
  picture.custom_ptr = &encoded;
  const std::unique_ptr<WebPPicture, decltype(&WebPPictureFree)> picture_owner(&picture, WebPPictureFree);
  const std::unique_ptr<WebPMemoryWriter, decltype(&WebPMemoryWriterClear)> owner(&encoded, WebPMemoryWriterClear);
  const auto import = spec.channels() == 4 ? WebPPictureImportRGBA : WebPPictureImportRGB;
  if (import(&picture, samples, size.width * spec.channels()) == 0 || WebPEncode(&config, &picture) == 0)
    throw std::runtime_error("libwebp failed with its error " + std::to_string(picture.error_code));
  return {reinterpret_cast<const char*>(encoded.mem), encoded.size};
}

}  // namespace
}  // namespace hdrgrade

HDRGRADE_MODULE_VERSIONS;
HDRGRADE_MODULE_EXPORT const hdrgrade::WebpModule hdrgrade_module = {hdrgrade::Read, hdrgrade::Write};
