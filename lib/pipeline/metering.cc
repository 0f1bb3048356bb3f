#include "pipeline/metering.h"

#include "pipeline/chain.h"

namespace hdrgrade {

std::vector<LightHistogram::Bin> MeterFrame(const Look& look, const Assets& assets, Frame& frame, bool hold) {
  const ImageSpec& spec = frame.spec();
  const Window metered = Intersection(spec.data, spec.display);
  const StageList scene = SceneChain(look, spec, 1);
  const MeterWeights weights(look.exposure, assets.mask, spec.display.width, spec.display.height);
  const Vec3 luminance = LuminanceWeights(look.working());
  LightHistogram total;
  std::mutex mutex;
  frame.Scan(hold, [&](const Frame::NextBand& next) {
    MeterWeights::Cursor cursor(weights);
    LightHistogram histogram;
    Pixels pixels;
    Run weight;
    Run finite;
    while (const auto band = next()) {
      for (int y = std::max(band->begin, metered.y); y < std::min(band->end, metered.bottom()); ++y) {
        ForEachRun(metered.x, metered.right(), [&](int x, int count) {
          if (!band->finite) {
            UnpackStored(spec, band->planes, x, y, count, pixels);
            MarkFinite(pixels, finite);
          }
          UnpackRepaired(spec, band->planes, x, y, count, pixels);
          scene(pixels);
          cursor.Read(pixels, weight);
          for (int i = 0; i < count && !band->finite; ++i) weight[i] *= finite[i];
          histogram.Add(pixels, weight, luminance, look.exposure.floor);
        });
      }
    }
    const std::lock_guard lock(mutex);
    total.Merge(histogram);
  });
  return total.Bins();
}

}  // namespace hdrgrade
