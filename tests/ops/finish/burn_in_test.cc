#include "ops/finish/burn_in.h"

#include <random>

#include "base/timecode.h"
#include "io/bytes.h"
#include "ops/finish/caption.h"
#include "support/colors.h"
#include "support/targets.h"

namespace hdrgrade {
namespace {

SUITE_ON_EACH_TARGET(BurnInTest);

TEST_P(BurnInTest, LaysTheBoxAndThenTheTextOverEachKindOfAlpha) {
  constexpr Window kBox{13, 0, 101, 1};
  constexpr double kOpacity = 0.8;
  for (const AlphaStorage storage : {AlphaStorage::kNone, AlphaStorage::kPremultiplied, AlphaStorage::kStraight}) {
    std::vector<TextBox> boxes;
    const Grid& ink = boxes.emplace_back(TextBox{kBox, Grid(kBox.width, 1, 1)}).ink;
    boxes[0].ink.Clear();
    float* covered = ink.Row(0, 0);
    for (int i = 0; i < kBox.width; ++i) covered[i] = Float(i % 11) / 10;
    const Stage stage = TextBoxStage(std::move(boxes), kOpacity, {.type = PixelType::kUint16, .alpha = storage});
    Pixels before;
    before.count = 150;
    for (int i = 0; i < before.count; ++i) {
      before.set_color(i, {Float(i % 7) / 6, 0.25F, 3});
      before.alpha[i] = Float(i % 5) / 4;
    }
    Pixels after = before;
    stage(after);
    for (int i = 0; i < before.count; ++i) {
      double red = before.r[i], blue = before.b[i], alpha = before.alpha[i];
      if (i >= kBox.x && i < kBox.right()) {
        const double text = kOpacity * covered[i - kBox.x];
        const auto over = [&](double under, double box) { return Lerp(Lerp(under, box, 0.6 * kOpacity), 1, text); };
        const double weight = storage == AlphaStorage::kStraight ? alpha : 1;
        alpha = over(alpha, 1);
        red = over(red * weight, 0) / (storage == AlphaStorage::kStraight ? alpha : 1);
        blue = over(weight, 0) / (storage == AlphaStorage::kStraight ? alpha : 1);
      }
      EXPECT_TRUE(IsNear({after.r[i], after.b[i], after.alpha[i]}, {red, blue, alpha}, 1e-6)) << i;
    }
  }
}

// Every letter is half an em wide, and it keeps what it is asked to draw.
class BlockFace final : public Typeface {
 public:
  Line Measure(const std::u32string& text, EmSize em) const override {
    Line line{Double(text.size()) * em.across / 2, em.down * 0.8, em.down * 0.2, {}, {}};
    for (size_t cut = 0; cut <= text.size(); ++cut) line.cuts.push_back(cut);
    return line;
  }
  void Draw(const std::u32string& text, EmSize /*em*/, int /*x*/, int /*baseline*/,
            const Canvas& /*canvas*/) const override {
    drawn.push_back(text);
  }

  mutable std::vector<std::u32string> drawn;
};

TEST(TypesettingTest, TextStandsAnEmFromTheEdgesAndTheLongestLosesItsMiddle) {
  const BlockFace face;
  std::vector<std::string> warnings;
  const auto boxes =
      Typeset(face, {U"abcdefghijklmnopqrstuvwxyz", U"", U"1234", U"", U"mid", U""}, {20, 20}, 200, 100, warnings);
  EXPECT_TRUE(face.drawn == (std::vector<std::u32string>{U"abcde…wxyz", U"1234", U"mid"}));
  ASSERT_EQ(boxes.size(), 3);
  EXPECT_TRUE(boxes[0].box == (Window{15, 15, 110, 30}));
  EXPECT_TRUE(boxes[1].box == (Window{135, 15, 50, 30}));
  EXPECT_TRUE(boxes[2].box == (Window{80, 55, 40, 30}));
  EXPECT_TRUE(warnings.empty());
}

TEST(TypesettingTest, NoBoxesOverlapAndWhatIsLeftOutIsTold) {
  std::mt19937 random(2);
  for (int round = 0; round < 500; ++round) {
    EdgeTexts texts;
    for (std::u32string& text : texts) text.assign(random() % 3 == 0 ? 0 : random() % 40, U'x');
    const Window picture{0, 0, 1 + Int(random() % 400), 1 + Int(random() % 120)};
    std::vector<std::string> warnings;
    const auto boxes = Typeset(BlockFace(), texts, {13, 13}, picture.width, picture.height, warnings);
    ASSERT_EQ(boxes.size() + warnings.size(), texts.size() - Size(std::ranges::count(texts, U"")));
    for (const TextBox& one : boxes) {
      ASSERT_TRUE(one.box.x >= 10 && one.box.right() <= picture.width - 10 &&
                  Intersection(one.box, picture) == one.box);
      ASSERT_EQ(
          std::ranges::count_if(boxes, [&](const TextBox& other) { return !Intersection(one.box, other.box).empty(); }),
          1);
    }
  }
}

TEST(CaptionTest, ValuesAreNeverExpandedAgain) {
  const std::vector<MetadataItem> metadata = {{"Owner", "string", "{frame} %d $HOME"},
                                              {"rate", "rational", LittleBytes(24000, 1001)},
                                              {"place", "v2f", LittleBytes(0.1F, -2.F)},
                                              {"timeCode", "timecode", LittleBytes(0x10203017, 0)},
                                              {"views", "stringvector", LittleBytes(1) + "l" + LittleBytes(9) + "r"}};
  const FrameContext frame{
      .number = -7, .metadata = metadata, .labels = FrameLabels{"{stem}.exr", "s", "d", "l", "t", 2.346}};
  EXPECT_EQ(ExpandCaption("{{{frame}}} {file} {stem}{layer}{timecode} {ev100}", frame), "{-7} {stem}.exr slt 2.35");
  EXPECT_EQ(ExpandCaption("{meta:owner}|{meta:rate}|{meta:place}|{meta:timeCode}|{meta:views}|{meta:none}", frame),
            "{frame} %d $HOME|24000/1001|0.1, -2|10:20:30:17|l, r|");
  EXPECT_EQ(ExpandCaption("[{frame}{ev100}{file}]", {}), "[]");
  for (const std::string& bad :
       std::vector<std::string>{"{", "}", "{}", "{frames}", "{frame", "{meta:}", "{frame}}", std::string(1025, 'x')})
    EXPECT_FALSE(kCaptionForm.accepts(bad)) << bad;
}

TEST(CaptionTest, TimecodeCountsAtTheRoundedRateAndWraps) {
  EXPECT_EQ(TimecodeOf("auto", 24, 1001, 5), "00:00:41:17");
  EXPECT_EQ(TimecodeOf("auto", 30000.0 / 1001, 1800, 0), "00:01:00:00");
  EXPECT_EQ(TimecodeOf("auto", 25, -1, 0), "23:59:59:24");
  EXPECT_EQ(TimecodeOf("23:59:59:23", 24, 1001, 2), "00:00:00:01");
  EXPECT_EQ(TimecodeOf("none", 24, 1, 0) + TimecodeOf("auto", 24, std::nullopt, 3), "");
  for (const char* bad : {"", "1:2:3", "24:00:00:00", "00:60:00:00", "00:00:00:24", "00:00:00;01", "00:00:-1:00"})
    EXPECT_FALSE(IsTimecodeSetting(bad, 24)) << bad;
}

}  // namespace
}  // namespace hdrgrade
