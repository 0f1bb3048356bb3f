#include "io/raster/turned.h"

#include "base/parallel.h"

namespace hdrgrade {
namespace {

class TurnedSource final : public RowSource {
 public:
  TurnedSource(const RowSource& stored, Orientation orientation) {
    spec = Turned(stored.spec, orientation);
    Hold(stored);
    using enum Orientation;
    across_ = 1;
    down_ = static_cast<ptrdiff_t>(planes_.stride(0) / BytesPerSample(spec.planes.front()));
    if (SwapsAxes(orientation)) std::swap(across_, down_);
    const auto reverse = [&](ptrdiff_t& step, int count) {
      corner_ += step * (count - 1);
      step = -step;
    };
    const bool both = orientation == kHalfTurn || orientation == kTransverse;
    if (both || orientation == kMirrored || orientation == kClockwise) reverse(across_, spec.data.width);
    if (both || orientation == kFlipped || orientation == kAnticlockwise) reverse(down_, spec.data.height);
  }

  std::unique_ptr<RowDecoder> NewDecoder() const override { return std::make_unique<Decoder>(*this); }

 private:
  class Decoder final : public RowDecoder {
   public:
    explicit Decoder(const TurnedSource& source) : source_(source) {}

    void Read(int begin, int end, Planes& out) override {
      const size_t bytes = BytesPerSample(source_.spec.planes.front());
      for (int plane = 0; plane < Int(source_.spec.planes.size()); ++plane) {
        if (bytes == 1) source_.Copy<uint8_t>(plane, begin, end, out);
        if (bytes == 2) source_.Copy<uint16_t>(plane, begin, end, out);
        if (bytes == 4) source_.Copy<uint32_t>(plane, begin, end, out);
      }
    }

   private:
    const TurnedSource& source_;
  };

  void Hold(const RowSource& stored) {
    constexpr int kLeastBandRows = 32;
    const int height = stored.spec.data.height;
    const int rows = RoundUp(kLeastBandRows, stored.block_rows);
    planes_.Reset(stored.spec, 0, height);
    RunWorkers(DivideUp(height, rows), [&](Tasks& tasks) {
      const auto decoder = stored.NewDecoder();
      while (const auto band = tasks.Next()) decoder->Read(*band * rows, std::min(height, (*band + 1) * rows), planes_);
    });
  }

  // In narrow tiles, so that the stored rows which a column crosses stay in cache for the next column.
  template <class Sample>
  void Copy(int plane, int begin, int end, Planes& out) const {
    constexpr int kTileColumns = 64;
    const ptrdiff_t across = across_;
    for (int left = 0; left < spec.data.width; left += kTileColumns) {
      const int right = std::min(spec.data.width, left + kTileColumns);
      for (int y = begin; y < end; ++y) {
        const Sample* from = reinterpret_cast<const Sample*>(planes_.Row(plane, 0)) + corner_ + y * down_;
        auto* to = reinterpret_cast<Sample*>(out.Row(plane, y));
        for (int x = left; x < right; ++x) to[x] = from[x * across];
      }
    }
  }

  Planes planes_;
  // In samples: the pixel that is shown at the top left, and the steps to its neighbours.
  ptrdiff_t corner_ = 0;
  ptrdiff_t across_ = 0;
  ptrdiff_t down_ = 0;
};

}  // namespace

ImageSpec Turned(ImageSpec stored, Orientation orientation) {
  if (SwapsAxes(orientation)) {
    stored.display = stored.data = {0, 0, stored.data.height, stored.data.width};
    stored.pixel_aspect = 1 / stored.pixel_aspect;
  }
  return stored;
}

std::shared_ptr<const RowSource> Turned(std::shared_ptr<const RowSource> stored, Orientation orientation) {
  if (orientation == Orientation::kUpright) return stored;
  return std::make_shared<TurnedSource>(*stored, orientation);
}

}  // namespace hdrgrade
