// A JPEG and its gain map, compressed side by side and joined at the end.

#include <cmath>

#include "io/jpeg/sink.h"
#include "io/jpeg/ultra_hdr.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "io/jpeg/gain_map_sink.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void EncodeGain(const Run& gain, float per_stop, Pixels& map) {
  for (int i = 0; i < map.count; i += kLanes) StoreRgb(Grey(Log2(Max(Load(gain, i), 1)) * per_stop), map, i);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(EncodeGain);

namespace {

class GainMapSink final : public StripSink {
 public:
  GainMapSink(const OutputSpec& output_spec, double peak, const WriteTarget& target)
      : StripSink(output_spec),
        file_(target.file),
        stops_(std::log2(peak)),
        base_(NewPlainJpegSink(spec, {base_bytes_, target.codec}, JpegColor::kColor)),
        map_(NewPlainJpegSink(spec, {map_bytes_, target.codec}, JpegColor::kGrey)) {}

  std::unique_ptr<StripEncoder> NewEncoder() override { return std::make_unique<Encoder>(*this); }
  void Finish() override { file_.Append(UltraHdrFile(base_bytes_.collected(), map_bytes_.collected(), stops_)); }

 private:
  class Encoder final : public StripEncoder {
   public:
    explicit Encoder(GainMapSink& sink)
        : base_(sink.base_->NewEncoder()), map_(sink.map_->NewEncoder()), per_stop_(Float(1 / sink.stops_)) {}

    void Put(const Pixels& pixels, int column, int row) override {
      base_->Put(pixels, column, row);
      grey_.PlaceLike(pixels);
      HWY_DYNAMIC_DISPATCH(EncodeGain)(pixels.Plane(kGain), per_stop_, grey_);
      map_->Put(grey_, column, row);
    }

    void EndStrip(int strip, int rows) override {
      base_->EndStrip(strip, rows);
      map_->EndStrip(strip, rows);
    }

   private:
    Pixels grey_;
    std::unique_ptr<StripEncoder> base_;
    std::unique_ptr<StripEncoder> map_;
    float per_stop_;
  };

  OutputFile& file_;
  double stops_;
  OutputFile base_bytes_;
  OutputFile map_bytes_;
  std::unique_ptr<StripSink> base_;
  std::unique_ptr<StripSink> map_;
};

}  // namespace

std::unique_ptr<StripSink> NewGainMapSink(const OutputSpec& spec, double peak, const WriteTarget& target) {
  return std::make_unique<GainMapSink>(spec, peak, target);
}

}  // namespace hdrgrade
#endif
