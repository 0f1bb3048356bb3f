#include "io/raster/plain_sink.h"

#include <cstring>

#include "io/bytes.h"

namespace hdrgrade {
namespace {

class PlainSink final : public StripSink {
 public:
  PlainSink(const OutputSpec& output_spec, OutputFile& file, std::string_view header, PlainRows rows)
      : StripSink(output_spec),
        file_(file),
        rows_(std::move(rows)),
        row_bytes_(rows_.repack ? rows_.repacked_bytes : Size(spec.region.width) * PackedPixelBytes(spec)) {
    file.Append(header);
    start_ = file.Claim(row_bytes_ * Size(spec.region.height));
  }

  std::unique_ptr<StripEncoder> NewEncoder() override { return std::make_unique<Encoder>(*this); }

 private:
  class Encoder final : public StripEncoder {
   public:
    explicit Encoder(const PlainSink& sink)
        : sink_(sink),
          row_(Size(sink.spec.region.width) * PackedPixelBytes(sink.spec)),
          strip_(sink.row_bytes_ * Size(sink.strip_rows)) {}

    void Put(const Pixels& pixels, int column, int row) override {
      const OutputSpec& spec = sink_.spec;
      PackInterleaved(pixels, spec.type, spec.channels(), sink_.rows_.byte_order,
                      row_.data() + Size(column) * PackedPixelBytes(spec));
      if (column + pixels.count < spec.region.width) return;
      if (sink_.rows_.repack) {
        sink_.rows_.repack(row_.data(), Row(row));
      } else {
        std::memcpy(Row(row), row_.data(), sink_.row_bytes_);
      }
    }

    void EndStrip(int strip, int rows) override {
      const int top = strip * sink_.strip_rows;
      const int first = is_flipped() ? sink_.spec.region.height - top - rows : top;
      sink_.file_.WriteAt(sink_.start_ + Size(first) * sink_.row_bytes_,
                          AsText(Row(is_flipped() ? rows - 1 : 0), Size(rows) * sink_.row_bytes_));
    }

   private:
    bool is_flipped() const { return sink_.rows_.row_order == RowOrder::kBottomFirst; }
    uint8_t* Row(int row) const {
      return strip_.data() + Size(is_flipped() ? sink_.strip_rows - 1 - row : row) * sink_.row_bytes_;
    }

    const PlainSink& sink_;
    Buffer row_;
    Buffer strip_;
  };

  OutputFile& file_;
  PlainRows rows_;
  size_t row_bytes_;
  uint64_t start_ = 0;
};

}  // namespace

std::unique_ptr<StripSink> NewPlainSink(const OutputSpec& spec, OutputFile& file, std::string_view header,
                                        PlainRows rows) {
  return std::make_unique<PlainSink>(spec, file, header, std::move(rows));
}

}  // namespace hdrgrade
