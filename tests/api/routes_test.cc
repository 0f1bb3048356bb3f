// Storage, threads and the way in never change a result.

#include <ImfChannelList.h>
#include <ImfFloatAttribute.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfOutputFile.h>
#include <ImfStringAttribute.h>
#include <ImfTiledOutputFile.h>
#include <gtest/gtest.h>
#include <map>
#include <random>

#include "hdrgrade/grader.h"
#include "jobs/diff.h"
#include "jobs/grade.h"
#include "ops/color/mattes.h"
#include "ops/finish/background.h"
#include "ops/finish/grain.h"
#include "pipeline/measure.h"
#include "pipeline/operators.h"
#include "support/files.h"
#include "support/parse.h"
#include "support/picture.h"
#include "support/random_look.h"

namespace hdrgrade {
namespace {

constexpr int kLooks = 60;
constexpr double kOneCode = 1.001 / 255;
constexpr Window kDisplay{5, -3, 401, 70};  // Two runs wide, and three strips high.
constexpr Window kCrop{60, 9, 340, 41};
constexpr Window kOverscan{-2, -12, 420, 83};

// A noisy ramp with lamps on its edges, and zeros outside `content`.
void WriteScene(const std::string& path, const Window& content, const Window& data, bool with_alpha,
                bool tiled = false) {
  const Picture noise = Picture::Noise(content.width, content.height, with_alpha);
  Picture stored(data.width, data.height, [&](int column, int row) {
    const int x = column + data.x - content.x;
    const int y = row + data.y - content.y;
    if (x < 0 || y < 0 || x >= content.width || y >= content.height) return Picture::Pixel{};
    const bool lamp = (x < 3 || x > content.width - 3 || x % 150 == 0) && (y < 2 || y % 20 == 0);
    return lamp ? Picture::Pixel{60, 40, 30, 1, 4} : noise.at(x, y);
  });
  const auto box = [](const Window& w) { return Imath::Box2i({w.x, w.y}, {w.right() - 1, w.bottom() - 1}); };
  Imf::Header header(box(kDisplay), box(data));
  header.insert("colorInteropID", Imf::StringAttribute("lin_rec709_scene"));
  header.insert("CameraFov", Imf::FloatAttribute(60));
  Imf::FrameBuffer buffer;
  for (size_t c = 0; c < 5; ++c) {
    const std::string name(1, "RGBAZ"[c]);
    if (name == "A" && !with_alpha) continue;
    header.channels().insert(name, Imf::Channel(Imf::FLOAT));
    buffer.insert(name, Imf::Slice::Make(Imf::FLOAT, &stored.pixels[0][c], box(data), sizeof(Picture::Pixel)));
  }
  // A light group of the picture's own channels, in another order.
  for (size_t c = 0; c < 3; ++c) {
    const std::string name = std::string("RGBA_key.") + "GBR"[c];
    header.channels().insert(name, Imf::Channel(Imf::FLOAT));
    buffer.insert(name, Imf::Slice::Make(Imf::FLOAT, &stored.pixels[0][c], box(data), sizeof(Picture::Pixel)));
  }
  if (tiled) {
    header.setTileDescription({48, 20});
    Imf::TiledOutputFile file(path.c_str(), header, 0);
    file.setFrameBuffer(buffer);
    file.writeTiles(0, file.numXTiles() - 1, 0, file.numYTiles() - 1);
  } else {
    Imf::OutputFile file(path.c_str(), header, 0);
    file.setFrameBuffer(buffer);
    file.writePixels(data.height);
  }
}

// Drawing and parsing a look take longer than grading with it, so the tests share that work.
struct SeededLook {
  explicit SeededLook(int seed) : random(Size(seed)), preset(RandomLook(random, folder)), settings(Parse(preset)) {}

  static const SeededLook& Of(int seed) {
    static std::map<int, SeededLook> looks;
    return looks.try_emplace(seed, seed).first->second;
  }

  Scratch folder;
  std::mt19937 random;
  std::string preset;
  Settings settings;
};

// With RANDOM_LOOK_STRIDE=N each test takes every Nth look, and the next test the ones after those. So in a slow build
// every look still goes some routes, and every route gets some looks.
int LookStride() {
  const char* stride = std::getenv("RANDOM_LOOK_STRIDE");
  return stride == nullptr ? 1 : std::clamp(std::stoi(stride), 1, kLooks / 2);
}

// Each test runs on the same seeded looks.
class RoutesTest : public testing::Test {
 protected:
  void ForEachLook(const std::function<void()>& check, int stride = LookStride()) {
    static int turn = 0;
    const int skipped = turn++ % stride;
    for (const bool with_alpha : {false, true}) {
      WriteScene(Path("whole.exr"), kDisplay, kDisplay, with_alpha);
      WriteScene(Path("tiled.exr"), kDisplay, kDisplay, with_alpha, true);
      WriteScene(Path("overscan.exr"), kDisplay, kOverscan, with_alpha);
      WriteScene(Path("cropped.exr"), kCrop, kCrop, with_alpha);
      WriteScene(Path("padded.exr"), kCrop, kDisplay, with_alpha);
      for (int seed = 2 * skipped + (with_alpha ? 1 : 0); seed < kLooks && !HasFailure(); seed += 2 * stride) {
        const SeededLook& look = SeededLook::Of(seed);
        preset_ = look.preset;
        core_.emplace(look.settings);
        SCOPED_TRACE(preset_);
        for (const char* extension : {".png", ".exr"}) {
          extension_ = extension;
          SCOPED_TRACE(fmt::format("seed {} to {}", seed, extension));
          check();
        }
      }
    }
  }

  std::string Path(const std::string& name) const { return folder_ / name; }
  std::string Output(const std::string& name) const { return Path("graded-" + name + extension_); }

  FrameReport GradeTo(const std::string& input, const std::string& output, const std::string& view = "") const {
    FrameReport report;
    Observer observer;
    observer.frame = [&](const FrameReport& done) { report = done; };
    EXPECT_EQ(RunGradeJob({.selection = {{Path(input + ".exr")}}, .outputs = {{core(), Output(output)}}, .view = view},
                          observer),
              0)
        << report.error;
    return report;
  }

  static void ExpectSameFigures(const FrameReport& a, const FrameReport& b) {
    EXPECT_NEAR(a.measured.metered_ev100.value_or(-99), b.measured.metered_ev100.value_or(-99), 0.02);
    EXPECT_EQ(a.clipped_fraction, b.clipped_fraction);
    EXPECT_EQ(a.crushed_fraction, b.crushed_fraction);
  }

  void ExpectSamePicture(const std::string& a, const std::string& b) const {
    const DiffResult result = RunDiffJob({.a = Output(a), .b = Output(b), .max_error = kOneCode});
    EXPECT_EQ(result.reason, "") << result.difference.value_or(Difference()).largest * 255 << " codes";
  }

  void ExpectSameResult(const std::string& a, const std::string& b) const {
    ExpectSameFigures(GradeTo(a, a), GradeTo(b, b));
    ExpectSamePicture(a, b);
  }

  void ExpectSameBytes(const std::string& a, const std::string& b) const {
    EXPECT_TRUE(BytesOf(Output(a)) == BytesOf(Output(b)))
        << RunDiffJob({Output(a), Output(b)}).difference.value_or(Difference()).pixels << " pixels differ";
  }

  const GraderCore& core() const { return core_.value(); }

  std::string preset_;
  std::string extension_;

 private:
  Scratch folder_;
  std::optional<GraderCore> core_;
};

TEST_F(RoutesTest, EveryOperatorIsActiveInSeveralLooks) {
  std::map<std::string, int> uses;
  const auto count = [&] {
    for (const ActiveOperator& op : core().look().Active()) uses[op.name] += extension_ == ".png" ? 1 : 0;
  };
  ForEachLook(count, /*stride=*/1);
  const auto check = [&]<class Op>(const Op& /*op*/) {
    constexpr bool kOnlyHoldsSettings = std::is_same_v<Op, Geometry> || std::is_same_v<Op, Mattes>;
    EXPECT_TRUE(Op::kPhase == Phase::kView || kOnlyHoldsSettings || uses[Op::kName] >= 8) << Op::kName;
  };
  const Operators operators;
  Operators::ForEach(operators, check);
}

TEST_F(RoutesTest, CroppedIsAsPadded) {
  ForEachLook([&] { ExpectSameResult("cropped", "padded"); });
}

TEST_F(RoutesTest, EmptyOverscanIsAsNone) {
  ForEachLook([&] { ExpectSameResult("overscan", "whole"); });
}

TEST_F(RoutesTest, TilesAndThreadsChangeNoByte) {
  ForEachLook([&] {
    WithThreads(1, [&] { GradeTo("whole", "one"); });
    WithThreads(7, [&] { GradeTo("whole", "seven"); });
    GradeTo("tiled", "tiled");
    ExpectSameBytes("one", "seven");
    ExpectSameBytes("one", "tiled");
  });
}

TEST_F(RoutesTest, AnOutputAmongOthersIsAsAlone) {
  std::optional<GraderCore> before;
  ForEachLook([&] {
    const GradeJob job{
        {{Path("overscan.exr")}},
        {{before ? *before : core(), Output("other")}, {core(), Output("first")}, {core(), Path("last.tif")}}};
    EXPECT_EQ(RunGradeJob(job, {}), 0);
    GradeTo("overscan", "alone");
    ExpectSameBytes("first", "alone");
    before.emplace(core());
  });
}

TEST_F(RoutesTest, NoViewChangesAFigure) {
  std::vector<std::string> views = Look::ViewNames();
  std::replace(views.begin(), views.end(), std::string(MatteView::kName), std::string("matte:e1"));
  size_t turn = 0;
  ForEachLook([&] {
    const std::string& view = views[(turn++ / 2) % views.size()];
    ExpectSameFigures(GradeTo("cropped", "grade"), GradeTo("cropped", "view", view));
  });
}

TEST_F(RoutesTest, StreamedIsAsHeld) {
  ForEachLook([&] {
    const auto graded = [&](bool hold) {
      Frame frame(core().Open(InputFile::Open(Path(extension_ == ".png" ? "cropped.exr" : "overscan.exr"))).source);
      if (hold) frame.Hold();
      const FrameContext context{.input = frame.spec(), .measured = MeasureFrame(core().look(), frame, hold)};
      MemorySink sink({kDisplay, kDisplay, 1, PixelType::kFloat, AlphaStorage::kPremultiplied});
      GradeFrame(frame, {core().look(), context, sink});
      EXPECT_EQ(frame.is_held(), hold || core().needs().whole_frame);
      return sink.bytes();
    };
    EXPECT_TRUE(graded(false) == graded(true));
  });
}

TEST_F(RoutesTest, TheLibraryIsAsTheCommandLine) {
  ForEachLook([&] {
    WriteWholeFile(Path("look.json"), preset_);
    const auto run = [&](const std::string& input, const char* alpha) {
      EXPECT_EQ(RunProgram({"-q", input, "-p", Path("look.json"), "-s", std::string("output.alpha=") + alpha, "-o",
                            Output("program")}),
                0);
      return Preset(Path("look.json")).Set("output.alpha", alpha);
    };
    EXPECT_EQ(Grader(run(Path("overscan.exr"), "keep")).GradeFile(Path("overscan.exr"), Output("library")).error, "");
    ExpectSameBytes("program", "library");

    // An Image has no passes, and cannot know how its format will keep alpha.
    if (!core().needs().passes.empty() || extension_ != ".png") return;
    // Once it is flattened, Write cannot tell the background from the picture to keep the grain off it.
    const Look& look = core().look();
    if (look.get<Grain>().active() && core().settings().output.framing.active() && look.get<Background>().active())
      return;
    const Preset preset = run(Path("cropped.exr"), "flatten");
    Write(Grade(Read(Path("cropped.exr"), preset), preset), Output("library"), preset);
    ExpectSamePicture("program", "library");
  });
}

}  // namespace
}  // namespace hdrgrade
