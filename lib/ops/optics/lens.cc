#include "ops/optics/lens.h"

#include <algorithm>
#include <atomic>
#include <memory>
#include <utility>

#include "base/parallel.h"
#include "image/unpack.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/optics/lens.cc"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "ops/optics/distortion-inl.h"
#include "simd/gather-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

constexpr int kGreen = 1;

// A matte of colours that alpha is divided out of is weighted by alpha as they are, or a cut-out would get a fringe. It
// keeps a little weight where nothing is, for the glow.
HWY_INLINE V MatteWeight(const Pixels& run, int i) {
  constexpr float kLeastWeight = 1e-5F;
  return Load(run.alpha, i) + kLeastWeight;
}

// Where a run's pixels are read in one channel: the first of four pixels, and how far to go right and down from it.
struct Places {
  alignas(64) int32_t index[kRunPixels];
  alignas(64) float right[kRunPixels];
  alignas(64) float down[kRunPixels];
};

class Locator {
 public:
  Locator(const Lens& lens, const Window& display, size_t stride)
      : distortion_(lens), distorts_(lens.distorts()), frame_(display), stride_(Int(stride)) {}

  // `fringe` moves each place towards the centre first.
  void Locate(const Pixels& run, float fringe, Places& places) const {
    const Locator own = *this;  // No store can alias it.
    const float width = frame_.width;
    const float height = frame_.height;
    const auto row = Float(run.y);
    const float v = (row - (height - 1) / 2) / height;
    const int count = run.count;
    // The loops are each short enough for the processor to overlap their rounds.
    alignas(64) float us[kRunPixels], inwards[kRunPixels], growths[kRunPixels];
    const auto moved = [&](int i) HDRGRADE_KERNEL {
      return Uv{Load(us + i) + Load(us + i) * Load(inwards + i), v + v * Load(inwards + i)};
    };
    for (int i = 0, x = run.x; i < count; i += kLanes) {
      const V u = (Ramp(Float(x + i)) - (width - 1) / 2) * (1 / width);
      Store(u, us + i);
      Store((u * u + v * v) * (-8 * fringe), inwards + i);
    }
    if (own.distorts_) {
      for (int i = 0; i < count; i += kLanes) Store(own.distortion_.SquaredRadiusAt(moved(i)), growths + i);
      for (int i = 0; i < count; i += kLanes) Store(own.distortion_.GrowthAt(Load(growths + i)), growths + i);
    }
    for (int i = 0, x = run.x; i < count; i += kLanes) {
      Uv offset{Load(us + i) * Load(inwards + i), v * Load(inwards + i)};
      if (own.distorts_) {
        const Uv more = own.distortion_.OffsetAt(moved(i), Load(growths + i));
        offset = {offset.u + more.u, offset.v + more.v};
      }
      Store(Ramp(Float(x + i)) + offset.u * width, places.right + i);
      Store(row + offset.v * height, places.down + i);
    }
    for (int i = 0; i < count; i += kLanes) {
      const V x = ClampNan(Load(places.right + i), 0, width - 1);
      const V y = ClampNan(Load(places.down + i), 0, height - 1);
      Store(Truncated(y) * SplatInt(own.stride_) + Truncated(x), places.index + i);
      Store(x - hn::Floor(x), places.right + i);
      Store(y - hn::Floor(y), places.down + i);
    }
  }

 private:
  Distortion distortion_;
  bool distorts_;
  FrameFractions frame_;
  int32_t stride_;
};

// From the values at `indices` towards those after them.
HWY_INLINE V Between(const float* values, const int32_t* indices, V share) {
  V pair[2];
  GatherAdjacent(values, indices, pair);
  return Mix(pair[0], pair[1], share);
}

void Sample(const Grid& plane, const Places& places, int count, float* out) {
  constexpr size_t kRowsAhead = 3;
  const float* values = plane.Row(0, 0);
  const size_t stride = plane.stride();
  for (int i = 0; i < count; i += kLanes) {
    // The processor's own prefetcher loses a path that crosses rows.
    hwy::Prefetch(values + static_cast<uint32_t>(places.index[i]) + kRowsAhead * stride);
    const int32_t* index = places.index + i;
    const V right = Load(places.right + i);
    Store(Mix(Between(values, index, right), Between(values + stride, index, right), Load(places.down + i)), out + i);
  }
}

bool IsOpaque(const WholeFrame& picture) {
  const ImageSpec& spec = picture.spec;
  std::atomic<bool> opaque = true;
  RunWorkers(spec.has_alpha() ? spec.display.height : 0, [&](Tasks& tasks) {
    Run alpha;
    for (auto row = tasks.Next(); row && opaque; row = tasks.Next()) {
      const int y = spec.display.y + *row;
      const Window whole_row{spec.display.x, y, spec.display.width, 1};
      if (Intersection(whole_row, spec.data) == whole_row && picture.planes.marks(y).opaque) continue;
      ForEachRun(spec.display.x, spec.display.right(), [&](int x, int count) HWY_ATTR {
        UnpackPass(spec, picture.planes, spec.alpha, x, y, count, alpha);
        Store(Splat(1), alpha, count);
        Mask covered = Splat(1) >= 1;
        for (int i = 0; i < count; i += kLanes) covered = hn::And(covered, Load(alpha, i) >= 1);
        if (!All(covered)) opaque = false;
      });
    }
  });
  return opaque;
}

// The display window as the earlier stages leave it. Where nothing is transparent, the glow is added to the colour at
// once, and three planes do instead of seven.
class Source {
 public:
  Source(const Lens& lens, const WholeFrame& picture)
      : opaque_(IsOpaque(picture)),
        merges_glow_(picture.has_glow && opaque_ && !picture.shows_glow),
        fringe_(Float(lens.chromatic_aberration * kFringePerIntensity)) {
    const Window display = picture.spec.display;
    // The row and the column past the last get no weight, and need only be finite.
    const auto add = [&](Kind kind, int channel) {
      layers_.push_back({kind, channel, Grid(display.width, display.height + 1, 1)});
      std::fill_n(layers_.back().plane.Row(0, display.height), display.width + 1, 0.F);
    };
    for (int channel = 0; channel < 3; ++channel) {
      add(Kind::kColor, channel);
      if (picture.has_glow && !merges_glow_) add(Kind::kGlow, channel);
      if (channel != kGreen) continue;
      if (!opaque_) add(Kind::kAlpha, 0);
      for (size_t matte = 0; matte < picture.mattes; ++matte) add(Kind::kMatte, Int(matte));
      for (int c = 0; c < 3 && picture.has_shown; ++c) add(Kind::kShown, c);
    }
    RunWorkers(DivideUp(display.height, kBandRows), [&](Tasks& tasks) {
      WholeFrame::Reader reader(picture);
      while (const auto band = tasks.Next()) {
        for (int y = *band * kBandRows; y < std::min((*band + 1) * kBandRows, display.height); ++y)
          ForEachRun(0, display.width, [&](int x, int count) { Keep(reader.Read(x, y, count)); });
      }
    });
  }

  size_t stride() const { return layers_.front().plane.stride(); }

  void Show(const Locator& locator, Pixels& pixels) const {
    Pixels& glow = pixels.side->glow;
    glow.PlaceLike(pixels);
    for (int i = 0, count = pixels.count; i < count; i += kLanes) {
      if (merges_glow_) StoreRgb(Grey(Splat(0)), glow, i);
      if (opaque_) Store(Splat(1), pixels.alpha, i);
    }
    Places places;
    std::optional<float> located;
    for (const Layer& layer : layers_) {
      const float fringe =
          fringe_ * Float(layer.kind == Kind::kColor || layer.kind == Kind::kGlow ? layer.channel : kGreen);
      if (std::exchange(located, fringe) != fringe) locator.Locate(pixels, fringe, places);
      Sample(layer.plane, places, pixels.count, layer.In(pixels));
    }
    for (Run& matte : pixels.side->mattes) {
      for (int i = 0; i < pixels.count; i += kLanes) Store(Saturate(Load(matte, i) / MatteWeight(pixels, i)), matte, i);
    }
  }

 private:
  static constexpr double kFringePerIntensity = 1.0 / 60;  // URP's 0.05, over its three samples.
  static constexpr int kBandRows = 32;

  enum class Kind { kColor, kGlow, kAlpha, kMatte, kShown };

  struct Layer {
    Kind kind;
    int channel;  // Or the matte's number.
    Grid plane;

    template <class MaybeConstPixels>
    auto In(MaybeConstPixels& pixels) const -> decltype(pixels.r.data()) {
      SideChannels& side = *pixels.side;
      if (kind == Kind::kAlpha) return pixels.alpha.data();
      if (kind == Kind::kMatte) return side.mattes[Size(channel)].data();
      if (kind == Kind::kColor) return pixels.channel(channel).data();
      return (kind == Kind::kGlow ? side.glow : side.shown).channel(channel).data();
    }
  };

  void Keep(const Pixels& run) const {
    for (const Layer& layer : layers_) {
      const float* from = layer.In(run);
      const float* glow =
          merges_glow_ && layer.kind == Kind::kColor ? run.side->glow.channel(layer.channel).data() : nullptr;
      float* to = layer.plane.Row(0, run.y) + run.x;
      for (int i = 0, count = run.count; i < count; i += kLanes)
        Store(glow != nullptr ? Min(Load(from + i) + Load(glow + i), kMaxValue) : Load(from + i), to + i);
      for (int i = 0; layer.kind == Kind::kMatte && i < run.count; i += kLanes)
        Store(Load(to + i) * MatteWeight(run, i), to + i);
      to[run.count] = 0;
    }
  }

  bool opaque_;
  bool merges_glow_;
  float fringe_;
  std::vector<Layer> layers_;  // Those that are read at the same places follow each other.
};

}  // namespace

void AddLensStage(const Lens& lens, const WholeFrame& picture, StageList& stages) {
  const auto source = std::make_shared<const Source>(lens, picture);
  const Locator locator(lens, picture.spec.display, source->stride());
  stages.AddPerWorker([source, locator, count = picture.mattes] {
    return [source, locator, mattes = std::make_shared<std::vector<Run>>(count)](Pixels& pixels) {
      pixels.side->mattes = *mattes;
      source->Show(locator, pixels);
    };
  });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AddLensStage);

void Lens::Describe(FieldTable& table) {
  table.Add("chromatic_aberration", field::Number{&chromatic_aberration, {0, 1}},
            "Parts red, green and blue towards the edges.");
  table.Add("distortion", field::Number{&distortion, {-1, 1}}, "Positive is barrel, negative pincushion.");
  table.Add("axes", field::Numbers{axes, {0, 1}}, "How much of the distortion acts across, and how much down.");
  table.Add("center", field::Numbers{center, {-1, 2}}, "Its centre, as fractions of the frame from the top left.");
  table.Add("scale", field::Number{&scale, {0.01, 5}}, "Enlarges a distorted picture, to hide its edges.");
  table.ActIf(
      {"axes", "center", "scale"}, [this] { return distortion != 0; }, "lens.distortion is not 0");
}

void Lens::Prepare(const Setup& setup, StageList& stages) const {
  HWY_DYNAMIC_DISPATCH(AddLensStage)(*this, *setup.picture, stages);
}

}  // namespace hdrgrade
#endif
