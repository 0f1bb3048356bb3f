#include "measure/light_gauges.h"

#include <cmath>
#include <list>

#include "color/illuminant.h"
#include "image/resample.h"
#include "measure/grey_surfaces.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measure/light_gauges.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Copies the pixels that have weight to their place in a row of `colors`, and their alpha to `weights`. The others are
// 0.
void KeepUsable(const Pixels& p, const Run* finite, const Grid& colors, const Grid& weights) {
  const ChannelRows out = colors.Rows(0, p.x);
  float* out_weights = weights.Row(0, 0) + p.x;
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    const Rgb c = LoadRgb(p, i);
    const V alpha = finite != nullptr ? Load(p.alpha, i) * Load(*finite, i) : Load(p.alpha, i);
    const Mask usable = hn::And(alpha > 0.F, Largest(c) > 0.F);
    Store(OrZero(usable, c.r), out[0] + i);
    Store(OrZero(usable, c.g), out[1] + i);
    Store(OrZero(usable, c.b), out[2] + i);
    Store(OrZero(usable, alpha), out_weights + i);
  }
}

// In place: each of the first `count` values in the top row becomes the mean of two.
void HalveRow(const Grid& row, int count) {
  for (int c = 0; c < row.channels(); ++c) {
    float* values = row.Row(c, 0);
    for (int i = 0; i < count; i += kLanes) {
      V even = Splat(0);
      V odd = even;
      hn::LoadInterleaved2(kFloats, values + Size(i) * 2, even, odd);
      Store((even + odd) * 0.5F, values + i);
    }
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(KeepUsable);
HWY_EXPORT(HalveRow);

namespace {

// Hands over whole rows. Each result is kept by its row, and added up in a fixed order at the end.
class RowGauge : public Gauge {
 public:
  Kernel NewKernel() final {
    // Halving reads up to two vectors past the end.
    const int room = width_ + Grid::kPadding;
    Row& row = rows_.emplace_back(Row{Grid(room, 1), Grid(room, 1, 1)});
    row.colors.Clear();
    row.weights.Clear();
    return [this, &row](const Pixels& pixels, const Run* finite) {
      if (!WantsRow(pixels.y)) return;
      HWY_DYNAMIC_DISPATCH(KeepUsable)(pixels, finite, row.colors, row.weights);
      if (pixels.x + pixels.count == width_) TakeRow(pixels.y, row);
    };
  }

  void Record(Measurements& measurements) final {
    measurements.taken = measurements.taken | MeasurementSet{Measurement::kIlluminant};
    const std::optional<LightEstimate> light = Estimate();
    if (!light) return;
    measurements.illuminant = IlluminantOf(light->cones);
    measurements.illuminant_is_uncertain = light->is_uncertain;
  }

 protected:
  struct Row {
    Grid colors, weights;
  };

  RowGauge(const FrameContext& frame, const Primaries& working)
      : width_(frame.display().width), to_cones_(ConesFrom(working)) {}
  int width() const { return width_; }
  const Mat3& to_cones() const { return to_cones_; }

  virtual bool WantsRow(int y) const = 0;
  // From several threads.
  virtual void TakeRow(int y, const Row& row) = 0;
  virtual std::optional<LightEstimate> Estimate() const = 0;

 private:
  int width_;
  Mat3 to_cones_;
  std::list<Row> rows_;
};

class FrameLightGauge final : public RowGauge {
 public:
  FrameLightGauge(const FrameContext& frame, const Primaries& working) : RowGauge(frame, working) {
    // A cell needs no more rows than this to calm a render's noise.
    constexpr int kRowsInACell = 2;
    const Window display = frame.display();
    const auto cells = [](int pixels, double longer_side) {
      return std::clamp(Int(std::lround(pixels * kGreySurfacesSide / longer_side)), 1, pixels);
    };
    const int columns = cells(display.width, frame.longer_side_across());
    const int rows = cells(display.height, frame.longer_side_down());
    row_step_ = std::max(display.height / (rows * kRowsInACell), 1);
    const int kept_rows = DivideUp(display.height, row_step_);
    // Halving is several times as fast as a filter of any step.
    for (int left = display.width; left >= 3 * columns; left /= 2) halved_widths_.push_back(left / 2);
    across_ = AreaFilter(halved_widths_.empty() ? display.width : halved_widths_.back(), columns);
    down_ = AreaFilter(kept_rows, rows);
    narrowed_ = {Grid(columns, kept_rows), Grid(columns, kept_rows, 1)};
  }

 private:
  bool WantsRow(int y) const override { return y % row_step_ == 0; }

  void TakeRow(int y, const Row& row) override {
    for (const int count : halved_widths_) {
      HWY_DYNAMIC_DISPATCH(HalveRow)(row.colors, count);
      HWY_DYNAMIC_DISPATCH(HalveRow)(row.weights, count);
    }
    FilterRow(row.colors, across_, 0, across_.out_size(), narrowed_.colors.Rows(y / row_step_));
    FilterRow(row.weights, across_, 0, across_.out_size(), narrowed_.weights.Rows(y / row_step_));
  }

  std::optional<LightEstimate> Estimate() const override {
    const AxisFilter same = AreaFilter(across_.out_size(), across_.out_size());
    return LightOnGreySurfaces(Resample(narrowed_.colors, same, down_), Resample(narrowed_.weights, same, down_),
                               to_cones());
  }

  int row_step_ = 1;
  std::vector<int> halved_widths_;
  AxisFilter across_, down_;
  Row narrowed_;
};

class SpotLightGauge final : public RowGauge {
 public:
  SpotLightGauge(const Pair& place, const FrameContext& frame, const Primaries& working)
      : RowGauge(frame, working),
        center_{place[0] * frame.display().width, place[1] * frame.display().height},
        radii_{std::max(kRadius * frame.longer_side_across(), kLeastPixels),
               std::max(kRadius * frame.longer_side_down(), kLeastPixels)},
        sums_(Size(frame.display().height)) {}

 private:
  static constexpr double kRadius = 0.01;       // Of the longer side.
  static constexpr double kLeastPixels = 0.75;  // So that it holds a pixel's centre wherever it lies.

  double Down(int y) const { return (y + 0.5 - center_[1]) / radii_[1]; }
  bool WantsRow(int y) const override { return std::abs(Down(y)) <= 1; }

  void TakeRow(int y, const Row& row) override {
    const double reach = radii_[0] * std::sqrt(1 - Down(y) * Down(y));
    const int last = std::min(Int(std::floor(center_[0] + reach - 0.5)), width() - 1);
    for (int x = std::max(Int(std::ceil(center_[0] - reach - 0.5)), 0); x <= last; ++x) {
      for (int c = 0; c < 3; ++c) sums_[Size(y)][Size(c)] += row.colors.Row(c, 0)[x];
    }
  }

  std::optional<LightEstimate> Estimate() const override {
    Vec3 sum{};
    for (const Vec3& row : sums_) sum = {sum[0] + row[0], sum[1] + row[1], sum[2] + row[2]};
    const Vec3 cones = to_cones() * sum;
    const auto [least, most] = std::ranges::minmax(cones);
    return least > kLeastConeShare * most && most > 0 ? std::optional(LightEstimate{cones}) : std::nullopt;
  }

  Pair center_, radii_;  // In pixels.
  std::vector<Vec3> sums_;
};

}  // namespace

std::unique_ptr<Gauge> NewFrameIlluminantGauge(const FrameContext& frame, const Primaries& working) {
  return std::make_unique<FrameLightGauge>(frame, working);
}

std::unique_ptr<Gauge> NewSpotIlluminantGauge(const Pair& place, const FrameContext& frame, const Primaries& working) {
  return std::make_unique<SpotLightGauge>(place, frame, working);
}

}  // namespace hdrgrade
#endif
