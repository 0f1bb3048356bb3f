// PNG, with each strip filtered and deflated on its own and stored as one IDAT chunk.

#include <libdeflate.h>
#include <zlib.h>

#include "image/pack.h"
#include "io/aspect.h"
#include "io/bytes.h"
#include "io/deflate/deflate.h"
#include "io/light_level.h"
#include "io/png/filter.h"
#include "io/png/tags.h"
#include "io/sinks.h"
#include "io/strip_queue.h"

namespace hdrgrade {
namespace {

// As Deflater's pieces, but smaller and some ten times slower.
size_t CompressSmall(uint8_t* in, size_t size, uint8_t* out) {
  z_stream stream{};
  if (deflateInit2(&stream, 7, Z_DEFLATED, -15, 9, Z_FILTERED) != Z_OK) throw std::bad_alloc();
  stream.next_in = in;
  stream.avail_in = static_cast<uInt>(size);
  stream.next_out = out;
  stream.avail_out = static_cast<uInt>(Deflater::Bound(size));
  deflate(&stream, Z_FULL_FLUSH);
  deflateEnd(&stream);
  return stream.total_out;
}

// From PNG's third edition.
std::string LightLevelChunk(LightLevel level) {
  constexpr uint32_t kStepsPerNit = 10000;
  return PngChunk("cLLI", BigBytes32(level.most * kStepsPerNit, level.mean * kStepsPerNit));
}

class PngSink final : public StripSink {
 public:
  PngSink(const OutputSpec& output_spec, const WriteTarget& target)
      : StripSink(output_spec),
        file_(target.file),
        small_(target.codec.png_compression == "small"),
        queue_([this](std::string_view bytes) { file_.Append(bytes); }) {
    if (small_) strip_rows = 128;
    checksums_.resize(Size(StripCount()));
    const std::string layout{static_cast<char>(spec.type == PixelType::kUint8 ? 8 : 16),
                             static_cast<char>(spec.channels() == 4 ? 6 : 2), 0, 0, 0};
    std::string start = std::string(kPngSignature) +
                        PngChunk("IHDR", BigBytes32(spec.region.width, spec.region.height) + layout) +
                        PngColorChunks(spec.color_space);
    if (spec.pixel_aspect != 1) {
      // Pixels for each unit across and down, with no unit named.
      const AspectRatio pixel = RatioOf(spec.pixel_aspect);
      start += PngChunk("pHYs", BigBytes32(pixel.height, pixel.width) + '\0');
    }
    file_.Append(start);
    if (meter_.applies()) light_level_at_ = file_.Claim(LightLevelChunk({}).size());
  }

  std::unique_ptr<StripEncoder> NewEncoder() override { return meter_.Watching(std::make_unique<Encoder>(*this)); }

  void Finish() override {
    if (meter_.applies()) file_.WriteAt(light_level_at_, LightLevelChunk(meter_.Result()));
    uLong adler = 1;
    for (const auto& [checksum, size] : checksums_)
      adler = adler32_combine(adler, checksum, static_cast<z_off_t>(size));
    file_.Append(PngChunk("IDAT", ZlibEnd(static_cast<uint32_t>(adler))) + PngChunk("IEND", ""));
  }

 private:
  class Encoder final : public StripEncoder {
   public:
    explicit Encoder(PngSink& sink)
        : sink_(sink),
          pixel_bytes_(PackedPixelBytes(sink.spec)),
          row_bytes_(pixel_bytes_ * Size(sink.spec.region.width)),
          rows_{Buffer(kLead + row_bytes_), Buffer(kLead + row_bytes_)},
          filtered_((row_bytes_ + 1) * Size(std::min(sink.strip_rows, sink.spec.region.height))),
          chunk_(Deflater::Bound((row_bytes_ + 1) * Size(std::min(sink.strip_rows, sink.spec.region.height)))) {
      for (const Buffer& row : rows_) std::memset(row.data(), 0, kLead);
    }

    void Put(const Pixels& pixels, int column, int row) override {
      const OutputSpec& spec = sink_.spec;
      PackInterleaved(pixels, spec.type, spec.channels(), ByteOrder::kBigEndian,
                      Row(row) + Size(column) * pixel_bytes_);
      if (column + pixels.count < spec.region.width) return;
      FilterPngRow(Row(row), row > 0 ? Row(row - 1) : nullptr, row_bytes_, pixel_bytes_,
                   filtered_.data() + Size(row) * (row_bytes_ + 1));
    }

    void EndStrip(int strip, int rows) override {
      const size_t size = Size(rows) * (row_bytes_ + 1);
      sink_.checksums_[Size(strip)] = {libdeflate_adler32(1, filtered_.data(), size), size};
      const std::string lead = std::string("IDAT").append(strip == 0 ? kZlibStart : "");
      uint8_t* body = chunk_.data() + 4;
      std::copy(lead.begin(), lead.end(), body);
      const size_t length = lead.size() + Compress(size, body + lead.size());
      std::memcpy(chunk_.data(), BigBytes32(length - 4).data(), 4);
      std::memcpy(body + length, BigBytes32(libdeflate_crc32(0, body, length)).data(), 4);
      sink_.queue_.Put(strip, AsText(chunk_.data(), length + 8));
    }

   private:
    static constexpr size_t kLead = 64;  // Zeros to the left of each row.

    size_t Compress(size_t size, uint8_t* out) {
      if (sink_.small_) return CompressSmall(filtered_.data(), size, out);
      return deflater_.CompressFiltered(filtered_.data(), size, Deflater::Framing::kPiece, out);
    }

    uint8_t* Row(int row) const { return rows_[Size(row % 2)].data() + kLead; }

    PngSink& sink_;
    size_t pixel_bytes_;
    size_t row_bytes_;
    std::array<Buffer, 2> rows_;
    Buffer filtered_;
    Buffer chunk_;
    Deflater deflater_;
  };

  OutputFile& file_;
  bool small_;
  LightLevelMeter meter_{*this};
  uint64_t light_level_at_ = 0;
  StripQueue queue_;
  std::vector<std::pair<uint32_t, size_t>> checksums_;  // Each strip's Adler-32 and length.
};

}  // namespace

std::unique_ptr<StripSink> NewPngSink(const OutputSpec& spec, const WriteTarget& target) {
  return std::make_unique<PngSink>(spec, target);
}

}  // namespace hdrgrade
