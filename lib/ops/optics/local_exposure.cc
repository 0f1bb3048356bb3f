#include "ops/optics/local_exposure.h"

#include <array>
#include <cmath>
#include <cstring>

#include "base/parallel.h"
#include "image/resample.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/optics/local_exposure.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// The grid's third axis is luminance, in levels from just under kLeastLuminance. Brighter pixels count as the top one.
constexpr int kLevels = 80;
constexpr float kLevelsPerStop = 2;
constexpr float kLeastLuminance = 1e-5F;
constexpr float kLowestStop = -14.5F;  // From middle grey.
// A place stays this far short of an axis's last cell, so that there is always a next one to mix with.
constexpr float kShortOfEnd = 1.001F;
// While the grid is filled, each level of a cell holds a sum of weighted levels and a sum of weights.
constexpr int kSumsPerLevel = 2;
constexpr int kSumsPerCell = kLevels * kSumsPerLevel;

// Each pixel's place among the levels.
HWY_INLINE V LevelOf(const Rgb& color, V alpha, const Triple& luminance) {
  V y = Dot(luminance, color);
  if (Any(alpha < 1.F)) y = Select(alpha > 0.F, y / Max(alpha, kLeastMeteredAlpha), y);
  const V stops = Log2(Max(y, kLeastLuminance) * (1 / Float(kMiddleGrey)));
  return ClampNan((stops - kLowestStop) * kLevelsPerStop, 0, kLevels - kShortOfEnd);
}

}  // namespace

// Adds a run to a row of cells. Each pixel is shared between two levels, whose four sums lie side by side.
void SplatRun(const Pixels& p, const Vec3& luminance, float cells_per_pixel, float* cells) {
  const Triple y_of(luminance);
  alignas(64) int32_t places[kRunPixels];
  alignas(64) float shares[Size(kRunPixels) * 4];
  for (int i = 0; i < p.count; i += kLanes) {
    const V level = LevelOf(LoadRgb(p, i), Load(p.alpha, i), y_of);
    const V lower = hn::Floor(level);
    const V above = (level - lower) * Load(p.alpha, i);
    const V below = Load(p.alpha, i) - above;
    const VInt column = Truncated(CentreX(p, i) * cells_per_pixel + 0.5F);
    Store((column * SplatInt(kLevels) + Truncated(lower)) * SplatInt(kSumsPerLevel), places + i);
    hn::StoreInterleaved4(below * level, below, above * level, above, kFloats, shares + Size(i) * 4);
  }
  const hn::CappedTag<float, 4> d;
  for (size_t i = 0, count = Size(p.count); i < count; ++i) {
    float* cell = cells + places[i];
    for (size_t k = 0; k < 4; k += hn::Lanes(d))
      hn::StoreU(hn::LoadU(d, cell + k) + hn::Load(d, shares + i * 4 + k), d, cell + k);
  }
}

// Looks each pixel's base up in a row of cells, and scales its colour by the gain for that base.
void SliceRun(Pixels& p, const LocalExposure& settings, const Vec3& luminance, float cells_per_pixel, int columns,
              const float* row) {
  const Triple y_of(luminance);
  const auto shadows = Float(settings.shadows);
  const auto highlights = Float(settings.highlights);
  const auto limit = Float(settings.limit);
  const std::span<const Run> exposed = (*p.side)[kExposed];
  for (int i = 0; i < p.count; i += kLanes) {
    const V level = LevelOf(LoadRgb(exposed, i), Load(p.alpha, i), y_of);
    const V x = Clamp(CentreX(p, i) * cells_per_pixel, 0, Float(columns) - kShortOfEnd);
    const V lower = hn::Floor(level);
    const V left = hn::Floor(x);
    const VInt place = Truncated(left) * SplatInt(kLevels) + Truncated(lower);
    const V at_left = Mix(Gather(row, place), Gather(row + 1, place), level - lower);
    const V at_right = Mix(Gather(row + kLevels, place), Gather(row + kLevels + 1, place), level - lower);
    const V base = Mix(at_left, at_right, x - left) * (1 / kLevelsPerStop) + kLowestStop;
    const V gain = Exp2(Clamp(base * Select(base < 0.F, Splat(-shadows), Splat(-highlights)), -limit, limit));
    StoreRgb(Clamp(LoadRgb(p, i) * gain, -kMaxValue, kMaxValue), p, i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(SplatRun);
HWY_EXPORT(SliceRun);

namespace {

using HWY_NAMESPACE::kLevels;
using HWY_NAMESPACE::kShortOfEnd;
using HWY_NAMESPACE::kSumsPerCell;
using HWY_NAMESPACE::kSumsPerLevel;

// The blur is a Gaussian with this sigma in cells or levels, cut off where it is below 1e-3 of its peak.
constexpr int kSigma = 2;
constexpr int kReach = 7;
float Gaussian(int offset) { return std::exp(Float(-offset * offset) / (2 * kSigma * kSigma)); }

// Blurs `count` floats along an axis whose steps are `step` floats long. A Grid's padding of zeros must follow them.
void BlurLine(const float* in, int count, int step, float* out) {
  std::fill_n(out, count + Grid::kPadding, 0.F);
  for (int k = -kReach; k <= kReach; ++k) {
    const int shift = std::abs(k) * step;
    if (shift < count) Accumulate(in + (k > 0 ? shift : 0), Gaussian(k), 1, count - shift, out + (k < 0 ? shift : 0));
  }
}

// How the grid lies over the display window. A cell is square on screen, and the first is centred on the corner.
struct Cells {
  Cells(double radius, const FrameContext& frame)
      : width(std::max(radius * frame.longer_side_across() / kSigma, kLeastSide)),
        height(std::max(radius * frame.longer_side_down() / kSigma, kLeastSide)),
        columns(Int(frame.display().width / width) + 2),
        rows(Int(frame.display().height / height) + 2) {}

  static constexpr double kLeastSide = 0.5;
  double width, height;  // In pixels.
  int columns, rows;
};

// Each cell's sums, already blurred across.
Grid GatherSums(const WholeFrame& picture, const Cells& cells, const Vec3& luminance) {
  // A cell needs only about this many of its rows. An odd step keeps a pattern of alternating rows from hiding.
  constexpr int kRowsPerCell = 16;
  const Window display = picture.extent;
  const int row_step = Int(std::min(cells.height, Double(display.longer_side())) / kRowsPerCell) | 1;
  const auto first_y = [&](int row) {
    return Int(std::clamp(std::ceil((row - 0.5) * cells.height - 0.5), 0.0, Double(display.height)));
  };
  Grid sums(cells.columns * kSumsPerCell, cells.rows, 1);
  RunWorkers(cells.rows, [&](Tasks& tasks) {
    WholeFrame::Reader reader(picture);
    Grid raw(sums.width(), 1, 1);
    while (const auto row = tasks.Next()) {
      raw.Clear();
      for (int y = first_y(*row); y < first_y(*row + 1); y += row_step) {
        ForEachRun(0, display.width, [&](int x, int count) {
          HWY_DYNAMIC_DISPATCH(SplatRun)(reader.Read(x, y, count), luminance, Float(1 / cells.width), raw.Row(0, 0));
        });
      }
      BlurLine(raw.Row(0, 0), sums.width(), kSumsPerCell, sums.Row(0, *row));
    }
  });
  return sums;
}

// Blurs the sums down and along the levels, and divides them. A row has all of a cell's levels side by side.
Grid BaseLevels(const Grid& sums, const Cells& cells) {
  constexpr float kOwnWeight = 1e-4F;  // Where no sample came near, a pixel is its own base.
  Grid bases(cells.columns * kLevels, cells.rows, 1);
  RunWorkers(cells.rows, [&](Tasks& tasks) {
    Grid line(sums.width(), 1, 1);
    Grid cell(kSumsPerCell, 2, 1);
    cell.Clear();
    while (const auto row = tasks.Next()) {
      line.Clear();
      for (int y = std::max(*row - kReach, 0); y <= std::min(*row + kReach, cells.rows - 1); ++y) {
        Accumulate(sums.Row(0, y), Gaussian(y - *row), 1, sums.width(), line.Row(0, 0));
      }
      for (int column = 0; column < cells.columns; ++column) {
        std::copy_n(line.Row(0, 0) + Size(column) * kSumsPerCell, kSumsPerCell, cell.Row(0, 0));
        BlurLine(cell.Row(0, 0), kSumsPerCell, kSumsPerLevel, cell.Row(0, 1));
        float* base = bases.Row(0, *row) + Size(column) * kLevels;
        for (size_t level = 0; level < kLevels; ++level) {
          const float* blurred = cell.Row(0, 1) + level * kSumsPerLevel;
          base[level] = (blurred[0] + kOwnWeight * Float(level)) / (blurred[1] + kOwnWeight);
        }
      }
    }
  });
  return bases;
}

// One worker's row of cells, mixed from the two that its pixels lie between.
class RowCache {
 public:
  RowCache(const Grid& bases, double cell_height)
      : bases_(bases), cell_height_(cell_height), row_(bases.width(), 1, 1) {}

  const float* RowFor(int y) {
    if (y_ != y) {
      y_ = y;
      const double place = std::clamp((y + 0.5) / cell_height_, 0.0, bases_.height() - Double(kShortOfEnd));
      const auto fraction = Float(place - Int(place));
      Accumulate(bases_.Row(0, Int(place)), 1 - fraction, 0, bases_.width(), row_.Row(0, 0));
      Accumulate(bases_.Row(0, Int(place) + 1), fraction, 1, bases_.width(), row_.Row(0, 0));
    }
    return row_.Row(0, 0);
  }

 private:
  const Grid& bases_;
  double cell_height_;
  Grid row_;
  std::optional<int> y_;
};

}  // namespace

Needs LocalExposure::needs() const {
  const double cells_a_side = kSigma / radius + 2;
  const auto bytes = static_cast<uint64_t>(cells_a_side * cells_a_side) * (kSumsPerCell + kLevels) * sizeof(float);
  return {.reach = Reach::kFrame, .reads = {kExposed}, .working_bytes = bytes};
}

void LocalExposure::Describe(FieldTable& table) {
  table.Add("shadows", field::Number{&shadows, {0, 1}}, "How far dark areas are lifted towards middle grey.");
  table.Add("highlights", field::Number{&highlights, {0, 1}}, "How far bright areas are brought down towards it.");
  table.RestActIf([this] { return shadows > 0 || highlights > 0; },
                  "local_exposure.shadows or local_exposure.highlights is above 0");
  table.Add("radius", field::Number{&radius, {0.01, 0.5}}, "The size of an area, as a fraction of the longer side.");
  table.Add("limit", field::Number{&limit, {0, 16}}, "The most that a pixel changes, in stops.");
  table.ActIf(
      {"shadows", "highlights", "radius"}, [this] { return limit > 0; }, "local_exposure.limit is above 0");
}

void LocalExposure::Prepare(const Setup& setup, StageList& stages) const {
  const Cells cells(radius, setup.frame);
  const Vec3 luminance = LuminanceWeights(setup.working);
  const auto bases = std::make_shared<const Grid>(BaseLevels(GatherSums(*setup.picture, cells, luminance), cells));
  stages.AddPerWorker([settings = *this, cells, luminance, bases] {
    return [settings, cells, luminance, rows = std::make_shared<RowCache>(*bases, cells.height)](Pixels& pixels) {
      const auto slice = HWY_DYNAMIC_DISPATCH(SliceRun);
      slice(pixels, settings, luminance, Float(1 / cells.width), cells.columns, rows->RowFor(pixels.y));
    };
  });
}

}  // namespace hdrgrade
#endif
