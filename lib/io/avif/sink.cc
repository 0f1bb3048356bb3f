// AVIF, which libavif encodes whole.

#include "base/isolated.h"
#include "base/memory_limit.h"
#include "base/module.h"
#include "base/parallel.h"
#include "io/avif/light_level_box.h"
#include "io/avif/module.h"
#include "io/encoder_errors.h"
#include "io/sinks.h"

namespace hdrgrade {
namespace {

YcbcrLayout AvifLayout(const OutputSpec& spec) {
  return {.width = spec.region.width,
          .height = spec.region.height,
          .bits = BitsPerSample(spec.type),
          .full_range = true,
          .has_alpha = spec.alpha != AlphaStorage::kNone,
          .matrix = VideoTags::Of(spec.color_space).matrix};
}

class AvifSink final : public YcbcrSink {
 public:
  AvifSink(const OutputSpec& output_spec, const WriteTarget& target)
      : YcbcrSink(output_spec, AvifLayout(output_spec)),
        target_(target),
        module_(*static_cast<const AvifModule*>(LoadModule("avif", target.file.name() + ": writing avif"))) {}

  std::unique_ptr<StripEncoder> NewEncoder() override { return meter_.Watching(YcbcrSink::NewEncoder()); }

  void Finish() override {
    const AvifPicture picture{layout, Row(0, 0), VideoTags::Of(spec.color_space), RatioOf(spec.pixel_aspect)};
    const int threads = ThreadCount();
    const auto encode = [&] {
      std::string bytes = module_.write(picture, target_.codec.avif_quality, threads);
      if (meter_.applies()) AddLightLevelBox(meter_.Result(), bytes);
      return bytes;
    };
    // libaom and libavif crash when some of their allocations fail.
    target_.file.Append(
        WithNameOf(target_.file, [&] { return AllocationsMayFail() ? RunIsolated(encode) : encode(); }));
  }

 private:
  WriteTarget target_;
  const AvifModule& module_;
  LightLevelMeter meter_{*this};
};

}  // namespace

std::unique_ptr<StripSink> NewAvifSink(const OutputSpec& spec, const WriteTarget& target) {
  return std::make_unique<AvifSink>(spec, target);
}

}  // namespace hdrgrade
