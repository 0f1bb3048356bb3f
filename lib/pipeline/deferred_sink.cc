#include "pipeline/deferred_sink.h"

#include "image/strips.h"
#include "pipeline/near_sink.h"
#include "stage/whole_frame.h"

namespace hdrgrade {
namespace {

class CollectingSink final : public StripSink {
 public:
  using Next = std::function<void(const std::shared_ptr<const FloatFrame>&)>;

  CollectingSink(const StripSink& target, const Channels& channels, Next next)
      : StripSink(target.spec),
        frame_(std::make_shared<FloatFrame>(spec.region.From(spec.display), channels)),
        next_(std::move(next)) {
    strip_rows = target.strip_rows;
  }

  std::unique_ptr<StripEncoder> NewEncoder() override { return std::make_unique<Encoder>(*frame_); }
  void Finish() override { next_(std::exchange(frame_, nullptr)); }

 private:
  struct Encoder final : StripEncoder {
    explicit Encoder(const FloatFrame& its_frame) : frame(its_frame) {}
    void Put(const Pixels& pixels, int /*column*/, int /*row*/) override { frame.Store(pixels); }
    void EndStrip(int /*strip*/, int /*rows*/) override {}

    const FloatFrame& frame;
  };

  std::shared_ptr<const FloatFrame> frame_;
  Next next_;
};

}  // namespace

StripSink& SplitAtDeferredSteps(StageList& stages, StripSink& target, const ImageSpec& spec, const Planes& planes,
                                const Channels& channels, std::vector<std::unique_ptr<StripSink>>& sinks) {
  StageList rest;
  const StageList::DeferredStep step = stages.SplitAtLastDeferred(rest);
  if (std::holds_alternative<std::monostate>(step)) return target;
  if (const auto* filter = std::get_if<std::shared_ptr<const NearFilter>>(&step)) {
    return SplitAtDeferredSteps(stages, *sinks.emplace_back(NewNearSink(*filter, rest, channels, target)), spec, planes,
                                channels, sinks);
  }
  const auto& prepare = std::get<StageList::Deferred>(step);
  const auto go_on = [=, &target, &spec, &planes](const std::shared_ptr<const FloatFrame>& frame) {
    StageList before;
    before.AddFrame(frame, true);
    StageList after = before;
    prepare({spec, planes, before, channels, spec.display.From(spec.display)}, after);
    after.Append(rest);
    WriteStrips(target, [&](StripWriter& writer) {
      RunReader runs(spec, after, channels);
      while (const auto band = writer.NextBand())
        writer.Fill(*band, [&](int x, int y, int count) { writer.Put(0, runs.Read(planes, x, y, count)); });
    });
  };
  Channels kept = {kColor, kAlpha};
  kept.Add(channels);
  return SplitAtDeferredSteps(stages, *sinks.emplace_back(std::make_unique<CollectingSink>(target, kept, go_on)), spec,
                              planes, channels, sinks);
}

}  // namespace hdrgrade
