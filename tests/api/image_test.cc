#include "hdrgrade/image.h"

#include <cmath>
#include <fstream>

#include <gtest/gtest.h>

#include "color/color_space.h"
#include "hdrgrade/batch.h"
#include "io/bytes.h"
#include "support/errors.h"
#include "support/files.h"

namespace hdrgrade {
namespace {

class ApiTest : public testing::Test {
 protected:
  std::string Path(const char* name) const { return folder_ / name; }

 private:
  Scratch folder_;
};

TEST_F(ApiTest, ReadGradeAndWriteGiveWhatABatchGives) {
  const Image scene{2, 1, {1, 0.5F, 0.125F, 1, 0.25F, 0.125F, 0, 0.5F}};
  Write(scene, Path("in.exr"));
  EXPECT_EQ(Read(Path("in.exr")).rgba, scene.rgba);
  const Preset preset = Preset().ApplyJson(
      R"({"exposure": {"compensation": 1}, "tonemap": {"operator": "reinhard"}, "output": {"type": "uint16"}})");
  Write(Grade(scene, preset), Path("steps.png"), preset);
  const std::vector<FrameResult> results = RunBatch({Path("in.exr"), Path("none.exr")}, Path("{stem}.png"), preset);
  ASSERT_EQ(results.size(), 2);
  EXPECT_EQ(results[0].error, "");
  EXPECT_NE(results[1].error.find("none.exr"), std::string::npos);
  // Reinhard's x (1 + x / 16) / (1 + x) of twice each pixel's own colour, times its alpha.
  const std::array expected = {0.75, 0.53125, 0.203125, 1.0, 0.265625, 0.171875, 0.0, 0.5};
  for (const char* name : {"in.png", "steps.png"}) {
    const Image written = Read(Path(name));
    ASSERT_EQ(written.rgba.size(), expected.size());
    for (size_t i = 0; i < expected.size(); ++i) EXPECT_NEAR(written.rgba[i], expected[i], 1e-4) << name << i;
  }
}

TEST_F(ApiTest, ALutAndAnHdrDisplayGiveTheCommandLinesPicture) {
  Write({1, 1, {0.5F, 0.2F, 0.05F, 1}}, Path("in.exr"));
  std::ofstream(Path("half.cube")) << "LUT_1D_SIZE 2\n0 0 0\n0.5 0.5 0.5\n";
  const Preset ocio = Preset()
                          .Set("tonemap.operator", "ocio")
                          .Set("tonemap.ocio.config", InCheckout("testdata/cases/aces.ocio"))
                          .Set("input.color_space", "lin_rec709");
  for (const Preset& preset :
       {Preset().Set("lut.path", Path("half.cube")).Set("output.color_space", "rec2100_pq"),
        Preset(ocio).Set("output.color_space", "rec2100_pq"), Preset(ocio).Set("tonemap.ocio.display", "TV")}) {
    std::ofstream(Path("look.json")) << preset.ToJson();
    ASSERT_EQ(RunProgram({"-q", Path("in.exr"), "-p", Path("look.json"), "-o", Path("program.png")}), 0);
    Write(Grade(Read(Path("in.exr"), preset), preset), Path("library.png"), preset);
    EXPECT_EQ(RunProgram({"diff", "-q", "--max-error", "0.001", Path("program.png"), Path("library.png")}), 0);
  }
}

TEST_F(ApiTest, ReadFollowsAFileRule) {
  std::ofstream(Path("config.ocio")) << R"(ocio_profile_version: 2
roles: {default: lin, scene_linear: lin}
file_rules:
  - !<Rule> {name: half, pattern: "*_half*", extension: pfm, colorspace: half}
  - !<Rule> {name: Default, colorspace: lin}
displays: {sRGB: [!<View> {name: Plain, colorspace: lin}]}
colorspaces:
  - !<ColorSpace> {name: lin}
  - !<ColorSpace> {name: half, to_scene_reference: !<CDLTransform> {slope: [0.5, 0.5, 0.5]}}
)";
  const Preset preset = Preset().Set("tonemap.operator", "ocio").Set("tonemap.ocio.config", Path("config.ocio"));
  for (const auto& [name, expected] : {std::pair("a_half.pfm", 0.25F), std::pair("b.pfm", 0.5F)}) {
    Write({1, 1, {0.5F, 0.5F, 0.5F, 1}}, Path(name));
    EXPECT_NEAR(Read(Path(name), preset).rgba[1], expected, 1e-6);
  }
}

TEST_F(ApiTest, GradeFailsOnNanIfAskedTo) {
  const Image broken{1, 1, {NAN, 0, 0, 1}};
  EXPECT_EQ(Grade(broken, Preset()).rgba, (std::vector<float>{0, 0, 0, 1}));
  try {
    Grade(broken, Preset().Set("input.non_finite", "fail"));
    ADD_FAILURE() << "nothing was thrown";
  } catch (const Error& error) {
    EXPECT_EQ(error.kind(), Error::Kind::kCheckFailed);
  }
}

TEST_F(ApiTest, AnUntaggedFileIsInTheConfigsSceneLinearHereToo) {
  const std::array<float, 3> orange{0.5F, 0.2F, 0.05F};
  std::ofstream(Path("in.pfm")) << "PF\n1 1\n-1\n" << LittleBytes(orange);
  const Preset preset =
      Preset().Set("tonemap.operator", "ocio").Set("tonemap.ocio.config", InCheckout("testdata/cases/aces.ocio"));
  const Image shown = Grade(Read(Path("in.pfm"), preset), preset);
  for (size_t c = 0; c < 3; ++c) EXPECT_NEAR(SrgbFromLinear(shown.rgba[c]) * 255, (Vec3{186, 90, 23}[c]), 1);
}

TEST_F(ApiTest, FlatteningGivesAnOpaqueImage) {
  const Preset preset = Preset().ApplyJson(
      R"({"tonemap": {"operator": "none"}, "output": {"alpha": "flatten", "background": [1, 0, 0]}})");
  EXPECT_EQ(Grade({2, 1, {0, 0, 0, 0, 1, 2, 3, 1}}, preset).rgba, (std::vector<float>{1, 0, 0, 1, 1, 2, 3, 1}));
}

TEST_F(ApiTest, AFailedCallChangesNothing) {
  Preset preset;
  EXPECT_NE(ErrorOf([&] { preset.ApplyJson(R"({"bloom": {"intensity": 1, "knee": 9}})"); }), "");
  EXPECT_EQ(preset.ToJson(), Preset().ToJson());
  EXPECT_NE(ErrorOf([&] { Grade({2, 2, {1}}, preset); }), "");
}

}  // namespace
}  // namespace hdrgrade
