#include "ops/finish/views.h"

#include <cmath>

#include "jobs/grader_core.h"
#include "support/colors.h"
#include "support/parse.h"
#include "support/picture.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

// The picture of a view, in linear Rec.709.
std::vector<float> Viewed(const Picture& picture, const std::string& preset, const char* view,
                          GradeResult* result = nullptr) {
  const Look look = GraderCore(Parse(preset)).look().WithView(view);
  Frame frame(picture.Source());
  MemorySink sink({picture.spec.display, picture.spec.display});
  const GradeResult outcome = GradeFrame(frame, {look, {frame.spec()}, sink, AlphaStorage::kStraight});
  if (result != nullptr) *result = outcome;
  return sink.Floats();
}

SUITE_ON_EACH_TARGET(ViewsTest);

TEST_P(ViewsTest, FalseColourPicksEachBand) {
  const Picture in(Int(kFalseColorBands.size()), 1, [](int x, int) {
    return Picture::Opaque(0.18 * std::exp2(kFalseColorBands[Size(x)].from_stops + 0.01));
  });
  const std::vector<float> out = Viewed(in, "{}", FalseColorView::kViews.front());
  for (size_t i = 0; i < kFalseColorBands.size(); ++i)
    EXPECT_TRUE(IsNear({out[3 * i], out[3 * i + 1], out[3 * i + 2]}, LinearFromBytes(kFalseColorBands[i].color), 1e-6))
        << i;
}

TEST_P(ViewsTest, TheClippingViewMarksWhatIsCounted) {
  GradeResult result;
  const std::vector<float> out = Viewed(Picture::Noise(97, 31, true), R"({"exposure": {"compensation": 2}})",
                                        ClippingView::kViews.front(), &result);
  int red = 0;
  for (size_t i = 0; i < out.size(); i += 3) red += out[i] == 1 && out[i + 1] == 0 ? 1 : 0;
  EXPECT_GT(red, 100);
  EXPECT_DOUBLE_EQ(result.clipped_fraction, red / (97.0 * 31));
}

}  // namespace
}  // namespace hdrgrade
