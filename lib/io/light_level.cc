#include "io/light_level.h"

#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/light_level.cc"
#include <hwy/foreach_target.h>

#include "color/pq-inl.h"
#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void TallyLevels(const Pixels& p, LightLevelMeter::Tally& tally) {
  V sum = Splat(0);
  V most = Splat(tally.most);
  for (int i = 0; i < p.count; i += kLanes) {
    // The curve rises, so only the largest channel is decoded.
    const V nits = OrZero(Ramp(Float(i)) < Float(p.count), LinearFromPq(Largest(LoadRgb(p, i))) * Float(kPqPeakNits));
    sum = sum + nits;
    most = hn::Max(most, nits);
  }
  tally.sum += hn::GetLane(hn::SumOfLanes(kFloats, sum));
  tally.most = hn::GetLane(hn::MaxOfLanes(kFloats, most));
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(TallyLevels);

class LightLevelMeter::Watcher final : public StripEncoder {
 public:
  Watcher(LightLevelMeter& meter, std::unique_ptr<StripEncoder> inner) : meter_(meter), inner_(std::move(inner)) {}

  void Put(const Pixels& pixels, int column, int row) override {
    HWY_DYNAMIC_DISPATCH(TallyLevels)(pixels, tally_);
    inner_->Put(pixels, column, row);
  }

  void EndStrip(int strip, int rows) override {
    inner_->EndStrip(strip, rows);
    const std::lock_guard lock(meter_.mutex_);
    meter_.strips_[strip] = std::exchange(tally_, {});
  }

 private:
  LightLevelMeter& meter_;
  std::unique_ptr<StripEncoder> inner_;
  Tally tally_;
};

std::unique_ptr<StripEncoder> LightLevelMeter::Watching(std::unique_ptr<StripEncoder> encoder) {
  if (!applies()) return encoder;
  return std::make_unique<Watcher>(*this, std::move(encoder));
}

LightLevel LightLevelMeter::Result() const {
  Tally all;
  for (const auto& [strip, tally] : strips_) all = {all.sum + tally.sum, std::max(all.most, tally.most)};
  // 0 would mean that it is not known.
  const auto whole = [](double nits) { return static_cast<uint16_t>(std::max(std::lround(nits), 1L)); };
  return {whole(all.most), whole(all.sum / Double(sink_.spec.region.area()))};
}

}  // namespace hdrgrade
#endif
