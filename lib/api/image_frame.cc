#include "api/image_frame.h"

#include "io/limits.h"
#include "ops/finish/sharpen.h"
#include "pipeline/grade.h"

namespace hdrgrade {

std::shared_ptr<const RowSource> SourceOf(const Image& image) {
  if (image.width < 1 || image.height < 1 || std::max(image.width, image.height) > kMaxSide ||
      image.rgba.size() != Size(image.width) * Size(image.height) * 4) {
    FailUsage("the image is {} x {} with {} floats, expected 1 to {} a side and four floats a pixel", image.width,
              image.height, image.rgba.size(), kMaxSide);
  }
  ImageSpec spec = FloatImageSpec(image.width, image.height, 4);
  bool opaque = true;
  for (size_t i = 3; i < image.rgba.size() && opaque; i += 4) opaque = image.rgba[i] == 1;
  if (opaque) spec.alpha = ImageSpec::kAbsent;
  return std::make_shared<MemorySource>(spec, image.rgba.data());
}

Image GradeToImage(const Look& look, Frame& frame, const FrameContext& context, bool flatten) {
  const Window window = frame.spec().display;
  MemorySink sink({window, window, 1, PixelType::kFloat, flatten ? AlphaStorage::kNone : AlphaStorage::kPremultiplied,
                   ColorSpace()});
  GradeFrame(frame, {look, context, sink});
  Image image{window.width, window.height, sink.Floats()};
  if (!flatten) return image;
  image.rgba.resize(Size(window.area()) * 4);
  for (size_t i = image.rgba.size(); i-- > 0;) image.rgba[i] = i % 4 == 3 ? 1 : image.rgba[i / 4 * 3 + i % 4];
  return image;
}

bool IsGrainForWrite(const Look& look, const OutputSettings& output) {
  return output.framing.active() || look.get<Sharpen>().active();
}

}  // namespace hdrgrade
