// The only file that knows libavif. See lib/io/avif/module.h.

#include <avif/avif.h>

#include <memory>
#include <stdexcept>

#include "base/module.h"
#include "io/avif/module.h"

namespace hdrgrade {
namespace {

// It refers to the picture's planes.
void Describe(const AvifPicture& picture, avifImage& image) {
  const YcbcrLayout& layout = picture.layout;
  image.yuvRange = AVIF_RANGE_FULL;
  image.colorPrimaries = static_cast<avifColorPrimaries>(picture.tags.primaries);
  image.transferCharacteristics = static_cast<avifTransferCharacteristics>(picture.tags.transfer);
  image.matrixCoefficients = static_cast<avifMatrixCoefficients>(picture.tags.matrix);
  for (int plane = 0; plane < AVIF_PLANE_COUNT_YUV; ++plane) {
    image.yuvPlanes[plane] = picture.samples + layout.OffsetOf(plane);
    image.yuvRowBytes[plane] = static_cast<uint32_t>(layout.RowBytes(plane));
  }
  if (layout.has_alpha) {
    image.alphaPlane = picture.samples + layout.OffsetOf(AVIF_PLANE_COUNT_YUV);
    image.alphaRowBytes = image.yuvRowBytes[0];
  }
  if (picture.pixel.width == picture.pixel.height) return;
  image.transformFlags |= AVIF_TRANSFORM_PASP;
  image.pasp = {picture.pixel.width, picture.pixel.height};
}

std::string Write(const AvifPicture& picture, int quality, int threads) {
  constexpr int kSpeed = 8;  // Of 0 to 10.
  // On one thread aom gives other bytes than on several, and it takes no more than 64.
  constexpr int kLeastThreads = 2;
  constexpr int kMostThreads = 64;
  const auto side = [](int pixels) { return static_cast<uint32_t>(pixels); };
  const std::unique_ptr<avifImage, decltype(&avifImageDestroy)> image(
      avifImageCreate(side(picture.layout.width), side(picture.layout.height), 10, AVIF_PIXEL_FORMAT_YUV444),
      avifImageDestroy);
  const std::unique_ptr<avifEncoder, decltype(&avifEncoderDestroy)> encoder(avifEncoderCreate(), avifEncoderDestroy);
  if (!image || !encoder) throw std::bad_alloc();
  Describe(picture, *image);
  encoder->codecChoice = AVIF_CODEC_CHOICE_AOM;
  encoder->speed = kSpeed;
  encoder->maxThreads = std::clamp(threads, kLeastThreads, kMostThreads);
  encoder->minQuantizer = encoder->maxQuantizer = ((100 - quality) * AVIF_QUANTIZER_WORST_QUALITY + 50) / 100;
  encoder->minQuantizerAlpha = encoder->maxQuantizerAlpha = AVIF_QUANTIZER_LOSSLESS;

  avifRWData encoded{};
  const std::unique_ptr<avifRWData, decltype(&avifRWDataFree)> owner(&encoded, avifRWDataFree);
  if (const avifResult result = avifEncoderWrite(encoder.get(), image.get(), &encoded); result != AVIF_RESULT_OK)
    throw std::runtime_error(std::string("libavif says: ") + avifResultToString(result));
  return {reinterpret_cast<const char*>(encoded.data), encoded.size};
}

}  // namespace
}  // namespace hdrgrade

HDRGRADE_MODULE_VERSIONS;
HDRGRADE_MODULE_EXPORT const hdrgrade::AvifModule hdrgrade_module = {hdrgrade::Write};
