// TIFF in strips, each compressed by the thread that graded it. libtiff writes the container.

#include "base/memory_limit.h"
#include "base/module.h"
#include "image/pack.h"
#include "io/bytes.h"
#include "io/deflate/deflate.h"
#include "io/encoder_errors.h"
#include "io/icc.h"
#include "io/sinks.h"
#include "io/strip_queue.h"
#include "io/tiff/module.h"
#include "io/tiff/predictor.h"

namespace hdrgrade {
namespace {

TiffCodec CodecNamed(const std::string& name) {
  return name == "zip" ? TiffCodec::kZip : name == "lzw" ? TiffCodec::kLzw : TiffCodec::kNone;
}

class TiffSink final : public StripSink {
 public:
  TiffSink(const OutputSpec& output_spec, const WriteTarget& target)
      : StripSink(output_spec),
        file_(target.file),
        module_(*static_cast<const TiffModule*>(LoadModule("tiff", file_.name() + ": writing tiff"))),
        codec_(CodecNamed(target.codec.tiff_compression)),
        queue_([this](std::string_view stored) { WithNameOf(file_, [&] { writer_->AddStrip(stored); }); }) {
    const auto write = [this](uint64_t offset, std::string_view bytes) {
      if (offset + bytes.size() > file_.size()) file_.Claim(offset + bytes.size() - file_.size());
      file_.WriteAt(offset, bytes);
    };
    WithNameOf(file_, [&] {
      const std::string profile = IccProfileOf(spec.color_space);
      writer_ = WithAllItsMemory([&] { return module_.create(spec, strip_rows, codec_, profile, write); });
    });
  }

  std::unique_ptr<StripEncoder> NewEncoder() override { return std::make_unique<Encoder>(*this); }
  void Finish() override {
    WithNameOf(file_, [&] { writer_->Finish(); });
  }

 private:
  class Encoder final : public StripEncoder {
   public:
    explicit Encoder(TiffSink& sink)
        : sink_(sink),
          row_bytes_(Size(sink.spec.region.width) * PackedPixelBytes(sink.spec)),
          row_(row_bytes_),
          strip_(row_bytes_ * Size(sink.strip_rows)) {}

    void Put(const Pixels& pixels, int column, int row) override {
      const OutputSpec& spec = sink_.spec;
      const bool predicts = sink_.codec_ != TiffCodec::kNone;
      uint8_t* stored = strip_.data() + Size(row) * row_bytes_;
      PackInterleaved(pixels, spec.type, spec.channels(), ByteOrder::kNative,
                      (predicts ? row_.data() : stored) + Size(column) * PackedPixelBytes(spec));
      if (predicts && column + pixels.count == spec.region.width)
        PredictTiffRow(row_.data(), spec.type, Size(spec.channels()), Size(spec.region.width), stored);
    }

    void EndStrip(int strip, int rows) override {
      const size_t size = Size(rows) * row_bytes_;
      if (sink_.codec_ == TiffCodec::kNone) {
        sink_.queue_.Put(strip, AsText(strip_.data(), size));
        return;
      }
      if (sink_.codec_ == TiffCodec::kLzw) {
        WithNameOf(sink_.file_, [&] { sink_.queue_.Put(strip, sink_.module_.compress_lzw({strip_.data(), size})); });
        return;
      }
      packed_.Reserve(Deflater::Bound(size));
      const size_t length = deflater_.CompressFiltered(strip_.data(), size, Deflater::Framing::kZlib, packed_.data());
      sink_.queue_.Put(strip, AsText(packed_.data(), length));
    }

   private:
    TiffSink& sink_;
    size_t row_bytes_;
    Buffer row_;
    Buffer strip_;
    Buffer packed_;
    Deflater deflater_;
  };

  OutputFile& file_;
  const TiffModule& module_;
  TiffCodec codec_;
  std::unique_ptr<TiffWriter> writer_;
  StripQueue queue_;
};

}  // namespace

std::unique_ptr<StripSink> NewTiffSink(const OutputSpec& spec, const WriteTarget& target) {
  return std::make_unique<TiffSink>(spec, target);
}

}  // namespace hdrgrade
