#include "io/dpx/packing.h"

#include "io/bytes.h"
#include "support/files.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

// SMPTE 268M, annex C, bit by bit.
unsigned CodeAt(const std::string& row, const DpxPacking& layout, size_t i) {
  const bool big = layout.order == ByteOrder::kBigEndian;
  const auto word = [&](size_t n) { return big ? LoadBig32(row, 4 * n) : LoadLittle<uint32_t>(row, 4 * n); };
  const bool low = layout.packing == dpx::kFilledLow;
  if (layout.bits == 10) return word(i / 3) >> (10 * (2 - i % 3) + (low ? 2 : 0)) & 0x3FF;
  if (layout.packing != dpx::kPacked) return word(i / 2) >> (16 * (big ? 1 - i % 2 : i % 2) + (low ? 4 : 0)) & 0xFFF;
  unsigned code = 0;
  for (size_t bit = 0; bit < 12; ++bit) code |= (word((12 * i + bit) / 32) >> (12 * i + bit) % 32 & 1) << bit;
  return code;
}

SUITE_ON_EACH_TARGET(DpxPackingTest);

TEST_P(DpxPackingTest, EveryLayoutUnpacksAsTheStandardSays) {
  constexpr size_t kSamples = 301;
  const std::string row = RandomBytes(2048, 1);
  const Buffer scratch(row.size()), out(2 * kSamples);
  for (const ByteOrder order : {ByteOrder::kNative, ByteOrder::kBigEndian}) {
    for (const DpxPacking& layout : std::vector<DpxPacking>{{10, dpx::kFilledLow, order},
                                                            {10, dpx::kFilledHigh, order},
                                                            {12, dpx::kFilledLow, order},
                                                            {12, dpx::kFilledHigh, order},
                                                            {12, dpx::kPacked, order}}) {
      UnpackDpxRow(reinterpret_cast<const uint8_t*>(row.data()), layout, kSamples, scratch.data(), out.as<uint16_t>());
      for (size_t i = 0; i < kSamples; ++i) {
        const double exact = CodeAt(row, layout, i) * 65535.0 / ((1 << layout.bits) - 1);
        ASSERT_NEAR(out.as<uint16_t>()[i], exact, 0.999) << layout.bits << ' ' << layout.packing << ' ' << i;
      }
    }
  }
}

TEST_P(DpxPackingTest, PackingKeepsTheTopBitsAndClearsTheSpareOnes) {
  for (const DpxPacking& layout : {DpxPacking{10, dpx::kFilledLow}, DpxPacking{12, dpx::kPacked}}) {
    for (size_t samples = 1; samples < 140; ++samples) {
      const std::string words = RandomBytes(1024, 2);
      std::string in = words, row = RandomBytes(1024, 3);
      PackDpxRow(reinterpret_cast<uint16_t*>(in.data()), layout.bits, samples, reinterpret_cast<uint8_t*>(row.data()));
      size_t ones = 0;
      for (size_t i = 0; i < samples; ++i) {
        ASSERT_EQ(CodeAt(row, layout, i), LoadLittle<uint16_t>(words, 2 * i) >> (16 - layout.bits));
        ones += Size(std::popcount(CodeAt(row, layout, i)));
      }
      for (size_t i = 0; i < layout.RowBytes(samples); ++i) ones -= Size(std::popcount(static_cast<uint8_t>(row[i])));
      ASSERT_EQ(ones, 0) << layout.bits << ' ' << samples;
    }
  }
}

}  // namespace
}  // namespace hdrgrade
