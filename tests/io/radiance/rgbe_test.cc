#include "io/radiance/rgbe.h"

#include <cstring>
#include <random>

#include "image/unpack.h"
#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(RgbeTest);

// Ward, "Real Pixels", Graphics Gems II.
TEST_P(RgbeTest, PacksAndUnpacksAsWardDefinesIt) {
  std::vector<Vec3> colors = RandomColors(300);
  colors.insert(colors.end(), {{0, 0, 0}, {1, 0.5, 0.25}, {-1, 2, 1e-9}, {1e-33, 0, 0}, {0x1p39, 0, 1}});
  const size_t width = colors.size();
  Pixels pixels;
  pixels.count = Int(width);
  for (size_t x = 0; x < width; ++x)
    pixels.set_color(Int(x), {Float(colors[x][0]), Float(colors[x][1]), Float(colors[x][2])});
  const Buffer row(kRgbeBytes * width);
  PackRgbe(pixels, 0, width, row.data());

  ImageSpec spec = FloatImageSpec(Int(width), 1, 3);
  spec.planes.assign(3, SampleType::kShortFloat);
  Planes planes;
  planes.Reset(spec, 0, 1);
  UnpackRgbe(row.data(), width, planes, 0);
  UnpackRepaired(spec, planes, 0, 0, Int(width), pixels);
  for (size_t x = 0; x < width; ++x) {
    int power = 0;
    std::frexp(Largest(colors[x]), &power);
    const bool lit = Largest(colors[x]) >= 1e-32;
    ASSERT_EQ(row.data()[3 * width + x], lit ? power + 128 : 0) << x;
    for (size_t c = 0; c < 3; ++c) {
      const double mantissa = lit ? std::floor(std::ldexp(std::max(colors[x][c], 0.0), 8 - power)) : 0;
      ASSERT_EQ(row.data()[c * width + x], mantissa) << x;
      ASSERT_EQ(pixels.color(Int(x))[c], std::ldexp(mantissa, power - 8)) << x;
    }
  }
}

TEST_P(RgbeTest, RowsComeBackWholeAndNoShorterPieceDecodes) {
  std::mt19937 random(3);
  for (const size_t width : {1U, 7U, 8U, 9U, 127U, 128U, 129U, 255U, 700U, 32767U, 32768U}) {
    const size_t size = kRgbeBytes * width;
    const Buffer row(size), stored(MostRgbeRowBytes(width)), again(size);
    for (const unsigned longest : {1U, 6U, 300U}) {
      for (size_t at = 0, run = 0; at < size; at += run) {
        run = std::min<size_t>(1 + random() % longest, size - at);
        std::memset(row.data() + at, Int(3 + random() % 250), run);
      }
      const size_t used = EncodeRgbeRow(row.data(), width, stored.data());
      EXPECT_LE(used, longest == 300 && width == 700 ? size / 10 : size + size / 64 + 8);
      ASSERT_EQ(DecodeRgbeRow({stored.data(), used}, width, again.data()), used) << width;
      ASSERT_EQ(std::memcmp(row.data(), again.data(), size), 0) << width;
      EXPECT_FALSE(DecodeRgbeRow({stored.data(), used - 1}, width, again.data()));
    }
  }
}

TEST_P(RgbeTest, PacketsMustAddUpToTheWidth) {
  const Buffer row(32);
  const auto decodes = [&](std::vector<uint8_t> stored) {
    stored.insert(stored.end(), {136, 5, 136, 5, 136, 5});
    const size_t size = stored.size();
    stored.resize(size + Buffer::kSlack);
    return DecodeRgbeRow({stored.data(), size}, 8, row.data()).has_value();
  };
  EXPECT_TRUE(decodes({2, 2, 0, 8, 134, 5, 2, 6, 7}));
  EXPECT_FALSE(decodes({2, 2, 0, 9, 136, 5}));
  EXPECT_FALSE(decodes({2, 2, 0, 8, 137, 5}));
  EXPECT_FALSE(decodes({2, 2, 0, 8, 0, 136, 5}));
}

}  // namespace
}  // namespace hdrgrade
