#include "jobs/page/pictures.h"

#include <tuple>

#include "image/resample.h"
#include "image/strips.h"
#include "io/writer.h"

namespace hdrgrade {
namespace {

class ShrinkingEncoder final : public StripEncoder {
 public:
  explicit ShrinkingEncoder(ShrinkingSink& sink) : sink_(sink), sums_(sink.spec.region.width, 1) {}

  void Put(const Pixels& pixels, int column, int row) override {
    for (int c = 0; c < 3; ++c) {
      float* sum = sums_.Row(c, 0) + column;
      for (int i = 0; i < pixels.count; ++i)
        sum[i] = (row == 0 ? 0 : sum[i]) + std::clamp(pixels.channel(c)[i], 0.F, 1.F);
    }
  }

  void EndStrip(int strip, int rows) override {
    const ChannelRows out = sink_.picture.Rows(strip);
    FilterRow(sums_, sink_.across, 0, sink_.picture.width(), out);
    for (float* row : out) Accumulate(row, 1 / Float(rows), 0, sink_.picture.width(), row);
  }

 private:
  ShrinkingSink& sink_;
  Grid sums_;
};

std::string Base64(std::string_view bytes) {
  constexpr std::string_view kAlphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (size_t i = 0; i < bytes.size(); i += 3) {
    const size_t count = std::min<size_t>(3, bytes.size() - i);
    uint32_t bits = 0;
    for (size_t k = 0; k < 3; ++k) bits = bits << 8 | (k < count ? static_cast<uint8_t>(bytes[i + k]) : 0U);
    for (size_t k = 0; k < 4; ++k) text += k <= count ? kAlphabet[bits >> (18 - 6 * k) & 63] : '=';
  }
  return text;
}

}  // namespace

OutputSpec SrgbSpec(const Window& window) {
  return {window, window, 1, PixelType::kUint8, AlphaStorage::kNone, NamedColorSpace("srgb")};
}

ShrinkingSink::ShrinkingSink(const OutputSpec& output_spec, int factor)
    : StripSink(output_spec),
      across(AreaFilter(spec.region.width, DivideUp(spec.region.width, factor), factor)),
      picture(across.out_size(), DivideUp(spec.region.height, factor)) {
  strip_rows = factor;
}

std::unique_ptr<StripEncoder> ShrinkingSink::NewEncoder() { return std::make_unique<ShrinkingEncoder>(*this); }

void WriteRuns(const RunSource& source, StripSink& sink) {
  WriteStrips(sink, [&](StripWriter& writer) {
    Pixels pixels;
    while (const auto strip = writer.NextBand()) {
      writer.Fill(*strip, [&](int x, int y, int count) {
        source(x - sink.spec.region.x, y - sink.spec.region.y, count, pixels);
        writer.Put(0, pixels);
      });
    }
  });
}

std::string DataUri(const RunSource& picture, const Window& size, const std::string& extension, int jpeg_quality) {
  OutputFile file;
  const CodecOptions codec{.jpeg_quality = jpeg_quality};
  WriteRuns(picture, *NewSink(FindOutputFormat(extension, "the page"), SrgbSpec(size), {file, codec}));
  return "data:image/" + extension + ";base64," + Base64(file.collected());
}

std::string DataUri(const Grid& picture, const std::string& extension, int jpeg_quality) {
  const auto runs = [&](int x, int y, int count, Pixels& out) {
    std::tie(out.x, out.y, out.count) = std::tuple(x, y, count);
    for (int c = 0; c < 3; ++c) std::copy_n(picture.Row(c, y) + x, count, out.channel(c).data());
  };
  return DataUri(runs, {0, 0, picture.width(), picture.height()}, extension, jpeg_quality);
}

}  // namespace hdrgrade
