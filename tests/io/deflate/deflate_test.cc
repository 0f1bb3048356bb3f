#include "io/deflate/deflate.h"

#include <gtest/gtest.h>
#include <isa-l/igzip_lib.h>
#include <zlib.h>

#include <random>

#include "base/numbers.h"

namespace hdrgrade {
namespace {

using Bytes = std::vector<uint8_t>;

TEST(DeflaterTest, TheBytesDoNotDependOnWhereItLiesInMemory) {
  std::mt19937 random(13);
  Bytes raw(2000);
  std::generate_n(raw.begin(), 700, [&] { return static_cast<uint8_t>(random()); });
  std::copy_n(&raw[2], 20, &raw[300]);
  std::copy_n(&raw[1], 5, &raw[400]);
  std::vector<Deflater> deflaters(3000);
  Bytes first;
  for (Deflater& deflater : deflaters) {
    Bytes packed(Deflater::Bound(1500));
    packed.resize(deflater.Compress(raw.data(), 1500, Deflater::Framing::kPiece, packed.data()));
    if (first.empty()) first = packed;
    ASSERT_EQ(packed, first);
  }
}

TEST(DeflaterTest, TheBytesDoNotDependOnWhatItsMemoryHeldBefore) {
  std::mt19937 random(14);
  Bytes raw(3000);
  for (uint8_t& byte : raw) byte = static_cast<uint8_t>(random() % 4 == 0 ? random() % 5 : 0);
  Bytes first;
  for (uint8_t stale = 0; stale < 4; ++stale) {
    // The next buffer of this size is this one again. ISA-L's settings are 16-bit numbers.
    std::fill_n(Buffer(sizeof(isal_zstream)).as<uint16_t>(), sizeof(isal_zstream) / 2, stale);
    Bytes packed(Deflater::Bound(raw.size()));
    packed.resize(Deflater().Compress(raw.data(), raw.size(), Deflater::Framing::kZlib, packed.data()));
    if (first.empty()) first = packed;
    EXPECT_EQ(packed.size(), first.size()) << Int(stale);
  }
}

TEST(DeflaterTest, PixelsThatHardlyShrinkStayWithinZlibsOwnBound) {
  std::mt19937 random(15);
  for (unsigned round = 0; round < 200; ++round) {
    const size_t size = 1 + random() % (round % 4 == 0 ? 200'000 : 30'000);
    const Buffer raw(size);
    // From pure noise to noise in which every other byte is mostly small.
    for (size_t i = 0; i < size; ++i)
      raw.data()[i] = static_cast<uint8_t>(random() >> (i % 2 == 1 && random() % 200 < round ? 26 : 0));
    Bytes packed(Deflater::Bound(size));
    packed.resize(Deflater().CompressFiltered(raw.data(), size, Deflater::Framing::kZlib, packed.data()));
    ASSERT_LE(packed.size(), compressBound(size)) << round;
    Bytes back(size);
    uLongf length = size;
    ASSERT_EQ(uncompress(back.data(), &length, packed.data(), packed.size()), Z_OK);
    ASSERT_TRUE(length == size && std::equal(back.begin(), back.end(), raw.data()));
  }
}

}  // namespace
}  // namespace hdrgrade
