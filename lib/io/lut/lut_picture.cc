#include "io/lut/lut_picture.h"

#include <cmath>

#include "base/fail.h"
#include "base/parallel.h"
#include "color/primaries.h"
#include "image/unpack.h"
#include "io/lut/cube_file.h"

namespace hdrgrade {
namespace {

constexpr size_t kStride = CubeLut::kStride;

// A picture's pixels in reading order, laid out as a table's entries.
std::vector<float> EntriesOf(const RowSource& picture, const std::string& name) {
  const ImageSpec& spec = picture.spec;
  Planes planes;
  planes.Reset(spec, spec.data.y, spec.data.height);
  picture.NewDecoder()->Read(spec.data.y, spec.data.bottom(), planes);
  if (const Survey survey = SurveyRows(spec, planes, spec.data.y, spec.data.bottom()); survey.non_finite_pixels > 0)
    FailFile(name, "the pixel at {}, {} is not finite", survey.first_x, survey.first_y);
  std::vector<float> entries(Size(spec.display.area()) * kStride);
  float* entry = entries.data();
  Pixels run;
  for (int y = spec.display.y; y < spec.display.bottom(); ++y) {
    ForEachRun(spec.display.x, spec.display.right(), [&](int x, int count) {
      UnpackRepaired(spec, planes, x, y, count, run);
      for (int i = 0; i < count; ++i, entry += kStride) {
        for (size_t c = 0; c < 3; ++c)
          entry[c] = Float(run.channel(Int(c))[i] * spec.range.scale[c] + spec.range.offset[c]);
      }
    });
  }
  return entries;
}

// From squares that stand `across` in a row.
std::vector<float> Untiled(const std::vector<float>& pixels, size_t side, size_t across) {
  std::vector<float> entries;
  entries.reserve(pixels.size());
  for (size_t blue = 0; blue < side; ++blue) {
    for (size_t green = 0; green < side; ++green) {
      const float* row = &pixels[((blue / across * side + green) * across + blue % across) * side * kStride];
      entries.insert(entries.end(), row, row + side * kStride);
    }
  }
  return entries;
}

// The sum of `measure` over the steps in luminance along each axis, from every seventh entry of a large table.
template <class Measure>
Vec3 SumOfSteps(const std::vector<float>& entries, size_t side, const Measure& measure) {
  const Vec3 weights = LuminanceWeights(kRec709);
  const auto luminance = [&](size_t i) {
    return Dot(weights, {entries[i * kStride], entries[i * kStride + 1], entries[i * kStride + 2]});
  };
  Vec3 sums{};
  for (size_t i = 0; i<side * side * side; i += side> 32 ? 7 : 1) {
    for (size_t axis = 0, step = 1; axis < 3; ++axis, step *= side) {
      if (i / step % side + 1 < side) sums[axis] += measure(luminance(i + step) - luminance(i));
    }
  }
  return sums;
}

// Green brightens where red and blue do, in a negative too.
bool GreenIsReversed(const std::vector<float>& entries, size_t side) {
  const Vec3 rise = SumOfSteps(entries, side, [](double step) { return step; });
  return rise[0] + rise[2] >= 0 ? rise[1] < 0 : rise[1] > 0;
}

void ReverseGreen(std::vector<float>& entries, size_t side) {
  const auto row = [&](size_t blue, size_t green) { return entries.data() + (blue * side + green) * side * kStride; };
  for (size_t blue = 0; blue < side; ++blue) {
    for (size_t green = 0; green < side / 2; ++green)
      std::swap_ranges(row(blue, green), row(blue, green + 1), row(blue, side - 1 - green));
  }
}

double Roughness(const std::vector<float>& entries, size_t side) {
  const Vec3 sums = SumOfSteps(entries, side, [](double step) { return step * step; });
  return sums[0] + sums[1] + sums[2];
}

}  // namespace

CubeLut LutOfPicture(const RowSource& picture, const std::string& name, StripGreen green) {
  const Window display = picture.spec.display;
  const int side = Int(std::lround(std::cbrt(Double(display.area()))));
  const bool is_square = display.width == display.height;
  if (side < 2 || int64_t{side} * side * side != display.area() ||
      !(is_square || std::min(display.width, display.height) == side)) {
    FailFile(
        name,
        "is a picture of {} x {}, expected a Hald image such as 512 x 512, or a strip such as 256 x 16 or 1024 x 32",
        display.width, display.height);
  }
  if (side > kMaxCubeSize) FailFile(name, "has {} points a side, over the limit of {}", side, kMaxCubeSize);

  CubeLut lut;
  lut.cube.size = side;
  std::vector<float>& entries = lut.cube.entries = EntriesOf(picture, name);
  std::vector<float> untiled = Untiled(entries, Size(side), Size(display.width / side));
  if (is_square && 2 * Roughness(untiled, Size(side)) >= Roughness(entries, Size(side))) return lut;
  entries = std::move(untiled);
  if (green == StripGreen::kAuto ? GreenIsReversed(entries, Size(side)) : green == StripGreen::kUp)
    ReverseGreen(entries, Size(side));
  return lut;
}

}  // namespace hdrgrade
