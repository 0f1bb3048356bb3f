#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfOutputFile.h>
#include <ImfStandardAttributes.h>
#include <ImfStdIO.h>
#include <ImfTiledOutputFile.h>

#include <bit>
#include <cmath>
#include <numbers>
#include <random>

#include "io/bytes.h"
#include "io/exr/decoders.h"
#include "io/exr/inverse_dct.h"
#include "support/errors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

struct RandomExr {
  // Some of these are lossy under DWA alone or in threes, some run-length coded and some zipped.
  static constexpr std::array kNames = {"A",   "AO.B", "AO.G",  "AO.R",  "B",     "G",   "R",
                                        "Y",   "Z",    "a b.B", "a b.G", "a b.R", "a.A", "a.B",
                                        "a.G", "a.R",  "c00.g", "c00.r", "x.RY"};

  RandomExr(unsigned seed, Imf::Compression compression, int most_width = 150, int most_height = 70) : random(seed) {
    const Imath::V2i origin = PointBelow(41, 41) - Imath::V2i(20);
    window = {origin, origin + PointBelow(most_width, most_height)};
    header = Imf::Header(window, window);
    header.compression() = compression;
    header.lineOrder() = Below(2) == 0 ? Imf::INCREASING_Y : Imf::DECREASING_Y;
    header.dwaCompressionLevel() = std::array{0.F, 45.F, 45.F, 900.F}[Size(Below(4))];
    if (Below(3) == 0) header.setTileDescription({8U + unsigned(Below(70)), 5U + unsigned(Below(40))});
    const int rarity = 2 + Below(6);
    for (const char* name : kNames) {
      if (Below(rarity) == 0) continue;
      const int kind = Below(9);
      Add(name, std::array{Imf::HALF, Imf::HALF, Imf::HALF, Imf::FLOAT, Imf::FLOAT, Imf::UINT}[Size(Below(6))], kind);
    }
    if (samples.empty()) Add("G", Imf::HALF, 0);
  }

  int Below(int end) { return Int(random() % Size(end)); }
  // One draw a statement, since compilers evaluate a call's arguments in different orders.
  Imath::V2i PointBelow(int width, int height) {
    const int y = Below(height);
    return {Below(width), y};
  }

  // Smooth, noisy, flat in patches, constant, or of any bits.
  void Add(const char* name, Imf::PixelType type, int kind) {
    const int width = window.size().x + 1;
    std::vector<uint32_t>& own = samples.emplace_back(Size(width * (window.size().y + 1)));
    const float scale = std::exp2(Float(Below(24) - 12));
    for (int i = 0; i < Int(own.size()); ++i) {
      const int x = i % width;
      const int y = i / width;
      const float wave = scale * (0.7F + std::sin(Float(x + 2 * y) / 19));
      const float value = kind < 2   ? wave
                          : kind < 5 ? wave * (1 + Float(Below(100)) / 300)
                          : kind < 7 ? Float((x / 24 + y / 16) % 3) * scale
                                     : 1;
      own[Size(i)] = kind == 8           ? static_cast<uint32_t>(random()) >> Below(2) * 20
                     : type == Imf::HALF ? half(value).bits()
                                         : std::bit_cast<uint32_t>(value) & (type == Imf::UINT ? ~0U : ~0xFFFU);
    }
    header.channels().insert(name, Imf::Channel(type));
    buffer.insert(name, Imf::Slice::Make(type, own.data(), window, sizeof(uint32_t)));
  }

  std::string Bytes() const {
    Imf::StdOSStream stream;
    if (header.hasTileDescription()) {
      Imf::TiledOutputFile file(stream, header);
      file.setFrameBuffer(buffer);
      file.writeTiles(0, file.numXTiles() - 1, 0, file.numYTiles() - 1);
    } else {
      Imf::OutputFile file(stream, header);
      file.setFrameBuffer(buffer);
      file.writePixels(window.size().y + 1);
    }
    return stream.str();
  }

  std::mt19937 random;
  Imath::Box2i window;
  Imf::Header header;
  Imf::FrameBuffer buffer;
  std::vector<std::vector<uint32_t>> samples;
};

std::unique_ptr<RowDecoder> NoFallback(const PartSelection& selection) {
  FailFile(selection.file.name(), "is declined");
}
std::unique_ptr<RowDecoder> OursAlone(const PartSelection& selection) {
  return NewBlockwiseDecoder(selection, NoFallback);
}

// The rows of the channels in `mask`, read `step` at a time. `values` gets the same samples as numbers.
std::string RowsOf(const std::string& bytes, DecoderMaker new_decoder, uint32_t mask, int step = 1000,
                   bool keeps_integers = false, std::vector<float>* values = nullptr) {
  const InputFile file("test.exr", bytes);
  const ExrHeaders headers = ReadExrHeaders(file, kDefaultMaxPixels);
  const ExrPart& part = headers.parts[0];
  PartSelection selection{file, headers, 0, {}, ImageSpec::kAbsent, keeps_integers};
  ImageSpec spec;
  spec.data = part.data;
  for (size_t c = part.channels.size(); c-- > 0;) {
    if ((mask >> c & 1) == 0 && (c > 0 || !spec.planes.empty())) continue;
    selection.targets.push_back({c, Int(spec.planes.size())});
    spec.planes.push_back(part.channels[c].bytes() == 2 ? SampleType::kHalf : SampleType::kFloat);
  }
  const auto decoder = new_decoder(selection);
  std::string rows;
  Planes planes;
  for (int top = spec.data.y; top < spec.data.bottom(); top += step) {
    const int end = std::min(top + step, spec.data.bottom());
    planes.Reset(spec, top, end - top);
    decoder->Read(top, end, planes);
    for (int y = top; y < end; ++y) {
      for (size_t p = 0; p < spec.planes.size(); ++p) {
        const uint8_t* row = planes.Row(Int(p), y);
        rows += AsText(row, Size(spec.data.width) * BytesPerSample(spec.planes[p]));
        for (int x = 0; x < spec.data.width && values != nullptr; ++x) {
          values->push_back(spec.planes[p] == SampleType::kHalf ? Float(reinterpret_cast<const half*>(row)[x])
                                                                : reinterpret_cast<const float*>(row)[x]);
        }
      }
    }
  }
  return rows;
}

// Bit for bit. Only on other processors than x86-64 does OpenEXR round DWA's inverse DCT otherwise than we do, by a
// step of a half, which the curve turns into as many as nine.
bool ReadsAsOpenExr(const std::string& bytes, uint32_t mask, int step = 1000, bool keeps_integers = false) {
  const auto rows = [&](DecoderMaker new_decoder, int rows_at_once, std::vector<float>* values) {
    return RowsOf(bytes, new_decoder, mask, rows_at_once, keeps_integers, values);
  };
#ifndef __x86_64__
  if (ReadExrHeaders(InputFile("test.exr", bytes), kDefaultMaxPixels).parts[0].codec.is_lossy()) {
    std::vector<float> ours, theirs;
    rows(OursAlone, step, &ours);
    rows(NewLibraryDecoder, 1000, &theirs);
    return std::ranges::equal(ours, theirs, [](float a, float b) {
      const auto finite = [](float v) { return std::clamp(v, -Float(HALF_MAX), Float(HALF_MAX)); };
      return std::bit_cast<uint32_t>(a) == std::bit_cast<uint32_t>(b) ||
             std::abs(finite(a) - finite(b)) <= 10 * 0x1p-10F * std::abs(finite(b)) + 0x1p-24F;
    });
  }
#endif
  return rows(OursAlone, step, nullptr) == rows(NewLibraryDecoder, 1000, nullptr);
}

SUITE_ON_EACH_TARGET(BlockwiseTest);

TEST_P(BlockwiseTest, RandomFilesGiveWhatOpenExrReads) {
  for (unsigned seed = 0; seed < 90; ++seed) {
    RandomExr exr(seed, std::array{Imf::PIZ_COMPRESSION, Imf::DWAA_COMPRESSION, Imf::DWAB_COMPRESSION}[seed % 3]);
    const std::string bytes = exr.Bytes();
    for (const uint32_t mask :
         {~0U, static_cast<uint32_t>(exr.random()) & ~(0x9249U << seed % 3), 1U << exr.Below(12)}) {
      const int step = mask == ~0U ? 1000 : 1 + exr.Below(50);
      ASSERT_TRUE(ReadsAsOpenExr(bytes, mask, step, seed % 2 == 0)) << "seed " << seed << ", mask " << mask;
    }
  }
}

// Only these have streams that outgrow the reader's buffer, long codes, and enough short ones to be bundled.
TEST_P(BlockwiseTest, SoDoWideOnes) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    RandomExr exr(seed, seed % 2 == 0 ? Imf::PIZ_COMPRESSION : Imf::DWAA_COMPRESSION, 1, 1);
    exr.window = {{0, 0}, {1999, 33}};
    exr.header = Imf::Header(exr.window, exr.window, 1, {0, 0}, 1, Imf::INCREASING_Y, exr.header.compression());
    exr.buffer = {};
    for (const char* name : {"A", "B", "G", "R", "z.B", "z.G", "z.R"})
      exr.Add(name, seed >= 4 && name[0] == 'z' ? Imf::FLOAT : Imf::HALF,
              seed < 2                      ? 0
              : seed >= 4 && name[0] == 'B' ? 8
                                            : 3);
    const std::string bytes = exr.Bytes();
    for (const uint32_t mask : {0xFU, 0x70U}) ASSERT_TRUE(ReadsAsOpenExr(bytes, mask)) << seed;
  }
}

TEST_P(BlockwiseTest, TheInverseDctIsTheDefinitions) {
  std::mt19937 random(1);
  DctSquares coefficients{};
  for (uint16_t& value : coefficients.values) value = half(Float(random() % 2001) / 1000 - 1).bits();
  std::array<DctSquares, 1> squares = {coefficients};
  InverseDcts(squares, kDctsAtOnce);
  const auto basis = [](size_t place, size_t frequency) {
    return std::cos(Double((2 * place + 1) * frequency) * std::numbers::pi / 16) *
           (frequency == 0 ? std::sqrt(0.125) : 0.5);
  };
  for (size_t square = 0; square < kDctsAtOnce; ++square) {
    for (size_t i = 0; i < kDctCoefficients; ++i) {
      double sum = 0;
      for (size_t k = 0; k < kDctCoefficients; ++k)
        sum += Double(imath_half_to_float(*coefficients.At(k, square))) * basis(i % 8, k % 8) * basis(i / 8, k / 8);
      ASSERT_NEAR(imath_half_to_float(*squares[0].At(i, square)), sum, 0x1p-11 * std::abs(sum) + 1e-5);
    }
  }
}

// It is noisy, and under DWA has channels of every scheme.
std::string OneBlock(Imf::Compression compression, bool is_perceptual = false) {
  RandomExr exr(1, compression, 1, 1);
  exr.window = {{0, 0}, {79, 23}};
  exr.header = Imf::Header(exr.window, exr.window, 1, {0, 0}, 1, Imf::INCREASING_Y, compression);
  exr.buffer = {};
  for (const char* name : {"A", "B", "G", "R", "y.Y", "z.Z"}) exr.Add(name, Imf::HALF, 3);
  exr.header.channels()["y.Y"].pLinear = is_perceptual;
  return exr.Bytes();
}

TEST(BlockwiseDamageTest, WhatItDeclinesGoesToOpenExr) {
  const std::string bytes = OneBlock(Imf::DWAA_COMPRESSION, true);
  EXPECT_EQ(ErrorOf([&] { RowsOf(bytes, OursAlone, ~0U); }), "test.exr: is declined");
  EXPECT_TRUE(RowsOf(bytes, NewFlatDecoder, ~0U, 5) == RowsOf(bytes, NewLibraryDecoder, ~0U));
  EXPECT_TRUE(ReadsAsOpenExr(bytes, 0xF));
}

TEST(BlockwiseDamageTest, AStreamMustEndWhereItSays) {
  const std::string whole = OneBlock(Imf::PIZ_COMPRESSION);
  // After the chunk's leader come the bitmap's ends, the bitmap, the stream's size, and three words of its header.
  const size_t data = ReadExrHeaders(InputFile("", whole), kDefaultMaxPixels).parts[0].offsets[0] + 8;
  const size_t bits_at = data + 4 + LoadLittle<uint16_t>(whole, data + 2) - LoadLittle<uint16_t>(whole, data) + 1 + 16;
  const auto bits = LoadLittle<uint32_t>(whole, bits_at);
  ASSERT_NE(bits % 8, 0U);
  for (const uint32_t wrong : {bits - 1, bits + 1}) {
    const std::string damaged = std::string(whole).replace(bits_at, 4, LittleBytes(wrong));
    EXPECT_EQ(ErrorOf([&] { RowsOf(damaged, OursAlone, ~0U); }),
              "test.exr: is damaged at row 0: its Huffman-coded data is corrupt");
  }
}

// Neither codec has a checksum for its Huffman stream, so some damage passes with any decoder.
TEST(BlockwiseDamageTest, WhateverOpenExrRefusesIsRefusedByNameIfAllIsRead) {
  for (const auto compression : {Imf::PIZ_COMPRESSION, Imf::DWAA_COMPRESSION}) {
    const std::string whole = OneBlock(compression);
    int refused = 0;
    int unseen = 0;
    const size_t start = ReadExrHeaders(InputFile("", whole), kDefaultMaxPixels).parts[0].offsets[0];
    for (size_t at = start; at < whole.size(); at += at < start + 160 ? 1 : 53) {
      std::string damaged = whole;
      damaged[at] = static_cast<char>(damaged[at] ^ (1 << at % 8));
      const std::string error = ErrorOf([&] { RowsOf(damaged, NewFlatDecoder, ~0U); });
      refused += error.empty() ? 0 : 1;
      ASSERT_TRUE(error.starts_with("test.exr: is ") ||
                  ErrorOf([&] { RowsOf(damaged, NewLibraryDecoder, ~0U); }).empty())
          << at - start;
      if (!error.empty() && ErrorOf([&] { RowsOf(damaged, OursAlone, 1); }).empty()) ++unseen;
    }
    EXPECT_GT(refused, 100);
    EXPECT_GT(unseen, 10) << "channels that are not in use are read";
  }
}

}  // namespace
}  // namespace hdrgrade
