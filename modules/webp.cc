#include "webp.h"

#include <webp/decode.h>
#include <webp/encode.h>

#include <memory>
#include <stdexcept>

#include "base/numbers.h"

namespace hdrgrade {

using WebpBytes = std::unique_ptr<uint8_t, decltype(&WebPFree)>;

OiioImage ReadWebp(std::string_view bytes, const std::function<bool(const OiioHeader&)>& go_on) {
  const auto* data = reinterpret_cast<const uint8_t*>(bytes.data());
  WebPBitstreamFeatures features{};
  if (WebPGetFeatures(data, bytes.size(), &features) != VP8_STATUS_OK)
    throw std::runtime_error("its header cannot be read");
  OiioImage image;
  OiioHeader& header = image.header;
  image.channels = features.has_alpha != 0 ? 4 : 3;
  header.data = header.display = {0, 0, features.width, features.height};
  header.channels = {"R", "G", "B", "A"};
  header.channels.resize(Size(image.channels));
  header.type = "uint8";
  header.alpha = image.channels == 4 ? 3 : -1;
  header.straight_alpha = true;
  header.compression = "webp";
  // A profile is the chunk right after the extended header.
  if (bytes.size() > 38 && bytes.substr(30, 4) == "ICCP")
    header.icc_profile = bytes.substr(38, Size(data[34] | data[35] << 8 | data[36] << 16));
  if (!go_on(header)) return image;

  const WebpBytes pixels((image.channels == 4 ? WebPDecodeRGBA : WebPDecodeRGB)(data, bytes.size(), nullptr, nullptr),
                         &WebPFree);
  if (!pixels)
    throw std::runtime_error(features.has_animation != 0 ? "it is an animation" : "its pixels cannot be decoded");
  image.samples.assign(pixels.get(), pixels.get() + header.data.area() * image.channels);
  for (float& sample : image.samples) sample /= 255;
  return image;
}

std::string WriteWebp(const OutputSpec& spec, const uint8_t* samples, int quality) {
  const Window& size = spec.region;
  if (size.longer_side() > WEBP_MAX_DIMENSION) throw std::runtime_error("WebP holds at most 16383 pixels a side");
  const bool alpha = spec.channels() == 4;
  const int stride = size.width * spec.channels();
  uint8_t* encoded = nullptr;
  const size_t count = quality == 100 ? (alpha ? WebPEncodeLosslessRGBA : WebPEncodeLosslessRGB)(
                                            samples, size.width, size.height, stride, &encoded)
                                      : (alpha ? WebPEncodeRGBA : WebPEncodeRGB)(samples, size.width, size.height,
                                                                                 stride, Float(quality), &encoded);
  const WebpBytes owner(encoded, &WebPFree);
  if (count == 0) throw std::runtime_error("libwebp failed");
  return {reinterpret_cast<const char*>(encoded), count};
}

}  // namespace hdrgrade
