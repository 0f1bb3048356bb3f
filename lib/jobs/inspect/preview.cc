#include "jobs/inspect/preview.h"

#include <deque>
#include <tuple>

#include "image/resample.h"
#include "image/strips.h"
#include "io/writer.h"

namespace hdrgrade {
namespace {

// Each strip is averaged into one row of the picture.
class ShrinkingSink final : public StripSink {
 public:
  ShrinkingSink(const OutputSpec& output_spec, int factor)
      : StripSink(output_spec),
        across_(AreaFilter(spec.region.width, DivideUp(spec.region.width, factor), factor)),
        picture(across_.out_size(), DivideUp(spec.region.height, factor)) {
    strip_rows = factor;
  }

  std::unique_ptr<StripEncoder> NewEncoder() override { return std::make_unique<Encoder>(*this); }

 private:
  class Encoder final : public StripEncoder {
   public:
    explicit Encoder(ShrinkingSink& sink) : sink_(sink), sums_(sink.spec.region.width, 1) {}

    void Put(const Pixels& pixels, int column, int row) override {
      for (int c = 0; c < 3; ++c) {
        float* sum = sums_.Row(c, 0) + column;
        for (int i = 0; i < pixels.count; ++i)
          sum[i] = (row == 0 ? 0 : sum[i]) + std::clamp(pixels.channel(c)[i], 0.F, 1.F);
      }
    }

    void EndStrip(int strip, int rows) override {
      const ChannelRows out = sink_.picture.Rows(strip);
      FilterRow(sums_, sink_.across_, 0, sink_.picture.width(), out);
      for (float* row : out) Accumulate(row, 1 / Float(rows), 0, sink_.picture.width(), row);
    }

   private:
    ShrinkingSink& sink_;
    Grid sums_;
  };

  AxisFilter across_;

 public:
  Grid picture;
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

OutputSpec SrgbSpec(const Window& window) {
  return {window, window, 1, PixelType::kUint8, AlphaStorage::kNone, NamedColorSpace("srgb")};
}

}  // namespace

std::vector<Preview> GradePreviews(Frame& frame, const FrameContext& context,
                                   const std::vector<PreviewRequest>& requests) {
  const Window display = frame.spec().display;
  std::deque<ShrinkingSink> sinks;
  std::vector<FrameOutput> outputs;
  outputs.reserve(requests.size());
  for (const auto& [look, longest] : requests)
    outputs.push_back({look, context, sinks.emplace_back(SrgbSpec(display), DivideUp(display.longer_side(), longest))});
  std::vector<Preview> previews;
  for (GradeResult& result : GradeFrame(frame, outputs)) {
    if (result.error) std::rethrow_exception(result.error);
    previews.push_back({std::move(sinks[previews.size()].picture), std::move(result)});
  }
  return previews;
}

std::string DataUri(const Grid& picture, const std::string& extension) {
  OutputFile file;
  const CodecOptions codec{.jpeg_quality = 85};
  const auto sink = NewSink(FindOutputFormat(extension, "the page"),
                            SrgbSpec({0, 0, picture.width(), picture.height()}), {file, codec});
  WriteStrips(*sink, [&](StripWriter& writer) {
    Pixels pixels;
    while (const auto strip = writer.NextBand()) {
      writer.Fill(*strip, [&](int x, int y, int count) {
        std::tie(pixels.x, pixels.y, pixels.count) = std::tuple(x, y, count);
        for (int c = 0; c < 3; ++c) std::copy_n(picture.Row(c, y) + x, count, pixels.channel(c).data());
        writer.Put(0, pixels);
      });
    }
  });
  return "data:image/" + extension + ";base64," + Base64(file.collected());
}

}  // namespace hdrgrade
