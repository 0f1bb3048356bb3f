#include "pipeline/grade.h"

#include <atomic>
#include <deque>

#include "pipeline/plan.h"
#include "support/colors.h"
#include "support/parse.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

constexpr const char* kEverything =
    R"({"extends": "sci-fi", "exposure": {"mode": "histogram"}, "fog": {"density": 0.01},
    "local_exposure": {"shadows": 0.4, "highlights": 0.3}, "adjust": {"contrast": 1.1}})";

TEST(GradeTest, PixelsDoNotDependOnTheThreadCount) {
  for (const auto& [width, height] : {std::pair(1, 1), {17, 3}, {1237, 701}}) {
    const Picture picture = Picture::Noise(width, height, true);
    std::vector<Picture> results;
    for (const int threads : {1, 2, 7})
      WithThreads(threads, [&] { results.push_back(Graded(picture, kEverything, AlphaStorage::kStraight, "srgb")); });
    EXPECT_TRUE(results[0].pixels == results[1].pixels && results[0].pixels == results[2].pixels) << width;
  }
}

TEST(GradeTest, NeutralAndDisabledStagesCostNothing) {
  const Look look =
      Parse(
          R"({"extends": "sci-fi", "bloom": {"enabled": false}, "vignette": {"enabled": false}, "curves": {"enabled": false},
      "white_balance": {"enabled": false}, "tonemap": {"enabled": false}})")
          .look;
  EXPECT_FALSE(look.needs().whole_frame());
  const Plan plan(look);
  const FrameContext frame{FloatImageSpec(1, 1, 4)};
  StageList stages;
  plan.Prepare(Phase::kScene, Phase::kLens, plan.SetupFor(frame), stages);
  plan.Prepare(Phase::kColor, Phase::kEncode, plan.SetupFor(frame), stages);
  EXPECT_EQ(stages.size(), 0);
}

TEST(GradeTest, ThePlainPathStreams) {
  const Picture picture = Picture::Noise(40, 100, false);
  Frame frame(picture.Source());
  MemorySink sink(
      {picture.spec.display, picture.spec.display, 1, PixelType::kUint8, AlphaStorage::kNone, NamedColorSpace("srgb")});
  GradeFrame(frame, {Look(), {frame.spec()}, sink});
  EXPECT_FALSE(frame.is_held());
}

// Counts the rows that are decoded.
class CountingSource final : public RowSource {
 public:
  explicit CountingSource(std::shared_ptr<const RowSource> source) : source_(std::move(source)) {
    spec = source_->spec;
  }
  std::unique_ptr<RowDecoder> NewDecoder() const override {
    return std::make_unique<Decoder>(source_->NewDecoder(), rows);
  }

  mutable std::atomic<int> rows = 0;

 private:
  struct Decoder final : RowDecoder {
    Decoder(std::unique_ptr<RowDecoder> decoder, std::atomic<int>& count) : inner(std::move(decoder)), rows(count) {}
    void Read(int begin, int end, Planes& out) override {
      rows += end - begin;
      inner->Read(begin, end, out);
    }
    std::unique_ptr<RowDecoder> inner;
    std::atomic<int>& rows;
  };

  std::shared_ptr<const RowSource> source_;
};

struct Wanted {
  const char* preset;
  int strip_rows;
  Window region = {0, 0, 400, 90};
};

// Checks that each output has the bytes and the figures that it has alone. Returns the results, and whether the frame
// was held.
std::pair<std::vector<GradeResult>, bool> GradeTogether(const std::vector<Wanted>& wanted) {
  const Picture picture = Picture::Noise(400, 90, true);
  const FrameContext context{picture.Source()->spec};
  std::deque<Look> looks;
  std::deque<MemorySink> sinks;
  const auto output_for = [&](const Wanted& one) {
    sinks
        .emplace_back(OutputSpec{one.region, picture.spec.display, 1, PixelType::kUint16, AlphaStorage::kStraight,
                                 NamedColorSpace("srgb")})
        .strip_rows = one.strip_rows;
    return FrameOutput{looks.emplace_back(Parse(one.preset).look), context, sinks.back()};
  };
  std::vector<FrameOutput> outputs;
  outputs.reserve(wanted.size());
  for (const Wanted& one : wanted) outputs.push_back(output_for(one));
  const auto source = std::make_shared<CountingSource>(picture.Source());
  Frame frame(source);
  const std::vector<GradeResult> results = GradeFrame(frame, outputs);
  EXPECT_EQ(source->rows, 90);
  for (size_t i = 0; i < wanted.size(); ++i) {
    Frame alone(picture.Source());
    EXPECT_EQ(GradeFrame(alone, output_for(wanted[i])).crushed_fraction, results[i].crushed_fraction);
    EXPECT_TRUE(sinks[i].bytes() == sinks.back().bytes()) << i;
  }
  return {results, frame.is_held()};
}

TEST(SeveralOutputsTest, StreamSideBySideWhereTheyCan) {
  EXPECT_FALSE(GradeTogether({{"{}", 32}, {R"({"tonemap.operator": "agx", "adjust.offset": -0.1})", 3}}).second);
  EXPECT_TRUE(GradeTogether({{"{}", 32}, {R"({"exposure.compensation": 1})", 32}}).second);
  EXPECT_TRUE(GradeTogether({{"{}", 31}, {"{}", 32}}).second);
}

TEST(SeveralOutputsTest, ShareOnlyTheWholeFrameWorkThatTheyHaveInCommon) {
  const auto [results, held] = GradeTogether({{R"({"bloom.intensity": 0.3})", 32},
                                              {R"({"bloom.intensity": 0.3, "vignette.intensity": 0.4})", 8},
                                              {R"({"bloom.intensity": 0.3})", 32, {-9, -4, 420, 100}},
                                              {R"({"bloom.intensity": 0.4})", 32}});
  // Outputs that share a step report the very same reading of the clock for it.
  const auto bloom = [&results = results](size_t i) {
    return std::pair(results[i].times.at(1).name, results[i].times.at(1).seconds);
  };
  EXPECT_EQ(bloom(0).first, "bloom");
  EXPECT_TRUE(bloom(0) == bloom(1) && bloom(0) == bloom(2));
}

TEST(GradeTest, NegativesPassThroughLinearStages) {
  const Picture out =
      Graded({1, 1,
              [](int, int) {
                return Picture::Pixel{-0.25F, 1, 3, 0.5F, 0};
              }},
             R"({"working_space": "acescg", "exposure": {"compensation": 1}, "tonemap": {"operator": "none"}})");
  EXPECT_TRUE(IsNear(out.color(0, 0), {-0.5, 2, 6}, 1e-5));
}

SUITE_ON_EACH_TARGET(WholeGradeTest);

TEST_P(WholeGradeTest, StaysWithinAQuarterOfACodeOfAnotherTarget) {
  // The best is compared with the plainest, and not with itself.
  const std::vector<std::string> targets = SimdTargets();
  if (targets.size() == 1) GTEST_SKIP() << "there is one target";
  const std::string other = CurrentSimdTarget() == targets.front() ? targets.back() : targets.front();
  const Picture picture = Picture::Noise(403, 61, true);
  const Picture here = Graded(picture, kEverything, AlphaStorage::kNone, "srgb");
  LimitSimdTarget(other);
  ASSERT_EQ(CurrentSimdTarget(), other);
  const Picture there = Graded(picture, kEverything, AlphaStorage::kNone, "srgb");
  for (int i = 0; i < 403 * 61; ++i)
    ASSERT_TRUE(IsNear(here.color(i % 403, i / 403), there.color(i % 403, i / 403), 0.25 / 255)) << i;
}

}  // namespace
}  // namespace hdrgrade
