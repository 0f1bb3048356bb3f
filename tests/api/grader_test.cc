#include "hdrgrade/grader.h"

#include <filesystem>
#include <fstream>
#include <thread>

#include <gtest/gtest.h>

#include "color/color_space.h"
#include "support/errors.h"
#include "support/files.h"

namespace hdrgrade {
namespace {

const Image kScene{2, 1, {4, 0.5F, 0.125F, 1, 0.5F, 0.5F, 0.5F, 1}};

TEST(GraderTest, ReadsItsFilesOnce) {
  const Scratch folder;
  std::ofstream(folder / "grey.cube") << "LUT_1D_SIZE 2\n0.5 0.5 0.5\n0.5 0.5 0.5\n";
  Write(kScene, folder / "kernel.exr");
  const Preset preset = Preset("night-glare")
                            .Set("lut.path", folder / "grey.cube")
                            .Set("bloom.convolution.kernel", folder / "kernel.exr");
  const Grader grader(preset);
  std::filesystem::remove(folder / "grey.cube");
  std::filesystem::rename(folder / "kernel.exr", folder / "in.exr");
  EXPECT_NEAR(grader.Grade(kScene).rgba[0], LinearFromSrgb(0.5), 1e-5);
  EXPECT_EQ(grader.GradeFile(folder / "in.exr", folder / "out.png").error, "");
  EXPECT_NE(ErrorOf([&] { const Grader later(preset); }).find("kernel.exr"), std::string::npos);
}

TEST(GraderTest, SizesApplyOnlyToFilesAndALostMovieFailsEveryFrame) {
  const Scratch folder;
  const Preset preset = Preset("dailies").Set("output.size", "64x48");
  const Image graded = Grader(preset).Grade(kScene);
  EXPECT_EQ(graded.width, 2);
  for (const char* name : {"f.1.exr", "f.2.exr", "f.4.exr"}) Write(graded, folder / name, preset);
  EXPECT_EQ(Read(folder / "f.1.exr").height, 48);
  EXPECT_NE(ErrorOf([&] { Write(graded, folder / "one.mp4"); }).find("is a movie"), std::string::npos);

  EXPECT_EQ(RunBatch({folder / "f.#.exr"}, folder / "held.mp4", preset).back().error, "");
  EXPECT_EQ(BytesOf(folder / "held.mp4").substr(4, 4), "ftyp");
  const auto lost = RunBatch({folder / "f.#.exr"}, folder / "lost.mp4", Preset().Set("output.movie.missing", "fail"));
  ASSERT_EQ(lost.size(), 3);
  for (const FrameResult& result : lost) EXPECT_NE(result.error.find("lacks frame 3"), std::string::npos);
}

TEST(GraderTest, ServesSeveralThreadsAtOnce) {
  const Scratch folder;
  const Grader grader(Preset("night-glare").Set("exposure.mode", "histogram"));
  const std::string input = InCheckout("testdata/tunnel/tunnel.1012.exr");
  const Image scene = Read(input);
  std::vector<Image> images(4);
  std::vector<std::thread> threads;
  for (size_t i = 0; i < images.size(); ++i) {
    threads.emplace_back([&, i] {
      images[i] = grader.Grade(scene);
      grader.GradeFile(input, folder / (std::to_string(i) + ".png"));
    });
  }
  for (std::thread& thread : threads) thread.join();
  ASSERT_EQ(RunProgram({input, "-p", "night-glare", "-s", "exposure.mode=histogram", "-o", folder / "program.png"}), 0);
  for (size_t i = 0; i < images.size(); ++i) {
    EXPECT_TRUE(images[i].rgba == grader.Grade(scene).rgba);
    EXPECT_TRUE(BytesOf(folder / (std::to_string(i) + ".png")) == BytesOf(folder / "program.png"));
  }
}

TEST(GraderTest, GradeFileKnowsWhatAnImageCannot) {
  const Scratch folder;
  const Grader grader(Preset().Set("tonemap.operator", "none"));
  // A veil is flattened before the grade for a format without alpha.
  Write({1, 1, {0.5F, 0.5F, 0.5F, 0.25F}}, folder / "veil.exr");
  grader.GradeFile(folder / "veil.exr", folder / "veil.jpg");
  EXPECT_NEAR(SrgbFromLinear(Read(folder / "veil.jpg").rgba[0]) * 255, 188, 1);
  // An alpha of 1 everywhere is kept. Half floats round this one up to it.
  Write({1, 1, {0.5F, 0.5F, 0.5F, 0.99999F}}, folder / "opaque.exr");
  ASSERT_EQ(Read(folder / "opaque.exr").rgba[3], 1);
  grader.GradeFile(folder / "opaque.exr", folder / "opaque.png");
  EXPECT_EQ(BytesOf(folder / "opaque.png")[25], 6);  // PNG's colour type for RGBA.
}

TEST(GraderTest, ABadFileIsAResultAndABadCallThrows) {
  const Scratch folder;
  const Grader grader{Preset()};
  EXPECT_NE(grader.GradeFile(folder / "none.exr", folder / "out.png").error.find("none.exr"), std::string::npos);
  EXPECT_NE(ErrorOf([&] { grader.GradeFile(folder / "none.exr", folder / "out.xyz"); }).find("xyz"), std::string::npos);
  for (const std::string& many : {InCheckout("testdata/tunnel"), InCheckout("testdata/tunnel/tunnel.####.exr")})
    EXPECT_NE(ErrorOf([&] { grader.GradeFile(many, folder / "out/"); }).find("RunBatch"), std::string::npos);
  EXPECT_FALSE(std::filesystem::exists(folder / "out"));
}

}  // namespace
}  // namespace hdrgrade
