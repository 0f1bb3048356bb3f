// The seams of a plan, tried with steps that no look has.

#include "pipeline/plan.h"

#include <deque>

#include "ops/optics/lens.h"
#include "pipeline/measure.h"
#include "support/colors.h"
#include "support/parse.h"
#include "support/picture.h"

namespace hdrgrade {
namespace {

using PrepareStep = std::function<void(const Setup&, StageList&)>;

// Puts a step after the one of that name.
Plan WithStep(const Plan& plan, std::string_view after, const Needs& needs, const PrepareStep& prepare) {
  std::vector<Step> steps = plan.steps;
  const auto before = std::ranges::find_if(steps, [&](const Step& step) { return step.name == after; });
  Expect(before != steps.end(), "the test names a step that is not active");
  steps.insert(before + 1,
               {"added", "added", before->phase, needs, prepare, [](const Key& key) { return key.With(0); }});
  return {plan.look, steps};
}

template <class ValueAt>
double MeanAround(int x, int y, const Window& window, const ValueAt& value_at) {
  double sum = 0;
  for (int k = 0; k < 9; ++k)
    sum += value_at(std::clamp(x + k % 3 - 1, window.x, window.right() - 1),
                    std::clamp(y + k / 3 - 1, window.y, window.bottom() - 1));
  return sum / 9;
}

// A 3 x 3 box, which takes a frame and gives one.
void PrepareBlur(const Setup& setup, StageList& stages) {
  const auto source = setup.picture->Copy({kColor});
  const Window window = source->window;
  const Stage blur = [&](Pixels& run) {
    for (int c = 0; c < 3; ++c) {
      const auto at = [&](int x, int y) { return source->Plane(kColor, c).Row(0, y - window.y)[x - window.x]; };
      for (int i = 0; i < run.count; ++i) run.channel(c)[i] = Float(MeanAround(run.x + i, run.y, window, at));
    }
  };
  setup.picture->Give(setup.picture->Copy({kColor}, [&] { return Stage(blur); }), stages);
}

Plan WithBlur(const Plan& plan, std::string_view after) {
  return WithStep(plan, after, {.reach = Reach::kFrame, .fills = true}, PrepareBlur);
}

Picture Blurred(const Picture& in, const Window& window) {
  return {in.spec.data.width, in.spec.data.height, [&](int x, int y) {
            Picture::Pixel pixel = in.at(x, y);
            for (size_t c = 0; c < 3 && window.Contains({x, y, 1, 1}); ++c)
              pixel[c] = Float(MeanAround(x, y, window, [&](int u, int v) { return in.at(u, v)[c]; }));
            return pixel;
          }};
}

// Flattened, to linear floats.
Picture Through(const Plan& plan, Frame& frame, const std::optional<Placement>& placement = std::nullopt) {
  FrameContext context{frame.spec()};
  if (plan.needs.measurements) context.measured = MeasureFrame(plan, frame, true);
  const Window window = placement ? placement->frame : frame.spec().display;
  MemorySink sink({window, window});
  GradeFrame(frame, {plan, context, sink, AlphaStorage::kNone, placement});
  const std::vector<float> floats = sink.Floats();
  return {window.width, window.height, [&](int x, int y) {
            const float* pixel = &floats[Size(y * window.width + x) * 3];
            return Picture::Pixel{pixel[0], pixel[1], pixel[2], 1, 0};
          }};
}

Picture Through(const Plan& plan, const Picture& in, const std::optional<Placement>& placement = std::nullopt) {
  Frame frame(in.Source(plan.needs.passes));
  return Through(plan, frame, placement);
}

void ExpectSamePixels(const Picture& actual, const Picture& expected, double tolerance) {
  ASSERT_EQ(actual.spec.data, expected.spec.data);
  const int width = actual.spec.data.width;
  for (int i = 0; i < Int(actual.pixels.size()); ++i)
    ASSERT_TRUE(IsNear(actual.color(i % width, i / width), expected.color(i % width, i / width), tolerance)) << i;
}

class PlanTest : public testing::Test {
 protected:
  static constexpr const char* kEffects =
      R"("camera.fov": 60, "ambient_occlusion": {"intensity": 1, "radius": 20}, "tonemap.operator": "none")";

  // Two runs wide, and three strips high.
  const Picture in_ = Picture::Noise(401, 70, false);
};

TEST_F(PlanTest, AWholeFrameStepBeforeMeteringIsMeasured) {
  const Look look = Parse(R"({"exposure.mode": "histogram"})").look;
  ExpectSamePixels(Through(WithBlur(look, "to the working space"), in_), Through(look, Blurred(in_, in_.spec.display)),
                   1e-5);
}

TEST_F(PlanTest, WholeFrameStepsAfterTheToneMapSeeItsResult) {
  const Look look = Parse(R"({"bloom.intensity": 0.2})").look;
  const Picture once = Blurred(Through(look, in_), in_.spec.display);
  ExpectSamePixels(Through(WithBlur(look, "tonemap"), in_), once, 1e-6);
  ExpectSamePixels(Through(WithBlur(WithBlur(look, "tonemap"), "encode"), in_), Blurred(once, in_.spec.display), 1e-6);
}

TEST_F(PlanTest, AWholeFrameStepAfterTheResizeSeesNoPadding) {
  const Look look = Parse(R"({"grain.intensity": 0.1, "output.background": [1, 0, 0]})").look;
  const Placement placement{in_.spec.display, {30, 40, 200, 35}, {0, 0, 260, 120}};
  ExpectSamePixels(Through(WithBlur(look, "grain"), in_, placement),
                   Blurred(Through(look, in_, placement), placement.picture), 1e-6);
}

TEST_F(PlanTest, AStageBetweenTwoEffectsIsAppliedOnce) {
  // Both effects only scale each pixel.
  const Look look = Parse(fmt::format(R"({{{}, "contact_shadows.intensity": 1}})", kEffects)).look;
  const auto halve = [](const hdrgrade::Setup& /*setup*/, StageList& stages) { stages.AddMatrix(Scaling(0.5)); };
  ExpectSamePixels(Through(WithStep(look, "contact_shadows", {}, halve), in_),
                   Through(WithStep(look, "ambient_occlusion", {}, halve), in_), 0);
}

TEST_F(PlanTest, APassIsKeptWhileAnEarlierStageStillReadsIt) {
  // The fog changes alpha, which the blur's frame lacks, so its stage goes on running.
  const Look look = Parse(fmt::format(R"({{{}, "fog.density": 0.02}})", kEffects)).look;
  const Plan plan = WithBlur(look, "fog");
  Frame frame(in_.Source(plan.needs.passes), {.has_one_plan = true});
  ExpectSamePixels(Through(plan, frame), Blurred(Through(look, in_), in_.spec.display), 1e-5);
}

TEST_F(PlanTest, TheLensMovesAChannelThatItDoesNotKnow) {
  static constexpr Channel kCopy{"copy", 3, Channel::Content::kLight};
  const Look look =
      Parse(R"({"lens": {"distortion": 0.4, "chromatic_aberration": 1}, "tonemap.operator": "none"})").look;
  const Plan writing =
      WithStep(look, "exposure", {.writes = {kCopy}}, [](const hdrgrade::Setup& /*setup*/, StageList& stages) {
        stages.Add([](Pixels& run) {
          run.CopyColorTo(kCopy);
          run.r = run.g = run.b = {};
        });
      });
  std::vector<Step> steps = writing.steps;
  Step& after_lens = *std::ranges::find(steps, Phase::kCount, &Step::phase);
  after_lens.needs.reads = {kCopy};
  after_lens.prepare = [](const hdrgrade::Setup& /*setup*/, StageList& stages) {
    stages.Add([](Pixels& run) { run.CopyColorFrom(kCopy); });
  };
  ExpectSamePixels(Through({look, steps}, in_), Through(look, in_), 0);
}

TEST_F(PlanTest, GlowsAddUp) {
  const auto look_of = [](double intensity) {
    return Parse(fmt::format(R"({{"bloom.intensity": {}, "tonemap.operator": "none"}})", intensity)).look;
  };
  const Look look = look_of(0.25);
  std::vector<Step> steps = look.Steps();
  const auto bloom = std::ranges::find(steps, Phase::kOptics, &Step::phase);
  steps.insert(bloom, Step(*bloom));
  ExpectSamePixels(Through({look, steps}, in_), Through(look_of(0.5), in_), 1e-5);
}

TEST_F(PlanTest, WhatIsNotDeclaredIsABug) {
  const Look look;
  const auto uses_glow = [](const hdrgrade::Setup& /*setup*/, StageList& stages) {
    stages.Add([](Pixels& run) { run.CopyColorTo(kGlow); });
  };
  EXPECT_THROW(Through(WithStep(look, "exposure", {}, uses_glow), in_), std::logic_error);
  const auto reads_lens = [](const hdrgrade::Setup& setup, StageList& /*stages*/) { setup.get<Lens>(); };
  EXPECT_THROW(Through(WithStep(look, "exposure", {}, reads_lens), in_), std::logic_error);
  EXPECT_NO_THROW(Through(WithStep(look, "exposure", {.settings = {typeid(Lens)}}, reads_lens), in_));
}

// Counts how often a step of the scene is prepared.
class SharingTest : public PlanTest {
 protected:
  Plan Counted(const std::string& keys) {
    const Look& look =
        looks_.emplace_back(Parse(fmt::format(R"({{"shadow_catcher.layer": "none", {}, {}}})", kEffects, keys)).look);
    return WithStep(look, "ambient_occlusion", {},
                    [this](const hdrgrade::Setup& /*setup*/, StageList& /*stages*/) { ++prepared_; });
  }

  int prepared_ = 0;

 private:
  std::deque<Look> looks_;
};

TEST_F(SharingTest, AFrameIsGradedAgainFromWhereItIsMeasured) {
  const Plan first = Counted(R"("exposure.mode": "histogram")");
  const Plan second = Counted(R"("exposure": {"mode": "histogram", "compensation": 1}, "bloom.intensity": 0.1)");
  Frame frame(in_.Source(first.needs.passes));
  Through(first, frame);
  const int scans = frame.scans();
  const Picture again = Through(second, frame);
  EXPECT_EQ(prepared_, 1);
  EXPECT_EQ(frame.scans(), scans + 1);  // The grade's, and none for the meter.
  ExpectSamePixels(again, Through(second, in_), 0);
}

TEST_F(SharingTest, PlansShareTheStepsBeforeTheyPartAndLeaveThoseAsTheyAre) {
  const std::array plans = {Counted(R"("reflections.intensity": 1)"), Counted(R"("reflections.intensity": 5)"),
                            Counted(R"("reflections.intensity": 1, "fog.density": 0.1)")};
  Frame frame(in_.Source(plans[0].needs.passes));
  for (const Plan& plan : plans) frame.Announce(plan.Keys({}, {}));
  std::vector<Picture> results;
  results.reserve(plans.size());
  for (const Plan& plan : plans) results.push_back(Through(plan, frame));
  EXPECT_EQ(prepared_, 1);
  for (size_t i = 0; i < plans.size(); ++i) ExpectSamePixels(results[i], Through(plans[i], in_), 0);
}

TEST_F(SharingTest, AResultThatLeftTheCacheIsMadeAgainThoughPlanesWereFreed) {
  const Plan plan = Counted(R"("exposure.mode": "histogram")");
  Frame frame(in_.Source(plan.needs.passes), {.cache = std::make_shared<Cache>(0), .has_one_plan = true});
  const Picture result = Through(plan, frame);
  EXPECT_EQ(prepared_, 2);
  EXPECT_THROW(frame.planes().Row(frame.spec().color[0], 0), std::logic_error);
  ExpectSamePixels(result, Through(plan, in_), 0);
}

}  // namespace
}  // namespace hdrgrade
