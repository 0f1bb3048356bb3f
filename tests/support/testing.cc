#include "support/testing.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <numeric>

#include "jobs/grader_core.h"
#include "pipeline/measure.h"
#include "preset/builder.h"

namespace hdrgrade {

std::vector<Vec3> RandomColors(size_t count) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> unit(-1, 1);
  std::vector<Vec3> colors(count);
  for (size_t i = 0; i < count; ++i) {
    const float spread = i % 2 == 0 ? 12 : 2;
    const float middle = unit(random) * (12 - spread);
    for (double& channel : colors[i]) channel = std::exp2(middle + unit(random) * spread);
  }
  return colors;
}

std::vector<Vec3> Apply(const Stage& stage, const std::vector<Vec3>& colors) {
  std::vector<Vec3> results;
  Pixels pixels;
  ForEachRun(0, Int(colors.size()), [&](int first, int count) {
    pixels.count = count;
    for (int i = 0; i < count; ++i) {
      const Vec3& c = colors[Size(first) + Size(i)];
      pixels.set_color(i, {Float(c[0]), Float(c[1]), Float(c[2])});
    }
    stage(pixels);
    for (int i = 0; i < count; ++i) results.push_back({pixels.r[i], pixels.g[i], pixels.b[i]});
  });
  return results;
}

void ExpectAccurate(const Stage& stage, const std::function<Vec3(const Vec3&)>& reference) {
  std::vector<Vec3> colors = RandomColors();
  // Each channel of these is as it was, negated or 0, in every combination.
  constexpr std::array kSigns = {1.0, -1.0, 0.0};
  for (size_t i = 0; i < 2700; ++i)
    colors.push_back(Diagonal({kSigns[i % 3], kSigns[i / 3 % 3], kSigns[i / 9 % 3]}) * colors[i]);
  const std::vector<Vec3> results = Apply(stage, colors);
  std::vector<double> errors;
  for (size_t i = 0; i < colors.size(); ++i) {
    const Vec3 expected = reference(colors[i]);
    const double scale = std::max({1.0, Largest(expected), -Smallest(expected)});
    const auto code = [&](double v) { return std::copysign(255 * SrgbFromLinear(std::abs(v) / scale), v); };
    for (size_t c = 0; c < 3; ++c) {
      errors.push_back(std::abs(code(results[i][c]) - code(expected[c])));
      // NaN on either side fails this too.
      ASSERT_LE(errors.back(), 0.5) << testing::PrintToString(colors[i]) << " gives "
                                    << testing::PrintToString(results[i]) << ", expected "
                                    << testing::PrintToString(expected);
    }
  }
  std::sort(errors.begin(), errors.end());
  EXPECT_LE(errors[errors.size() * 999 / 1000], 0.25);
  EXPECT_LE(std::accumulate(errors.begin(), errors.end(), 0.0) / Double(errors.size()), 0.02);
}

testing::AssertionResult IsNear(const Vec3& actual, const Vec3& expected, double tolerance) {
  for (size_t c = 0; c < 3; ++c) {
    if (std::abs(actual[c] - expected[c]) <= tolerance) continue;
    return testing::AssertionFailure() << testing::PrintToString(actual) << " is not "
                                       << testing::PrintToString(expected);
  }
  return testing::AssertionSuccess();
}

std::string RandomBytes(size_t count, unsigned seed) {
  std::string bytes(count, '\0');
  std::generate(bytes.begin(), bytes.end(),
                [random = std::mt19937(seed)]() mutable { return static_cast<char>(random()); });
  return bytes;
}

Settings Parse(const std::string& json) {
  SettingsBuilder builder;
  builder.AddText(json, "test.json");
  return builder.Build();
}

std::string ErrorOf(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "hdrgrade-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

int RunProgram(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), HDRGRADE_PROGRAM);
  std::vector<char*> words(arguments.size() + 1);
  for (size_t i = 0; i < arguments.size(); ++i) words[i] = arguments[i].data();
  pid_t child = 0;
  int status = 0;
  if (posix_spawn(&child, words[0], nullptr, nullptr, words.data(), environ) != 0 || waitpid(child, &status, 0) < 0)
    return -1;
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

std::string BytesOf(const std::string& path) { return ReadWholeFile(path, InputFile::kMaxStreamBytes); }

std::shared_ptr<const RowSource> Picture::Source(const std::vector<PassRequest>& passes) const {
  ImageSpec with_passes = spec;
  for (const PassRequest& request : passes)
    with_passes.passes.push_back(
        {request, request.role == PassRequest::Role::kDepth ? std::vector{4} : std::vector<int>()});
  return std::make_shared<MemorySource>(with_passes, pixels.data()->data());
}

Picture::Picture(int width, int height, const std::function<Pixel(int, int)>& pixel_at)
    : spec(FloatImageSpec(width, height, 4)) {
  spec.planes.push_back(SampleType::kFloat);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) pixels.push_back(pixel_at(x, y));
  }
}

Picture Picture::Noise(int width, int height, bool with_alpha) {
  std::mt19937 random(2);
  std::uniform_real_distribution<float> unit(0, 1);
  return {width, height, [&](int x, int y) {
            const float alpha = with_alpha ? std::clamp(3 * unit(random) - 1, 0.F, 1.F) : 1;
            const float level = alpha * std::exp2(5 * Float(x) / Float(width) + 3 * Float(y) / Float(height) - 6);
            const auto channel = [&] { return level * std::exp2(3 * unit(random)); };
            return Pixel{channel(), channel(), channel(), alpha, 1 + 50 * unit(random)};
          }};
}

Picture Graded(const Picture& picture, const std::string& preset, AlphaStorage alpha, const std::string& space,
               GradeResult* result) {
  const GraderCore grader(Parse(preset));
  Frame frame(picture.Source(grader.needs().passes));
  FrameContext context{frame.spec()};
  if (grader.needs().measurements) context.measured = MeasureFrame(grader.look(), frame, true);
  const Window window = picture.spec.display;
  MemorySink sink({window, window, 1, PixelType::kFloat, alpha, NamedColorSpace(space)});
  const GradeResult outcome = GradeFrame(frame, {grader.look(), context, sink});
  if (result != nullptr) *result = outcome;
  const std::vector<float> floats = sink.Floats();
  const size_t channels = Size(sink.spec.channels());
  return {window.width, window.height, [&](int x, int y) {
            const float* pixel = &floats[(Size(y) * Size(window.width) + Size(x)) * channels];
            return Picture::Pixel{pixel[0], pixel[1], pixel[2], channels == 4 ? pixel[3] : 1, 0};
          }};
}

}  // namespace hdrgrade
