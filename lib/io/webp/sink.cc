// WebP, which libwebp encodes whole.

#include "base/memory_limit.h"
#include "base/module.h"
#include "base/parallel.h"
#include "io/encoder_errors.h"
#include "io/raster/module.h"
#include "io/sinks.h"

namespace hdrgrade {
namespace {

class WebpSink final : public MemorySink {
 public:
  WebpSink(const OutputSpec& output_spec, const WriteTarget& target)
      : MemorySink(output_spec),
        target_(target),
        module_(*static_cast<const WebpModule*>(LoadModule("webp", target.file.name() + ": writing webp"))) {}

  void Finish() override {
    const auto encode = [&] {
      return module_.write(spec, bytes().data(), target_.codec.jpeg_quality,
                           ThreadCount() > 1 && !AllocationsMayFail());
    };
    target_.file.Append(WithNameOf(target_.file, [&] { return WithAllItsMemory(encode); }));
  }

 private:
  WriteTarget target_;
  const WebpModule& module_;
};

}  // namespace

std::unique_ptr<StripSink> NewWebpSink(const OutputSpec& spec, const WriteTarget& target) {
  return std::make_unique<WebpSink>(spec, target);
}

}  // namespace hdrgrade
