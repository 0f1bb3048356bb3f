#include "jobs/page/scope_sink.h"

namespace hdrgrade {
namespace {

constexpr int kSamplesOnLongerSide = 320;

}  // namespace

class ScopeSink::Encoder final : public StripEncoder {
 public:
  explicit Encoder(ScopeSink& sink) : sink_(sink), inner_(sink.inner_.NewEncoder()) {}

  void Put(const Pixels& pixels, int column, int row) override {
    const int step = sink_.step_;
    const int y = pixels.y + sink_.spec.display.y - sink_.spec.region.y;
    for (int c = 0; c < 3 && y % step == 0; ++c) {
      float* samples = sink_.samples_.Row(c, y / step);
      for (int x = DivideUp(column, step); x * step < column + pixels.count; ++x)
        samples[x] = std::clamp(pixels.channel(c)[x * step - column], 0.F, 1.F);
    }
    inner_->Put(pixels, column, row);
  }
  void EndStrip(int strip, int rows) override { inner_->EndStrip(strip, rows); }

 private:
  ScopeSink& sink_;
  std::unique_ptr<StripEncoder> inner_;
};

ScopeSink::ScopeSink(StripSink& inner)
    : StripSink(inner.spec),
      inner_(inner),
      step_(DivideUp(spec.region.longer_side(), kSamplesOnLongerSide)),
      samples_(DivideUp(spec.region.width, step_), DivideUp(spec.region.height, step_)) {
  strip_rows = inner.strip_rows;
}

std::unique_ptr<StripEncoder> ScopeSink::NewEncoder() { return std::make_unique<Encoder>(*this); }

}  // namespace hdrgrade
