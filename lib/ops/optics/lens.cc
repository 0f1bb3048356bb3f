#include "ops/optics/lens.h"

#include <algorithm>
#include <memory>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/optics/lens.cc"
#include <hwy/foreach_target.h>

#include "ops/optics/distortion-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

namespace {

// A run is taken in chunks. For each column of chunks a worker keeps a patch of the picture as the earlier stages leave
// it, which serves several rows. So the frame is never held as floats.
constexpr int kChunkPixels = 96;
constexpr int kMostPatchPixels = 64 * kChunkPixels;
constexpr int kRowsAhead = 15;

// Where a chunk's red, green and blue are read, in pixels from the centre of the display window's first.
struct Places {
  alignas(64) float x[3][kChunkPixels];
  alignas(64) float y[3][kChunkPixels];
};

class Locator {
 public:
  Locator(const Lens& lens, const Window& display)
      : distortion_(lens),
        distorts_(lens.distorts()),
        fringe_(Float(lens.chromatic_aberration * kFringePerIntensity)),
        frame_(display) {}

  // With no fringe, all channels are read where red is.
  int sets() const { return fringe_ > 0 ? 3 : 1; }

  void Locate(int x, int y, int count, Places& places) const {
    const Locator own = *this;  // No store can alias it.
    const float v = (Float(y) + 0.5F) / frame_.height;
    const float ev = 2 * v - 1;
    for (int set = 0; set < sets(); ++set) {
      const float fringe = -fringe_ * Float(set);
      for (int i = 0; i < count; i += kLanes) {
        const V column = Ramp(Float(x + i));
        const V u = (column + 0.5F) * (1 / own.frame_.width);
        const V eu = 2.F * u - 1.F;
        const V inwards = (eu * eu + ev * ev) * fringe;
        Uv offset{eu * inwards, ev * inwards};
        if (own.distorts_) {
          const Uv more = own.distortion_.OffsetAt({u + offset.u, v + offset.v});
          offset = {offset.u + more.u, offset.v + more.v};
        }
        Store(ClampNan(column + offset.u * own.frame_.width, 0, own.frame_.width - 1), places.x[set] + i);
        Store(ClampNan(Float(y) + offset.v * own.frame_.height, 0, own.frame_.height - 1), places.y[set] + i);
      }
    }
  }

  // Of the pixels that the places from `begin` to `end` are mixed from. It may reach one past the display window.
  Window BoundsOf(const Places& places, int begin, int end) const {
    const auto range = [&](const float(&values)[3][kChunkPixels]) HDRGRADE_KERNEL {
      V low = Load(values[0] + begin);
      V high = low;
      for (int set = 0; set < sets(); ++set) {
        for (int i = begin; i < end; i += kLanes) {
          low = hn::Min(low, Load(values[set] + i));
          high = hn::Max(high, Load(values[set] + i));
        }
      }
      const int first = Int(hn::GetLane(hn::MinOfLanes(kFloats, low)));
      return std::pair(first, Int(hn::GetLane(hn::MaxOfLanes(kFloats, high))) + 2 - first);
    };
    const auto [x, width] = range(places.x);
    const auto [y, height] = range(places.y);
    return {x, y, width, height};
  }

 private:
  static constexpr double kFringePerIntensity = 1.0 / 60;  // URP's 0.05, over its three samples.

  Distortion distortion_;
  bool distorts_;
  float fringe_;
  FrameFractions frame_;
};

// What the lens moves. It outlives the workers.
struct Source {
  const ImageSpec& spec;
  const Planes& planes;
  StageList stages;
  bool has_glow;
  Window region;
};

class LensWorker {
 public:
  LensWorker(const Source& source, const Locator& locator)
      : reader_(source.spec, source.stages),
        source_(source),
        locator_(locator),
        patches_(Size(DivideUp(source.region.width, kChunkPixels))) {
    for (int c = 0; c < 3; ++c) layers_.push_back({c, false, locator.sets() > 1 ? c : 0});
    if (source.spec.has_alpha()) layers_.push_back({kAlpha, false, layers_[1].set});
    for (int c = 0; c < 3 && source.has_glow; ++c) layers_.push_back({c, true, layers_[Size(c)].set});
    values_ = Buffer(patches_.size() * layers_.size() * kLayerFloats * sizeof(float));
  }

  void operator()(Pixels& pixels) {
    pixels.beside->glow.PlaceLike(pixels);
    Places places;
    for (int first = 0; first < pixels.count; first += kChunkPixels) {
      const int count = RoundUp(std::min(kChunkPixels, pixels.count - first), kLanes);
      const int x = pixels.x + first;
      const size_t patch = Size((x - source_.region.x) / kChunkPixels);
      locator_.Locate(x, pixels.y, count, places);
      const Window needed = locator_.BoundsOf(places, 0, count);
      if (Union(needed, patches_[patch]) != patches_[patch]) LookAhead(patch, needed, {x, pixels.y, count, 1});
      if (Union(needed, patches_[patch]) == patches_[patch]) {
        Sample(patch, places, 0, count, pixels, first);
      } else {
        SampleInParts(patch, places, 0, count, pixels, first);
      }
    }
  }

 private:
  static constexpr int kAlpha = 3;
  static constexpr size_t kLayerFloats = kMostPatchPixels + kMostLanes;

  struct Layer {
    int channel;
    bool of_glow;
    int set;  // Among the places.

    template <class MaybeConstPixels>
    auto* In(MaybeConstPixels& pixels) const {
      MaybeConstPixels& owner = of_glow ? pixels.beside->glow : pixels;
      return (channel == kAlpha ? owner.alpha : owner.channel(channel)).data();
    }
  };

  float* ValuesOf(size_t patch, size_t layer) const {
    return values_.as<float>() + (patch * layers_.size() + layer) * kLayerFloats;
  }

  // Fills the patch for this chunk and for as many of those below it as fit. It is left if not even this one does.
  void LookAhead(size_t patch, const Window& needed, const Window& chunk) {
    Places later;
    for (const int rows : {kRowsAhead, kRowsAhead / 4, 0}) {
      locator_.Locate(chunk.x, chunk.y + rows, chunk.width, later);
      const Window both = Union(needed, locator_.BoundsOf(later, 0, chunk.width));
      if (both.area() <= kMostPatchPixels) return Fill(patch, both);
    }
  }

  // What lies past the display window gets no weight, and need only be finite.
  void Fill(size_t patch, const Window& window) {
    patches_[patch] = window;
    const Window display = source_.spec.display;
    for (int row = 0; row < window.height; ++row) {
      const int y = std::min(window.y + row, display.height - 1);
      for (int x = window.x, end = std::min(window.right(), display.width); x < end; x += kRunPixels) {
        const int count = std::min(kRunPixels, end - x);
        const Pixels& run = reader_.Read(source_.planes, display.x + x, display.y + y, count);
        for (size_t layer = 0; layer < layers_.size(); ++layer) {
          const float* from = layers_[layer].In(run);
          float* to = ValuesOf(patch, layer) + Size(row * window.width + x - window.x);
          for (int i = 0; i < count; i += kLanes) Store(Load(from + i), to + i);
          to[count] = 0;
        }
      }
    }
  }

  HWY_INLINE static V Bilinear(const float* values, const Window& window, V x, V y) {
    const V left = hn::Floor(x);
    const V top = hn::Floor(y);
    const VInt index = Truncated(hn::MulAdd(top - Float(window.y), Splat(Float(window.width)), left - Float(window.x)));
    const float* below = values + window.width;
    return Mix(Mix(Gather(values, index), Gather(values + 1, index), x - left),
               Mix(Gather(below, index), Gather(below + 1, index), x - left), y - top);
  }

  // The chunk starts at `first` in the run.
  void Sample(size_t patch, const Places& places, int begin, int end, Pixels& pixels, int first) const {
    const Window window = patches_[patch];
    for (size_t layer = 0; layer < layers_.size(); ++layer) {
      const float* values = ValuesOf(patch, layer);
      const float* xs = places.x[layers_[layer].set];
      const float* ys = places.y[layers_[layer].set];
      float* out = layers_[layer].In(pixels) + first;
      for (int i = begin; i < end; i += kLanes) Store(Bilinear(values, window, Load(xs + i), Load(ys + i)), out + i);
    }
  }

  // Where the picture is shrunk so far that a chunk sees more than a patch holds.
  void SampleInParts(size_t patch, const Places& places, int begin, int end, Pixels& pixels, int first) {
    if (const Window needed = locator_.BoundsOf(places, begin, end); needed.area() <= kMostPatchPixels) {
      Fill(patch, needed);
      return Sample(patch, places, begin, end, pixels, first);
    }
    if (end - begin > kLanes) {
      const int middle = begin + RoundUp((end - begin) / 2, kLanes);
      SampleInParts(patch, places, begin, middle, pixels, first);
      return SampleInParts(patch, places, middle, end, pixels, first);
    }
    for (int i = begin; i < end; ++i) {
      for (size_t layer = 0; layer < layers_.size(); ++layer) {
        const float x = places.x[layers_[layer].set][i];
        const float y = places.y[layers_[layer].set][i];
        if (const Window four{Int(x), Int(y), 2, 2}; four != patches_[patch]) Fill(patch, four);
        layers_[layer].In(pixels)[first + i] =
            hn::GetLane(Bilinear(ValuesOf(patch, layer), patches_[patch], Splat(x), Splat(y)));
      }
    }
  }

  RunReader reader_;
  const Source& source_;
  Locator locator_;
  std::vector<Layer> layers_;
  std::vector<Window> patches_;
  Buffer values_;
};

}  // namespace

void AddLens(const Lens& lens, const Setup& setup, StageList& stages) {
  const FrameView& picture = *setup.picture;
  const auto source = std::make_shared<const Source>(
      Source{picture.spec, picture.planes, picture.stages, picture.has_glow, picture.region});
  stages.AddPerWorker([source, locator = Locator(lens, setup.frame.display())] {
    return [worker = std::make_shared<LensWorker>(*source, locator)](Pixels& pixels) { (*worker)(pixels); };
  });
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AddLens);

void Lens::Describe(FieldTable& table) {
  table.Add("chromatic_aberration", field::Number{&chromatic_aberration, {0, 1}},
            "Parts red, green and blue towards the edges.");
  table.Add("distortion", field::Number{&distortion, {-1, 1}}, "Positive is barrel, negative pincushion.");
  table.Add("axes", field::Numbers{axes, {0, 1}}, "How much of the distortion acts across, and how much down.");
  table.Add("center", field::Numbers{center, {-1, 2}}, "Its centre, as fractions of the frame from the top left.");
  table.Add("scale", field::Number{&scale, {0.01, 5}}, "Enlarges a distorted picture, to hide its edges.");
}

void Lens::Prepare(const Setup& setup, StageList& stages) const { HWY_DYNAMIC_DISPATCH(AddLens)(*this, setup, stages); }

}  // namespace hdrgrade
#endif
