#include "ops/scene/fireflies.h"

#include <algorithm>

#include "base/parallel.h"
#include "measure/lone_pixels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/scene/fireflies.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

void LuminanceOfRun(const Pixels& p, const Vec3& luminance, Run& out) {
  const Triple weights(luminance);
  for (int i = 0, count = p.count; i < count; i += kLanes) Store(Dot(weights, LoadRgb(p, i)), out, i);
}

// The luminances start one pixel before the `count` that are tested.
bool AnyOverFloor(const Run& row, int count, float floor) {
  V most = Splat(0);
  for (int i = 0; i < count; i += kLanes) most = hn::Max(most, OrZero(Ramp(Float(i)) < Float(count), Load(row, i + 1)));
  return Any(most > floor);
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(LuminanceOfRun);
HWY_EXPORT(AnyOverFloor);

namespace {

struct Firefly {
  int x;
  float factor;
};
// For each row, from left to right. They are few, so no copy of the frame is made.
using FireflyRows = std::vector<std::vector<Firefly>>;

// One worker's search. A row's luminances are worked out only if it, or one next to it, may be over the floor.
class FireflySearch {
 public:
  static constexpr int kColumns = kRunPixels - 2;

  FireflySearch(const Fireflies& settings, const Setup& setup)
      : reader_(*setup.picture),
        weights_(LuminanceWeights(setup.working)),
        threshold_(Float(settings.threshold.value_or(0))),
        floor_(Float(settings.floor)) {}

  // In up to kColumns of one row.
  void Search(int x, int y, int count, std::vector<Firefly>& found) {
    if (reader_.Peak(x, y, count) <= floor_) return;
    const Run& row = Luminances(x, y, count);
    if (!HWY_DYNAMIC_DISPATCH(AnyOverFloor)(row, count, floor_)) return;
    const auto add = [&](int i, float factor) { found.push_back({x + i, factor}); };
    FindLonePixels({Luminances(x, y - 1, count).data(), row.data(), Luminances(x, y + 1, count).data()}, count,
                   threshold_, floor_, add);
  }

 private:
  const Run& Luminances(int x, int y, int count) {
    const size_t slot = Size((y % 3 + 3) % 3);
    if (const Window wanted{x - 1, y, count + 2, 1}; std::exchange(places_[slot], wanted) != wanted)
      HWY_DYNAMIC_DISPATCH(LuminanceOfRun)(reader_.Read(wanted.x, y, wanted.width), weights_, rows_[slot]);
    return rows_[slot];
  }

  WholeFrame::Reader reader_;
  std::array<Run, 3> rows_;
  std::array<Window, 3> places_;
  Vec3 weights_;
  float threshold_;
  float floor_;
};

}  // namespace

void Fireflies::Describe(FieldTable& table) {
  table.Add(
      "threshold", field::OptionalNumber{&threshold, {2, 1e6}},
      "A pixel that is this many times as bright as its second brightest neighbour is dimmed to that. 4 is a good "
      "start; if it is not set, none is.");
  table.RestActIf([this] { return threshold.has_value(); }, "fireflies.threshold is set");
  table.Add("floor", field::Number{&floor, {0, 1e6}},
            "A pixel whose luminance, before exposure, is at most this stays.");
}

void Fireflies::Prepare(const Setup& setup, StageList& stages) const {
  constexpr int kBandRows = 32;
  const Window stored = setup.frame.input.data.From(setup.frame.input.display);
  const auto rows = std::make_shared<FireflyRows>(Size(stored.height));
  RunWorkers(DivideUp(stored.height, kBandRows), [&](Tasks& tasks) {
    FireflySearch search(*this, setup);
    while (const auto band = tasks.Next()) {
      for (int x = stored.x; x < stored.right(); x += FireflySearch::kColumns) {
        for (int row = *band * kBandRows; row < std::min((*band + 1) * kBandRows, stored.height); ++row)
          search.Search(x, stored.y + row, std::min(FireflySearch::kColumns, stored.right() - x), (*rows)[Size(row)]);
      }
    }
  });

  int64_t count = 0;
  for (const std::vector<Firefly>& row : *rows) count += std::ssize(row);
  if (setup.counts != nullptr) (*setup.counts)[kName] = count;
  if (count == 0) return;
  stages.Add([rows, stored](Pixels& run) {
    if (!stored.has_row(run.y)) return;
    const std::vector<Firefly>& row = (*rows)[Size(run.y - stored.y)];
    for (auto each = std::ranges::lower_bound(row, run.x, {}, &Firefly::x);
         each != row.end() && each->x < run.x + run.count; ++each) {
      for (int c = 0; c < 3; ++c) run.channel(c)[each->x - run.x] *= each->factor;
    }
  });
}

}  // namespace hdrgrade
#endif
