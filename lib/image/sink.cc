#include "image/sink.h"

#include <cstring>

#include "image/pack.h"

namespace hdrgrade {
namespace {

class MemoryEncoder final : public StripEncoder {
 public:
  MemoryEncoder(const StripSink& sink, uint8_t* image) : rows_(sink), strip_rows_(sink.strip_rows), image_(image) {}

  void Put(const Pixels& pixels, int column, int row) override { rows_.Put(pixels, column, row); }

  void EndStrip(int strip, int rows) override {
    std::memcpy(image_ + Size(strip) * Size(strip_rows_) * rows_.row_bytes(), rows_.Row(0),
                Size(rows) * rows_.row_bytes());
  }

 private:
  PackedStrip rows_;
  int strip_rows_;
  uint8_t* image_;
};

class GridEncoder final : public StripEncoder {
 public:
  GridEncoder(const Grid& picture, int top) : picture_(picture), top_(top) {}

  void Put(const Pixels& pixels, int column, int /*row*/) override {
    for (int c = 0; c < 3; ++c)
      std::copy_n(pixels.channel(c).data(), pixels.count, picture_.Row(c, pixels.y - top_) + column);
  }
  void EndStrip(int /*strip*/, int /*rows*/) override {}

 private:
  const Grid& picture_;
  int top_;
};

class NullEncoder final : public StripEncoder {
 public:
  void Put(const Pixels& /*pixels*/, int /*column*/, int /*row*/) override {}
  void EndStrip(int /*strip*/, int /*rows*/) override {}
};

}  // namespace

std::unique_ptr<StripEncoder> NullSink::NewEncoder() { return std::make_unique<NullEncoder>(); }

GridSink::GridSink(OutputSpec output_spec, Grid& picture) : StripSink(std::move(output_spec)), picture_(picture) {
  picture = Grid(spec.region.width, spec.region.height);
}

std::unique_ptr<StripEncoder> GridSink::NewEncoder() {
  return std::make_unique<GridEncoder>(picture_, spec.region.y - spec.display.y);
}

void PastePicture(const Grid& picture, const Window& place, Pixels& run) {
  const Window part = Intersection(place, run.window());
  for (int c = 0; c < 3 && !part.empty(); ++c) {
    std::copy_n(picture.Row(c, part.y - place.y) + (part.x - place.x), part.width,
                run.channel(c).data() + (part.x - run.x));
  }
}

MemorySink::MemorySink(OutputSpec output_spec)
    : StripSink(std::move(output_spec)), bytes_(Size(spec.region.area()) * PackedPixelBytes(spec)) {}

std::unique_ptr<StripEncoder> MemorySink::NewEncoder() { return std::make_unique<MemoryEncoder>(*this, bytes_.data()); }

std::vector<float> MemorySink::Floats() const {
  std::vector<float> floats(bytes_.size() / sizeof(float));
  std::memcpy(floats.data(), bytes_.data(), bytes_.size());
  return floats;
}

}  // namespace hdrgrade
