#include "io/exr/exr_reader.h"

#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfOutputFile.h>
#include <ImfStdIO.h>
#include <ImfTiledOutputFile.h>
#include <cstring>
#include <random>

#include "io/bytes.h"
#include "io/exr/decoders.h"
#include "io/exr/zip.h"
#include "pipeline/frame.h"
#include "support/errors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

struct Shape {
  Imf::Compression compression;
  Imf::LineOrder order;
  std::optional<Imf::LevelMode> levels;  // Set for tiles.
  bool noisy;                            // Noise does not shrink, so ZIP stores it raw.
  std::pair<size_t, size_t> noisy_rows = {};
};

// Written by OpenEXR: five channels of mixed types in an odd window.
std::string Written(const Shape& shape) {
  const Imath::Box2i window({-7, -5}, {63, 40});
  Imf::Header header(Imath::Box2i({0, 0}, {49, 29}), window);
  header.compression() = shape.compression;
  header.lineOrder() = shape.order;
  std::mt19937 random(7);
  std::vector<uint32_t> samples(size_t{71} * 46 * 5);
  for (size_t i = 0; i < samples.size(); ++i) {
    const size_t row = i / 5 / 71;
    const bool noisy = shape.noisy || (row >= shape.noisy_rows.first && row < shape.noisy_rows.second);
    samples[i] = static_cast<uint32_t>(noisy ? random() : 0x3C003800 + i / 40 + i % 5 * 99);
  }
  Imf::FrameBuffer buffer;
  for (size_t c = 0; c < 5; ++c) {
    const char* name = std::array{"A", "AO.R", "B", "G", "R"}[c];
    const Imf::PixelType type = std::array{Imf::HALF, Imf::UINT, Imf::FLOAT, Imf::HALF, Imf::FLOAT}[c];
    header.channels().insert(name, Imf::Channel(type));
    buffer.insert(name, Imf::Slice::Make(type, &samples[c], window, 20, size_t{71} * 20));
  }
  Imf::StdOSStream stream;
  if (shape.levels) {
    header.setTileDescription({24, 10, *shape.levels, shape.noisy ? Imf::ROUND_UP : Imf::ROUND_DOWN});
    Imf::TiledOutputFile file(stream, header);
    file.setFrameBuffer(buffer);
    for (int i = 0; i < file.numXLevels() * file.numYLevels(); ++i) {
      const int x = i % file.numXLevels();
      const int y = i / file.numXLevels();
      if (file.isValidLevel(x, y)) file.writeTiles(0, file.numXTiles(x) - 1, 0, file.numYTiles(y) - 1, x, y);
    }
  } else {
    Imf::OutputFile file(stream, header);
    file.setFrameBuffer(buffer);
    file.writePixels(46);
  }
  return stream.str();
}

void ReadWhole(const std::string& bytes) {
  Frame(OpenImage(std::make_shared<InputFile>("bad.exr", bytes), {}).source).Hold();
}

SUITE_ON_EACH_TARGET(ExrTest);

TEST_P(ExrTest, TheFastPathGivesWhatOpenExrReads) {
  for (int i = 0; i < 48; ++i) {
    const Shape shape{std::array{Imf::NO_COMPRESSION, Imf::ZIP_COMPRESSION, Imf::ZIPS_COMPRESSION}[Size(i % 3)],
                      i / 3 % 2 == 0 ? Imf::INCREASING_Y : Imf::DECREASING_Y,
                      std::array<std::optional<Imf::LevelMode>, 4>{std::nullopt, Imf::ONE_LEVEL, Imf::MIPMAP_LEVELS,
                                                                   Imf::RIPMAP_LEVELS}[Size(i / 6 % 4)],
                      i >= 24};
    const InputFile file("test.exr", Written(shape));
    const ExrHeaders headers = ReadExrHeaders(file, kDefaultMaxPixels);
    const PartSelection selection{file, headers, 0, {{4, 0}, {3, 1}, {2, 2}, {0, 3}}, 3};
    ASSERT_TRUE(CanDecodeDirectly(selection));
    ImageSpec spec;
    spec.data = headers.parts[0].data;
    spec.planes = {SampleType::kFloat, SampleType::kHalf, SampleType::kFloat, SampleType::kHalf};
    for (const int begin : {-5, 9}) {
      const int end = begin < 0 ? 41 : 13;
      std::array<Planes, 2> planes;
      for (Planes& each : planes) each.Reset(spec, begin, end - begin);
      NewDirectDecoder(selection)->Read(begin, end, planes[0]);
      NewLibraryDecoder(selection)->Read(begin, end, planes[1]);
      for (int k = 0; k < 4 * (end - begin); ++k) {
        const auto row = [&](size_t which) {
          return AsText(planes[which].Row(k % 4, begin + k / 4), 71 * BytesPerSample(spec.planes[Size(k % 4)]));
        };
        ASSERT_EQ(row(0), row(1)) << "shape " << i;
      }
    }
  }
}

TEST_P(ExrTest, ShortReadsGiveTheSameRowsWhereverRawBlocksLieAmongPackedOnes) {
  for (size_t i = 0; i < 24; ++i) {
    const size_t noisy_from = std::array<size_t, 4>{0, 16, 31, 32}[i / 2 % 4];
    const InputFile file("test.exr", Written({i % 2 == 0 ? Imf::ZIP_COMPRESSION : Imf::ZIPS_COMPRESSION,
                                              Imf::INCREASING_Y,
                                              std::nullopt,
                                              false,
                                              {noisy_from, noisy_from + 16}}));
    const ExrHeaders headers = ReadExrHeaders(file, kDefaultMaxPixels);
    const PartSelection selection{file, headers, 0, {{4, 0}}, ImageSpec::kAbsent};
    ImageSpec spec;
    spec.data = headers.parts[0].data;
    spec.planes = {SampleType::kFloat};
    Planes whole, piece;
    whole.Reset(spec, spec.data.y, spec.data.height);
    NewLibraryDecoder(selection)->Read(spec.data.y, spec.data.bottom(), whole);
    const auto decoder = NewDirectDecoder(selection);
    ASSERT_TRUE(decoder->ExpectRowsUpTo(spec.data.bottom() + 99));  // As when another part is taller.
    for (int top = spec.data.y, step = std::array{1, 4, 7}[i / 8]; top < spec.data.bottom(); top += step) {
      const int end = std::min(top + step, spec.data.bottom());
      piece.Reset(spec, top, end - top);
      decoder->Read(top, end, piece);
      for (int y = top; y < end; ++y)
        ASSERT_EQ(AsText(piece.Row(0, y), 71 * sizeof(float)), AsText(whole.Row(0, y), 71 * sizeof(float))) << i;
    }
  }
}

TEST_P(ExrTest, TheWritersPredictorIsUndoneByTheReaders) {
  for (const size_t size : {2U, 30U, 128U, 1002U}) {
    const std::array<Buffer, 3> buffers{Buffer(size), Buffer(size), Buffer(size)};
    std::string raw;
    for (size_t i = 0; i < size; ++i) raw += static_cast<char>(i * i / 3);
    std::memcpy(buffers[0].data(), raw.data(), size);
    ShuffleAndPredict(buffers[0].data(), size, buffers[1].data());
    const Steps even{buffers[0].data()};
    const Steps odd = SkipSteps(even, size / 2);
    // In two parts, as rows are.
    const size_t first = size / 6;
    UndoShuffleAndPredictor(SkipSteps(even, first), SkipSteps(odd, first), size / 2 - first,
                            buffers[2].data() + 2 * first);
    UndoShuffleAndPredictor(even, odd, first, buffers[2].data());
    EXPECT_EQ(AsText(buffers[2].data(), size), raw);
  }
}

TEST(ExrDamageTest, EveryTruncationIsRefusedByName) {
  for (const auto compression : {Imf::ZIP_COMPRESSION, Imf::PIZ_COMPRESSION}) {
    const std::string whole = Written({compression, Imf::INCREASING_Y, std::nullopt, false});
    for (size_t size = 0; size < whole.size(); size += size < 600 ? 1 : 37) {
      ASSERT_TRUE(ErrorOf([&] { ReadWhole(whole.substr(0, size)); }).starts_with("bad.exr: ")) << size;
    }
  }
}

TEST(ExrDamageTest, TheErrorNamesWhicheverOfAPairOfBlocksIsDamaged) {
  const std::string whole = Written({Imf::ZIP_COMPRESSION, Imf::INCREASING_Y, std::nullopt, false});
  const ExrHeaders headers = ReadExrHeaders(InputFile("test.exr", whole), kDefaultMaxPixels);
  for (const size_t block : {0U, 1U}) {
    std::string damaged = whole;
    ++damaged[headers.parts[0].offsets[block + 1] - 1];  // Its checksum.
    EXPECT_TRUE(ErrorOf([&] {
                  ReadWhole(damaged);
                }).starts_with(block == 0 ? "bad.exr: is damaged at row -5:" : "bad.exr: is damaged at row 11:"));
  }
}

TEST(ExrDamageTest, AChangedByteInTheOffsetsOrZipDataIsRefused) {
  const std::string whole = Written({Imf::ZIP_COMPRESSION, Imf::INCREASING_Y, std::nullopt, false});
  const ExrHeaders headers = ReadExrHeaders(InputFile("test.exr", whole), kDefaultMaxPixels);
  size_t missed = 0;
  for (size_t at = headers.parts[0].offsets[0] - 24; at < whole.size(); ++at) {
    std::string damaged = whole;
    damaged[at] = static_cast<char>(~damaged[at]);
    missed += ErrorOf([&] { ReadWhole(damaged); }).starts_with("bad.exr: ") ? 0 : 1;
  }
  // Deflate has other spellings of the same bytes, and those pass their checksum rightly.
  EXPECT_LT(missed, whole.size() / 50);
}

}  // namespace
}  // namespace hdrgrade
