#include <cstring>
#include <numeric>
#include <random>

#include "base/fail.h"
#include "io/raster/rows.h"
#include "io/raster/turned.h"
#include "support/errors.h"
#include "support/files.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

ImageSpec SpecOf(int width, int height, int channels, SampleType type) {
  ImageSpec spec = FloatImageSpec(width, height, channels);
  spec.planes.assign(Size(channels), type);
  return spec;
}

SUITE_ON_EACH_TARGET(SplitTest);

TEST_P(SplitTest, EachSampleGoesToItsPlaneAndNothingElseIsWritten) {
  constexpr int kWidth = 200, kColumn = 3;
  const std::string bytes = RandomBytes(kWidth * 16, 1);
  for (const SampleType type : {SampleType::kUint8, SampleType::kUint16, SampleType::kFloat}) {
    for (int round = 0; round < 32; ++round) {
      const int channels = 1 + round % 4;
      const bool big = round / 4 % 2 == 1;
      const int count = std::array{1, 64, 131, 190}[Size(round / 8)];
      const ImageSpec spec = SpecOf(kWidth, 1, channels, type);
      const size_t size = BytesPerSample(type);
      Planes planes;
      planes.Reset(spec, 0, 1);
      std::memset(planes.Row(0, 0), 0, planes.stride(0));
      SplitChannels(reinterpret_cast<const uint8_t*>(bytes.data()),
                    InterleavingOf(spec, big ? ByteOrder::kBigEndian : ByteOrder::kNative), count, planes,
                    {0, kColumn});
      for (int c = 0; c < channels; ++c) {
        std::string expected(kWidth * size, '\0');
        for (size_t i = 0; i < Size(count) * size; ++i)
          expected[kColumn * size + i] =
              bytes[(i / size * Size(channels) + Size(c)) * size + (big ? size - 1 - i % size : i % size)];
        ASSERT_EQ(std::memcmp(planes.Row(c, 0), expected.data(), expected.size()), 0) << size << ' ' << round;
      }
    }
  }
}

// Each row is one byte: its own number.
class Counter final : public RowStream {
 public:
  explicit Counter(int bad_row) : bad_row_(bad_row) {}
  void Next(uint8_t* row) override {
    if (next_ == bad_row_) FailFile("a file", "row {} is bad", next_++);
    *row = static_cast<uint8_t>(next_++);
  }

 private:
  int bad_row_;
  int next_ = 0;
};

class OrderedRowsTest : public testing::Test {
 protected:
  static constexpr int kTop = -7;

  std::unique_ptr<RowDecoder> Open(int bad_row = -1) {
    spec_.data.y = kTop;
    source_ = RowsInOrder(spec_, InterleavedRows(spec_), [this, bad_row] {
      ++streams_;
      return std::make_unique<Counter>(bad_row);
    });
    return source_->NewDecoder();
  }

  void ExpectBand(RowDecoder& decoder, int band) {
    Planes planes;
    planes.Reset(spec_, kTop + 10 * band, 10);
    decoder.Read(kTop + 10 * band, kTop + 10 * band + 10, planes);
    for (int row = 10 * band; row < 10 * band + 10; ++row) EXPECT_EQ(*planes.Row(0, kTop + row), row);
  }

  int streams() const { return streams_; }

 private:
  ImageSpec spec_ = SpecOf(1, 200, 1, SampleType::kUint8);
  std::shared_ptr<const RowSource> source_;
  int streams_ = 0;
};

TEST_F(OrderedRowsTest, BandsInAnyOrderCostOneStreamForEachPass) {
  const auto decoder = Open();
  std::vector<int> bands(20);
  std::iota(bands.begin(), bands.end(), 0);
  std::mt19937 random(2);
  for (int pass = 1; pass <= 5; ++pass) {
    for (const int band : bands) ExpectBand(*decoder, band);
    EXPECT_EQ(streams(), pass);
    std::shuffle(bands.begin(), bands.end(), random);
  }
}

TEST_F(OrderedRowsTest, EveryBandAfterAFaultGivesItsCause) {
  const auto decoder = Open(25);
  ExpectBand(*decoder, 0);
  for (const int band : {4, 2, 9}) EXPECT_EQ(ErrorOf([&] { ExpectBand(*decoder, band); }), "a file: row 25 is bad");
}

// Exif's table: for each number, where the stored 3 x 2 picture's pixels are shown.
TEST(TurnedTest, FollowsExifForEachSizeOfSample) {
  const std::array<std::string, 8> shown = {"abcdef", "cbafed", "fedcba", "defabc",
                                            "adbecf", "daebfc", "fcebda", "cfbead"};
  for (const SampleType type : {SampleType::kUint8, SampleType::kHalf, SampleType::kFloat}) {
    std::string stored;
    for (const char pixel : shown[0]) stored.append(BytesPerSample(type), pixel);
    for (int number = 1; number <= 8; ++number) {
      const auto source = Turned(RowsInMemory(SpecOf(3, 2, 1, type), stored), OrientationOf(number));
      const Window size = source->spec.data;
      Planes planes;
      planes.Reset(source->spec, 0, size.height);
      source->NewDecoder()->Read(0, size.height, planes);
      std::string pixels;
      for (int i = 0; i < 6; ++i)
        pixels += static_cast<char>(planes.Row(0, i / size.width)[Size(i % size.width) * BytesPerSample(type)]);
      EXPECT_EQ(pixels, shown[Size(number - 1)]) << number;
    }
  }
}

}  // namespace
}  // namespace hdrgrade
