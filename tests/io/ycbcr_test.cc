#include "io/ycbcr.h"

#include "image/strips.h"
#include "io/bytes.h"
#include "support/colors.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

using enum YcbcrLayout::Chroma;

class Converted {
 public:
  Converted(const Picture& picture, const YcbcrLayout& layout) : sink({picture.spec.data, picture.spec.data}, layout) {
    WriteStrips(sink, [&](StripWriter& writer) {
      Pixels pixels;
      while (const auto strip = writer.NextBand()) {
        writer.Fill(*strip, [&](int x, int y, int count) {
          std::tie(pixels.x, pixels.y, pixels.count) = std::tuple(x, y, count);
          for (int i = 0; i < count; ++i) {
            const auto& pixel = picture.at(x + i, y);
            pixels.set_color(i, {pixel[0], pixel[1], pixel[2]});
            pixels.alpha[i] = pixel[3];
          }
          writer.Put(0, pixels);
        });
      }
    });
  }

  double At(int plane, int x, int y) const {
    const uint8_t* row = sink.Row(plane, y);
    return sink.layout.bits == 8 ? row[x] : LoadLittle<uint16_t>(AsText(row + 2 * x, 2));
  }

  YcbcrSink sink;
};

// ITU-T H.273, equations 20 to 31 and 39 to 41, before rounding.
double Reference(const Picture& picture, const YcbcrLayout& layout, int plane, int x, int y) {
  const Vec3 k = layout.matrix == 9 ? Vec3{0.2627, 0.678, 0.0593} : kLuminance709;
  const auto value = [&](int column, int row) {
    column = std::clamp(column, 0, picture.spec.data.width - 1);
    row = std::min(row, picture.spec.data.height - 1);
    const Vec3 c = Map(picture.color(column, row), Sat);
    const double luma = Dot(k, c);
    return std::array{luma, (c[2] - luma) / (2 - 2 * k[2]), (c[0] - luma) / (2 - 2 * k[0]),
                      Double(picture.at(column, row)[3])}[Size(plane)];
  };
  const double step = layout.bits == 8 ? 1 : 4;
  const double top = 256 * step - 1;
  if (plane == 0 || plane == 3)
    return layout.full_range || plane == 3 ? value(x, y) * top : (value(x, y) * 219 + 16) * step;
  const auto across = [&](int row) {
    return layout.chroma == k444 ? value(x, row)
                                 : (value(2 * x - 1, row) + 2 * value(2 * x, row) + value(2 * x + 1, row)) / 4;
  };
  const double chroma = layout.chroma == k420 ? (across(2 * y) + across(2 * y + 1)) / 2 : across(y);
  return std::min(chroma * (layout.full_range ? top : 224 * step) + 128 * step, top);
}

SUITE_ON_EACH_TARGET(YcbcrTest);

TEST_P(YcbcrTest, WhiteRedAndBlackHaveThePublishedCodes) {
  const auto codes = [](const Converted& c) { return Vec3{c.At(0, 1, 1), c.At(1, 0, 0), c.At(2, 0, 0)}; };
  const auto flat = [&](const Picture::Pixel& pixel, int bits) {
    return codes(Converted(Picture(2, 2, [&](int, int) { return pixel; }), {2, 2, bits, k420}));
  };
  EXPECT_EQ(flat({1, 1, 1}, 8), (Vec3{235, 128, 128}));
  EXPECT_EQ(flat({1, 1, 1}, 10), (Vec3{940, 512, 512}));
  EXPECT_EQ(flat({1, 0, 0}, 8), (Vec3{63, 102, 240}));
  EXPECT_EQ(flat({1, 0, 0}, 10), (Vec3{250, 409, 960}));
  Converted black(Picture::Noise(2, 2, true), {2, 2, 10, k444, false, true});
  black.sink.FillWithBlack();
  EXPECT_EQ(codes(black), (Vec3{64, 512, 512}));
  EXPECT_EQ(black.At(3, 1, 1), 1023);
}

TEST_P(YcbcrTest, MatchesTheReferenceAtOddAndEvenSizes) {
  for (const auto& [width, height] : {std::pair(1, 1), {2, 3}, {385, 33}, {401, 64}, {768, 7}}) {
    const Picture picture = Picture::Noise(width, height, true);
    const int even_width = RoundUp(width, 2), even_height = RoundUp(height, 2);
    for (const YcbcrLayout& layout : {YcbcrLayout{even_width, even_height, 8, k420},
                                      {even_width, even_height, 10, k420, false, false, 9},
                                      {even_width, even_height, 10, k422},
                                      {even_width, even_height, 10, k444, false, true},
                                      {width, height, 10, k444, true, true, 9}}) {
      const Converted converted(picture, layout);
      for (int plane = 0; plane < layout.planes(); ++plane) {
        for (int i = 0, across = layout.PlaneWidth(plane); i < across * layout.PlaneHeight(plane); ++i) {
          ASSERT_NEAR(converted.At(plane, i % across, i / across),
                      Reference(picture, layout, plane, i % across, i / across), 0.501)
              << width << " x " << height << ", plane " << plane << ", sample " << i;
        }
      }
    }
  }
}

}  // namespace
}  // namespace hdrgrade
