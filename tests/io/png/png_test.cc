#include <libdeflate.h>
#include <zlib.h>

#include <algorithm>
#include <random>

#include "base/numbers.h"
#include "io/deflate/deflate.h"
#include "io/deflate/huffman.h"
#include "io/png/filter.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

using Bytes = std::vector<uint8_t>;

// Small differences, as a filter leaves them, with runs of zeros of any length.
Bytes Residuals(std::mt19937& random, double spread) {
  std::normal_distribution<double> noise(0, spread);
  Bytes bytes(20000 + random() % 40000);
  for (uint8_t& byte : bytes)
    byte = static_cast<uint8_t>(random() % 5000 == 0 ? Int(random() % 256) : Int(noise(random)));
  for (int run = 0; run < 12; ++run) {
    const size_t at = random() % bytes.size();
    std::fill_n(&bytes[at], std::min<size_t>(random() % (run == 0 ? 9000 : 900), bytes.size() - at), 0);
  }
  return bytes;
}

size_t Coded(const Bytes& raw, Bytes& packed) {
  const Buffer padded(raw.size());
  std::copy(raw.begin(), raw.end(), padded.data());
  return DeflateNoise(padded.data(), raw.size(), packed.data());
}

SUITE_ON_EACH_TARGET(PngTest);

TEST_P(PngTest, ZlibAndLibdeflateInflateWhatTheNoiseCoderWrites) {
  std::mt19937 random(11);
  for (int round = 0; round < 60; ++round) {
    const Bytes raw = Residuals(random, 1.5 + round / 2.0);
    Bytes packed(raw.size() + 512);
    const size_t size = Coded(raw, packed);
    ASSERT_TRUE(size > 0 && size < raw.size());
    packed.resize(size);
    packed.insert(packed.end(), {3, 0});

    Bytes inflated(raw.size());
    z_stream stream{};
    inflateInit2(&stream, -15);
    std::tie(stream.next_in, stream.avail_in) = std::pair(packed.data(), static_cast<uInt>(packed.size()));
    std::tie(stream.next_out, stream.avail_out) = std::pair(inflated.data(), static_cast<uInt>(inflated.size()));
    EXPECT_EQ(inflate(&stream, Z_FINISH), Z_STREAM_END);
    inflateEnd(&stream);
    ASSERT_EQ(inflated, raw);
    libdeflate_decompressor* inflater = libdeflate_alloc_decompressor();
    EXPECT_EQ(
        libdeflate_deflate_decompress(inflater, packed.data(), packed.size(), inflated.data(), raw.size(), nullptr),
        LIBDEFLATE_SUCCESS);
    libdeflate_free_decompressor(inflater);
  }
}

TEST_P(PngTest, TheNoiseCoderLeavesPlainDataAndWhatItsSampleMisjudges) {
  std::mt19937 random(12);
  Bytes bytes(40000);
  Bytes packed(bytes.size() + 512);
  const auto size_of = [&](const std::function<size_t(size_t)>& byte_at) {
    for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<uint8_t>(byte_at(i));
    return Coded(bytes, packed);
  };
  EXPECT_GT(size_of([&](size_t /*i*/) { return random() % 8; }), 0);
  EXPECT_EQ(size_of([&](size_t i) { return i % 300 == 0 ? random() : 0; }), 0) << "drawn";
  EXPECT_EQ(size_of([&](size_t i) { return i % 3 == 0 ? random() % 8 : bytes[i - 1]; }), 0) << "grey";
  EXPECT_EQ(size_of([&](size_t i) { return i / 256 % 23 == 0 ? random() % 8 : 8 + random() % 248; }), 0);
}

// From the bytes to the left, above, and above to the left, as section 9 of the standard words it.
int Predicted(PngFilter filter, int a, int b, int c) {
  const int pa = std::abs(b - c), pb = std::abs(a - c), pc = std::abs(a + b - 2 * c);
  return std::array{0, a, b, (a + b) / 2, pa <= pb && pa <= pc ? a : pb <= pc ? b : c}[static_cast<size_t>(filter)];
}

TEST_P(PngTest, EachFilterIsUndoneForEachSizeOfPixel) {
  constexpr size_t kSlack = 64;
  std::mt19937 random(13);
  for (int round = 0; round < 400; ++round) {
    const auto filter = static_cast<PngFilter>(round % 5);
    const size_t step = Size(round / 5 % 8 + 1), size = step * (1 + random() % 300);
    // Few values give many ties.
    const auto byte = [&] { return static_cast<uint8_t>(random() % (round < 200 ? 256 : 5)); };
    Bytes row(size), above(size + kSlack), filtered(size + kSlack), out(size + kSlack);
    for (Bytes* bytes : {&row, &above, &filtered, &out}) std::ranges::generate(*bytes, byte);
    for (size_t i = 0; i < size; ++i) {
      const int a = i < step ? 0 : row[i - step], c = i < step ? 0 : above[i - step];
      filtered[i] = static_cast<uint8_t>(row[i] - Predicted(filter, a, above[i], c));
    }
    UnfilterPngRow(filter, filtered.data(), above.data(), size, step, out.data());
    out.resize(size);
    ASSERT_EQ(out, row) << "filter " << round % 5 << ", pixels of " << step;
  }
}

TEST_P(PngTest, TheFilterFollowsTheStandard) {
  // Every other pixel is the corner and the neighbours of the next.
  Bytes row(8), above(8);
  for (int corner = 0; corner < 256; corner += 5) {
    for (int pair = 0; pair < 256 * 256; pair += 3) {
      above.insert(above.end(), {static_cast<uint8_t>(corner), static_cast<uint8_t>(pair / 256)});
      row.insert(row.end(), {static_cast<uint8_t>(pair), static_cast<uint8_t>(pair * 7)});
    }
  }
  const size_t size = row.size() - 8;
  for (Bytes* bytes : {&row, &above}) bytes->resize(size + 8 + 64);
  Bytes out(size + 1 + 64);
  for (const size_t step : {size_t{1}, size_t{6}}) {
    FilterPngRow(&row[8], &above[8], size, step, out.data());
    EXPECT_EQ(out[0], 4);
    for (size_t i = 8; i < size + 8; ++i) {
      const int a = row[i - step], b = above[i], c = above[i - step];
      if (out[i - 7] != ((row[i] - Predicted(PngFilter::kPaeth, a, b, c)) & 255)) FAIL() << a << ' ' << b << ' ' << c;
    }
    FilterPngRow(&row[8], nullptr, 303, step, out.data());
    EXPECT_EQ(out[0], 1);
    for (size_t i = 8; i < 303 + 8; ++i) ASSERT_EQ(out[i - 7], (row[i] - row[i - step]) & 255);
  }
}

}  // namespace
}  // namespace hdrgrade
