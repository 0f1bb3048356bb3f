#include "image/unpack.h"

#include <cstring>
#include <random>

#include "stage/run_reader.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(LitPartTest);

TEST_P(LitPartTest, RunsFromTheFirstPixelThatIsNotBlackToTheLast) {
  Pixels pixels;
  std::tie(pixels.x, pixels.y, pixels.count) = std::tuple(-30, 7, 41);
  pixels.r[41] = 5;
  pixels.alpha.values.fill(1);
  EXPECT_TRUE(LitPart(pixels).empty());
  pixels.b[38] = 1e-9F;
  EXPECT_EQ(LitPart(pixels), (Window{8, 7, 1, 1}));
  pixels.g[15] = -2;
  EXPECT_EQ(LitPart(pixels), (Window{-15, 7, 24, 1}));
}

SUITE_ON_EACH_TARGET(MarkedRowsTest);

TEST_P(MarkedRowsTest, ASurveyChangesNothingThatIsUnpacked) {
  constexpr uint16_t kOne = 0x3C00, kHalf = 0x3800, kInfinity = 0x7C00, kNan = 0x7E00, kSign = 0x8000;
  constexpr int kWidth = 101, kRows = 12;
  std::mt19937 random(42);
  ImageSpec spec = FloatImageSpec(kWidth, kRows, 4);
  spec.planes.assign(4, SampleType::kHalf);
  std::array<Planes, 2> both;
  for (Planes& planes : both) planes.Reset(spec, 0, kRows);
  for (int y = 0; y < kRows; ++y) {
    std::array<std::array<uint16_t, kWidth>, 4> row{};
    for (auto& plane : row) std::ranges::generate(plane, [&] { return random() % kInfinity | random() % 2 * kSign; });
    row[3].fill(kOne);
    // One odd sample, in a whole vector or in the last.
    if (y > 1)
      row[y % 2 == 0 ? 3 : Size(y % 3)][y % 4 < 2 ? 40 : kWidth - 1] =
          std::array{kHalf, kInfinity, kNan}[Size(y % 5 % 3)];
    for (int i = 0; i < 8; ++i) std::memcpy(both[Size(i / 4)].Row(i % 4, y), row[Size(i % 4)].data(), sizeof row[0]);
  }
  SurveyRows(spec, both[1], 0, kRows);
  EXPECT_TRUE(both[1].marks(0).finite && both[1].marks(0).opaque);
  for (int y = -1; y <= kRows; ++y) {
    for (const auto& [x, count] : {std::pair(0, kWidth), {5, 96}, {-16, 64}, {80, 32}}) {
      for (const float gain : {1.F, 0.3F, 1e10F}) {
        Pixels plain, marked;
        UnpackRepaired(spec, both[0], x, y, count, plain);
        UnpackRepaired(spec, both[1], x, y, count, marked, gain);
        for (int i = 0; i < count; ++i) {
          ASSERT_EQ(marked.alpha[i], plain.alpha[i]) << y;
          for (int c = 0; c < 3; ++c)
            ASSERT_EQ(marked.channel(c)[i], std::clamp(plain.channel(c)[i] * gain, -kMaxValue, kMaxValue)) << y;
        }
      }
    }
  }
}

TEST_P(MarkedRowsTest, ARunsPeakIsThatOfTheStretchesThatItTouches) {
  constexpr int kStretch = Planes::kColumnsPerPeak, kLeft = -7, kWidth = 2 * kStretch + 21;
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  // The bit patterns of 0.25, -3 and NaN.
  for (const auto& [type, dim, bright, nan] : {std::tuple(SampleType::kHalf, 0x3400U, 0xC200U, 0x7E00U),
                                               {SampleType::kShortFloat, 0x3E80U, 0xC040U, 0x7FC0U},
                                               {SampleType::kFloat, 0x3E800000U, 0xC0400000U, 0x7FC00000U}}) {
    ImageSpec spec = FloatImageSpec(kWidth, 2, 3);
    spec.planes.assign(3, type);
    spec.data.x = kLeft;
    Planes planes;
    planes.Reset(spec, 0, 2);
    const auto put = [&, size = BytesPerSample(type)](int plane, int column, int y, uint32_t bits) {
      std::memcpy(planes.Row(plane, y) + Size(column) * size, &bits, size);
    };
    for (int i = 0; i < 6 * kWidth; ++i) put(i % 3, i / 6, i / 3 % 2, dim);
    put(1, kStretch, 0, bright);
    put(2, kWidth - 1, 1, nan);
    StageList stages;
    stages.AddMatrix(Scaling(2));
    const RunReader reader(spec, stages);
    EXPECT_EQ(reader.Peak(planes, 0, 0, 1), kInfinity) << "before a survey";
    SurveyRows(spec, planes, 0, 2);
    EXPECT_EQ(reader.Peak(planes, kLeft, 0, kStretch), 0.5);
    EXPECT_EQ(reader.Peak(planes, kLeft + 1, 0, kStretch), 6);
    EXPECT_EQ(reader.Peak(planes, kLeft + 2 * kStretch, 0, kStretch), 0.5);
    EXPECT_EQ(reader.Peak(planes, kLeft + 2 * kStretch, 1, kStretch), kInfinity);
    EXPECT_EQ(reader.Peak(planes, kLeft - 9, 0, 9), 0);
    EXPECT_EQ(reader.Peak(planes, 0, 2, 9), 0);
    stages.Add(ClampStage(5, 9));
    EXPECT_EQ(RunReader(spec, stages).Peak(planes, 0, 0, 1), kInfinity);
  }
}

SUITE_ON_EACH_TARGET(IntegerPlanesTest);

TEST_P(IntegerPlanesTest, EveryCodeIsItsShareOfTheTopOneAndCountsAsLight) {
  for (const SampleType type : {SampleType::kUint8, SampleType::kUint16}) {
    const int top = type == SampleType::kUint8 ? UINT8_MAX : UINT16_MAX;
    ImageSpec spec = FloatImageSpec(top + 1, 1, 2);
    spec.planes = {type, type};
    spec.alpha_is_assumed = true;
    Planes planes;
    planes.Reset(spec, 0, 1);
    for (int code = 0; code <= top; ++code) {
      for (const int plane : {0, 1}) {
        const int value = plane == 0 ? code : top - code;
        std::memcpy(planes.Row(plane, 0) + Size(code) * BytesPerSample(type), &value, BytesPerSample(type));
      }
    }
    Pixels pixels;
    ForEachRun(0, top + 1, [&](int x, int count) {
      UnpackRepaired(spec, planes, x, 0, count, pixels);
      for (int i = 0; i < count; ++i) ASSERT_NEAR(pixels.g[i], Double(x + i) / top, 1e-7);
    });
    EXPECT_EQ(pixels.r[pixels.count - 1], 1);
    const Survey survey = SurveyRows(spec, planes, 0, 1);
    EXPECT_TRUE(survey.any_light && survey.any_alpha && survey.non_finite_pixels == 0);
    EXPECT_EQ(survey.uncovered_light_pixels, 1);
  }
}

TEST_P(LitPartTest, StoredValuesCanBeRepairedLater) {
  Pixels run;
  run.count = 19;
  run.set_color(17, {NAN, INFINITY, -INFINITY});
  run.set_color(18, {-0.5F, 1e30F, 3});
  run.alpha[17] = NAN;
  run.alpha[18] = 2;
  RepairRun(run);
  EXPECT_EQ(run.color(17), (std::array{0.F, kMaxHalf, 0.F}));
  EXPECT_EQ(run.color(18), (std::array{-0.5F, kMaxValue, 3.F}));
  EXPECT_EQ(std::pair(run.alpha[17], run.alpha[18]), std::pair(0.F, 1.F));
}

}  // namespace
}  // namespace hdrgrade
