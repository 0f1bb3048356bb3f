#include "io/tiff/predictor.h"

#include "image/pack.h"
#include "io/bytes.h"
#include "support/files.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(TiffPredictorTest);

// Undone as a reader does it.
TEST_P(TiffPredictorTest, SumsAlongTheRowGiveTheSamplesBack) {
  const std::string original = RandomBytes(4096, 1);
  for (const PixelType type : {PixelType::kUint8, PixelType::kUint16, PixelType::kHalf, PixelType::kFloat}) {
    for (const auto& [channels, width] : {std::pair<size_t, size_t>{3, 1}, {3, 131}, {4, 64}}) {
      const size_t count = channels * width, size = BytesPerSample(type);
      std::string row = original;
      const Buffer out(count * size);
      PredictTiffRow(reinterpret_cast<uint8_t*>(row.data()), type, channels, width, out.data());
      const auto sum = [step = channels](auto* samples, size_t length) {
        for (size_t i = step; i < length; ++i) samples[i] += samples[i - step];
      };
      type == PixelType::kUint16 ? sum(out.as<uint16_t>(), count) : sum(out.data(), count * size);
      std::string restored(AsText(out.data(), count * size));
      for (size_t i = 0; i < restored.size() && !IsInteger(type); ++i)
        restored[i] = static_cast<char>(out.data()[(size - 1 - i % size) * count + i / size]);
      EXPECT_EQ(restored, original.substr(0, count * size)) << size << ' ' << width;
    }
  }
}

}  // namespace
}  // namespace hdrgrade
